package web_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
)

// pressOn moves the focus to an element, and types there.
func pressOn(b *testbed.Browser, selector, keys string) {
	b.Text(selector)
	b.Run(`document.querySelector(` + testbed.JS(selector) + `).focus()`)
	b.Do(chromedp.KeyEvent(keys))
}

func whenWillItLand(t *testing.T, b *testbed.Browser) {
	app := start(t, b)
	slugs := backlog(t, app)
	b.Open(app.URL)
	b.WaitText("#forecast", "too little history")
	finishOneMore(t, app, slugs)
	b.WaitText("#forecast", "Likely by")

	milestone := `#goals a[href="/ui/` + slugs["Public beta"] + `"]`
	b.Click(milestone)
	b.WaitText("#panel-forecast", "Due")
	checkBothSchemes(t, b, "panel-forecast")
	b.Do(chromedp.KeyEvent(kb.Escape))
	b.Wait(`!document.querySelector("#panel-forecast")`)
	activations[1].use(b, milestone)
	b.WaitText("#panel-forecast", "9 items are left")
	app.Connect("codex").Call("task_create", Obj{"title": "One more", "milestoneId": slugs["Public beta"]})
	b.WaitText("#panel-forecast", "10 items are left")
}

func theGraphZooms(t *testing.T, b *testbed.Browser) {
	app := start(t, b)
	agent := app.Connect("claude")
	items := []Obj{{"key": "k0", "title": "Step"}}
	for i := 1; i < 8; i++ {
		items = append(items, Obj{"key": fmt.Sprint("k", i), "title": "Step", "dependsOn": fmt.Sprint("k", i-1)})
	}
	agent.Call("plan_apply", Obj{"items": append(items, Obj{"key": "side", "title": "Aside", "dependsOn": "k0"})})
	const (
		marked = `document.querySelectorAll(".graph a[data-critical]").length == 8 && document.querySelectorAll(".edge[data-critical]").length == 7`
		fits   = `(drawing.scrollWidth <= drawing.clientWidth)`
	)
	b.Open(app.URL + "/ui/graph")
	b.Wait(marked + " && !" + fits)
	b.Click("[data-zoom=fit]")
	b.Wait(fits)
	agent.Call("task_update", Obj{"id": "Aside", "title": "Renamed"})
	b.WaitText("#drawing", "Renamed")
	testbed.Equal(t, "marks and zoom after an update", testbed.Evaluate[bool](b, marked+" && "+fits), true)
	pressOn(b, "#drawing", "+")
	b.Wait("!" + fits)
	b.Do(chromedp.KeyEvent("f"))
	b.Wait(fits)
}

func anAdminChangesSettings(t *testing.T, b *testbed.Browser) {
	receiver := testbed.Receive(t, nil)
	app := start(t, b, allowing(t, receiver))
	owner := app.Connect("owner")
	policy := func() model.Policy {
		project, err := app.Store.Get(t.Context(), app.Owner("E1-P001"), model.Target{Ref: "E1-P001"})
		testbed.Check(t, err)
		return project.Policy
	}
	b.Open(app.URL + "/ui/settings")
	b.Fill(`[name="policy.review"]`, "person")
	b.Fill(`[name="policy.maxAttempts"]`, "5")
	owner.Call("project_update", Obj{"policy": Obj{"order": "critical-path"}})
	b.Do(chromedp.KeyEvent(kb.Enter))
	b.WaitText("#toast", "The policy is saved")
	testbed.Equal(t, "the policy", policy(), model.Policy{Review: "person", MaxAttempts: 5, Order: "critical-path"})
	b.Click("[form=reset-policy]")
	b.WaitText("#toast", "The policy is reset")
	testbed.Equal(t, "the policy after a reset", policy(), model.Policy{})

	b.Fill("#add-webhook [name=url]", receiver.URL)
	b.Click("#add-webhook [value=finished]")
	b.Click("#add-webhook > button")
	b.WaitText("#hooks", "inbox milestone")
	secret := b.Text("#add-webhook pre")
	b.Click("#add-webhook [data-copy]")
	b.WaitText("#toast", "Copied.")
	b.Run(`document.querySelector("#add-webhook [name=url]").focus()`)
	b.Do(chromedp.KeyEvent("v", chromedp.KeyModifiers(kb.ModifierCtrl)))
	b.Wait(`document.activeElement.value == ` + testbed.JS(secret))
	b.Screenshot("webhooks")
	b.Click("#hooks [data-action=webhook_test] button")
	b.WaitText("#toast", "accepted the test")
	testbed.Says(t, receiver.Await(t, 1)[0].Body, `"test"`)
	b.Run("window.confirm = () => true")
	b.Click("#hooks .danger")
	b.WaitText("#webhooks", "There is none yet")
}

func titlesFit(t *testing.T, b *testbed.Browser) {
	app := start(t, b)
	agent := app.Connect("claude")
	title := strings.Repeat("שלום ", 159) + "tile!"
	requirement := agent.Call("requirement_create", Obj{"title": title}).Slug()
	slug := agent.Call("task_create", Obj{"title": title, "description": "שלום world!\n\n- שלום", "requirementIds": requirement, "dueDate": "2020-01-01"}).Slug()
	b.Do(chromedp.EmulateViewport(390, 800))
	for i, path := range []string{"/", "/ui/board", "/ui/list", "/ui/timeline", "/ui/trace", "/ui/search?q=tile", "/ui/activity", "/ui/" + slug} {
		b.Open(app.URL + path)
		b.Screenshot(fmt.Sprint("titles-", i))
		testbed.Equal(t, path+": what is too tall, too wide or left to right", testbed.Evaluate[[]string](b, `(() => {
			const own = e => [...e.childNodes].some(n => n.nodeType == Node.TEXT_NODE && n.data.startsWith("שלום"))
			const shown = [...document.querySelectorAll("main *")].filter(e => own(e) && e.checkVisibility() && !e.closest("details:not([open]) > :not(summary)"))
			const block = e => getComputedStyle(e).display == "inline" ? block(e.parentElement) : e
			const isRTL = e => e.matches(":dir(rtl)") || getComputedStyle(e).unicodeBidi == "plaintext"
			const bad = shown.filter(e => !isRTL(e) || block(e).offsetHeight > innerHeight / 4).map(e => e.outerHTML.slice(0, 80))
			if (document.documentElement.scrollWidth > innerWidth) bad.push("the page")
			return shown.length ? bad : ["no title"]
		})()`), []string{})
	}
}
