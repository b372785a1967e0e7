//go:build linux

package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// shell runs a command line in a folder, with more variables.
func shell(t *testing.T, folder, line string, env ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), "sh", "-ec", line)
	command.Dir, command.Env = folder, append(os.Environ(), env...)
	output := testbed.Finish(t, command)
	if output.Code != 0 {
		t.Fatalf("%s: exit %d\n%s%s", line, output.Code, output.Stdout, output.Stderr)
	}
	return output.Stdout
}

// bare returns a command with no environment but the given one, outside the checkout.
func bare(t *testing.T, env []string, line ...string) *exec.Cmd {
	command := exec.CommandContext(t.Context(), line[0], line[1:]...)
	command.Dir, command.Env = t.TempDir(), env
	return command
}

// planAndFinish plans two tasks, finishes the first, and returns its claim.
func planAndFinish(t *testing.T, call func(tool string, args any) testbed.Obj) testbed.Obj {
	t.Helper()
	call("plan_apply", testbed.Obj{"items": []testbed.Obj{{"key": "b", "title": "Second", "dependsOn": []string{"a"}}, {"key": "a", "title": "First"}}})
	claim := call("work_claim", testbed.Obj{})
	testbed.Equal(t, "the claimed task", claim.Str("item.title"), "First")
	call("work_finish", testbed.Obj{"claimId": claim["claimId"]})
	testbed.Equal(t, "ready work", call("work_next", testbed.Obj{}).Pluck("items", "title"), []string{"Second"})
	return claim
}

// track does the product's main job: it plans, claims and finishes work over MCP, and shows it on a page.
func track(t *testing.T, serverURL string, header ...string) {
	t.Helper()
	claim := planAndFinish(t, testbed.Connect(t, serverURL+"/mcp", "claude", header...).Call)
	if page := testbed.Do(t, "GET", serverURL+"/ui/"+claim.Str("item.slug"), nil, header...); !strings.Contains(page.Body, "First") {
		t.Errorf("the task's page: %d %.300s", page.Status, page.Body)
	}
}

// firstRun serves from a binary for a new user, whose database must appear in their home.
func firstRun(t *testing.T, binary string) {
	t.Helper()
	home := t.TempDir()
	track(t, testbed.Watch(t, bare(t, []string{"HOME=" + home}, binary, "serve", "--addr", "127.0.0.1:0")).URL)
	_, err := os.Stat(filepath.Join(home, ".local", "share", "project-mcp", "project.db"))
	testbed.Check(t, err)
}

func TestAnArchiveUnpackedElsewhereTracksWork(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	shell(t, testbed.Release(t), `sha256sum -c SHA256SUMS; tar -xzf *.tar.gz -C "$OUT"`, "OUT="+out)
	folder := filepath.Join(out, "project-mcp_v1.2.3_linux_"+runtime.GOARCH)
	testbed.Equal(t, "the version", shell(t, folder, "./project-mcp version"), "project-mcp v1.2.3\n")
	shell(t, folder, "test -s README.md; test -s docs/reference/deployment.md; grep -q '^==== go: LICENSE' THIRD*; grep -q '^==== modernc.org/sqlite@' THIRD*")
	firstRun(t, filepath.Join(folder, "project-mcp"))
}

func TestAnInstallFromAFreshCloneTracksWork(t *testing.T) {
	t.Parallel()
	if _, err := os.Stat(filepath.Join(testbed.Root(), ".git")); err != nil {
		testdb.Skip(t, "this is no git checkout")
	}
	// The flags are those of a release only so that its compiled packages serve again.
	testbed.Release(t)
	folder := t.TempDir()
	shell(t, folder, `git clone -q "$ROOT" clone; cd clone; go install -trimpath ./cmd/project-mcp; cd ..; rm -rf clone`,
		"ROOT="+testbed.Root(), "GOBIN="+folder, "CGO_ENABLED=0")
	firstRun(t, filepath.Join(folder, "project-mcp"))
}

func TestAZipHoldsItsFilesInOneFolder(t *testing.T) {
	packed, err := buildZip("folder", []file{{"project-mcp.exe", 0o755, []byte("MZ")}, {"docs/limits.md", 0o644, []byte("# Limits")}})
	testbed.Check(t, err)
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	testbed.Check(t, err)
	text, err := fs.ReadFile(archive, "folder/docs/limits.md")
	testbed.Check(t, err)
	testbed.Equal(t, "the page", string(text), "# Limits")
	testbed.Equal(t, "the first file", archive.File[0].Name, "folder/project-mcp.exe")
}

func TestAReleaseRefusesBadArguments(t *testing.T) {
	refuses := func(version, npmName, targets, want string) {
		_, err := newRelease(version, npmName, targets)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q, %q, %q: %v", version, npmName, targets, err)
		}
	}
	for _, version := range []string{"", "1.2.3", "v1", "v1.2.3 -out x", "v1.02.3", "v1.2.3-rc..1", "v1.2.3-01", "v1.2.3+build"} {
		refuses(version, defaultNPMName, allTargets, "such as v1.2.3")
	}
	for _, name := range []string{"", "Tracker", "../tracker", "@team", "team/tracker"} {
		refuses("v1.2.3", name, allTargets, "-npm-name")
	}
	for _, targets := range []string{"", "linux", "linux/", "linux/amd64,"} {
		refuses("v1.2.3", defaultNPMName, targets, "like linux/amd64")
	}
}

// standInRelease writes a release for all targets without compiling it. Each binary is the given one, followed by
// its target's name.
func standInRelease(t *testing.T, version, npmName string, binary []byte) (folder string) {
	t.Helper()
	r, err := newRelease(version, npmName, allTargets)
	testbed.Check(t, err)
	files, err := r.pack(func(t target) (build, error) {
		return build{t, slices.Concat(binary, []byte(t.goos+"/"+t.goarch)), []byte("licences")}, nil
	})
	testbed.Check(t, err)
	folder = t.TempDir()
	testbed.Check(t, writeFiles(folder, files))
	return folder
}

// platforms has each target's names in Node.js and its binary's name.
var platforms = map[string]struct{ os, cpu, program string }{
	"linux/amd64":   {"linux", "x64", "project-mcp"},
	"linux/arm64":   {"linux", "arm64", "project-mcp"},
	"darwin/amd64":  {"darwin", "x64", "project-mcp"},
	"darwin/arm64":  {"darwin", "arm64", "project-mcp"},
	"windows/amd64": {"win32", "x64", "project-mcp.exe"},
	"windows/arm64": {"win32", "arm64", "project-mcp.exe"},
}

func TestAReleaseListsEveryFileWithItsChecksum(t *testing.T) {
	folder := standInRelease(t, "v1.2.3-rc.1", defaultNPMName, nil)
	testbed.Equal(t, "the checked files", shell(t, folder, "sha256sum -c SHA256SUMS | cut -d: -f1 | sort"), shell(t, folder, "ls | grep -v SHA256SUMS | sort"))
	testbed.Equal(t, "the files", len(strings.Fields(shell(t, folder, "ls"))), 3*len(platforms)+2)
}
