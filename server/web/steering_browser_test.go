package web_test

import (
	"fmt"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"project-mcp/internal/testbed"
)

// activation is one way to use a control. Each use is one step of a job.
type activation struct {
	name string
	use  func(b *testbed.Browser, selector string)
}

var activations = []activation{{"mouse", (*testbed.Browser).Click}, {"keyboard", func(b *testbed.Browser, selector string) {
	tabTo(b, selector)
	b.Do(chromedp.KeyEvent(kb.Enter))
}}}

// tabTo presses Tab until a control has the focus.
func tabTo(b *testbed.Browser, selector string) {
	b.Wait(`document.readyState == "complete" && document.querySelector(` + testbed.JS(selector) + `)`)
	hasFocus := `document.activeElement.matches(` + testbed.JS(selector) + `)`
	for presses := 0; presses < 100 && !testbed.Evaluate[bool](b, hasFocus); presses++ {
		b.Do(chromedp.KeyEvent(kb.Tab))
	}
	b.Wait(hasFocus)
}

// seesWrite has an agent write, and waits until the page has been redrawn for it.
func seesWrite(b *testbed.Browser, agent *testbed.Client) {
	b.Wait(`document.readyState == "complete"`)
	b.Run(`window.readAt = document.querySelector("#inbox-link").dataset.readAt`)
	agent.Call("task_create", Obj{"title": "Meanwhile"})
	b.Wait(`document.querySelector("#inbox-link").dataset.readAt != window.readAt`)
}

func entryOf(slug string) string { return `[data-item="` + slug + `"]` }

func theInboxIsWorked(t *testing.T, b *testbed.Browser) {
	app := start(t, b)
	agent := workerNamed(t, app, "codex", "codex-3")
	for _, by := range activations {
		chosen := finishNew(agent, "Pick a store", Obj{"outcome": "blocked", "note": "Which store?", "options": []string{"SQLite", "Files"}})
		typed := finishNew(agent, "Name the app", Obj{"outcome": "blocked", "note": "What is it called?"})
		reviewed := finishNew(agent, "Read GPX", Obj{"outcome": "review", "note": "Reads tracks.", "commits": []string{"abc1234def"}})
		settled := func(slug, status, reply string) {
			t.Helper()
			b.Wait(`!document.querySelector(` + testbed.JS(entryOf(slug)) + `)`)
			testbed.Equal(t, by.name+": the status", fetch(agent, slug).Str("metadata.status"), status)
			testbed.Says(t, agent.Call("comment_list", Obj{"id": slug}).String(), reply)
		}

		b.Do(chromedp.EmulateViewport(390, 664))
		b.Open(app.URL)
		b.Wait(`document.title.startsWith("(3) ") && document.querySelector("#needs-you").getBoundingClientRect().bottom < innerHeight`)
		b.Do(chromedp.EmulateViewport(1360, 850))
		seesWrite(b, agent)
		by.use(b, "#needs-"+chosen+" a")
		b.WaitText(entryOf(chosen), "Which store?")

		seesWrite(b, agent)
		by.use(b, "#option-"+chosen+"-1 button")
		settled(chosen, "todo", `"text":"Files"`)

		shows(t, b.Text(entryOf(reviewed)+" .review"), "A test covers it.", "Reads tracks.", "abc1234def")
		seesWrite(b, agent)
		by.use(b, entryOf(reviewed)+" .accept button")
		settled(reviewed, "done", "Reads tracks.")

		tabTo(b, entryOf(typed)+" textarea")
		b.Do(chromedp.KeyEvent("Trail "))
		seesWrite(b, agent)
		b.Do(chromedp.KeyEvent("planner"))
		by.use(b, entryOf(typed)+" .typed button")
		settled(typed, "todo", `"text":"Trail planner"`)
		b.Wait(`document.title == "Inbox · project-mcp" && !document.querySelector("#inbox-link .badge")`)
	}

	rejected := finishNew(agent, "Write GPX", Obj{"outcome": "review"})
	b.Fill(entryOf(rejected)+" textarea", "Keep the times.")
	b.Do(chromedp.KeyEvent(kb.Enter, chromedp.KeyModifiers(kb.ModifierCtrl)))
	b.WaitText("#toast", "back")
	testbed.Says(t, agent.Call("work_claim", Obj{"id": rejected}).String(), `"rejection"`, "Keep the times.")

	taken := finishNew(agent, "Draw the route", Obj{"outcome": "review"})
	b.Fill(entryOf(taken)+" textarea", "Half a thought")
	act(t, app, "inbox_answer", Obj{"id": taken, "verdict": "accept"})
	b.WaitText("#entries", "Nothing needs you")
	testbed.Equal(t, "a draft, after someone else's verdict", testbed.Evaluate[string](b, "document.activeElement.value"), "Half a thought")
}

func aRunawayIsStopped(t *testing.T, b *testbed.Browser) {
	app := start(t, b)
	steady := workerNamed(t, app, "claude", "steady")
	kept := steady.Call("task_create", Obj{"title": "Keep me"}).Slug()
	held := steady.Call("task_create", Obj{"title": "Held"}).Slug()
	for _, by := range activations {
		runaway := workerNamed(t, app, "claude", by.name)
		runaway.Call("work_claim", Obj{"id": held})
		runaway.Call("task_delete", Obj{"id": kept})
		runaway.Call("task_create", Obj{"title": "Junk"})

		b.Open(app.URL)
		by.use(b, `#menu a[href^="/ui/workers"]`)
		b.WaitText("#worker-"+by.name, "Held")
		seesWrite(b, steady)
		by.use(b, "#worker-"+by.name+" [data-undo-worker]")
		b.WaitText("#undo", "This undoes 3 changes to 3 items")
		shows(t, b.Text("#undo .rows"), "RestoresWI-1Keep me", "Deletes", "Junk")
		if by.name == "mouse" {
			checkBothSchemes(t, b, "undo-worker")
		}
		runaway.Call("task_create", Obj{"title": "More junk"})
		by.use(b, "#undo-confirm")
		b.WaitText("#toast", "and undid 4 changes.")
		lacks(t, b.Text("#toast"), "Left")

		testbed.Says(t, runaway.Refused("forbidden", "task_create", Obj{"title": "Again"}), "Stop now")
		left := steady.Call("task_list", nil).String()
		shows(t, left, "Keep me", "Meanwhile")
		lacks(t, left, "unk", "in-progress")
		b.WaitText("#worker-"+by.name, "Stopped")
	}

	steady.Call("work_claim", Obj{"id": held})
	b.Click("#worker-steady .claim button")
	b.WaitText("#worker-steady", "Idle")
	b.Click("#worker-steady .stop button")
	b.WaitText("#worker-steady", "Stopped")
	activations[1].use(b, "#worker-steady .stop button")
	b.WaitText("#worker-steady", "Idle")
	for _, want := range [][2]string{{"true", "paused"}, {"false", ""}} {
		activations[1].use(b, "#pause button")
		b.Wait(`document.querySelector("#pause button").ariaChecked == "` + want[0] + `"`)
		testbed.Equal(t, "why there is no work", steady.Call("work_claim", nil).Str("reason"), want[1])
	}
}

func aWideUndoAsksFirst(t *testing.T, b *testbed.Browser) {
	app := start(t, b)
	agent := app.Connect("claude")
	var items []Obj
	for i := range 25 {
		items = append(items, Obj{"key": fmt.Sprint("k", i), "title": fmt.Sprint("Step ", i)})
	}
	plan := agent.Call("plan_apply", Obj{"items": items})
	row := "#" + plan.Str("change_id")
	b.Open(app.URL + "/ui/" + plan.Str("created.k3"))
	b.Click(row + " button")
	b.WaitText("#undo", "This undo changes 25 items")
	b.Do(chromedp.KeyEvent(kb.Enter)) // Cancel has the focus.
	b.Wait(`!document.querySelector("#undo")`)
	testbed.Equal(t, "items after Cancel", len(agent.All("task_list", nil)), 25)

	b.Open(app.URL + "/ui/activity")
	b.Click(row + " button")
	b.WaitText("#undo", "and 5 more")
	checkBothSchemes(t, b, "undo-change")
	b.Click("#undo-confirm")
	b.WaitText(row, "Undone")
	testbed.Equal(t, "items after the undo", len(agent.All("task_list", nil)), 0)

	b.Run(`const e = document.querySelector("#switch select"); e.selectedIndex = e.length - 1; e.dispatchEvent(new Event("change", {bubbles: true}))`)
	b.WaitText("h1", "New project")
}

// theInboxNotifies puts a recorder in the place of Notification, since a headless browser has no desktop.
func theInboxNotifies(t *testing.T, b *testbed.Browser) {
	app := start(t, b)
	agent := workerNamed(t, app, "codex", "codex-3")
	ask := func(title string) { finishNew(agent, title, Obj{"outcome": "blocked", "note": "Why?"}) }
	ask("Seen before")
	b.Open(app.URL + "/ui/inbox")
	b.Run(`window.told = []
		window.Notification = class extends EventTarget {
			static permission = "granted"
			static requestPermission = async () => "granted"
			constructor(title, {body}) { super(); told.push(title + " " + body) }
		}
		document.hasFocus = () => false`)
	ask("Not asked for")
	b.WaitText("#entries", "Not asked for")
	b.Click("#notify")
	b.Wait(`notify.ariaChecked == "true"`)
	ask("In another window")
	b.Wait(`told.length && notify.ariaChecked == "true"`)

	b.Run(`Object.defineProperty(document, "hidden", {value: true}); document.dispatchEvent(new Event("visibilitychange"))`)
	ask("In another tab")
	b.Run(`document.dispatchEvent(new Event("visibilitychange"))`)
	b.Wait(`document.title == "(4) Inbox · project-mcp" && told.length > 1`)
	testbed.Equal(t, "the notifications", testbed.Evaluate[[]string](b, "told"), []string{"Question: In another window Why?", "Question: In another tab Why?"})
	b.Click("#notify")
	b.Wait(`notify.ariaChecked == "false" && !localStorage.length`)
}
