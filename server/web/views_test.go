package web_test

import (
	"fmt"
	"html"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
)

func TestTheForecastIsThatOfTheToolAndNoPageWaitsForIt(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		owner := testbed.Sessionless(t, app.URL+"/mcp", "owner")
		slugs := backlog(t, app)
		shows(t, get(t, app, "/ui/forecast?part=summary"), "too little history")
		finishOneMore(t, app, slugs)
		for query, asked := range map[string]Obj{
			"": {}, "&milestoneId=Public+beta": {"milestoneId": "Public beta"}, "&parentId=WI-1&workers=3": {"parentId": "WI-1", "workers": 3},
		} {
			want := owner.Call("plan_forecast", asked)
			page := get(t, app, "/ui/forecast?part=whole"+query)
			shows(t, between(page, "Likely by", "</div>"), `datetime="`+want.Str("p85")+`"`)
			shows(t, between(page, "Perhaps by", "</div>"), `datetime="`+want.Str("p50")+`"`)
			shows(t, between(page, "Critical path", "</section>"), want.Pluck("criticalPath", "slug")...)
		}
		for _, path := range []string{"/", "/ui/forecast", "/ui/graph", "/ui/" + slugs["Public beta"]} {
			shows(t, get(t, app, path), "<loaded-part")
			lacks(t, get(t, app, path), "Likely by", "data-step")
		}
		shows(t, get(t, app, "/ui/forecast?part=whole&workers=many"), "workers must be a whole number")
		shows(t, get(t, app, "/ui/forecast?part=path&workers=1001"), "No critical path is marked", "from 1 to 1000")
	})
}

// finishOneMore gives backlog the eight finished claims that a date takes.
func finishOneMore(t *testing.T, app *testbed.App, slugs map[string]string) {
	agent := testbed.Sessionless(t, app.URL+"/mcp", "claude")
	claim := agent.Call("work_claim", Obj{"id": slugs["units"]}).Str("claimId")
	app.Advance(20 * time.Minute)
	agent.Call("work_finish", Obj{"claimId": claim, "note": "Merged."})
}

func TestTheTimelineListsUndatedWorkAndFiltersToTheOverdue(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		agent := app.Connect("claude")
		day := func(days int) string { return app.Now().AddDate(0, 0, days).Format(time.DateOnly) }
		items := []Obj{
			{"key": "root", "title": "Undated"}, {"key": "late", "title": "Late", "dueDate": day(-3), "parentId": "root"},
			{"key": "later", "title": "Later", "dueDate": day(-9)}, {"key": "done", "title": "Done", "dueDate": day(-5), "status": "done", "parentId": "root"},
			{"key": "soon", "title": "Soon", "dueDate": day(3), "parentId": "root"},
		}
		made := agent.Call("plan_apply", Obj{"items": items}).Obj("created")
		page := get(t, app, "/ui/timeline")
		testbed.Equal(t, "without dates", drawn(between(page, `id="undated"`, "</section>")), []string{made.Str("root")})
		testbed.Equal(t, "bars", strings.Count(page, `class="bar"`), 4)

		const path = "/ui/timeline?overdue=true&scope=E1-P001"
		shows(t, between(get(t, app, "/"), `id="figures"`, "</div>"), path)
		testbed.Equal(t, "overdue", drawn(get(t, app, path)), []string{made.Str("later"), made.Str("late")})
		testbed.Equal(t, "below an item", drawn(get(t, app, path+"&parentId=Undated")), []string{made.Str("late")})

		items = nil
		for i := range 80 {
			items = append(items, Obj{"key": fmt.Sprint("k", i), "title": "More", "dueDate": day(-2)})
		}
		agent.Call("plan_apply", Obj{"items": items})
		shows(t, get(t, app, path), "The 80 work items that are longest overdue", made.Str("later"))
	})
}

func TestAnAssumedFinishDateIsNeverShownAsReal(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		start := app.Now().AddDate(0, 0, -30)
		act(t, app, "import", uploadOf("Title,Status,Created,Updated,Finished at,Start date\n"+
			"Known,done,2020-01-01,,2020-01-02,\nUpdated,done,2020-01-01,2020-03-04,,\nCreated,done,2020-02-03,,,\nUndated,done,,,,"+start.UTC().Format("2006-01-02")+"\n"))
		finished := func(n string) string {
			return textOf(between(get(t, app, "/ui/WI-"+n), `id="fact-finishedAt">`, "</dd>"))
		}
		testbed.Equal(t, "a real date", finished("1"), "2 Jan 2020")
		testbed.Equal(t, "an assumed one", finished("2"), "4 Mar 2020, assumed The imported file has no finish date, so this is the day of its last update there.")
		shows(t, finished("3"), "3 Feb 2020, assumed", "of its creation")
		shows(t, finished("4"), "assumed", "of the import")
		shows(t, between(get(t, app, "/"), `id="burn-up"`, "</section>"), "1 of 1 work items finished", "Left out: 3 that were imported")
		timeline := get(t, app, "/ui/timeline")
		shows(t, textOf(timeline), "Known finished 2 Jan 2020", "Updated created 1 Jan 2020")
		shows(t, timeline, "<title>Done: "+start.UTC().Format("2 Jan 2006")+"</title>")
	})
}

func TestTheRequirementsPageShowsEachProofWithItsTestsAndCommit(t *testing.T) {
	app := testbed.New(t)
	agent := app.Connect("claude")
	var slugs []string
	for _, title := range []string{"Holds", "Breaks", "Untried"} {
		slugs = append(slugs, agent.Call("requirement_create", Obj{"title": title}).Slug())
	}
	commit := strings.Repeat("ab12", 10)
	_, err := app.Store.RecordVerification(t.Context(), app.Owner("E1-P001"), model.Verification{Run: &model.TestRun{
		RunStamp: model.RunStamp{Commit: commit, CommittedAt: app.Store.Now(), RanAt: app.Store.Now()},
		Suites:   []string{"cart"},
		Results: []model.SuiteReport{
			{Requirement: slugs[0], Suite: "cart", Passed: 1, PassedTests: []string{"TestAdds"}},
			{Requirement: slugs[1], Suite: "cart", Failed: 1, FailedTests: []string{"Test<Empties>"}},
		},
	}})
	testbed.Check(t, err)
	row := func(i int) string { return between(get(t, app, "/ui/trace"), `id="`+slugs[i], "</details>") }
	shows(t, row(0), "Passing", "TestAdds", commit)
	shows(t, row(1), "Failing", "Test<Empties>", "Failed")
	shows(t, row(2), "No tests", "Put REQ-3 in a test's name")
	failing := get(t, app, "/ui/trace?proof=failing")
	shows(t, failing, "Breaks")
	lacks(t, failing, "Holds", "Untried", "Test<b>")
}

func TestASearchResultHasItsStatusAndPlainMarkedText(t *testing.T) {
	app := testbed.New(t)
	agent := app.Connect("claude")
	slug := agent.Call("task_create", Obj{"title": "Café tiles", "status": "blocked", "description": strings.Repeat("Filler.\n\n", 900) +
		"## Plan\n\n- [ ] Keep **a tile** in `a<b>`, as [the guide](https://example.com/zebra) says\n\n東京都の地図"}).Slug()
	agent.Call("comment_add", Obj{"id": slug, "text": "A *heron* flew by."})
	for query, want := range map[string][]string{
		"cafe til": {"<mark>Café</mark> <mark>til</mark>es", "Blocked"},
		"a keep":   {"Plan: <mark>Keep</mark> <mark>a</mark> tile in <mark>a</mark><b>, as the guide says"},
		"heron":    {"A <mark>heron</mark> flew by."},
		"zebra":    {"example.com/<mark>zebra</mark>"},
		"京都":       {"東<mark>京都</mark>の地図"},
	} {
		shows(t, between(get(t, app, "/ui/search?q="+url.QueryEscape(query)), `id="hits"`, "</ol>"), want...)
	}
}

func TestASlugInATextIsALinkWithinItsProject(t *testing.T) {
	app := testbed.New(t)
	agent := app.Connect("claude")
	agent.Call("scope_set", Obj{"scope_slug": agent.Call("project_create", Obj{"name": "Second"}).Slug()})
	link := func(slug, text string) string {
		return `<a href="/ui/` + slug + `" rel="nofollow noopener noreferrer">` + text + "</a>"
	}
	const unlinked = "P1 MS-365 wi-1 fix/WI-1 WI-1-b XWI1 WI1.go é"
	for source, want := range map[string]string{
		"See E1-P001-WI000007.":    "See " + link("E1-P001-WI000007", "E1-P001-WI000007") + ".",
		"WI-2, *REQ3*\nand P1-WI4": link("E1-P002-WI000002", "WI-2") + ", <em>" + link("E1-P002-REQ0003", "REQ3") + "</em><br>\nand " + link("E1-P001-WI000004", "P1-WI4"),
		"WI-2\nnext":               link("E1-P002-WI000002", "WI-2") + "<br>\nnext",
		"`WI-2` `git log WI-2`":    link("E1-P002-WI000002", "<code>WI-2</code>") + " <code>git log WI-2</code>",
		"[WI-2](/ui/board)":        link("board", "WI-2"),
		unlinked:                   unlinked,
	} {
		page := get(t, app, "/ui/"+agent.Call("task_create", Obj{"title": "T", "description": source}).Slug())
		testbed.Equal(t, source, strings.TrimSpace(between(page, `<div class="prose">`, "</div>")), "<p>"+want+"</p>")
	}
}

func TestTheGraphTakesWorkWithAnAssumedFinishDateForFinished(t *testing.T) {
	app := testbed.New(t)
	act(t, app, "import", uploadOf("ID,Title,Status,Depends on,Milestone\n1,A,todo,,Beta\n2,B,done,1,Beta\n3,C,todo,\"1,2\",Beta\n"))
	graph := get(t, app, "/ui/graph?milestoneId=Beta")
	testbed.Equal(t, "the arrow from B to C", strings.Count(graph, `class="edge met"`), 1)
	testbed.Equal(t, "the arrows from A to B and to C", strings.Count(graph, `class="edge"`), 2)
}

func TestTheCountOfOpenIssuesLeadsToThoseAlone(t *testing.T) {
	app := testbed.New(t)
	agent := app.Connect("claude")
	agent.Call("issue_create", Obj{"title": "Leaks"})
	agent.Call("issue_create", Obj{"title": "Leaked", "state": "Closed"})
	link := regexp.MustCompile(`href="([^"]+)"><b>1</b><span>Open issues`).FindStringSubmatch(get(t, app, "/"))
	if link == nil {
		t.Fatal("the overview does not count one open issue")
	}
	testbed.Equal(t, "the list's total", between(get(t, app, html.UnescapeString(link[1])), `id="total">`, "</div>"), "1 issue")
}
