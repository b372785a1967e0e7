package web_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/xuri/excelize/v2"

	"project-mcp/internal/testbed"
)

// choose writes files into a new folder, and gives a field of the upload form the one of the given name, or that folder.
func choose(t *testing.T, b *testbed.Browser, field, name string, files map[string]string) {
	t.Helper()
	root := t.TempDir()
	for path, content := range files {
		testbed.Check(t, os.MkdirAll(filepath.Dir(filepath.Join(root, path)), 0o700))
		testbed.Check(t, os.WriteFile(filepath.Join(root, path), []byte(content), 0o600))
	}
	b.Text("#upload")
	b.Do(chromedp.SetUploadFiles(chromedp.CSS("[name="+field+"]"), []string{filepath.Join(root, name)}))
}

func chooseFile(t *testing.T, b *testbed.Browser, name, content string) {
	t.Helper()
	choose(t, b, "file", name, map[string]string{name: content})
}

// waitForPreview waits until the preview, with its lines joined by spaces, has each text.
func waitForPreview(b *testbed.Browser, texts ...string) {
	for _, text := range texts {
		b.Wait(`document.querySelector("#preview").innerText.replace(/\s+/g, " ").includes(` + testbed.JS(text) + `)`)
	}
}

// workbook returns an .xlsx file with one sheet, whose cells are text.
func workbook(t *testing.T, rows ...[]string) string {
	file := excelize.NewFile()
	defer file.Close()
	for i := range rows {
		testbed.Check(t, file.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &rows[i]))
	}
	written, err := file.WriteToBuffer()
	testbed.Check(t, err)
	return written.String()
}

func anUploadIsPreviewed(t *testing.T, b *testbed.Browser) {
	app := start(t, b)
	agent := app.Connect("claude")
	b.Open(app.URL)
	b.Click(`#welcome a[href^="/ui/import"]`)
	chooseFile(t, b, "plan.csv", "Title,Due date\nFirst <b>row</b>,01/02/2027\nSecond,\n")
	b.WaitText("#preview", "is ambiguous")
	b.Click("#upload summary")
	b.Fill("[name=dates]", "day-first")
	b.WaitText("#preview", "First <b>row</b>")
	testbed.Equal(t, "barriers", b.Barriers(), []string{})
	b.Screenshot("preview")
	testbed.Equal(t, "work after the preview", len(agent.Call("task_list", nil).Pluck("items", "slug")), 0)
	agent.Call("project_update", Obj{"name": "Renamed"})
	b.WaitText("#switch", "Renamed")
	pressOn(b, "#preview button", kb.Enter)
	b.WaitText("#toast", "Imported: 2 new")
	testbed.Equal(t, "the due date", fetch(agent, "E1-P001-WI000001").Str("metadata.dueDate"), "2027-02-01")
	b.Run("window.confirm = () => true")
	b.Click("#toast button")
	b.WaitText("#toast", "Undid")
}

func aWorkbookIsMapped(t *testing.T, b *testbed.Browser) {
	app := start(t, b)
	agent := app.Connect("claude")
	rows := [][]string{{"ID", "Wish", "Mood", "Colour"}, {"T-1", "Oil the gate", "Sunny", "red"}, {"T-2", "Mend the fence", "todo", "green"}, {"T-3", "Cut the hedge", "todo", "blue"}}
	mapColumns := func() {
		b.Click("#upload summary")
		b.Fill("[name=columns]", "title=Wish\n\nstatus=Mood\n")
		b.Fill("[name=statuses]", "Sunny=done")
	}
	b.Open(app.URL + "/ui/import")
	chooseFile(t, b, "garden.xlsx", workbook(t, rows...))
	waitForPreview(b, `Columns, under Options: "title=`)
	mapColumns()
	waitForPreview(b, "Work items New 3", "Wish → title", "Mood → status", "1 column is kept as text", "Oil the gate")
	b.Wait(`document.querySelector("#preview .rows [data-tone=done]")`)
	checkBothSchemes(t, b, "mapping")
	b.Click("#preview button")
	b.WaitText("#toast", "Imported: 3 new")
	testbed.Equal(t, "the work that is done", agent.Call("task_list", Obj{"status": "done"}).Pluck("items", "title"), []string{"Oil the gate"})

	b.Open(app.URL + "/ui/import")
	mapColumns()
	rows[2][2] = "Sunny"
	chooseFile(t, b, "garden (1).xlsx", workbook(t, rows...))
	waitForPreview(b, "New 0 Updated 1 Unchanged 2", "the earlier source garden.xlsx", "give a name as Source")
	b.Fill("[name=source]", "another garden")
	waitForPreview(b, "New 3 Updated 0")
}

func markdownAndSpecsAreUploaded(t *testing.T, b *testbed.Browser) {
	app := start(t, b)
	b.Open(app.URL + "/ui/import")
	chooseFile(t, b, "TODO.md", "- [x] Buy seeds\n- [ ] Sow them\n")
	waitForPreview(b, "read as markdown", "New 2", "Sow them")

	choose(t, b, "folder", "garden", map[string]string{
		"garden/.kiro/specs/watering/requirements.md":     "## Requirements\n\n### Requirement 1: Water at dawn\n\n#### Acceptance Criteria\n\n1. WHEN the sun rises THEN the valve SHALL open\n",
		"garden/.kiro/specs/watering/tasks.md":            "- [ ] 1. Fit the valve\n  - _Requirements: 1.1_\n",
		"garden/node_modules/a/b/c/d/e/f/g/h/i/README.md": "Too deep to upload.",
	})
	waitForPreview(b, "read as kiro", "Requirements New 1 Updated 0", "Fit the valve")
	b.Click("#preview button")
	b.WaitText("#toast", "Imported: 3 new")
	shows(t, between(get(t, app, "/ui/trace"), "Water at dawn", "</details>"), "Fit the valve")
}
