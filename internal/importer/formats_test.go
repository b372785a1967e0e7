package importer

import (
	"strings"
	"testing"

	"project-mcp/internal/model"
)

func TestEachFormatIsDetected(t *testing.T) {
	for format, text := range files {
		same(t, read(t, text).Format, format)
	}
	same(t, read(t, `{"tasks":[]}`).Format, TaskMaster)
	same(t, read(t, `[{"id":"bd-1","title":"From bd list"}]`).Format, Beads)
	same(t, read(t, `[{"title":"Only a title"}]`).Format, GitHub)
	same(t, read(t, `[{"id":"I_1","title":"No number","state":"OPEN","issueType":{"name":"Bug"}}]`).Format, GitHub)
	same(t, read(t, "[2027] plan\nTitle\nOne\n").Format, CSV)
}

func TestBeads(t *testing.T) {
	got := read(t, beadsFile)
	same(t, got.Items, items{
		{Key: "bd-1", SourceID: "bd-1", Title: "Café epic", Text: "Why\n\n## Design\n\nHow", Extras: extras("status: hooked", "external_ref: gh-9"),
			Level: "Work", Status: "in-progress", Priority: "critical", Labels: []string{"epic", "ui"}, Assignee: "person1", EffortHours: 1.5,
			CreatedAt: at("2026-01-02T02:04:05.5Z"), DueDate: "2026-03-01"},
		{Key: "bd-2", SourceID: "bd-2", Title: "Child", Extras: extras("discovered-from: bd-9"), Level: "Task", Status: "done", Priority: "medium",
			FinishedAt: at("2026-01-05"), Parent: "bd-1", DependsOn: []string{"bd-3"}, Related: []string{"bd-9"},
			Comments: []*model.Comment{{AuthorName: "reviewer", Text: "Fine & done", CreatedAt: at("2026-01-04")}}},
		{Key: "bd-3", SourceID: "bd-3", Title: "Odd", Extras: extras("status: simmering"), Level: "Task", Status: "todo", Priority: "medium"},
	})
	same(t, got.Skipped, 3)
	warned(t, got, `line 3 (bd-3): the status "simmering" is unknown`)
}

func TestTaskMaster(t *testing.T) {
	got, master := read(t, taskMasterFile), []string{"master"}
	same(t, got.Items, items{
		{Key: "4", SourceID: "4", Title: "Café", Text: "Why\n\n## Details\n\nHow\n\n## Test strategy\n\nCheck", Extras: extras("status: review", "complexity: 7"),
			Level: "Work", Status: "in-progress", Priority: "high", Labels: master},
		{Key: "4.1", SourceID: "4.1", Title: "One", Level: "Task", Status: "done", Priority: "high", Labels: master, Parent: "4", UpdatedAt: at("2026-01-08T10:00:00.25Z")},
		{Key: "4.10", SourceID: "4.10", Title: "Ten", Level: "Task", Status: "todo", Priority: "high", Labels: master, Parent: "4", DependsOn: []string{"120", "4.1"}},
		{Key: "next:4", SourceID: "4", Title: "Other", Level: "Task", Status: "cancelled", Priority: "medium", Labels: []string{"next"}, DependsOn: []string{"next:3"}},
	})
	warned(t, got)
	same(t, read(t, `{"tasks":[{"id":4,"title":"Old layout"}]}`).Items[0].Key, got.Items[0].Key)
}

func TestGitHub(t *testing.T) {
	same(t, read(t, gitHubFile).Items, items{
		{Key: "7", SourceID: "7", Title: "Café", Text: "Why", Extras: extras("stateReason: NOT_PLANNED", "Assignees: person1, person2"),
			Level: "Work", Status: "cancelled", Priority: "high", Labels: []string{"priority: high"}, Assignee: "person1", FinishedAt: at("2026-01-05"),
			Milestone: model.BacklogMilestone{Title: "v1", Description: "First", DueDate: "2026-06-01"},
			Comments:  []*model.Comment{{AuthorName: "reviewer", Text: "No", CreatedAt: at("2026-01-04")}}},
		{Key: "8", SourceID: "8", Title: "Open", Level: "Task", Status: "todo", Priority: "medium", Parent: "7", DependsOn: []string{"9"}},
	})
}

func TestJira(t *testing.T) {
	got := read(t, jiraFile)
	same(t, got.Items, items{
		{Key: "AB-2", SourceID: "AB-2", Title: "Café child", Text: "Two\nlines", Extras: extras("Status: Sign-off", "Issue id: 102", "Assignee id: acc:1", "Sprint: Sprint 4"),
			Level: "Task", Status: "in-progress", Priority: "critical", Labels: []string{"Sub-task", "ui", "db"}, Assignee: "Person One", EffortHours: 1.5,
			CreatedAt: at("2023-06-05T15:29:00Z"), Milestone: model.BacklogMilestone{Title: "v1"}, Parent: "AB-1",
			Comments: []*model.Comment{{AuthorName: "Person One", Text: "One; two", CreatedAt: at("2023-06-06T00:05:00Z")}}},
		{Key: "AB-1", SourceID: "AB-1", Title: "Epic", Extras: extras("Issue id: 101", "Resolution: Won't Do"), Level: "Work", Status: "cancelled", Priority: "low", Labels: []string{"Epic"}},
		{Key: "AB-3", SourceID: "AB-3", Title: "Later", Extras: extras("Issue id: 103"), Level: "Task", Status: "todo", Priority: "medium", Labels: []string{"Bug"}, DependsOn: []string{"AB-2"}},
	})
	warned(t, got)
	same(t, read(t, strings.Replace(jiraFile, ",AB-2,,,\n", ",,,,\n", 1)).Items[2].DependsOn, []string{"AB-2"})
}

func TestLinear(t *testing.T) {
	same(t, read(t, strings.TrimSpace(linearFile)).Items, items{
		{Key: "IN-1", SourceID: "IN-1", Title: "Café", Text: `- a "list"`, Extras: extras("Status: Launched", "Team: App", "Estimate: 3", "Archived: 2024-06-01"),
			Level: "Work", Status: "done", Priority: "critical", Labels: []string{"Bug", "Needs design", "archived"}, Assignee: "person1@example.com",
			CreatedAt: at("2024-05-14T06:53:33Z"), FinishedAt: at("2024-05-15T10:00:00Z"), Milestone: model.BacklogMilestone{Title: "Beta"}},
		{Key: "IN-2", SourceID: "IN-2", Title: "Child", Extras: extras("Team: App"), Level: "Task", Status: "todo", Priority: "medium", Parent: "IN-1"},
	})
}

func TestASpreadsheetWithoutIdsLinksByTitle(t *testing.T) {
	same(t, read(t, sheetFile).Items, items{
		{Key: "title:café", Title: "Café", Extras: extras("Customer: Acme"), Level: "Work", Status: "in-progress", Priority: "medium",
			Labels: []string{"ui", "db"}, Assignee: "person1", DueDate: "2027-04-03", EffortHours: 2.5},
		{Key: `title:say "hi"`, Title: `Say "hi"`, Level: "Task", Status: "todo", Priority: "medium", DueDate: "2027-04-25", Parent: "title:café"},
		{Key: "title:third", Title: "Third", Level: "Task", Status: "done", Priority: "medium", DependsOn: []string{`title:say "hi"`}},
	})
}

func TestBacklogMD(t *testing.T) {
	got, err := ReadFolder(folder(map[string]string{
		"backlog/config.yml":                  `statuses: ["Ideas", "Checking", "Live"]`,
		"backlog/archive/milestones/m-1.md":   "---\nid: m-1\ntitle: Beta\n---\n## Description\n\nSoon\n",
		"backlog/tasks/back-4.01 - Menu.md":   backlogTask,
		"backlog/tasks/readme.md":             "# Tasks\n\n```\n---\nid: task-1\n---\n```\n",
		"backlog/completed/back-4 - Shop.md":  "---\nid: BACK-4\ntitle: Shop: it's open\nstatus: live\nassignee: [@person1, @person2]\n---\n",
		"backlog/archive/tasks/back-4 - X.md": "---\nid: BACK-4\ntitle: Old\nstatus: Won't Do\n---\n",
	}), Options{})
	if err != nil {
		t.Fatal(err)
	}
	same(t, got.Items, items{
		{Key: "4.1", SourceID: "BACK-4.01", Title: "Café menu", Text: "Why\n\n## Acceptance Criteria\n- [x] #1 Works", Extras: extras("status: Checking", "ordinal: 5"),
			Level: "Task", Status: "in-progress", Priority: "medium", Labels: []string{"ui"}, Assignee: "person1", CreatedAt: at("2026-01-01T23:37:00Z"),
			Milestone: model.BacklogMilestone{Title: "Beta", Description: "Soon"}, Parent: "4", DependsOn: []string{"4.10"},
			Comments: []*model.Comment{{AuthorName: "reviewer", Text: "First", CreatedAt: at("2026-01-02T10:00:00Z")}, {Text: "Second", CreatedAt: at("2026-01-03T10:00:00Z")}}},
		{Key: "4", SourceID: "BACK-4", Title: "Shop: it's open", Extras: extras("status: live", "Assignees: @person1, @person2"), Level: "Work", Status: "done", Priority: "medium", Assignee: "person1"},
		{Key: "4\x002", SourceID: "BACK-4", Title: "Old", Extras: extras("status: Won't Do"), Level: "Task", Status: "cancelled", Priority: "medium", Labels: []string{"archived"}},
	})
	same(t, got.Skipped, 1)
	warned(t, got, "archive/tasks/back-4 - X.md (BACK-4): the id is a duplicate")
}

func TestAMilestoneOfBacklogMDHasItsDueDateReadLikeAnyOther(t *testing.T) {
	readDue := func(date string) *model.Backlog {
		backlog, err := ReadFolder(folder(map[string]string{
			"milestones/m-1.md": "---\nid: m-1\ntitle: Beta\ndue_date: " + date + "\n---\n",
			"tasks/1.md":        "---\nid: task-1\ntitle: Mop\nmilestone: m-1\n---\n",
		}), Options{Dates: DayFirst})
		if err != nil {
			t.Fatal(err)
		}
		return backlog
	}
	same(t, readDue("2027-02-01").Items[0].Milestone.DueDate, "2027-02-01")
	same(t, readDue("01/02/2027").Items[0].Milestone.DueDate, "2027-02-01")
	warned(t, readDue("soon"), "the milestone's due_date is not a date")
}

func TestBacklogMDIsFoundWhereItsSettingsSay(t *testing.T) {
	const task, statuses = "---\nid: task-1\nstatus: Live\n---\n", "statuses: [Ideas, Live]\n"
	for name, files := range map[string]map[string]string{
		"a named folder":     {"backlog.config.yml": statuses + `backlog_directory: "plans/work/"`, "plans/work/tasks/1.md": task, "tasks/other.md": ""},
		"the usual folder":   {"backlog.config.yml": statuses, ".backlog/config.yml": "statuses: [Live, Gone]", ".backlog/tasks/1.md": task},
		"config.yaml":        {"config.yaml": "statuses:\n  - Ideas\n\n# Last:\n  - Live\nlabels: []", "tasks/1.md": task},
		"unescaped settings": {"backlog/config.yml": `project_name: "The "new" shop"` + "\n" + statuses + `onStatusChange: 'echo 'a''`, "backlog/tasks/1.md": task},
	} {
		if got, err := ReadFolder(folder(files), Options{}); err != nil || len(got.Items) != 1 || got.Items[0].Status != model.Done {
			t.Errorf("%s: %+v %v", name, got, err)
		}
	}
}

func TestTheOlderCommentsOfBacklogMDArrive(t *testing.T) {
	got, err := ReadFolder(folder(map[string]string{"tasks/1.md": "---\nid: task-1\n---\nWhy\n\n## Comments\n\n<!-- COMMENTS:BEGIN -->\n" +
		"<!-- COMMENT:BEGIN -->\nindex: 1\nauthor: @reviewer\ncreated: 2026-01-02 10:00\n\nOne\n\nTwo\n<!-- COMMENT:END -->\n" +
		"<!-- COMMENT:BEGIN -->\nNote: bare\n<!-- COMMENT:END -->\n<!-- COMMENTS:END -->\n"}), Options{})
	if err != nil {
		t.Fatal(err)
	}
	same(t, got.Items[0].Text, "Why")
	same(t, got.Items[0].Comments, []*model.Comment{{AuthorName: "reviewer", Text: "One\n\nTwo", CreatedAt: at("2026-01-02T10:00:00Z")}, {Text: "Note: bare"}})
}

func TestTheHeaderAndTheWispsOfBeadsAreSkipped(t *testing.T) {
	const header = `{"_schema":"beads-jsonl/1","_sort":"stable-v1"}` + "\n"
	got := read(t, header+`{"id":"bd-1","title":"Scratch","wisp":true}`+"\n"+`{"id":"bd-2","title":"Kept"}`)
	same(t, []int{len(got.Items), got.Skipped}, []int{1, 2})
	same(t, read(t, header).Format, Beads)
}

func TestAGitHubDependencyIsReadFromEitherEnd(t *testing.T) {
	got := read(t, `[{"number":1,"title":"First","blocking":{"nodes":[{"number":2}],"totalCount":1}},{"number":2,"title":"Second"}]`)
	same(t, got.Items[1].DependsOn, []string{"1"})
	same(t, got.Items[0].Extras, "")
}

func TestOurOwnCSVGainsNoSecondListAndNoPhaseThatItsStatusImplies(t *testing.T) {
	got := read(t, "Title,Status,Phase,Source ID,Description\nA,todo,Planning,,Why\nB,done,Complete,,\nC,in-progress,Validation,bd-1,\"Why\n\n"+extras("Team: App")+"\"\n")
	same(t, []string{got.Items[0].Description(), got.Items[1].Description(), got.Items[2].Description()},
		[]string{"Why", "", "Why\n\n" + extras("Team: App", "Phase: Validation", "Source id: bd-1")})
}

func TestWhatIsOverALimitMovesAndIsNotLost(t *testing.T) {
	title, text := strings.Repeat("é", model.MaxLine+1), strings.Repeat("ü", 2*model.MaxText)
	var labels []string
	for i := range model.MaxLabels + 1 {
		labels = append(labels, strings.Repeat("l", i+1))
	}
	got := read(t, "Title,Description,Labels,Comment\n"+title+","+text+","+strings.Join(labels, ";")+",a\x00"+text+"\n")
	warned(t, got, "title is over", "101 labels", "NUL", "comment is over", "description is over", "no column holds a status")
	it := got.Items[0]
	checkLimits(t, it)
	whole := it.Description()
	for _, c := range it.Comments {
		whole += c.Text
	}
	same(t, whole, text+"\n\n"+extras("Whole title: "+title, "More labels: "+labels[model.MaxLabels])+"a\ufffd"+text)
}

func TestARowWithOddValuesStillArrives(t *testing.T) {
	got := read(t, "ID,Title,Priority,Due,Hours\n1,,0,soon,\"1,000\",spare\n2,A 5\" nail\n3,\"Quoted\" start\n")
	warned(t, got, `the priority "0" is unknown`, `Hours is not a plain number: "1,000"`, `Due is not a date: "soon"`, "6 cells", "line 2 (1): the row has no title", "no column holds a status")
	same(t, got.Items[0].Extras, extras("Priority: 0", "Hours: 1,000", "Due: soon", "Column 6: spare"))
	same(t, []string{got.Items[1].Title, got.Items[2].Title}, []string{`A 5" nail`, `"Quoted" start`})
}

func TestNumbersAsSpreadsheetsWriteThem(t *testing.T) {
	got := read(t, "ID; Title; Hours; Parent; Notes\n1; A; 2,5;; Why\n2; B; 1 200; 1.0;\n3; C; 1.5E+01;;\n4; D; 1.200;;\nTotal;; 2417,5;;\n")
	var hours []float64
	for _, it := range got.Items {
		hours = append(hours, it.EffortHours)
	}
	same(t, hours, []float64{2.5, 1200, 15, 0})
	same(t, []string{got.Items[0].Text, got.Items[1].Parent}, []string{"Why", "1"})
	warned(t, got, `line 5 (4): Hours is not a plain number: "1.200"`, "line 6: the row is a total", "no column holds a status")
}
