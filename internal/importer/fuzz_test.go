package importer

import (
	"strings"
	"testing"

	"project-mcp/internal/model"
)

// checkLimits checks an item against what the store accepts, since one that it refuses would sink the whole import.
func checkLimits(t *testing.T, it *model.BacklogItem) {
	t.Helper()
	check := func(kind model.Kind, values model.Values) {
		for _, f := range kind.Family().Fields {
			if err := f.Check(&values); err != nil {
				t.Fatalf("%s: %v", it.Place, err)
			}
		}
	}
	if it.Title == "" || it.Key == "" || it.Level == "" || it.Status == "" {
		t.Fatalf("%+v lacks a value", it)
	}
	check(model.WorkItem, model.Values{
		Title: it.Title, SourceID: it.SourceID, Description: it.Description(), Status: it.Status, Priority: it.Priority, Level: it.Level,
		StartDate: it.StartDate, DueDate: it.DueDate, EffortHours: it.EffortHours, Labels: it.Labels,
	})
	check(model.Milestone, model.Values{Title: it.Milestone.Title, Description: it.Milestone.Description, DueDate: it.Milestone.DueDate})
	check(model.Resource, model.Values{Name: it.Assignee, Email: it.AssigneeEmail})
	for _, label := range it.Labels {
		check(model.Keyword, model.Values{Label: label})
	}
	for _, c := range it.Comments {
		check(model.Resource, model.Values{Name: c.AuthorName, Description: c.Text})
	}
	if text, list, after := model.SplitExtras(it.Description()); it.Extras != "" && (text != it.Text || list != it.Extras || after != "") {
		t.Fatalf("the extras cannot be found again in %q", it.Description())
	}
}

func fuzz(f *testing.F, seed string, read func(text string) (*model.Backlog, error)) {
	f.Add(seed)
	f.Add(seed[:len(seed)/2])
	f.Add(strings.ReplaceAll(seed, "é", "\x00"))
	f.Add(textForms["UTF-16LE"](seed))
	f.Fuzz(func(t *testing.T, text string) {
		backlog, err := read(text)
		if err != nil {
			return
		}
		keys := map[string]bool{}
		for _, it := range backlog.Items {
			if checkLimits(t, it); keys[it.Key] {
				t.Fatalf("two items have the key %q", it.Key)
			}
			keys[it.Key] = true
		}
	})
}

func fuzzFile(f *testing.F, format string) {
	fuzz(f, files[format], func(text string) (*model.Backlog, error) {
		return tryRead(text, Options{Format: format, Dates: DayFirst})
	})
}

func FuzzBeads(f *testing.F)      { fuzzFile(f, Beads) }
func FuzzTaskMaster(f *testing.F) { fuzzFile(f, TaskMaster) }
func FuzzGitHub(f *testing.F)     { fuzzFile(f, GitHub) }
func FuzzJira(f *testing.F)       { fuzzFile(f, Jira) }
func FuzzLinear(f *testing.F)     { fuzzFile(f, Linear) }
func FuzzSheet(f *testing.F)      { fuzzFile(f, CSV) }

func FuzzDetection(f *testing.F) {
	f.Add(sheetFile)
	fuzz(f, gitHubFile, func(text string) (*model.Backlog, error) { return tryRead(text, Options{}) })
}

func fuzzDetected(f *testing.F, seed string) {
	fuzz(f, seed, func(text string) (*model.Backlog, error) {
		return tryRead(text, Options{Dates: DayFirst, maxUnpackedBytes: 1 << 20})
	})
}

func FuzzJiraJSON(f *testing.F)      { fuzzDetected(f, jiraJSONFile) }
func FuzzGraphQL(f *testing.F)       { fuzzDetected(f, graphQLFile) }
func FuzzGitHubProject(f *testing.F) { fuzzDetected(f, projectFile) }
func FuzzTrello(f *testing.F)        { fuzzDetected(f, trelloFile) }
func FuzzOwnJSON(f *testing.F)       { fuzzDetected(f, ownJSONFile) }

func FuzzTrackersTables(f *testing.F) {
	for _, text := range trackerFiles {
		if !looksLikeJSON(text) {
			f.Add(text)
		}
	}
	fuzzDetected(f, sheetFile)
}

func FuzzWorkbook(f *testing.F) {
	f.Add(workbookOf(sheetFile, nil))
	fuzzDetected(f, zipSignature)
}

// FuzzWorksheet changes a sheet's XML, which changes of the archive's bytes seldom leave whole.
func FuzzWorksheet(f *testing.F) {
	book := workbookOf("Title,Due\nCafé\n", nil)
	const seed = `<worksheet><sheetData><row r="1"><c r="A1" t="s"><v>0</v></c><c r="B1" t="s"><v>1</v></c></row>` +
		`<row r="2"><c t="inlineStr"><is><t>Café</t></is></c><c s="0"><f>1+1</f><v>47000.5</v></c></row><row><c t="b"><v>1</v></c></row></sheetData>` +
		`<mergeCells><mergeCell ref="B2:B3"/></mergeCells></worksheet>`
	fuzz(f, seed, func(text string) (*model.Backlog, error) {
		return tryRead(withPartEdited(book, firstSheetPart, func(string) string { return text }), Options{maxUnpackedBytes: 1 << 20})
	})
}

func FuzzBacklogMD(f *testing.F) {
	fuzz(f, backlogTask, func(text string) (*model.Backlog, error) {
		return ReadFolder(folder(map[string]string{"tasks/a.md": text, "milestones/m.md": text}), Options{})
	})
}
