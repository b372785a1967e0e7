//go:build linux

// Package story uses the whole product as one: from a spec in a new repository to proven requirements on its main
// branch, through the installed npm package, real git, a real browser and a real test runner. With -v it prints each
// command and its output.
package story

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

func TestTheStoryOnALaptop(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	setUp := u.types("project-mcp init --client claude")
	pages := testbed.Watch(t, u.command("exec project-mcp serve --addr 127.0.0.1:0"))
	overview := regexp.MustCompile(`\S+scope=\S+`).FindString(pages.Greeting)
	story{user: u, runner: u, browser: testbed.NewBrowser(t), overview: overview}.tell(setUp)
}

func TestTheStoryOnASharedServer(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	port, err := testdb.FreePort()
	testbed.Check(t, err)
	url := fmt.Sprint("http://127.0.0.1:", port)
	operator := u.with("PROJECT_MCP_DB="+testdb.Postgres(t), "PROJECT_MCP_PUBLIC_URL="+url, "HOME="+t.TempDir())
	operator.repository = t.TempDir()
	testbed.Watch(t, operator.command(fmt.Sprint("exec project-mcp serve --addr 127.0.0.1:", port)))
	operator.types("project-mcp agent approve ci")
	runner := u.with("PROJECT_MCP_URL="+url,
		"PROJECT_MCP_TOKEN="+operator.types("project-mcp token create --for ci --verify 2>/dev/null"),
		"PROJECT_MCP_AGENT_TOKEN="+operator.types("project-mcp token create --for ci 2>/dev/null"))

	b := testbed.NewBrowser(t)
	b.Open(regexp.MustCompile(`\S+invitation=\S+`).FindString(operator.types("project-mcp user invite person1 --role admin")))
	b.Fill("#password", testbed.Password)
	b.Fill("#again", testbed.Password)
	b.Click("button.primary")
	b.Wait(`!document.querySelector("#again")`)
	u.logIn(b, url)

	setUp := u.types("project-mcp init --client claude --server " + url)
	story{user: u, runner: runner, browser: b, overview: url + "/?scope=" + u.json("project-mcp status").Str("scope_slug")}.tell(setUp)
	testbed.Equal(t, "local databases", u.types(`find "$HOME" -name '*.db'`), "")
}

// logIn runs login, and allows it in a browser that is signed in.
func (u user) logIn(b *testbed.Browser, url string) {
	login := u.with("BROWSER=true").command("exec project-mcp login " + url + " 2>&1")
	printed := testbed.Watch(u.t, login)
	b.Open(regexp.MustCompile(`\S+/oauth/authorize\S+`).FindString(printed.Greeting))
	b.Click("#myself")
	b.Click("#allow")
	testbed.Check(u.t, printed.Wait())
}

// story is what happens after init.
type story struct {
	user
	// runner is the shell in which run and verify are started.
	runner  user
	browser *testbed.Browser
	// overview is the address of the project's first page.
	overview string
}

const (
	total    = "Add up a basket"
	discount = "Take off a discount"
	feature  = "Basket"
)

func (s story) tell(initOutput string) {
	t := s.t
	s.types("git add --all && git commit --message 'Track the work'")
	s.types(regexp.MustCompile(`project-mcp import \S+`).FindString(initOutput))
	testbed.Equal(t, "ready work", s.json("project-mcp ready").Pluck("items", "title"), []string{total})
	s.types("project-mcp policy --review person")

	testbed.Says(t, s.run(1), total)
	s.openInbox("review", total)
	testbed.Says(t, s.browser.Text(".review"), "SHALL show 0", "The prices are added up.", "Observed", "node --test")
	s.browser.Fill("form.typed textarea", "An empty basket throws.")
	s.decide("form.typed button")

	s.run(1)
	s.openInbox("review", total)
	testbed.Says(t, s.browser.Text(".review"), "An empty basket is 0 now.")
	s.decide("form.accept button")

	testbed.Says(t, s.run(1), discount, "project-mcp inbox")
	s.openInbox("question", discount)
	s.decide(`form.option:has([value="Down"]) button`)

	for _, title := range []string{discount, feature} {
		s.run(1)
		s.types(fmt.Sprintf("project-mcp accept %q", title))
	}
	s.run(0)
	testbed.Says(t, s.runner.exits(1, "project-mcp verify --strict"), "not-landed")

	s.types("git merge project-mcp/run")
	testbed.Says(t, s.types("cat discount.js"), "Math.floor")
	testbed.Says(t, s.runner.exits(1, "project-mcp verify --strict"), "Totals", "Discounts", "give --report")
	report := filepath.Join(t.TempDir(), "report.xml")
	s.types("node --test --test-reporter=junit --test-reporter-destination=" + report)
	s.runner.types("project-mcp verify --strict --report " + report)
	s.checkTheEnd()
}

// run lets the agents work until they need a person.
func (s story) run(code int) string {
	return s.runner.exits(code, `project-mcp run --workers 2 --check 'node --test' -- "$AGENT"`)
}

// openInbox goes from the project's overview to its only entry.
func (s story) openInbox(kind, title string) {
	s.browser.Open(s.overview)
	s.browser.Click(`nav a[href^="/ui/inbox"]`)
	s.browser.WaitText(`#entries > li:only-child[data-kind="`+kind+`"]`, title)
}

func (s story) decide(button string) {
	s.browser.Click(button)
	s.browser.WaitText("#entries", "Nothing needs you.")
}

func (s story) checkTheEnd() {
	t := s.t
	trace := testbed.Parse(t, s.types("project-mcp call requirement_trace"))
	testbed.Equal(t, "coverage", trace.Pluck("items", "coverage"), []string{"delivered", "delivered"})
	testbed.Equal(t, "proof", trace.Pluck("items", "proof"), []string{"passing", "passing"})
	for _, title := range []string{total, discount} {
		testbed.Equal(t, title, s.json(fmt.Sprintf("project-mcp show %q", title)).Str("metadata.landing"), "landed")
	}
	testbed.Equal(t, "what git has to report", s.types("git status --porcelain; git worktree list | tail -n +2"), "")
	isOurs := func(message string) bool { return !strings.Contains(message, "/favicon.ico") } // login has ended when that is asked for.
	if errors := s.browser.Errors(); slices.ContainsFunc(errors, isOurs) {
		t.Errorf("the browser's errors: %q", errors)
	}

	// The boxes were never ticked, and the work stays done. A new wording asks for a look, and for a new proof.
	testbed.Says(t, s.types("project-mcp import .kiro"), "0 created, 0 updated")
	s.types("sed -i 's/SHALL show 0/SHALL show nothing/' .kiro/specs/basket/requirements.md && project-mcp import .")
	s.openInbox("stale", "Totals")
	testbed.Says(t, s.runner.exits(1, "project-mcp verify --strict"), "outdated")
}
