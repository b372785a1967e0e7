package testbed

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"project-mcp/internal/testdb"
)

var releaseOnce = sync.OnceValues(func() (string, error) {
	if err := watchSources(); err != nil {
		return "", err
	}
	folder, err := os.MkdirTemp("", "project-mcp-dist-")
	if err != nil {
		return "", err
	}
	testdb.AtExit(func() { _ = os.RemoveAll(folder) })
	release := exec.Command("go", "run", "./internal/release", "-out", folder, "-targets", runtime.GOOS+"/"+runtime.GOARCH, "v1.2.3") //nolint:gosec // It is our own command.
	release.Dir = Root()
	output, err := release.CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("the release command: %w\n%s", err, output)
	}
	return folder, nil
})

// Release returns the folder of the release v1.2.3 for this platform, which is built once for each package of tests.
// Tests must not change it.
func Release(t testing.TB) string {
	t.Helper()
	folder, err := releaseOnce()
	Check(t, err)
	return folder
}

// Installation is what `npm install --global` has put in a folder outside the checkout.
type Installation struct {
	// Prefix is that folder, and Command the path of project-mcp in it.
	Prefix, Command string
	// Path is a PATH that has only the command and the Node.js of e2e/package.json.
	Path string
}

// InstallRelease installs the npm packages of [Release], as docs/reference/install.md says to.
func InstallRelease(t testing.TB) Installation {
	t.Helper()
	nodeBinary(t) // It may skip the test, which then need not wait for a build.
	tarballs, err := filepath.Glob(filepath.Join(Release(t), "*.tgz"))
	Check(t, err)
	return InstallTarballs(t, tarballs...)
}

// InstallTarballs installs npm packages from their files.
func InstallTarballs(t testing.TB, tarballs ...string) Installation {
	t.Helper()
	prefix := t.TempDir()
	OfflineNPM(t, prefix, append([]string{"install", "--global", "--prefix", prefix}, tarballs...)...)
	bin := filepath.Join(prefix, "bin")
	return Installation{prefix, filepath.Join(bin, "project-mcp"), bin + string(os.PathListSeparator) + filepath.Dir(nodeBinary(t))}
}

// OfflineNPM runs npm in a folder, with no registry, an empty cache and none of the developer's settings.
// It must succeed.
func OfflineNPM(t testing.TB, folder string, args ...string) {
	t.Helper()
	nodeFolder := filepath.Dir(nodeBinary(t))
	command := exec.CommandContext(t.Context(), "npm", append(args, "--offline", "--no-audit", "--no-fund", "--no-update-notifier")...) //nolint:gosec // Tests give the arguments.
	if command.Err != nil {
		testdb.Skip(t, "npm is not on the PATH")
	}
	command.Dir = folder
	command.Env = []string{"HOME=" + t.TempDir(), "PATH=" + nodeFolder + string(os.PathListSeparator) + os.Getenv("PATH")}
	output := Finish(t, command)
	if output.Code != 0 {
		t.Fatalf("npm %s: exit %d\n%s%s", strings.Join(args, " "), output.Code, output.Stdout, output.Stderr)
	}
}

func nodeBinary(t testing.TB) string {
	t.Helper()
	path, err := filepath.EvalSymlinks(NPM(t, "node").Path)
	Check(t, err)
	return path
}
