package web_test

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/server"
)

// TestInABrowser shares one Chromium among its tests. Each starts a server of its own, and must leave no error in the
// console.
func TestInABrowser(t *testing.T) {
	browser := testbed.NewBrowser(t)
	for name, test := range map[string]func(*testing.T, *testbed.Browser){
		"every page is free of barriers, wide and light or narrow and dark": everyPageIsAccessible,
		"a person creates, edits, comments, deletes and undoes":             aPersonWorks,
		"an edit sends only what changed, and keeps line ends":              anEditIsExact,
		"a stale edit shows the conflict and keeps what was typed":          aStaleEditKeepsItsText,
		"a card moves by drag, by keyboard and from its menu":               aCardMoves,
		"an agent's change appears without disturbing what is typed":        changesAppear,
		"filters and the project are kept in the address":                   filtersAreInTheAddress,
		"ten tasks are reprioritised in one change, by mouse and by keys":   tenTasksAreReprioritised,
		"a long list is counted, sorted and changed":                        aLongListIsSorted,
		"a tree folds, and siblings are reordered":                          aTreeIsReordered,
		"the keys move, create and run commands":                            theKeysWork,
		"markup in any text stays text":                                     markupStaysText,
		"an item opens in a panel, which keeps the page":                    thePanelKeepsThePage,
		"an item is edited in place":                                        anItemIsEditedInPlace,
		"a page outlives edits of other fields, and a deletion":             aPageOutlivesOthersChanges,
		"no control changes its target under the pointer or the focus":      controlsKeepTheirTargets,
		"what needs a person is found, answered and reviewed":               theInboxIsWorked,
		"a runaway is stopped and its work undone in three steps":           aRunawayIsStopped,
		"a wide undo asks first, and the switch makes a project":            aWideUndoAsksFirst,
		"the inbox reaches someone who is looking elsewhere":                theInboxNotifies,
		"the forecast is on the overview and the milestone":                 whenWillItLand,
		"the graph marks its critical path, zooms and fits":                 theGraphZooms,
		"an admin sets the policy and adds a webhook":                       anAdminChangesSettings,
		"an upload is previewed, imported and undone":                       anUploadIsPreviewed,
		"a workbook's columns are mapped, and its next version is known":    aWorkbookIsMapped,
		"a checklist and a folder of specs are uploaded":                    markdownAndSpecsAreUploaded,
		"long and right-to-left titles fit a phone":                         titlesFit,
		"another site cannot post":                                          anotherSiteCannotPost,
		"an admin signs in and manages access":                              anAdminManagesAccess,
		"the app draws the board in a host, and moves a card":               theAppWorksInAHost,
		"six columns fit, and the app says where a card went":               theBoardsShowReview,
	} {
		t.Run(name, func(t *testing.T) {
			b := browser.For(t)
			b.Errors()
			b.Do(chromedp.EmulateViewport(1360, 850))
			test(t, b)
			testbed.Equal(t, "errors in the console", b.Errors(), nil)
		})
	}
}

// start serves a new database. The browser leaves its pages before it stops, or they would try to reach it.
func start(t *testing.T, b *testbed.Browser, configure ...func(*server.Config)) *testbed.App {
	app := testbed.New(t, configure...)
	t.Cleanup(func() {
		b.Run(`document.querySelectorAll("form").forEach(form => form.reset())`)
		b.Open("about:blank")
	})
	return app
}

func prefer(b *testbed.Browser, scheme string) {
	b.Do(chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
		})
		return err
	}))
}

func everyPageIsAccessible(t *testing.T, b *testbed.Browser) {
	app := start(t, b)
	check := func(name, path string) {
		b.Open(app.URL + path)
		b.Wait(`!document.querySelector("loaded-part")?.textContent.endsWith("…")`)
		for _, look := range []struct {
			scheme, suffix string
			width          int64
		}{{"dark", "-narrow", 390}, {"light", "", 1360}} {
			prefer(b, look.scheme)
			b.Do(chromedp.EmulateViewport(look.width, 800))
			b.Screenshot(name + look.suffix)
			testbed.Equal(t, name+look.suffix+": barriers", b.Barriers(), []string{})
			testbed.Equal(t, name+look.suffix+": pixels beyond the window", testbed.Evaluate[int](b, "document.documentElement.scrollWidth - document.documentElement.clientWidth"), 0)
		}
	}
	check("empty", "/")
	for _, name := range []string{"inbox", "workers", "board", "list", "graph", "timeline", "trace", "forecast", "search"} {
		check("empty-"+name, "/ui/"+name)
	}
	slugs := backlog(t, app)
	fillInbox(t, app)
	app.Token(model.NewToken{For: "claude", Label: "nightly triage"})
	for _, page := range everyPage(slugs) {
		check(page[0], page[1])
	}
	for name, path := range map[string]string{"milestone": slugs["Public beta"], "requirement": "REQ-1", "project": "E1-P001", "all-projects": "board?scope=E1"} {
		check(name, "/ui/"+path)
	}
	testbed.Equal(t, "errors in the console", b.Errors(), nil)
	check("missing", "/ui/E1-P001-WI000999")
	testbed.Eventually(t, "the console has the 404 of that page", func() bool { return strings.Contains(strings.Join(b.Errors(), ""), "404") })
}

func fetch(c *testbed.Client, slug string) Obj { return c.Call("fetch", Obj{"id": slug}) }

func aCardMoves(t *testing.T, b *testbed.Browser) {
	app := start(t, b)
	agent := app.Connect("claude")
	slug := agent.Call("task_create", Obj{"title": "Move me"}).Slug()
	arrives := func(status string) {
		t.Helper()
		testbed.Eventually(t, "it is "+status, func() bool { return fetch(agent, slug).Str("metadata.status") == status })
		b.Wait(`document.querySelector("#column-` + status + ` #` + slug + `") && document.querySelector("#column-` + status + ` .count").textContent == 1`)
	}
	b.Open(app.URL + "/ui/board")
	b.Do(chromedp.DragAndDrop(chromedp.CSS("#"+slug), chromedp.CSS("#column-in-progress")))
	arrives("in-progress")

	right := chromedp.KeyEvent(kb.ArrowRight, chromedp.KeyModifiers(kb.ModifierShift))
	b.Do(right, right)
	arrives("done")
	testbed.Equal(t, "what has the focus", testbed.Evaluate[string](b, "document.activeElement.textContent"), "Move me")

	b.Click("#" + slug + " .move")
	b.Click(".destinations [data-tone=todo]")
	arrives("todo")
	b.WaitText("#toast", "Moved to To do")
	b.Click("#toast button")
	arrives("done")

	// An open menu holds updates back, so this card is stale when it is moved.
	b.Click("#" + slug + " .move")
	agent.Call("task_update", Obj{"id": slug, "status": "blocked"})
	b.Click(".destinations [data-tone=cancelled]")
	b.WaitText("#toast", "not moved")
	arrives("blocked")
}

func changesAppear(t *testing.T, b *testbed.Browser) {
	app := start(t, b)
	agent := app.Connect("claude")
	b.Open(app.URL)
	b.Run("window.notReloaded = true")
	b.WaitText("#welcome", app.URL+"/mcp?scope=E1-P001")
	b.Click("#welcome [data-copy]")
	b.WaitText("#toast", "Copied.")
	slug := agent.Call("task_create", Obj{"title": "Watch me"}).Slug()
	b.WaitText("#ready", "Watch me")
	agent.Call("work_claim", nil)
	b.WaitText("#claims", "claude")
	b.Wait(`window.notReloaded && !document.querySelector("#ready") && document.querySelector("#burn-up polyline") instanceof SVGElement`)

	b.Open(app.URL + "/ui/" + slug)
	b.Click("#history summary")
	b.Click("#comment textarea")
	b.Do(chromedp.KeyEvent("Half a "))
	agent.Call("task_update", Obj{"id": slug, "description": "New text above the form", "status": "done"})
	agent.Call("comment_add", Obj{"id": slug, "text": "An agent's comment"})
	b.WaitText(".comment", "An agent's comment")
	b.Do(chromedp.KeyEvent("thought"))
	testbed.Equal(t, "what was typed", testbed.Evaluate[string](b, `document.querySelector("#comment textarea").value`), "Half a thought")
	b.Wait(`document.querySelector("#history details").open`)
}

func filtersAreInTheAddress(t *testing.T, b *testbed.Browser) {
	app := start(t, b)
	agent := app.Connect("claude")
	agent.Call("task_create", Obj{"title": "Urgent one", "priority": "critical"})
	agent.Call("task_create", Obj{"title": "Calm one"})
	shared := agent.Call("domain_create", Obj{"name": "Shared"}).Slug()
	agent.Call("project_create", Obj{"name": "Second"})
	b.Open(app.URL + "/ui/list")
	b.Fill("#filters [name=priority]", "critical")
	b.Wait(`location.search.includes("priority=critical") && !location.search.includes("status")`)
	b.WaitText("#rows", "Urgent one")
	lacks(t, b.Text("#rows"), "Calm one")

	b.Fill("#switch select", "E1-P002")
	b.Wait(`location.pathname + location.search == "/ui/list?scope=E1-P002&priority=critical"`)
	b.WaitText("#switch option:checked", "Second")
	b.Open(app.URL + "/ui/" + shared)
	b.Click(`#menu a[href^="/ui/board"]`)
	b.Wait(`location.search == "?scope=E1-P002"`)
}

func anotherSiteCannotPost(t *testing.T, b *testbed.Browser) {
	app := start(t, b)
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, `<!doctype html><link rel="icon" href="data:,"><form method="post" enctype="text/plain" action="`+app.URL+`/ui/do/task_create">`+
			`<input name='{"title":"' value='"}'><button>Post</button></form>`)
	}))
	defer other.Close()
	before := app.LastChange("E1")
	b.Open(other.URL)
	b.Click("button")
	b.WaitText("body", "forbidden")
	testbed.Equal(t, "the latest change", app.LastChange("E1"), before)
	b.Open("about:blank")
	b.Errors() // The refusal is one.
}

func anAdminManagesAccess(t *testing.T, b *testbed.Browser) {
	app := start(t, b, testbed.Shared)
	app.Invite(model.Invitee{Name: "person1", Role: model.RoleAdmin})
	b.Open(app.URL + "/ui/admin")
	b.Fill("input:not([type=hidden], [type=password])", "person1")
	b.Fill("[type=password]", testbed.Password)
	b.Click("form button")
	b.WaitText("#visitor", "person1")

	b.Fill("#approve [name=name]", "my-agent")
	b.Click("#approve button")
	b.WaitText("#agents tbody", "my-agent")
	b.Fill("#token [name=for]", "my-agent")
	b.Click("#token button")
	token := testbed.Bearer(b.Text("#token pre"))
	b.Click("#token [data-copy]")
	b.WaitText("#toast", "Copied.")
	agent := testbed.Connect(t, app.URL+"/mcp", "my-agent", token...)
	agent.Call("task_create", Obj{"title": "By token"})
	b.WaitText("#tokens tbody", "my-agent")
	testbed.Equal(t, "the token after an update of the page", testbed.Bearer(b.Text("#token pre")), token)

	b.Fill("#agents tbody tr:last-child select", "viewer")
	b.WaitText("#toast", "role is changed")
	agent.Refused(model.Forbidden, "task_create", Obj{"title": "As a viewer"})
	b.Run("window.confirm = () => false")
	b.Fill("#agents tbody tr:last-child select", "none")
	agent.Call("task_list", nil)
	b.Wait(`document.querySelector("#agents tbody tr:last-child select").value == "viewer"`)
	b.Run("window.confirm = () => true")
	b.Click("#tokens .danger")
	b.WaitText("#tokens", "None.")
	testbed.Equal(t, "a revoked token", agent.RPC("tools/list", nil).Status, http.StatusUnauthorized)

	b.Fill("#invite [name=name]", "person2")
	b.Click("#invite button")
	testbed.Equal(t, "the invitation's page", testbed.Do(t, http.MethodGet, b.Text("#invite pre"), nil).Status, http.StatusOK)
	b.Click("#invite [data-copy]")
	b.WaitText("#toast", "Copied.")
	b.WaitText("#invitations tbody", "person2")

	testbed.Equal(t, "errors in the console", b.Errors(), nil)
	b.Click("#visitor button")
	b.Wait(`!document.querySelector("#visitor")`)
	b.Open(app.URL + "/ui/board")
	b.Wait(`document.querySelector("[type=password]")`)
	b.Errors() // The page may have asked for its stream once more, as it was signed out.
}
