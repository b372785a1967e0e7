package main

import (
	"bytes"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
	"project-mcp/store"
)

// backupWith adds a task to a database, and returns a backup of it in another folder.
func backupWith(t *testing.T, db, title string) string {
	t.Helper()
	testbed.Run(t, db, "call", "task_create", testbed.Obj{"title": title}.String())
	backup := filepath.Join(t.TempDir(), "copy #1.db")
	testbed.Run(t, db, "backup", backup)
	return backup
}

func titles(t *testing.T, db string) []string {
	t.Helper()
	return testbed.Parse(t, testbed.Run(t, db, "call", "task_list", `{"limit": 200}`)).Pluck("items", "title")
}

func contentOf(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	testbed.Check(t, err)
	return content
}

func wantContent(t *testing.T, path string, want []byte) {
	t.Helper()
	if !bytes.Equal(contentOf(t, path), want) {
		t.Errorf("%s has changed", path)
	}
}

func onlyMatch(t *testing.T, pattern string) string {
	t.Helper()
	matches, _ := filepath.Glob(pattern)
	if len(matches) != 1 {
		t.Fatalf("%s matches %v", pattern, matches)
	}
	return matches[0]
}

// runSQL returns the first value of the script's last statement.
func runSQL(t *testing.T, path, script string) (value string) {
	t.Helper()
	db, err := sql.Open("sqlite", path)
	testbed.Check(t, err)
	defer db.Close()
	testbed.Check(t, db.QueryRowContext(t.Context(), script).Scan(&value))
	return value
}

func wantSound(t *testing.T, db string) {
	t.Helper()
	testbed.Equal(t, "integrity", runSQL(t, db, `PRAGMA integrity_check`), "ok")
	s, err := store.Open(t.Context(), db, store.Options{})
	testbed.Check(t, err)
	defer s.Close()
	testbed.Check(t, s.Verify(t.Context()))
}

func TestEveryWriteAroundARestoreIsInTheDatabaseOrInWhatWasKept(t *testing.T) {
	t.Parallel()
	db := testdb.SQLite(t)
	backup := backupWith(t, db, "In the copy")
	content := contentOf(t, backup)
	pipe := testbed.PipeTo(t, testbed.Command(t, db, "stdio")).Initialize("claude")
	want := []string{"In the copy"}
	create := func() {
		want = append(want, pipe.Call("task_create", testbed.Obj{"title": fmt.Sprint("Task ", len(want))}).Str("title"))
	}
	create()
	command, ended := testbed.Command(t, db, "restore", backup), make(chan error, 1)
	go func() { ended <- command.Run() }()
	for len(ended) == 0 && len(want) < 190 {
		create()
	}
	testbed.Check(t, <-ended)
	create()

	now, kept := titles(t, db), titles(t, onlyMatch(t, db+".replaced-*"))
	testbed.Equal(t, "the restored task", now[0], "In the copy")
	testbed.Equal(t, "acknowledged writes", slices.Concat(kept, now[1:]), want)
	testbed.Equal(t, "what the process reads", pipe.Call("task_list", testbed.Obj{"limit": 200}).Pluck("items", "title"), now)
	testbed.Check(t, pipe.In.Close())
	testbed.Check(t, pipe.Wait())
	wantSound(t, db)
	wantContent(t, backup, content)
	onlyMatch(t, filepath.Join(filepath.Dir(backup), "*"))
}

func TestSessionsAndStreamsCarryOnAfterARestore(t *testing.T) {
	t.Parallel()
	const tasks = "project://current/tasks"
	db := testdb.SQLite(t)
	backup := backupWith(t, db, "In the copy")
	p := testbed.Serve(t, db)
	c := testbed.Connect(t, p.URL+"/mcp", "claude")
	for range 5 {
		c.Call("task_create", testbed.Obj{"title": "Taken away"})
	}
	subscribers := []*testbed.Stream{c.Subscribe(tasks), testbed.Sessionless(t, c.URL, "claude").Subscribe(tasks)}
	events := testbed.OpenStream(t, "GET", p.URL+"/v1/events?after=E1-CHG6", nil)
	testbed.Equal(t, "the event before", events.Next().Data.Str("change_id"), "E1-CHG7")
	wantNotices := func() {
		t.Helper()
		for _, stream := range subscribers {
			testbed.Equal(t, "uri", stream.Next().Data.Str("params.uri"), tasks)
		}
	}

	const session = `SELECT context_key || ' ' || revision FROM sessions`
	before := runSQL(t, db, session)
	testbed.Says(t, testbed.Run(t, db, "restore", backup), "is kept in "+onlyMatch(t, db+".replaced-*"))
	testbed.Equal(t, "the session", runSQL(t, db, session), before)
	wantNotices()
	testbed.Equal(t, "tasks", c.Call("task_list", nil).Pluck("items", "title"), []string{"In the copy"})
	change := c.Call("task_create", testbed.Obj{"title": "After"}).Str("change_id")
	testbed.Equal(t, "the number that is given again", change, "E1-CHG3")
	testbed.Equal(t, "the event after", events.Next().Data.Str("change_id"), change)
	wantNotices()
}

func TestRestoreReplacesADatabaseInAnyState(t *testing.T) {
	t.Parallel()
	source := testdb.SQLite(t)
	backup := backupWith(t, source, "In the copy")
	sound := contentOf(t, source)
	garbled := func(from, to int) []byte {
		return slices.Concat(sound[:from], bytes.Repeat([]byte{0xff}, to-from), sound[to:])
	}
	for name, content := range map[string][]byte{
		"missing": nil, "empty": {}, "cut short": sound[:10_000], "no header": garbled(0, 100),
		"no schema": garbled(100, 4096), "no tables": garbled(8192, len(sound)),
	} {
		t.Run(name, func(t *testing.T) {
			db := filepath.Join(t.TempDir(), "folder", "project.db")
			if content != nil {
				testbed.Check(t, os.Mkdir(filepath.Dir(db), 0o700))
				testbed.Check(t, os.WriteFile(db, content, 0o600))
			}
			said := testbed.Run(t, db, "restore", backup)
			testbed.Equal(t, "something is kept", strings.Contains(said, "is kept"), len(content) > 0)
			if len(content) > 0 && !bytes.Equal(contentOf(t, onlyMatch(t, db+".replaced-*"))[100:], content[100:]) {
				t.Error("what was kept differs")
			}
			wantSound(t, db)
			testbed.Equal(t, "tasks", titles(t, db), []string{"In the copy"})
		})
	}
}

func TestRestoreTakesACopyOfAnOlderFormatOrAnotherPageSizeOrWithItsLog(t *testing.T) {
	t.Parallel()
	db, killed, resized := testdb.SQLite(t), testdb.SQLite(t), testdb.SQLite(t)
	pipe := testbed.PipeTo(t, testbed.Command(t, db, "stdio")).Initialize("claude")
	pipe.Call("task_create", testbed.Obj{"title": "Old"})
	format := runSQL(t, db, `SELECT version FROM schema_version`)

	p := testbed.Serve(t, killed)
	testbed.Connect(t, p.URL+"/mcp", "claude").Call("task_create", testbed.Obj{"title": "In the log"})
	p.Kill()
	testbed.Run(t, db, "restore", killed)
	testbed.Says(t, pipe.Call("task_list", nil).String(), "In the log")

	testbed.Run(t, resized, "call", "task_create", `{"title": "Resized"}`)
	runSQL(t, resized, `PRAGMA journal_mode = DELETE`)
	testbed.Equal(t, "page size", runSQL(t, resized, `PRAGMA page_size = 8192; VACUUM; PRAGMA page_size`), "8192")
	testbed.Run(t, db, "restore", resized)
	testbed.Says(t, pipe.Call("task_list", nil).String(), "Resized")

	testbed.Run(t, db, "restore", filepath.Join(testbed.Root(), "testdata", "stored", "format-3", "sqlite.db"))
	testbed.Equal(t, "format", runSQL(t, db, `SELECT version FROM schema_version`), format)
	wantSound(t, db)
}

func TestRestoreRefusesWhatIsNoSoundBackupAndChangesNothing(t *testing.T) {
	t.Parallel()
	db, folder := testdb.SQLite(t), t.TempDir()
	backup := backupWith(t, db, "Kept")
	sound, before := contentOf(t, backup), contentOf(t, db)
	file := func(name string, content []byte) string {
		testbed.Check(t, os.WriteFile(filepath.Join(folder, name), content, 0o600))
		return filepath.Join(folder, name)
	}
	newer, foreign := file("newer", sound), file("foreign", nil)
	runSQL(t, newer, `UPDATE schema_version SET version = 999 RETURNING version`)
	runSQL(t, foreign, `CREATE TABLE schema_version (version); INSERT INTO schema_version VALUES (1) RETURNING version`)
	for path, words := range map[string]string{
		db:                                 "the database itself",
		folder:                             "is a directory",
		filepath.Join(folder, "missing"):   "missing",
		newer:                              "run a newer project-mcp",
		foreign:                            "no database of project-mcp",
		file("empty", nil):                 "no database of project-mcp",
		file("text", []byte("Some notes")): "no SQLite database",
		file("cut", sound[:len(sound)/2]):  "damaged",
		file("zeroed", slices.Concat(sound[:8192], make([]byte, 4096), sound[12288:])): "damaged",
		file("export", []byte(testbed.Run(t, db, "export"))):                           " import ",
	} {
		wantFailure(t, testbed.Finish(t, testbed.Command(t, db, "restore", path)), words)
	}
	wantContent(t, db, before)
	onlyMatch(t, db+"*")
	prints(t, "host=127.0.0.1 port=1", "", 1, "pg_restore", "restore", backup)
	prints(t, newer, "", 1, "run a newer project-mcp", "restore", backup)
	testbed.Equal(t, "the newer database", runSQL(t, newer, `SELECT version FROM schema_version`), "999")
}
