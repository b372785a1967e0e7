//go:build linux

package story

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// user has a new home, a new repository with a spec in it, and project-mcp as npm installs it.
type user struct {
	t          *testing.T
	repository string
	env        []string
}

func newUser(t *testing.T) user {
	git, err := exec.LookPath("git")
	if err != nil {
		testdb.Skip(t, "git is not installed")
	}
	home := t.TempDir()
	u := user{t, filepath.Join(home, "shop"), []string{
		"HOME=" + home, "TMPDIR=" + t.TempDir(), "GIT_CONFIG_NOSYSTEM=1", "AGENT=" + testdata("agent.sh"),
		"PATH=" + testbed.InstallRelease(t).Path + ":" + filepath.Dir(git) + ":/usr/bin:/bin",
	}}
	testbed.Check(t, os.CopyFS(u.repository, os.DirFS(testdata("shop"))))
	u.types("git config --global user.name test && git config --global user.email test@example.com")
	u.types("git init --initial-branch main && git add --all && git commit --message Start")
	return u
}

func testdata(name string) string {
	return filepath.Join(testbed.Root(), "e2e", "story", "testdata", name)
}

// with returns the user in a shell that has more variables.
func (u user) with(variables ...string) user {
	u.env = slices.Concat(u.env, variables)
	return u
}

func (u user) command(line string) *exec.Cmd {
	command := exec.CommandContext(u.t.Context(), "/bin/sh", "-c", line)
	command.Dir, command.Env = u.repository, u.env
	return command
}

// exits runs a line in the user's shell, which must end with the given code, and returns all that it printed.
func (u user) exits(code int, line string) string {
	u.t.Helper()
	got := testbed.Finish(u.t, u.command(line))
	printed := strings.TrimSpace(got.Stdout + got.Stderr)
	u.t.Logf("$ %s\n%s", line, printed)
	if got.Code != code {
		u.t.Fatalf("the exit code is %d, and should be %d", got.Code, code)
	}
	return printed
}

func (u user) types(line string) string {
	u.t.Helper()
	return u.exits(0, line)
}

func (u user) json(line string) testbed.Obj {
	u.t.Helper()
	return testbed.Parse(u.t, u.types(line+" --json"))
}
