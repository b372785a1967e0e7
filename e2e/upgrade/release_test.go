//go:build linux

package upgrade

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

var from = flag.String("from", "2cc3ade", "the commit of the release to upgrade from")

func TestMain(m *testing.M) { testdb.Main(m) }

var buildRelease = sync.OnceValues(func() (string, error) {
	folder, err := os.MkdirTemp("", "project-mcp-old-")
	if err != nil {
		return "", err
	}
	testdb.AtExit(func() { _ = os.RemoveAll(folder) })
	// With -trimpath, the build cache serves the next run's folder too.
	build := exec.Command("sh", "-ec", `git -C "$1" archive "$2" | tar -x; CGO_ENABLED=0 go build -trimpath -o old ./cmd/project-mcp`, "sh", testbed.Root(), *from)
	build.Dir = folder
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building %s: %w\n%s", *from, err, output)
	}
	return filepath.Join(folder, "old"), nil
})

// oldCommand is testbed.Command for the release, which it builds from this repository's history.
func oldCommand(t *testing.T, location string, args ...string) *exec.Cmd {
	t.Helper()
	if exec.CommandContext(t.Context(), "git", "-C", testbed.Root(), "cat-file", "-e", *from+"^{commit}").Run() != nil {
		testdb.Skip(t, "this checkout's history lacks the commit "+*from)
	}
	path, err := buildRelease()
	testbed.Check(t, err)
	command := testbed.Command(t, location, args...)
	command.Path = path
	return command
}

func runOld(t *testing.T, location string, args ...string) string {
	t.Helper()
	got := testbed.Finish(t, oldCommand(t, location, args...))
	if got.Code != 0 {
		t.Fatalf("the release's %s: exit %d\n%s%s", args, got.Code, got.Stdout, got.Stderr)
	}
	return strings.TrimSpace(got.Stdout)
}
