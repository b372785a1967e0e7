package importer

import (
	"fmt"
	"strings"
	"testing"

	"project-mcp/internal/model"
)

func readWithOptions(t *testing.T, text string, opts Options) *model.Backlog {
	t.Helper()
	backlog, err := tryRead(text, opts)
	if err != nil {
		t.Fatal(err)
	}
	return backlog
}

// describeItems gives each item as its key, title and status, and then the other fields that it has, but for its extras.
func describeItems(backlog *model.Backlog) (lines []string) {
	for _, it := range backlog.Items {
		parts := []string{it.Key, it.Title, it.Status}
		add := func(name, value string) {
			if value != "" {
				parts = append(parts, name+" "+value)
			}
		}
		addTime := func(name string, time model.Time) {
			if time != 0 {
				add(name, model.ShortDate(strings.Replace(time.String(), ".000000", "", 1)))
			}
		}
		add("priority", strings.TrimPrefix(it.Priority, model.Medium))
		add("text", it.Text)
		add("labels", strings.Join(it.Labels, "+"))
		add("by", it.Assignee)
		add("email", it.AssigneeEmail)
		add("milestone", it.Milestone.Title)
		add("parent", it.Parent)
		add("after", strings.Join(it.DependsOn, "+"))
		if it.EffortHours > 0 {
			add("hours", fmt.Sprint(it.EffortHours))
		}
		add("start", it.StartDate)
		add("due", it.DueDate)
		addTime("created", it.CreatedAt)
		addTime("finished", it.FinishedAt)
		for _, c := range it.Comments {
			add("comment", c.AuthorName+": "+c.Text)
		}
		lines = append(lines, strings.Join(parts, " | "))
	}
	return lines
}

func TestEachTrackersFileGivesItsFields(t *testing.T) {
	want := map[string][]string{
		"Asana": {CSV,
			"71 | Café | in-progress | text Why | labels ui+db | by one@example.invalid | email one@example.invalid | created 2026-01-01",
			"72 | Menu | done | by Two, Person | email two@example.invalid | parent 71 | after 73 | created 2026-01-01 | finished 2026-01-02",
			"73 | Till | todo | created 2026-01-01"},
		"Azure DevOps": {CSV,
			"1 | Café | in-progress | priority critical | labels Epic+ui+db | by One, Person | email one@example.invalid",
			"2 | Menu | cancelled | priority high | labels User Story | parent 1",
			"3 | Till | todo | priority low | labels Task | parent 2 | hours 2.5",
			"4 | Leak | cancelled | labels Bug | parent 1"},
		"GitLab": {CSV,
			"901 | Café | done | text Why | labels ui+db | by one | hours 10.5 | created 2026-01-02T10:00:00Z | finished 2026-01-03T11:00:00Z",
			"902 | Menu | todo | parent 901 | hours 1.5 | created 2026-01-02T10:00:00Z"},
		"ClickUp": {CSV,
			"c1 | Café | in-progress | priority high | text Two\nlines | labels ui+db | by one | hours 1.5 | created 2026-01-02T10:00:00Z | comment two: Soon",
			"c2 | Menu | done | parent c1 | created 2026-01-02T10:00:00Z"},
		"Pivotal": {CSV,
			"5 | Café | in-progress | priority high | labels bug+ui+db | by one",
			"6 | Menu | done | labels chore | finished 2026-01-03"},
		"Notion": {CSV,
			"title:café, soon | Café, soon | in-progress | by Person One | due 2031-03-05",
			"title:menu | Menu | todo | parent title:café, soon | after title:till, new | due 2031-03-03T14:00:00Z",
			"title:till, new | Till, new | done"},
		"Trello's CSV": {CSV, "c1 | Café | done | by one", "c2 | Menu | done", "c3 | Till | cancelled | labels archived"},
		"Jira Server": {Jira,
			"AB-1 | Café | cancelled | labels Task+ui+needs design | hours 1.5",
			"AB-2 | Menu | todo | labels Task | by Person One | after AB-1 | hours 2"},
		"Jira in French": {Jira,
			"AB-1 | Café | in-progress | start 2026-08-05 | created 2026-02-19T19:31:00Z",
			"AB-2 | Menu | done | parent AB-1 | created 2025-12-01T09:00:00Z"},
		"Jira's JSON": {Jira,
			"AB-1 | Café | cancelled | priority high | text Ask @two\n\n- Soon | labels Epic+ui | by Person One | email one@example.invalid | milestone v1 | " +
				"hours 1.5 | created 2026-01-02T09:00:00Z | finished 2026-01-03T10:00:00Z | comment Person Two: No",
			"AB-2 | Menu | todo | parent AB-1 | after AB-8 | due 2031-01-02"},
		"GraphQL": {GitHub, "1 | Café | done | labels ui | by one | comment two: Fine", "2 | Menu | todo | parent 1"},
		GitHubProject: {GitHubProject,
			"PVTI_1 | Café | in-progress | priority high | text Why | labels Bug | by one | start 2031-01-02",
			"PVTI_2 | Menu | done"},
		Trello: {Trello,
			"6957972000000000000000aa | Café | in-progress | text Why | labels ui+red | by Person One | due 2031-03-04T12:00:00Z | " +
				"created 2026-01-02T10:00:00Z | comment Person One: First | comment : Second",
			"c2 | Menu | done | text ## Steps\n\n- [x] Print\n- [ ] Fold | labels archived",
			"c3 | Till | cancelled | labels archived"},
		JSON: {JSON,
			"s1 | Café | in-progress | labels ui | by one",
			"title:menu | Menu | done | parent s1 | after s2",
			"s2 | Till | todo | comment two: Soon"},
	}
	warnings := map[string][]string{GitHubProject: {"pull request"}, Trello: {"template"}, JSON: {"stories, entry 1, subtasks, entry 1: the row has no id"}}
	for name, text := range trackerFiles {
		t.Run(name, func(t *testing.T) {
			got := read(t, text)
			same(t, append([]string{got.Format}, describeItems(got)...), want[name])
			warned(t, got, warnings[name]...)
		})
	}
}

func TestJirasLinksAreKnownByTheirTypeAndOrderInAnyLanguage(t *testing.T) {
	got := read(t, "Resumen,Clave de incidencia,Estado,Entra (Blocks),Entra (Blocks),Sale (Blocks),Entra (Relates),Campo (Epic Link)\n"+
		"A,AB-1,Listo,AB-7,AB-8,AB-2,AB-9,AB-6\nB,AB-2,Listo,,,,,\n")
	same(t, describeItems(got), []string{"AB-1 | A | done | parent AB-6 | after AB-7+AB-8", "AB-2 | B | done | after AB-1"})
	warned(t, got)

	const oneWay = "Resumen,Clave de incidencia,Estado,Entra (Blocks)\nA,AB-1,Listo,AB-7\n"
	warned(t, read(t, oneWay), `--column "dependsOn=Entra (Blocks)"`)
	got = readWithOptions(t, oneWay, Options{Columns: []string{"dependsOn=Entra (Blocks)"}})
	same(t, got.Items[0].DependsOn, []string{"AB-7"})
	warned(t, got)
}

func TestJirasStatusGoesByItsCategoryAndResolution(t *testing.T) {
	for _, c := range []struct{ status, category, resolution, want, warning string }{
		{"On the shelf", "Done", "", model.Done, ""},
		{"Done", "In Progress", "", model.InProgress, ""},
		{"On the shelf", "", "Fixed", model.Done, "the item is done, since it has a resolution"},
		{"On the shelf", "", "Duplicate", model.Cancelled, "the item is cancelled, since it has a resolution"},
		{"On the shelf", "", "Unresolved", model.Todo, "the item is todo."},
		{"Closed", "", "Not A Bug", model.Cancelled, ""},
		{"Reopened", "", "Fixed", model.Todo, ""},
	} {
		got := read(t, fmt.Sprintf("Summary,Issue key,Status,Status Category,Resolution\nA,AB-1,%s,%s,%s\n", c.status, c.category, c.resolution))
		same(t, got.Items[0].Status, c.want)
		warnedIf(t, got, c.warning)
	}
}

// warnedIf checks that a backlog has the one warning, or none if that is "".
func warnedIf(t *testing.T, backlog *model.Backlog, part string) {
	t.Helper()
	if part == "" {
		warned(t, backlog)
	} else {
		warned(t, backlog, part)
	}
}

func TestPullRequestsAreSkippedWhereverTheyAreListed(t *testing.T) {
	const issue = `{"number":1,"title":"A","state":"open"}`
	for _, text := range []string{
		`[` + issue + `,{"number":2,"title":"B","pull_request":{"url":"x"}}]`,
		`[` + issue + `,{"number":2,"title":"B","headRefName":"b"}]`,
		`[` + issue + `,{"number":2,"title":"B","__typename":"PullRequest"}]`,
		`[{"number":1,"title":"A","status":"open"},{"number":2,"title":"B","url":"https://example.invalid/a/b/pull/2"}]`,
		`{"issues":{"nodes":[` + issue + `]},"pullRequests":{"nodes":[{"number":2,"title":"B"}]}}`,
		"Title\tURL\tStatus\nA\thttps://example.invalid/a/b/issues/1\tTodo\nB\thttps://example.invalid/a/b/pull/2\tTodo\n",
		"Title,MR IID,State\nA,,opened\nB,2,merged\n",
	} {
		got := read(t, text)
		same(t, []int{len(got.Items), got.Skipped}, []int{1, 1})
		warned(t, got, "pull request")
	}
}

func TestARangeOfDatesGivesTheStartAndTheDueDate(t *testing.T) {
	same(t, describeItems(read(t, "Name\tDue\nA\tMarch 3, 2031 → March 5, 2031\n")), []string{"title:a | A | todo | start 2031-03-03 | due 2031-03-05"})
}

func TestATrackersOwnListIsReadAfterASpace(t *testing.T) {
	same(t, read(t, "Task ID, Task Name, Task Content, Assignees\nc1, A, null, [one]\n").Items[0].Assignee, "one")
}

func TestAViewOfAGitHubProjectIsKnownByItsURLs(t *testing.T) {
	const view = "Title\tURL\tStatus\nA\thttps://example.invalid/a/b/issues/1\tTodo\nDraft\t\tDone\n"
	for _, format := range []string{"", GitHubProject} {
		got := readWithOptions(t, view, Options{Format: format})
		same(t, append(describeItems(got), got.Format), []string{"https://example.invalid/a/b/issues/1 | A | todo", "title:draft | Draft | done", GitHubProject})
		warned(t, got)
	}
	same(t, read(t, "Title,URL\nA,https://example.invalid/a\n").Items[0].Key, "title:a")
}
