package importer

import (
	"strings"
	"testing"
)

func TestTheIssuesAreFoundWhereverJSONWrapsThem(t *testing.T) {
	const first = `{"number":1,"title":"A","state":"closed"}`
	const second = `{"number":2,"title":"B","state":"open"}`
	const both = "[" + first + "," + second + "]"
	for text, warning := range map[string]string{
		`{"repo":"a/b","issues":` + both + `}`:                                                "",
		`{"title":"Plan","stories":` + both + `}`:                                             "",
		`{"data":{"search":{"nodes":[` + first + `,null,{},` + second + `]}}}`:                "",
		`{"labels":[{"id":1,"name":"ui"}],"milestones":[` + second + `],"mine":` + both + `}`: "",
		`{"closed":[` + first + `],"open":[` + second + `]}`:                                  "",
		`{"issues":` + both + `,"recent":[` + second + `]}`:                                   "",
		`{"total":2,"items":[` + first + `]}` + "\n" + `{"total":2,"items":[` + second + `]}`: "",
		`{"total_count":40,"items":` + both + `}`:                                             `only 2 of the 40 entries of "items"`,
		`{"rooms":[{"id":1,"name":"Hall","status":"open"}],"issues":` + both + `}`:            `the list "issues" is read, and not "rooms"`,
	} {
		t.Run(text, func(t *testing.T) {
			got := read(t, text)
			same(t, describeItems(got), []string{"1 | A | done", "2 | B | todo"})
			warnedIf(t, got, warning)
		})
	}
}

func TestJSONWithNamesButNoWorkIsRefused(t *testing.T) {
	for _, text := range []string{
		`{"name":"shop","contributors":[{"name":"one","id":1}]}`,
		`{"scripts":[{"name":"build"}]}`,
		`{"issues":["A","B"]}`,
		strings.Repeat(`{"a":`, 20) + `{"issues":[{"title":"A"}]}` + strings.Repeat(`}`, 20),
	} {
		_, err := tryRead(text, Options{})
		refused(t, err, "no known format", `--column "title=NAME"`)
	}
}

func TestAListThatOnlyLooksLikeATrackersKeepsItsStatuses(t *testing.T) {
	for _, text := range []string{
		`[{"id":1,"title":"A","completed":true}]`,
		`[{"id":1,"title":"A","lane":"Done"}]`,
		`[{"number":1,"title":"A","status":"done"}]`,
		`{"tasks":[{"id":1,"title":"A","done":true}]}`,
		`{"tasks":[{"id":1,"name":"A","status":"done"}]}`,
		`{"value":[{"id":1,"fields":{"System.Title":"A","System.State":"Closed"}}]}`,
	} {
		got := read(t, text)
		same(t, append(describeItems(got), got.Format), []string{"1 | A | done", JSON})
	}
	const nested = `{"tasks":[{"id":1,"title":"A","done":true,"subtasks":[{"id":2,"title":"B"}]}]}`
	warned(t, read(t, nested), `the member "done" is kept as text, since Task Master has none; to read it, give --format json`)
	same(t, describeItems(readWithOptions(t, nested, Options{Format: JSON})), []string{"1 | A | done", "2 | B | todo | parent 1"})
}

func TestAChildThatIsAlsoListedIsOneItem(t *testing.T) {
	got := read(t, `{"items":[{"id":1,"name":"A","children":[{"id":2,"name":"B"}]},{"id":2,"name":"B","parent":{"id":1}}]}`)
	same(t, describeItems(got), []string{"1 | A | todo", "2 | B | todo | parent 1"})
}

func TestAProjectInGraphQL(t *testing.T) {
	got := read(t, `{"data":{"organization":{"projectV2":{"title":"Shop","fields":{"nodes":[{"id":"F","name":"Status"}]},"items":{"nodes":[
		{"id":"PVTI_1","type":"ISSUE","content":{"number":1,"title":"A"},"fieldValues":{"nodes":[{},{"name":"Done","field":{"name":"Status"}},{"date":"2031-01-02","field":{"name":"Due date"}}]}},
		{"id":"PVTI_2","content":{"number":2,"title":"B","state":"CLOSED","stateReason":"NOT_PLANNED"},"fieldValueByName":{"name":"Done"}},
		{"id":"PVTI_3","content":{"number":3,"title":"C","state":"CLOSED"},"fieldValueByName":{"name":"Todo"}},
		{"id":"PVTI_4","content":{"title":"D"},"fieldValueByName":{"name":"In Progress"}},
		{"id":"PVTI_5","content":{"title":"E"},"isArchived":true}]}}}}}`)
	same(t, describeItems(got), []string{
		"PVTI_1 | A | done | due 2031-01-02", "PVTI_2 | B | cancelled", "PVTI_3 | C | done", "PVTI_4 | D | in-progress", "PVTI_5 | E | cancelled | labels archived",
	})
	warned(t, got)
}

func TestCommentsThatTheFileOnlyCountsAreWarnedOf(t *testing.T) {
	warned(t, read(t, `[{"number":1,"title":"A","comments":2},{"number":2,"title":"B","comments":{"totalCount":2,"nodes":[{"body":"x"}]}}]`), "3 comments")
	warned(t, read(t, strings.Replace(trelloFile, `"comments": 2`, `"comments": 7`, 1)), "template", "5 comments")
}

func TestJirasJSONKeepsOtherFieldsByTheirNames(t *testing.T) {
	got := readWithOptions(t, jiraJSONFile, Options{Format: Jira})
	same(t, got.Items[0].Extras, extras("status: Shelved", "resolution: Won't Do", "components: Shop"))
	same(t, got.Items[1].Extras, extras("relates to: AB-9"))
}

func TestEachKindOfJSONThatIsCutShortIsRefused(t *testing.T) {
	for _, text := range trackerFiles {
		if looksLikeJSON(text) {
			_, err := tryRead(text[:len(text)-3], Options{})
			refused(t, err, "cut short")
		}
	}
}
