package web_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"project-mcp/internal/testbed"
)

var openPalette = chromedp.KeyEvent("k", chromedp.KeyModifiers(kb.ModifierCtrl))

func waitForRow(b *testbed.Browser, slug string) {
	b.Wait(`document.activeElement.closest("[data-row]")?.id == "` + slug + `"`)
}

// checkBothSchemes checks the page as it stands for barriers.
func checkBothSchemes(t *testing.T, b *testbed.Browser, name string) {
	t.Helper()
	for _, scheme := range []string{"dark", "light"} {
		prefer(b, scheme)
		testbed.Equal(t, name+", "+scheme+": barriers", b.Barriers(), []string{})
	}
	b.Screenshot(name)
}

func tenTasksAreReprioritised(t *testing.T, b *testbed.Browser) {
	app := start(t, b)
	agent := app.Connect("claude")
	var slugs []string
	for i := range 12 {
		slugs = append(slugs, agent.Call("task_create", Obj{"title": fmt.Sprint("Task ", i)}).Slug())
	}
	having := func(filter Obj) []string { return agent.Call("task_list", filter).Pluck("items", "slug") }
	agentWrites := func(title string) {
		agent.Call("task_update", Obj{"id": slugs[3], "title": title})
		b.WaitText("#rows", title)
		b.WaitText("#selection output", "10 selected")
	}
	b.Open(app.URL + "/ui/list")

	b.Click("#" + slugs[1] + " input")
	at := testbed.Evaluate[[2]float64](b, `(box => [box.x + 5, box.y + 5])(document.querySelector("#`+slugs[10]+` input").getBoundingClientRect())`)
	b.Do(chromedp.MouseClickXY(at[0], at[1], chromedp.ButtonModifiers(kb.ModifierShift)))
	b.Click("#set-priority summary")
	agentWrites("Renamed with the menu open")
	checkBothSchemes(t, b, "selection")
	before := app.LastChange("E1")
	b.Click("#set-priority [value=high]")
	b.WaitText("#toast", "Priority set to High on 10 items")
	testbed.Equal(t, "high", having(Obj{"priority": "high"}), slugs[1:11])
	testbed.Equal(t, "changes", app.LastChange("E1")-before, 1)
	b.Click("#toast button")
	b.WaitText("#toast", "9 more")
	testbed.Equal(t, "high after the undo", len(having(Obj{"priority": "high"})), 0)

	b.Open(app.URL + "/ui/list")
	b.Do(chromedp.KeyEvent("j"))
	b.Do(slices.Repeat([]chromedp.Action[chromedp.Void]{chromedp.KeyEvent(kb.ArrowDown, chromedp.KeyModifiers(kb.ModifierShift))}, 9)...)
	agentWrites("Renamed under the keys")
	b.Do(openPalette, chromedp.KeyEvent("crit"+kb.Enter))
	b.WaitText("#toast", "Critical on 10 items")
	testbed.Equal(t, "critical", having(Obj{"priority": "critical"}), slugs[:10])

	b.Do(chromedp.KeyEvent(kb.Escape + "xkx"))
	b.Click("#set-addLabels summary")
	b.Wait(`document.activeElement.name == "value"`)
	b.Do(chromedp.KeyEvent("soon" + kb.Enter))
	b.WaitText("#toast", "added on 2 items")
	testbed.Equal(t, "labelled", having(Obj{"label": "soon"}), slugs[8:10])

	agent.Call("scope_set", Obj{"scope_slug": agent.Call("project_create", Obj{"name": "Second"}).Slug()})
	other := agent.Call("task_create", Obj{"title": "Elsewhere", "labels": "soon", "assignee": "owner"}).Slug()
	b.Open(app.URL + "/ui/list?scope=E1&label=soon")
	b.Click("#select-all")
	b.Click("#set-assignee summary")
	b.Click(`#set-assignee .choices > button`)
	b.WaitText("#toast", "on 3 items, as one change in each of 2 projects")
	testbed.Equal(t, "the assignee", fetch(agent, other).Str("metadata.assignee"), "")
}

func aLongListIsSorted(t *testing.T, b *testbed.Browser) {
	app := start(t, b)
	agent := app.Connect("claude")
	for plan := range 3 {
		var items []Obj
		for i := range 350 {
			items = append(items, Obj{"key": fmt.Sprint("k", i), "title": fmt.Sprintf("Step %04d", 1050-350*plan-i)})
		}
		agent.Call("plan_apply", Obj{"items": items})
	}
	b.Do(chromedp.EmulateViewport(390, 800))
	b.Open(app.URL + "/ui/list?keyword=step")
	b.WaitText("#total", "1,050 work items")
	b.Click(`#rows th a[href*="by=title"]`)
	b.WaitText("#rows tbody tr", "Step 0001")
	checkBothSchemes(t, b, "sorted-narrow")

	b.Click("#rows tbody input")
	agent.Call("task_create", Obj{"title": "Step 0000"})
	b.WaitText("#rows tbody tr", "Step 0000")
	b.WaitText("#selection output", "1 selected")
	b.Do(openPalette, chromedp.KeyEvent("crit"+kb.Enter))
	b.WaitText("#rows tbody tr:nth-child(2)", "Critical")
	activations[1].use(b, "[rel=next]")
	b.WaitText("#rows tbody tr", "Step 0050")
	b.WaitText("h1", "Work items")
}

func aTreeIsReordered(t *testing.T, b *testbed.Browser) {
	app := start(t, b)
	agent := app.Connect("claude")
	slugs := agent.Call("plan_apply", Obj{"items": []Obj{
		{"key": "p", "title": "P"}, {"key": "a", "title": "A", "parentId": "p"}, {"key": "b", "title": "B", "parentId": "p"},
		{"key": "c", "title": "C", "parentId": "p"}, {"key": "d", "title": "D", "parentId": "b"},
	}}).Obj("created")
	row := func(key string) string { return "#" + slugs.Str(key) }
	becomes := func(stored, shown string) {
		t.Helper()
		testbed.Eventually(t, "the queue is "+stored, func() bool {
			return strings.Join(agent.Call("work_queue_get", Obj{"workItemId": slugs.Str("p")}).Pluck("items", "title"), "") == stored
		})
		b.Wait(`[...document.querySelectorAll("#rows .title")].filter(e => e.checkVisibility()).map(e => e.textContent).join("") == "` + shown + `"`)
	}
	b.Open(app.URL + "/ui/list?view=tree")
	b.Do(chromedp.DragAndDrop(chromedp.CSS(row("a")), chromedp.CSS(row("d"))))
	becomes("BAC", "PBDAC")
	up := chromedp.KeyEvent(kb.ArrowUp, chromedp.KeyModifiers(kb.ModifierAlt))
	b.Do(chromedp.KeyEvent("j"), up, up, up)
	becomes("CBA", "PCBDA")

	b.Do(chromedp.KeyEvent("j" + kb.ArrowLeft))
	agent.Call("task_update", Obj{"id": slugs.Str("a"), "title": "Z"})
	becomes("CBZ", "PCBZ")
	b.Wait(`document.querySelector("` + row("b") + ` .fold").ariaExpanded == "false"`)
	b.Click(row("b") + " [data-nudge=down]")
	becomes("CZB", "PCZB")
	b.Click(row("b") + " .fold")
	becomes("CZB", "PCZBD")
}

func theKeysWork(t *testing.T, b *testbed.Browser) {
	app := start(t, b)
	agent := app.Connect("claude")
	first := agent.Call("task_create", Obj{"title": "First"}).Slug()
	second := agent.Call("task_create", Obj{"title": "Second"}).Slug()
	blocked := agent.Call("task_create", Obj{"title": "Held", "status": "blocked"}).Slug()
	agent.Call("issue_create", Obj{"title": "Zebra crossing"})
	b.Open(app.URL + "/ui/list")
	b.Do(openPalette)
	checkBothSchemes(t, b, "palette")
	b.Do(chromedp.KeyEvent("board" + kb.Enter))
	b.WaitText("h1", "Board")
	for _, step := range [][2]string{{kb.ArrowDown, first}, {"j", second}, {kb.ArrowRight, blocked}, {kb.ArrowLeft, first}, {"jk", first}} {
		b.Do(chromedp.KeyEvent(step[0]))
		waitForRow(b, step[1])
	}

	b.Do(openPalette, chromedp.KeyEvent("zebr"+kb.Enter))
	b.WaitText("#panel", "Zebra crossing")
	b.Do(chromedp.KeyEvent(kb.Escape))
	b.Wait(`document.querySelector("#panel").hidden`)
	waitForRow(b, first)

	b.Do(chromedp.KeyEvent("?"))
	checkBothSchemes(t, b, "keys")
	b.Click("#keys input")
	b.Do(chromedp.KeyEvent(kb.Escape))
	waitForRow(b, first)
	b.Do(chromedp.KeyEvent("j"))
	testbed.Equal(t, "the focus, with letters turned off", testbed.Evaluate[string](b, "document.activeElement.textContent"), "First")
	b.Run("localStorage.clear()")

	b.Do(chromedp.KeyEvent("c"))
	b.WaitText("h1", "New work item")
	b.Wait(`document.activeElement.name == "title"`)
	b.Do(chromedp.KeyEvent("jack?"))
	b.Wait(`document.activeElement.value == "jack?"`)
}
