package main

import (
	"database/sql"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"project-mcp/internal/guard"
	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
	"project-mcp/store"
)

func wantMatch(t *testing.T, text, pattern string) {
	t.Helper()
	if !regexp.MustCompile(pattern).MatchString(text) {
		t.Errorf("want %s in:\n%s", pattern, text)
	}
}

// wantFailure holds a command to the exit status 1, with the given words on standard error and nothing on its output.
func wantFailure(t *testing.T, got testbed.Output, words string) {
	t.Helper()
	if got.Code != 1 || got.Stdout != "" || !strings.Contains(got.Stderr, words) {
		t.Errorf("want a failure that says %q, got %+v", words, got)
	}
}

func TestCallRunsAToolAsTheOwnerAndPrintsItsResultOrError(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db string) {
		testbed.Equal(t, "the first task", testbed.Parse(t, testbed.Run(t, db, "call", "task_create", `{"title": "One"}`)).Slug(), "E1-P001-WI000001")
		piped := testbed.Command(t, db, "call", "task_create", "-")
		piped.Stdin = strings.NewReader("\ufeff" + `{"title": "<Two>"}`)
		wantMatch(t, testbed.Finish(t, piped).Stdout, `"title":"<Two>"`)
		testbed.Equal(t, "the owner's changes", len(testbed.Parse(t, testbed.Run(t, db, "call", "history_list", `{"id": "WI2", "actor": "owner"}`)).Objs("items")), 1)

		for _, tc := range []struct {
			args        []string
			code, words string
		}{
			{[]string{"task_burn"}, "invalid", "task_burn"},
			{[]string{"task_create", `{"title":`}, "invalid", "JSON"},
			{[]string{"fetch", `{"id": "WI9"}`}, "not_found", "WI9"},
			{[]string{"task_create", `{"title": "No"}`, "--read-only"}, "invalid", "task_create"},
			{[]string{"task_list", "--scope", "none"}, "scope_required", "scope"},
		} {
			got := testbed.Finish(t, testbed.Command(t, db, append([]string{"call"}, tc.args...)...))
			testbed.Equal(t, "exit status", got.Code, 1)
			testbed.Equal(t, "code", testbed.Parse(t, got.Stdout).Str("code"), tc.code)
			wantMatch(t, got.Stdout, tc.words)
		}
		testbed.Equal(t, "tasks", testbed.Parse(t, testbed.Run(t, db, "call", "task_list")).Pluck("items", "title"), []string{"One", "<Two>"})
	})
}

func TestCallNamesTheLimitsOfItsInput(t *testing.T) {
	db := testdb.SQLite(t)
	for words, input := range map[string]string{
		"4 MiB":     `{"title": "` + strings.Repeat("a", model.MaxBodyBytes) + `"}`,
		"64 levels": `{"title": ` + strings.Repeat("[", 70) + strings.Repeat("]", 70) + `}`,
	} {
		command := testbed.Command(t, db, "call", "task_create", "-")
		command.Stdin = strings.NewReader(input)
		wantMatch(t, testbed.Finish(t, command).Stdout, words)
	}
}

func TestApprovingAndRevokingAnAgentTakeEffectOnItsNextRequest(t *testing.T) {
	db := testdb.SQLite(t)
	c := testbed.Connect(t, testbed.Serve(t, db).URL+"/mcp", "My Bot")
	task := testbed.Obj{"title": "Mine"}
	wantMatch(t, c.Refused(model.Unauthorized, "task_list", nil), "project-mcp agent approve 'My Bot'$")
	testbed.Run(t, db, "agent", "approve", "My Bot", "--role", "viewer")
	c.Call("task_list", nil)
	c.Refused(model.Forbidden, "task_create", task)
	wantMatch(t, testbed.Run(t, db, "agent", "approve", "my bot"), "as viewer")
	testbed.Run(t, db, "agent", "revoke", "my bot")
	wantMatch(t, c.Refused(model.Unauthorized, "task_list", nil), guard.NotApproved)
	testbed.Run(t, db, "agent", "approve", "My Bot")
	c.Call("task_create", task)
	wantMatch(t, testbed.Run(t, db, "agent", "list"), `(?s)claude +admin +[^\n]*claude-code.*My Bot +member`)

	wantFailure(t, testbed.Finish(t, testbed.Command(t, db, "agent", "revoke", "nobody")), "agent list")
	wantFailure(t, testbed.Finish(t, testbed.Command(t, db, "agent", "approve", "x", "--role", "king")), "viewer")
	wantFailure(t, testbed.Finish(t, testbed.Command(t, db, "agent", "revoke", "owner")), "owner")

	testbed.Run(t, db, "call", "enterprise_create", `{"name": "Second"}`)
	second := testbed.Obj{"scope_slug": "E2"}
	wantMatch(t, c.Refused(model.Unauthorized, "scope_set", second), "approve --scope E2 'My Bot'$")
	testbed.Run(t, db, "agent", "approve", "--scope", "E2", "My Bot")
	c.Call("scope_set", second)
	wantFailure(t, testbed.Finish(t, testbed.Command(t, db, "user", "revoke", "nobody")), `no person "nobody"`)
}

func TestAWellKnownAgentIsApprovedElsewhereUnderTheNamesThatItsClientsGive(t *testing.T) {
	db := testdb.SQLite(t)
	testbed.Run(t, db, "call", "enterprise_create", `{"name": "Second"}`)
	for _, name := range []string{"claude-ai", "Claude", "codex-mcp-client"} {
		testbed.Run(t, db, "agent", "approve", "--scope", "E2", name)
	}
	wantMatch(t, testbed.Run(t, db, "agent", "list", "--scope", "E2"),
		`claude-ai +member *\n\S+ +Claude +member +Anthropic/ClaudeAI, claude-code, Claude Code\n\S+ +codex-mcp-client +member *\n$`)
}

func TestHealthSaysWhetherAServerAnswers(t *testing.T) {
	db := testdb.SQLite(t)
	testbed.Equal(t, "output", testbed.Run(t, db, "health", "--addr", testbed.Serve(t, db).URL), "OK\n")
	for words, handler := range map[string]http.HandlerFunc{
		"503":               func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusServiceUnavailable) },
		"no server answers": func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
	} {
		ailing := httptest.NewServer(handler)
		wantFailure(t, testbed.Finish(t, testbed.Command(t, db, "health", "--addr", ailing.URL)), words)
		ailing.Close()
	}
}

func TestVersionHelpAndAMistypedCommandOpenNoDatabase(t *testing.T) {
	db := testdb.SQLite(t)
	wantMatch(t, testbed.Run(t, db, "version"), `^project-mcp \S+\n$`)
	wantMatch(t, testbed.Run(t, db, "--help"), `(?s)--db.*serve.*stdio`)
	wantFailure(t, testbed.Finish(t, testbed.Command(t, db, "sreve")), "sreve")
	if _, err := os.Stat(db); err == nil {
		t.Error("the database was created")
	}
}

func TestANewDatabaseInTheDataFolderIsForItsOwnerAlone(t *testing.T) {
	folder := t.TempDir()
	command := testbed.Command(t, "", "serve", "--addr", "0")
	command.Env = append(command.Env, "XDG_DATA_HOME="+folder, "DATABASE_URL="+filepath.Join(folder, "application.db"))
	p := testbed.Watch(t, command)
	testbed.Connect(t, p.URL+"/mcp", "claude")
	db := filepath.Join(folder, "project-mcp", "project.db")
	wantMatch(t, p.Greeting, `(?s)`+regexp.QuoteMeta(p.URL)+`/mcp.*`+regexp.QuoteMeta(db)+`.*trusts whoever can reach it`)
	for path, mode := range map[string]os.FileMode{filepath.Dir(db): 0o700, db: 0o600, db + "-wal": 0o600, db + "-shm": 0o600} {
		info, err := os.Stat(path)
		if testbed.Check(t, err); runtime.GOOS != "windows" {
			testbed.Equal(t, path, info.Mode().Perm(), mode)
		}
	}
}

func TestADatabaseOfANewerVersionIsRefused(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		testbed.Run(t, location, "call", "scope_get")
		driver := "sqlite"
		if store.IsPostgres(location) {
			driver = "postgres"
		}
		db, err := sql.Open(driver, location)
		testbed.Check(t, err)
		_, err = db.ExecContext(t.Context(), `UPDATE schema_version SET version = version + 1`)
		testbed.Check(t, err)
		testbed.Check(t, db.Close())
		for _, args := range [][]string{{"call", "task_list"}, {"stdio"}, {"serve", "--addr", "0"}} {
			wantFailure(t, testbed.Finish(t, testbed.Command(t, location, args...)), "run a newer project-mcp")
		}
	})
}

func TestAFileThatIsNoDatabaseIsRefusedAndLeftAlone(t *testing.T) {
	path, notes := filepath.Join(t.TempDir(), "notes.txt"), strings.Repeat("My notes.\n", 100)
	testbed.Check(t, os.WriteFile(path, []byte(notes), 0o600))
	wantFailure(t, testbed.Finish(t, testbed.Command(t, path, "call", "task_list")), "notes.txt")
	kept, err := os.ReadFile(path)
	testbed.Check(t, err)
	testbed.Equal(t, "the file", string(kept), notes)
}
