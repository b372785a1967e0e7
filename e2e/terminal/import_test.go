package terminal_test

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

func TestImportGoesToTheServerThatTheRepositoryIsBoundTo(t *testing.T) {
	server := newTeam(t, testdb.SQLite(t))
	project := testbed.Parse(t, testbed.Run(t, server.db, "call", "project_create", `{"name": "Bound"}`)).Str("id")
	clone := func(token string) shell {
		s := newShell(t, testdb.SQLite(t)).with("PROJECT_MCP_URL="+server.URL, "PROJECT_MCP_TOKEN="+token)
		s.bind(project, server.URL)
		testbed.Check(t, os.WriteFile(filepath.Join(s.dir, "plan.csv"), []byte("Goal,Stage\nCaf\xe9,Live\n"), 0o600))
		return s
	}
	args := []string{"import", "plan.csv", "--column", "title=Goal", "--column", "status=Stage", "--status", "Live=in-progress"}
	agent := strings.TrimSpace(testbed.Run(t, server.db, "token", "create", "--for", "claude"))
	testbed.Says(t, clone(agent).fails(args...), "Only a person can import")

	s := clone(server.token)
	testbed.Says(t, s.fails("import", "plan.csv"), `--column "title=Goal"`)
	preview := s.pipe("", append(args, "--dry-run")...)
	testbed.Says(t, preview.Stdout+preview.Stderr, "1 created", "dry run", "Windows-1252", "Goal → title")
	testbed.Says(t, s.ok(args...), "1 created", "change_undo")
	testbed.Says(t, s.json("list").String(), `"title":"Café"`, `"status":"in-progress"`, "E1-P002")
	testbed.Says(t, clone(server.token).ok(args...), "0 created, 0 updated, 1 unchanged, 0 skipped, 0 warnings")
	testbed.Says(t, s.pipe("Title\nPiped\n", "import", "-", "--source", "pipe").Stdout, "1 created")
	if _, err := os.Stat(s.db); err == nil {
		t.Error("the local database was opened")
	}
	local := s.pipe("", append(args, "--scope", "E1-P001")...)
	testbed.Says(t, local.Stdout+local.Stderr, "1 created", "not the team's server")
	for _, command := range [][]string{{"agent", "approve", "ci"}, {"token", "list"}, {"export"}, {"backup", "copy.db"}} {
		testbed.Says(t, s.pipe("", command...).Stderr, s.db, "not the team's server")
	}
	testbed.Says(t, s.with("PROJECT_MCP_URL=").pipe("", "list").Stderr, "PROJECT_MCP_TOKEN is not used")
	testbed.Says(t, testbed.Run(t, s.db, "list"), "Café")
}

func TestCtrlCEndsAnImportThatIsStillReading(t *testing.T) {
	if runtime.GOOS == "windows" {
		testdb.Skip(t, "Windows has no such signal")
	}
	s := newShell(t, testdb.SQLite(t))
	command := s.command("import", "-", "--source", "pipe")
	var printed strings.Builder
	command.Stderr = &printed
	input, err := command.StdinPipe()
	testbed.Check(t, err)
	testbed.Check(t, command.Start())
	_, err = input.Write([]byte("Title\n" + strings.Repeat("More than a pipe holds\n", 20_000)))
	testbed.Check(t, err)
	testbed.Check(t, command.Process.Signal(os.Interrupt))
	_ = command.Wait()
	testbed.Says(t, printed.String(), "interrupted; nothing was changed")
}
