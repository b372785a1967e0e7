package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
	"project-mcp/store"
)

func sheetAt(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "tasks.csv")
	testbed.Check(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// prints runs the binary on some input, and holds its exit code and what it says.
func prints(t *testing.T, location, input string, code int, part string, args ...string) {
	t.Helper()
	command := testbed.Command(t, location, args...)
	command.Stdin = strings.NewReader(input)
	if got := testbed.Finish(t, command); got.Code != code || !strings.Contains(got.Stdout+got.Stderr, part) {
		t.Errorf("%v: got %+v, want exit %d and %q", args, got, code, part)
	}
}

func TestExportGivesTheScopesWorkOrADatabaseThatImportRestores(t *testing.T) {
	first, file := testdb.SQLite(t), filepath.Join(t.TempDir(), "export.jsonl")
	prints(t, first, "", 1, "there is no database", "export")
	testbed.Run(t, first, "import", sheetAt(t, "Title,Parent,Milestone,Owner,Comment\n=Epic,,Beta,person1,Seen\nChild,=Epic\nAlone\n"))
	testbed.Run(t, first, "call", "project_create", `{"name":"Second"}`)
	testbed.Run(t, first, "export", "--output", file)
	prints(t, first, "", 1, "never overwritten", "export", "--output", file)
	prints(t, first, "", 1, "used already", "import", file)
	export := testbed.Run(t, first, "export")
	testdb.Each(t, func(t *testing.T, second string) {
		prints(t, second, export, 0, "Restored 17 entities", "import", "-")
		prints(t, second, "", 0, export, "export")
		prints(t, second, "", 0, `"E1-P001-WI000001","'=Epic","todo","Planning","medium","Work","person1","","","","","Beta"`, "export", "--format=csv")
		for scope, want := range map[string]int{"E1": 3, "E1-P001": 3, "E1-P002": 0, "E1-P001-WI000001": 2} {
			if got := testbed.Run(t, second, "export", "--format=markdown", "--scope", scope); strings.Count(got, "\n## ") != want || strings.Contains(got, "> Seen") != (want > 0) {
				t.Errorf("the scope %s gives %s", scope, got)
			}
		}
	})
}

func TestABackupIsConsistentWhileTheServerWrites(t *testing.T) {
	app := testbed.Start(t, testdb.SQLite(t))
	by, file := app.Owner("E1-P001"), filepath.Join(t.TempDir(), "it's a copy.db")
	create := func(n int) {
		_, err := app.Store.Create(t.Context(), by, model.WorkItem, model.Values{Title: strconv.Itoa(n), Labels: []string{strconv.Itoa(n)}})
		testbed.Check(t, err)
	}
	create(0)
	command, ended := testbed.Command(t, app.Location, "backup", file), make(chan error, 1)
	go func() { ended <- command.Run() }()
	for n := 1; len(ended) == 0 && n < 300; n++ {
		create(n)
	}
	testbed.Check(t, <-ended)

	if info, err := os.Stat(file); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("the copy is %v, %v", info, err)
	}
	copied, err := store.Open(t.Context(), file, store.Options{})
	testbed.Check(t, err)
	defer copied.Close()
	testbed.Check(t, copied.Verify(t.Context()))
	_, err = copied.Get(t.Context(), by, model.Target{Kind: model.WorkItem, Ref: "WI-1"})
	testbed.Check(t, err)

	prints(t, app.Location, "", 1, "never overwritten", "backup", app.Location)
	prints(t, "postgres://127.0.0.1:1/none", "", 1, "pg_dump", "backup", file+".2")
	if left, _ := filepath.Glob(file + ".2*"); len(left) > 0 {
		t.Errorf("a failed backup left %v", left)
	}
}

func TestTheBarFillsAsTheFileIsReadAndThenSweeps(t *testing.T) {
	bar := &progress{label: "Reading"}
	file := bar.trackReader(strings.NewReader("abcdef"), 6)
	for _, filled := range []string{strings.Repeat("=", barWidth/2), "======"} {
		_, err := io.CopyN(io.Discard, file, 3)
		if want := fmt.Sprintf("Reading [%-30s] 0s", filled); err != nil || bar.line(0) != want {
			t.Errorf("got %q, %v; want %q", bar.line(0), err, want)
		}
	}
}
