package main

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"project-mcp/internal/importer"
	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

func TestImportKnowsASourceByItsPathItsNameOrItsItems(t *testing.T) {
	const sheet = "ID,Title,Status,Due,Parent\n1,First,open,01/02/2027,\n2,Second,open,,9\n"
	db, path := testdb.SQLite(t), sheetAt(t, sheet)
	prints(t, db, "", 1, "--dates day-first", "import", path)
	prints(t, db, "", 0, "dry run", "import", path, "--dates=day-first", "--dry-run")
	first := testbed.Parse(t, testbed.Run(t, db, "import", path, "--dates=day-first", "--json"))
	testbed.Says(t, first.String(), `"format":"csv"`, `"created":2`, `"updated":0`, `"unchanged":0`, `"skipped":0`)
	testbed.Says(t, first.Str("warnings.0"), `line 3 (2): the parent "9" is dangling`)
	prints(t, db, "", 0, "0 created, 1 updated, 1 unchanged", "import", filepath.Dir(path)+"/./tasks.csv", "--dates=month-first")
	prints(t, db, "", 0, "0 created, 0 updated, 2 unchanged", "import", filepath.Dir(path), "--dates=month-first")
	prints(t, db, "", 0, "recognised as those of the earlier source "+path, "import", sheetAt(t, sheet), "--dates=month-first")
	prints(t, db, sheet, 1, "--source", "import", "-")
	prints(t, db, sheet, 0, "2 created", "import", "-", "--source=other", "--dates=day-first")
	prints(t, db, "", 1, "line 1", "import", path, "--format=beads")
	prints(t, db, "", 1, "backlog-md", "import", path, "--format=redmine")
	prints(t, db, "", 1, "no known format", "import", t.TempDir())

	testbed.Check(t, os.Truncate(path, importer.MaxBytes+1))
	prints(t, db, "", 1, "1 GiB", "import", path)
}

func TestImportSaysWhatEachColumnBecameAndTakesAnotherChoice(t *testing.T) {
	db, path := testdb.SQLite(t), sheetAt(t, "Garden goal,Quarter\x1b[2J,Stage\nPaint,Q1,Live\nOil,Q2,Live\nMend,Q3,Live\n")
	prints(t, db, "", 1, `--column "title=Garden goal"`, "import", path)
	args := []string{"import", path, "--dry-run", "--column", "title=Garden goal"}
	prints(t, db, "", 0, `--column "status=HEADER"`, args...)
	args = append(args, "--column", "status=Stage")
	prints(t, db, "", 0, `--status "Live=STATUS" (3 like this in all)`, args...)
	args = append(args, "--status", "Live=in-progress")

	got := testbed.Finish(t, testbed.Command(t, db, args...))
	testbed.Says(t, got.Stdout+got.Stderr, "Columns: Garden goal → title, Stage → status\n", "Kept as text in the description: Quarter", "0 warnings")
	testbed.Equal(t, "an escape reaches the terminal", strings.Contains(got.Stdout+got.Stderr, "\x1b"), false)
	summary := testbed.Parse(t, testbed.Run(t, db, append(args, "--json")...))
	testbed.Equal(t, "the fields", summary.Pluck("columns", "field"), []string{"title", "text", "status"})
}

// exportedSheet is the CSV export of a database, as a spreadsheet has it open.
type exportedSheet struct {
	t    *testing.T
	rows [][]string
}

func openExport(t *testing.T, db string) *exportedSheet {
	rows, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(testbed.Run(t, db, "export", "--format=csv"), "\ufeff"))).ReadAll()
	testbed.Check(t, err)
	return &exportedSheet{t, rows}
}

func (s *exportedSheet) set(row int, header, value string) {
	s.rows[row][slices.Index(s.rows[0], header)] = value
}

// save writes a new file with semicolons, as a spreadsheet in Europe does.
func (s *exportedSheet) save() string {
	var text strings.Builder
	w := csv.NewWriter(&text)
	w.Comma, w.UseCRLF = ';', true
	testbed.Check(s.t, w.WriteAll(s.rows))
	return sheetAt(s.t, text.String())
}

func TestAnEditedExportChangesOnlyTheCellsThatWereEdited(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		c := app.Connect("claude")
		c.Call("milestone_create", testbed.Obj{"title": "Beta"})
		c.Call("plan_apply", testbed.Obj{"items": []testbed.Obj{
			{"key": "a", "kind": "work", "title": "=Feature", "description": "Why\r\n\r\n- a list ", "labels": []string{"ui", "a, b"}, "milestoneId": "Beta"},
			{"key": "b", "title": "Edited there", "parentId": "a", "dueDate": "2031-02-01T12:00:00Z", "effortHours": 1.5, "assignee": "me"},
			{"key": "c", "title": "Edited here", "parentId": "a", "dependsOn": []string{"b"}, "deferUntil": "2020-01-01"},
			{"key": "d", "title": "In review", "status": "in-review"},
			{"key": "e", "title": "Finished", "status": "done"},
		}})
		c.Call("comment_add", testbed.Obj{"id": "WI2", "text": "Seen."})
		sheet := openExport(t, app.Location)
		untouched := testbed.Parse(t, testbed.Run(t, app.Location, "import", sheet.save(), "--json"))
		testbed.Says(t, untouched.String(), `"created":0`, `"updated":0`, `"unchanged":5`)
		testbed.Says(t, untouched.Str("warnings.0"), "5 of its 5 rows are recognised as this project's own export", "edits under Phase, Level, Requirements")

		app.Advance(2 * time.Second)
		c.Call("task_update", testbed.Obj{"id": "WI3", "title": "Renamed here", "priority": "low"})
		sheet.set(2, "Status", "done")
		sheet.set(2, "Labels", "new")
		sheet.set(3, "Due date", "2031-03-04")
		sheet.rows = append(sheet.rows, make([]string, len(sheet.rows[0])))
		sheet.set(6, "Title", "Added there")
		sheet.set(6, "Parent", "E1-P001-WI000001")
		edited := sheet.save()
		prints(t, app.Location, "", 0, "1 created, 2 updated, 3 unchanged", "import", edited)
		prints(t, app.Location, "", 0, "0 created, 0 updated, 6 unchanged", "import", edited)
		for id, parts := range map[string][]string{
			"WI2": {`"status":"done"`, `"labels":["new"]`, `"effortHours":1.5`, `"dueDate":"2031-02-01T12:00:00Z"`},
			"WI3": {`"title":"Renamed here"`, `"priority":"low"`, `"dueDate":"2031-03-04"`},
			"WI4": {`"status":"in-review"`},
			"WI6": {`"parentId":"E1-P001-WI000001"`},
		} {
			testbed.Says(t, c.Call("fetch", testbed.Obj{"id": id}).String(), parts...)
		}
		testbed.Equal(t, "comments", len(c.All("comment_list", testbed.Obj{"id": "WI2"})), 1)
		testbed.Check(t, app.Store.Verify(t.Context()))
	})
}

func TestAnExportIsCopiedIntoAnotherProjectOrDatabaseOrUnderAName(t *testing.T) {
	db, other := testdb.SQLite(t), testdb.SQLite(t)
	testbed.Run(t, db, "import", sheetAt(t, "Title,Created\nPaint,2020-01-01\nOil,2020-01-02\n"))
	testbed.Run(t, other, "import", sheetAt(t, "Title\nBake\nBoil\n"))
	path := openExport(t, db).save()
	testbed.Run(t, db, "call", "project_create", `{"name":"Second"}`)
	prints(t, other, "", 0, "2 created, 0 updated", "import", path)
	prints(t, db, "", 0, "2 created, 0 updated", "import", path, "--scope", "Second")
	prints(t, db, "", 0, "2 created, 0 updated", "import", path, "--source", "copy")
}
