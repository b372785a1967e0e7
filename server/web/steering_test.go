package web_test

import (
	"cmp"
	"fmt"
	"html"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"project-mcp/internal/testbed"
	"project-mcp/server"
)

func workerNamed(t testing.TB, app *testbed.App, agent, worker string) *testbed.Client {
	return testbed.Sessionless(t, app.URL+"/mcp?worker="+url.QueryEscape(worker), agent)
}

// finishNew makes a task, claims it and ends the claim as given.
func finishNew(agent *testbed.Client, title string, finish Obj) string {
	slug := agent.Call("task_create", Obj{"title": title, "acceptanceCriteria": "A test covers it."}).Slug()
	finish["claimId"] = agent.Call("work_claim", Obj{"id": slug}).Str("claimId")
	agent.Call("work_finish", finish)
	return slug
}

// fillInbox adds a question, a review, a failure and a stale requirement.
func fillInbox(t testing.TB, app *testbed.App) {
	agent := workerNamed(t, app, "codex", "codex-3")
	finishNew(agent, "Choose the tile format", Obj{"outcome": "blocked", "note": "Vector tiles are **smaller**, but slower to draw. Which shall I use?", "options": []string{"Vector", "Raster"}})
	finishNew(agent, "Export a route", Obj{
		"outcome": "review", "note": "It writes GPX 1.1.", "commits": []string{"abc1234def5678"}, "links": []string{"https://example.com/pull/7"}, "usage": Obj{"costUsd": 1.5},
	})
	failed := finishNew(agent, "Sign the build", Obj{"outcome": "failed"})
	for range 2 {
		agent.Call("work_finish", Obj{"claimId": agent.Call("work_claim", Obj{"id": failed}).Str("claimId"), "outcome": "failed", "note": "The key has expired."})
	}
	requirement := agent.Call("requirement_create", Obj{"title": "Routes load quickly"}).Slug()
	agent.Call("task_create", Obj{"title": "Index the routes", "requirementIds": requirement, "status": "done"})
	agent.Call("requirement_update", Obj{"id": requirement, "description": "Within a second."})
}

var tags = regexp.MustCompile(`<[^>]*>`)

// textOf returns the words of some HTML.
func textOf(part string) string {
	return strings.Join(strings.Fields(html.UnescapeString(tags.ReplaceAllString(part, " "))), " ")
}

func TestTheInboxAndTheWorkersAreShown(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		shows(t, get(t, app, "/ui/inbox"), "Nothing needs you.", "<title>Inbox")
		shows(t, get(t, app, "/ui/workers"), "No agent has worked here")
		fillInbox(t, app)
		shows(t, textOf(get(t, app, "/ui/inbox")), "Question WI-1 Choose the tile format codex-3 asked just now", "Vector Raster",
			"Criteria A test covers it. Note It writes GPX 1.1. Evidence Reported abc1234def Reported https://example.com/pull/7 Accept",
			"The key has expired. Try again", "It needs no new work")
		reviews := get(t, app, "/ui/inbox?kind=review")
		shows(t, reviews, "Export a route")
		lacks(t, reviews, "Sign the build")
		testbed.Answers(t, testbed.Do(t, http.MethodGet, app.URL+"/ui/inbox?kind=some", nil), http.StatusBadRequest, "kind cannot be")
		for _, path := range []string{"/", "/ui/board", "/ui/inbox", "/ui/RES-1", "/ui/list?scope=E1"} {
			shows(t, get(t, app, path), "<title>(4) ", `Inbox <span class="badge">4</span>`)
		}

		act(t, app, "task_create", Obj{"title": "By a person"})
		workerNamed(t, app, "codex", "codex-10").Call("work_claim", Obj{"id": "Export a route", "review": true})
		workerNamed(t, app, "codex", "codex-4").Call("work_claim", Obj{"id": "By a person"})
		app.Advance(12 * time.Minute)
		page := between(get(t, app, "/ui/workers"), "<main", "</main>")
		shows(t, textOf(page), "2 of 3 working · $1.50", "codex-3 Idle No item · last change 12 min ago On WI-3: The key has expired. 12 min ago 1 finished 3 failed $1.50 Stop",
			"codex-4 Working WI-5 By a person for 12 min Release", "since… codex-10 Working WI-2 Export a route reviewing for 12 min 0 finished")
		lacks(t, page, "owner-1")

		act(t, app, "project_create", Obj{"name": "Second"})
		lacks(t, get(t, app, "/ui/inbox?scope=E1-P002"), "badge", "codex-3")
		lacks(t, get(t, app, "/ui/workers?scope=E1-P002"), "codex-3")

		readOnly := testbed.Start(t, app.Location, func(c *server.Config) { c.Toolset.ReadOnly = true })
		for _, path := range []string{"/ui/inbox", "/ui/workers", "/ui/activity"} {
			page := get(t, readOnly, path)
			shows(t, page, "codex-3")
			lacks(t, page, "data-action", "data-undo", "/ui/new/")
		}
	})
}

func TestAnExcerptHasNoMarkdown(t *testing.T) {
	app := testbed.New(t)
	agent := workerNamed(t, app, "codex", "codex-3")
	finishNew(agent, "Pick", Obj{"outcome": "blocked", "note": "# Stuck\n## Which?\n\n- **this** `one`\n- [that](https://example.com/a)"})
	for _, path := range []string{"/", "/ui/workers", "/ui/activity", "/ui/inbox/news?after=2020-01-01"} {
		shows(t, get(t, app, path), "Stuck: Which? this one that")
		lacks(t, get(t, app, path), "**")
	}
	shows(t, get(t, app, fmt.Sprint("/ui/activity?id=E1-CHG", app.LastChange("E1"))), "- **this** `one`")
}

func TestABlockedCardSaysWhetherItAsksOrHasFailed(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		fillInbox(t, app)
		app.Connect("claude").Call("task_create", Obj{"title": "Held by hand", "status": "blocked"})
		shows(t, textOf(between(get(t, app, "/ui/board"), `id="column-blocked"`, "</section>"))+".",
			"Choose the tile format Question", "Sign the build Failed", "Held by hand.")
	})
}

func TestMarkupInTheInboxStaysText(t *testing.T) {
	app := testbed.New(t)
	agent := workerNamed(t, app, "codex", `"><i data-x>`)
	finishNew(agent, markup, Obj{"outcome": "blocked", "note": markup, "options": []string{markup}})
	finishNew(agent, markup, Obj{"outcome": "review", "note": markup, "links": []string{`https://example.com/"><i/data-x>`}})
	for _, path := range []string{"/", "/ui/inbox", "/ui/workers", "/ui/activity"} {
		page := get(t, app, path)
		shows(t, page, "</title></select>", `"><i data-x>`)
		testbed.Equal(t, path+": foreign tags", regexp.MustCompile(`<\w+[ /]data-x|href="javascript`).FindAllString(page, -1), nil)
	}
}

func TestTheCountOfTheInboxHoldsWithMuchRewordedWork(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		agent := app.Connect("claude")
		for i := range 5 {
			requirement := agent.Call("requirement_create", Obj{"title": fmt.Sprint("Requirement ", i)}).Slug()
			reword := func() { agent.Call("requirement_update", Obj{"id": requirement, "description": "Reworded."}) }
			items := []Obj{{"key": "k0", "title": "Feature", "status": "done", "requirementIds": requirement}}
			for n := 1; n < 410; n++ {
				items = append(items, Obj{"key": fmt.Sprint("k", n), "title": "Step", "status": "done", "parentId": "k0"})
			}
			agent.Call("plan_apply", Obj{"items": items})
			reword()
			if i < 3 { // The oldest item is the one that is finished last.
				for _, status := range []string{"todo", "done"} {
					agent.Call("work_item_update", Obj{"id": fmt.Sprint("WI", i*len(items)+1), "status": status})
				}
			}
		}
		testbed.Equal(t, "the inbox's own total", agent.Call("inbox_list", nil).Int("total"), 2)
		shows(t, get(t, app, "/ui/admin"), "<title>(2) ")
	})
}

func TestHistoryIsInPlainWords(t *testing.T) {
	app := testbed.New(t)
	agent := workerNamed(t, app, "codex", "codex-3")
	slug := agent.Call("task_create", Obj{"title": "Map"}).Slug()
	latest := func() string { return textOf(between(get(t, app, "/ui/activity"), " data-row>", "</li>")) }
	claim := func() { agent.Call("work_claim", Obj{"id": slug}) }
	finish := func(outcome, note string) func() {
		return func() { agent.Call("work_finish", Obj{"id": slug, "outcome": outcome, "note": note}) }
	}
	owner := func(action string, sent Obj) func() {
		sent["id"] = cmp.Or(sent.Str("id"), slug)
		return func() { testbed.Equal(t, action, act(t, app, action, sent).JSON.Str("error"), "") }
	}
	for _, step := range []struct {
		do          func()
		says, below string
	}{
		{claim, "codex-3 claimed WI-1 Map", ""},
		{finish("blocked", "Which scale?"), "codex-3 asked about WI-1 Map", " Which scale?"},
		{owner("inbox_answer", Obj{"text": "Any."}), "owner answered WI-1 Map", " Any."},
		{claim, "codex-3 claimed WI-1 Map", ""},
		{finish("failed", ""), "codex-3 failed at WI-1 Map", " Attempts 1"},
		{claim, "codex-3 claimed WI-1 Map", ""},
		{finish("released", ""), "codex-3 released WI-1 Map", ""},
		{claim, "codex-3 claimed WI-1 Map", ""},
		{finish("review", ""), "codex-3 asked for a review of WI-1 Map", ""},
		{owner("inbox_answer", Obj{"verdict": "reject", "text": "Too small."}), "owner sent back WI-1 Map", " Too small. Attempts 1 → 2"},
		{owner("task_update", Obj{"status": "in-review"}), "owner asked for a review of WI-1 Map", ""},
		{owner("inbox_answer", Obj{"verdict": "accept"}), "owner accepted WI-1 Map", ""},
		{owner("task_update", Obj{"status": "todo"}), "owner reopened WI-1 Map", ""},
		{claim, "codex-3 claimed WI-1 Map", ""},
		{finish("done", "Drawn."), "codex-3 finished WI-1 Map", " Drawn."},
		{owner("task_update", Obj{"priority": "high", "dueDate": "2031-05-17T12:30:00+02:00"}), "owner changed WI-1 Map", " Priority Medium → High Due date 17 May 2031, 10:30 UTC"},
		{owner("worker_update", Obj{"id": "codex-3", "stopped": true}), "owner stopped codex-3", ""},
	} {
		step.do()
		testbed.Equal(t, "the latest change", latest(), step.says+" just now Undo"+step.below)
	}

	id := act(t, app, "task_update", Obj{"id": slug, "title": "Chart"}).JSON.Str("change_id")
	row := func() string { return between(get(t, app, "/ui/"+slug), `<li id="`+id+`"`, "</li>") }
	undo := act(t, app, "change_undo", Obj{"change_id": id}).JSON.Str("change_id")
	shows(t, row(), `class="undone"`, ">Undone</a>", undo)
	lacks(t, row(), "<button")
	act(t, app, "change_undo", Obj{"change_id": undo})
	shows(t, row(), "renamed", "<button")
}

func TestAPanelOfTheOverviewLinksToTheRest(t *testing.T) {
	app := testbed.New(t)
	agent := app.Connect("claude")
	for i := range 7 {
		agent.Call("task_create", Obj{"title": "Late", "dueDate": "2020-01-01"})
		agent.Call("issue_create", Obj{"title": "Bug"})
		finishNew(agent, fmt.Sprint("Question ", i), Obj{"outcome": "blocked", "note": "Why?"})
	}
	page := get(t, app, "/")
	for panel, title := range map[string]string{"needs-you": "Question 6", "blocked": "Question 6", "overdue": "Late", "ready": "Late", "issues": "Bug"} {
		more := between(between(page, `<section id="`+panel, "</section>"), `class="more"`, "</p>")
		shows(t, more, ">2 more<")
		shows(t, get(t, app, html.UnescapeString(between(more, `href="`, `"`))), title)
	}
}

func TestTheSwitchKeepsThePageButNotWhatItNames(t *testing.T) {
	app := testbed.New(t)
	slug := app.Connect("claude").Call("task_create", Obj{"title": "One"}).Slug()
	form := func(path string) string { return between(get(t, app, path), `id="switch"`, "</form>") }
	list := form("/ui/list?status=open&parentId=WI-1")
	shows(t, list, `action="/ui/list"`, `name="status" value="open"`)
	lacks(t, list, "parentId")
	lacks(t, form("/ui/list?under=WI1"), "under")
	shows(t, form("/ui/"+slug), `action="/"`)
}
