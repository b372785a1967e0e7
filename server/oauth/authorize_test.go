package oauth_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
)

func wantSentBack(t *testing.T, c *testbed.Connector, got testbed.Response, code string) {
	t.Helper()
	answer := got.Redirected()
	if !strings.HasPrefix(got.Header.Get("Location"), c.Redirect+"?") || answer.Get("error") != code || answer.Has("code") != (code == "") ||
		answer.Get("iss") != c.URL || answer.Get("state") != "the state" {
		t.Errorf("want %q, got %d %s", code, got.Status, got.Header.Get("Location"))
	}
}

func TestAFaultyRequestGoesBackToTheClientWithTheIssuer(t *testing.T) {
	app := testbed.New(t, testbed.Shared)
	c := connector(t, app)
	// Until someone has consented to the client, the person chooses whether to go there.
	testbed.Answers(t, c.Authorize("code_challenge", ""), http.StatusBadRequest, "Back to app.example", "error=invalid_request")
	c.Grant()
	allow := c.Allow()
	for _, fault := range []struct{ name, value, code string }{
		{"code_challenge", "", "invalid_request"},
		{"code_challenge", "short", "invalid_request"},
		{"code_challenge", strings.Repeat("a", 43) + "\n", "invalid_request"},
		{"code_challenge_method", "plain", "invalid_request"},
		{"code_challenge_method", "", "invalid_request"},
		{"response_type", "token", "unsupported_response_type"},
		{"response_type", "", "invalid_request"},
		{"resource", "https://other.example/mcp", "invalid_target"},
		{"resource", c.URL + "/other", "invalid_target"},
		{"resource", c.URL + "/mcp#fragment", "invalid_target"},
	} {
		app.Advance(time.Minute) // A person may ask for only so many pages at once.
		wantSentBack(t, c, c.Authorize(fault.name, fault.value), fault.code)
		wantSentBack(t, c, testbed.PostForm(t, c.AuthorizeURL(fault.name, fault.value), allow, "Cookie", c.Cookie), fault.code)
	}
	wantSentBack(t, c, testbed.Do(t, http.MethodGet, c.AuthorizeURL()+"&response_type=code", nil, "Cookie", c.Cookie), "invalid_request")
	wantSentBack(t, c, testbed.PostForm(t, c.AuthorizeURL(), append(allow, "decision", "deny"), "Cookie", c.Cookie), "access_denied")
	for _, resource := range []string{"", c.URL, c.URL + "/", c.URL + "/mcp/", c.URL + "/mcp?scope=E1-P001"} {
		wantSentBack(t, c, testbed.PostForm(t, c.AuthorizeURL("resource", resource), allow, "Cookie", c.Cookie), "")
	}
}

func TestNothingIsSentToAnAddressThatIsNotExactlyTheClients(t *testing.T) {
	app := testbed.New(t, testbed.Shared)
	c := connector(t, app)
	allow := c.Allow()
	for _, redirect := range []string{
		c.Redirect + "/", c.Redirect + "/../x", c.Redirect + "?x=1", c.Redirect + "#x", "https://APP.example/callback", "https://app.example:8443/callback",
		"http://app.example/callback", "https://app.example.other.example/callback", "http://localhost/callback",
	} {
		testbed.Answers(t, c.Authorize("redirect_uri", redirect), http.StatusBadRequest, "not an address that it registered")
		testbed.Answers(t, testbed.PostForm(t, c.AuthorizeURL("redirect_uri", redirect), allow, "Cookie", c.Cookie), http.StatusBadRequest)
	}
	testbed.Answers(t, c.Authorize("client_id", "client_unknown\x00"), http.StatusBadRequest, "not registered")

	native := model.Client{RedirectURIs: model.Strings{"http://localhost:1/callback"}}
	for _, redirect := range []string{"http://localhost:2/other", "http://127.0.0.1:1/callback", "http://localhost:2@other.example/callback", "https://localhost:2/callback", "http://localhost:2/callback#x"} {
		if native.Allows(redirect) {
			t.Error("allowed:", redirect)
		}
	}
}

func TestOnlyASignedInPersonsOwnFormConsents(t *testing.T) {
	app := testbed.New(t, testbed.Shared)
	c := connector(t, app)
	allow := c.Allow()
	post := func(form []string, header ...string) testbed.Response {
		return testbed.PostForm(t, c.AuthorizeURL(), form, header...)
	}

	anonymous := testbed.Do(t, http.MethodGet, c.AuthorizeURL(), nil)
	if !strings.HasPrefix(anonymous.Header.Get("Location"), "/oauth/sign-in?") || app.URL+anonymous.Redirected().Get("next") != c.AuthorizeURL() {
		t.Error(anonymous.Header)
	}
	testbed.Answers(t, post(allow), http.StatusUnauthorized)
	testbed.Answers(t, post(append(allow, "form_token", ""), "Cookie", c.Cookie), http.StatusForbidden)
	testbed.Answers(t, post(allow, "Cookie", app.SignIn("person1")), http.StatusForbidden)
	testbed.Answers(t, post(allow, "Cookie", c.Cookie, "Origin", "https://other.example"), http.StatusForbidden)
	testbed.Answers(t, post(allow, "Cookie", c.Cookie, "Sec-Fetch-Site", "cross-site"), http.StatusForbidden)
	access, _ := c.Grant()
	for _, token := range []string{access, app.Token(model.NewToken{For: "owner", Admin: true})} {
		testbed.Answers(t, testbed.Do(t, http.MethodGet, c.AuthorizeURL(), nil, testbed.Bearer(token)...), http.StatusForbidden, "A token cannot")
	}
}

func TestTheConsentPageSaysWhatIsAskedAndCannotBeFramed(t *testing.T) {
	app := testbed.New(t, testbed.Shared)
	page := testbed.Register(t, app.URL, app.SignIn("owner"), "<b>New</b> app").Authorize()
	testbed.Answers(t, page, http.StatusOK, "&lt;b&gt;New&lt;/b&gt; app", "app.example", "My enterprise (E1)", "with the role member", "Create, change and delete", "also approves")
	policy := page.Header.Get("Content-Security-Policy")
	if !strings.Contains(policy, "frame-ancestors 'none'") || !strings.Contains(policy, "default-src 'none'") || strings.Contains(policy, "form-action") ||
		page.Header.Get("X-Frame-Options") != "DENY" || page.Header.Get("Cache-Control") != "no-store" || strings.Contains(page.Body, "<b>") {
		t.Error(page.Header)
	}
}

func TestOnlyAnAdminsConsentApprovesANewName(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		member, admin := app.SignIn("person1"), app.Invite(model.Invitee{Name: "person2", Role: model.RoleAdmin})
		known := testbed.Register(t, app.URL, member, "Claude")
		c := testbed.Register(t, app.URL, member, "Newcomer")
		before := app.LastChange("E1")
		testbed.Answers(t, c.Authorize(), http.StatusForbidden, "not an approved agent", "error=access_denied")
		testbed.Answers(t, testbed.PostForm(t, c.AuthorizeURL(), known.Allow(), "Cookie", member), http.StatusForbidden)
		testbed.Answers(t, testbed.Register(t, app.URL, admin, "owner").Authorize(), http.StatusForbidden, "name of a person")
		c.Cookie = admin
		if c.Allow(); app.LastChange("E1") != before {
			t.Fatal("something changed without a consent")
		}
		access, _ := c.Grant()
		testbed.Answers(t, use(t, app.URL, access, "resource_list", obj{"role": "member", "kind": "agent"}), http.StatusOK, `"name":"Newcomer"`)
		testbed.Answers(t, use(t, app.URL, access, "resource_create", obj{"name": "another"}), http.StatusOK, "forbidden")
		c.Cookie = member
		c.Grant()
	}, testbed.Shared)
}

func TestAGrantHasTheLowerRoleAndNoMoreThanWasAllowed(t *testing.T) {
	app := testbed.New(t, testbed.Shared)
	c := connector(t, app)
	create := func(token string) testbed.Response { return use(t, app.URL, token, "task_create", obj{"title": "One"}) }

	asked, _ := c.Grant("scope", "read")
	testbed.Answers(t, create(asked), http.StatusForbidden, "insufficient_scope")
	unticked := testbed.PostForm(t, c.AuthorizeURL(), append(c.Allow(), "write", ""), "Cookie", c.Cookie)
	narrowed := c.Exchange(unticked.Redirected().Get("code"))
	testbed.Answers(t, narrowed, http.StatusOK, `"scope":"read"`)
	testbed.Answers(t, create(narrowed.JSON.Str("access_token")), http.StatusForbidden)

	greedy := c.Exchange(c.Code("scope", "read write admin"))
	testbed.Answers(t, greedy, http.StatusOK, `"scope":"read write"`)
	access := greedy.JSON.Str("access_token")
	testbed.Answers(t, use(t, app.URL, access, "resource_update", obj{"id": "codex", "aliases": []string{"back door"}}), http.StatusOK, "scope admin")
	testbed.Answers(t, use(t, app.URL, access, "enterprise_create", obj{"name": "More"}), http.StatusOK, "forbidden")

	c.Cookie = app.Invite(model.Invitee{Name: "reviewer", Role: model.RoleViewer})
	viewer, _ := c.Grant()
	testbed.Answers(t, create(viewer), http.StatusOK, "acting for reviewer, has the role viewer")
}

func TestSudoChoosesTheOneEnterpriseOfAGrant(t *testing.T) {
	app := testbed.New(t, testbed.Shared)
	_, err := app.Store.CreateEnterprise(t.Context(), app.Owner("E1"), model.Values{Name: "Second"})
	testbed.Check(t, err)
	c := connector(t, app)
	testbed.Answers(t, c.Authorize(), http.StatusOK, "enterprise=E2")
	testbed.Answers(t, c.Authorize("resource", app.URL+"/mcp?scope=E2"), http.StatusOK, "Second (E2)")
	access, _ := c.Grant("enterprise", "E2")
	testbed.Answers(t, use(t, app.URL, access, "scope_get", nil), http.StatusOK, `"scope_slug":"E2"`)
	testbed.Answers(t, use(t, app.URL, access, "scope_set", obj{"scope_slug": "E1-P001"}), http.StatusOK, "Agent not approved")

	c.Cookie = app.Invite(model.Invitee{Name: "person1", Role: model.RoleAdmin})
	access, _ = c.Grant("enterprise", "E2")
	testbed.Answers(t, use(t, app.URL, access, "scope_get", nil), http.StatusOK, `"scope_slug":"E1-P001"`)
}
