package importer

import (
	"fmt"
	"strings"
	"testing"

	"project-mcp/internal/model"
)

func statusesOf(backlog *model.Backlog) string {
	var statuses []string
	for _, it := range backlog.Items {
		statuses = append(statuses, it.Status)
	}
	return strings.Join(statuses, " ")
}

func TestTheStatusIsFoundByItsNameOrItsValuesOrSaidToBeMissing(t *testing.T) {
	const missing = `no column holds a status, so the items are todo; if one does, name it with --column "status=HEADER"`
	for _, c := range []struct{ text, want, warning string }{
		{"Title,Stage\nA,Done\nB,Doing\nC,\n", "done in-progress todo", ""},
		{"Title,State,Stage\nA,Ohio,Done\nB,Utah,To do\n", "done todo", ""},
		{"Title,Status,Review\nA,Open,Done\n", "todo", ""},
		{"Title,Stage\nA,1. To do\nB,3. Done ✅\nC,Odd\n", "todo done todo", `--status "Odd=STATUS"`},
		{"Title,Team\nA,QA\nB,Testing\n", "todo todo", missing},
		{"Title,Confidence\nA,100%\nB,50%\n", "todo todo", missing},
		{"Title,Customer\nA,Done\nB,Acme\nC,Other\n", "todo todo todo", missing},
		{"Title,% Complete\nA,100%\nB,1%\nC,0%\n", "done in-progress todo", ""},
		{"Title,Done\nA,x\nB,\nC,nearly\nD,2026-01-02\n", "done todo todo done", `the status "nearly" is unknown`},
		{"Title,Status\nA,TRUE\nB,FALSE\n", "done todo", ""},
		{"Title,Status,Completed at\nA,Live,2026-01-02\n", "done", "the item is done, since it has a finish date"},
		{"Title,Status,Archived\nA,Open,yes\nB,Done,yes\nC,Open,no\n", "cancelled done todo", ""},
	} {
		t.Run(c.text, func(t *testing.T) {
			got := read(t, c.text)
			same(t, statusesOf(got), c.want)
			warnedIf(t, got, c.warning)
		})
	}
}

func TestEachColumnIsReportedAsWhatItBecame(t *testing.T) {
	same(t, read(t, "Name,Task,Stage,Customer,Due,\nAnn,Paint,Done,Acme,,\n").Columns, []model.ImportedColumn{
		{Column: "Name", Field: "text"}, {Column: "Task", Field: "title"}, {Column: "Stage", Field: "status"},
		{Column: "Customer", Field: "text"}, {Column: "Due", Field: "dueDate"},
	})
}

func TestChosenColumnsAndStatusesOutweighTheUsualOnes(t *testing.T) {
	got := readWithOptions(t, "Name,Goal,Where,Status,Notes,Size\nAnn,Paint,Live,Open,Why,2\nBo,Oil,Done,Open,,\n", Options{
		Columns:  []string{"title=goal", "assignee=Name", "status=Where", "text=Notes", "hours=Size"},
		Statuses: []string{"live=done", "Done=in-progress"},
	})
	same(t, describeItems(got), []string{"title:paint | Paint | done | by Ann | hours 2", "title:oil | Oil | in-progress | by Bo"})
	same(t, got.Items[0].Extras, extras("Where: Live", "Status: Open", "Notes: Why"))
	warned(t, got)

	got = readWithOptions(t, jiraFile, Options{Statuses: []string{"Sign-off=done", "Won't Do=done"}})
	same(t, statusesOf(got), "done done todo")
	same(t, statusesOf(readWithOptions(t, trelloFile, Options{Statuses: []string{"Doing=blocked"}})), "blocked done cancelled")
	same(t, readWithOptions(t, `{"rows":[{"goal":"Paint"}]}`, Options{Columns: []string{"title=goal"}}).Items[0].Title, "Paint")
}

func TestEachFieldCanBeChosen(t *testing.T) {
	for _, role := range roles {
		got := readWithOptions(t, "Odd,Title\n", Options{Columns: []string{string(role) + "=Odd"}})
		same(t, got.Columns[0], model.ImportedColumn{Column: "Odd", Field: string(role)})
	}
}

func TestAChoiceThatCannotApplyIsRefusedOrWarnedOf(t *testing.T) {
	for part, opts := range map[string]Options{
		`"FIELD=HEADER"`:          {Columns: []string{"title"}},
		"names no field":          {Columns: []string{"colour=Task"}},
		`the header has only "Ta`: {Columns: []string{"status=Where"}},
		`--column names "Goal"`:   {Columns: []string{"title=Goal"}},
		`"THEIRS=OURS"`:           {Statuses: []string{"=done"}},
		"cancelled":               {Statuses: []string{"Live=gone"}},
		"--sheet is for":          {Sheet: "Plan"},
	} {
		_, err := tryRead(sheetFile, opts)
		refused(t, err, part)
	}
	warned(t, readWithOptions(t, sheetFile, Options{Statuses: []string{"Live=done"}}), `no item has the status "Live"`)
	warned(t, readWithOptions(t, trelloFile, Options{Columns: []string{"title=desc"}}), "template", "--column has no effect")
}

func TestAMessageShowsTheLikeliestColumnOfTitles(t *testing.T) {
	for text, flag := range map[string]string{
		"Area,Goal\nThe yard,Paint the shed\nThe yard,Oil the gate\n": `"title=Goal"`,
		"Quarter,Goal\nQ1,Paint\nQ2,Oil\n":                            `"title=Goal"`,
		"ID,Description,Status\n1,Paint the shed,Open\n":              `"title=Description"`,
		"$(rm x),Size\nPaint the shed,2\n":                            `"title=HEADER"`,
	} {
		_, err := tryRead(text, Options{})
		refused(t, err, "--column "+flag)
	}
	const numbered = "Item,Goal,Status\nT1,Paint the shed,Open\nT2,Oil the gate,Open\n"
	warned(t, read(t, numbered), `look like ids; name another column as in --column "title=Goal"`)
	warned(t, readWithOptions(t, numbered, Options{Columns: []string{"title=Item"}}))
}

func TestAFooterIsNoItemAndAnItemIsNoFooter(t *testing.T) {
	for last, isFooter := range map[string]bool{
		"Generated at Mon Jan 05 10:00:00 UTC 2026 by one using Jira": true, "Total: 1": true, "Total tasks: 1": true, "1 issues": true, "Page 1 of 1": true,
		"Total rewrite": false, "Generated docs for v2": false, "Paint all of the shed": false,
	} {
		got := read(t, "Title,Status\nA,Open\n"+last+"\n")
		if (got.Skipped == 1) != isFooter || len(got.Items)+got.Skipped != 2 {
			t.Errorf("%q gives %d items and %d skipped", last, len(got.Items), got.Skipped)
		}
	}
	same(t, read(t, "ID,Title\n1,A\nAll of this is confidential\n").Skipped, 1)
	same(t, len(read(t, "Title,Status\nPage 1 of 1\nA,Open\n").Items), 2)
}

func TestUnknownStatusesAreKindsOfWarningUpToALimit(t *testing.T) {
	text := "Title,Status\n"
	for i := range 100 {
		text += fmt.Sprintf("Row %d,Odd%c\n", i, 'a'+i%25)
	}
	kinds := map[string]bool{}
	for _, warning := range read(t, text).RowWarnings {
		kinds[warning.Kind] = true
	}
	same(t, len(kinds), maxStatusWarnings+1)
}

func TestARowHasTheKeyThatTheFirstReleaseGaveIt(t *testing.T) {
	const url = "https://example.invalid/a/b/issues/1"
	for _, c := range []struct {
		text    string
		columns []string
		want    [][]string
	}{
		{text: "ID,Title\n1,A\n", want: [][]string{{"1"}}},
		{text: "Story ID,Title\ns1,A\ns2,A\n", want: [][]string{{"s1", "title:a"}, {"s2", "title:a\x002"}}},
		{text: "Title,URL\nA," + url + "\n", want: [][]string{{url, "title:a"}}},
		{text: "Name,Goal\nAnn,Paint\n", columns: []string{"title=Goal"}, want: [][]string{{"title:paint", "title:ann"}}},
		{text: "Summary,Issue key,Issue id\nA,AB-1,101\n", columns: []string{"id=Issue id"}, want: [][]string{{"101", "AB-1"}}},
		{text: "Issue Type,Key,ID,Summary,Resolution\nBug,AB-1,7,A,\n", want: [][]string{{"AB-1", "7"}}},
		{text: `[{"id":7,"title":"A","state":"opened","description":"Why"}]`, want: [][]string{{"7", "title:a"}}},
		{text: `[{"id":"x","number":7,"title":"A","status":"done"}]`, want: [][]string{{"x", "7"}}},
		{text: `{"plan":{"tasks":[{"id":7,"title":"A","done":true}]}}`, want: [][]string{{"7", "plan:7"}}},
	} {
		var keys [][]string
		for _, it := range readWithOptions(t, c.text, Options{Columns: c.columns}).Items {
			keys = append(keys, append([]string{it.Key}, it.FormerKeys...))
		}
		same(t, keys, c.want)
	}
}

func TestALinkMayHaveAHashOrOtherSpaces(t *testing.T) {
	same(t, read(t, "Title,Parent\nA\u00a0b,\nC,a  B\n").Items[1].Parent, "title:a\u00a0b")
	same(t, read(t, "ID,Title,Depends on\n1,A,\n2,B,#1\n").Items[1].DependsOn, []string{"1"})
}
