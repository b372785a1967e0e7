package oauth_test

import (
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/server"
)

func replicaOf(t *testing.T, app *testbed.App) *testbed.App {
	t.Helper()
	return testbed.Start(t, app.Location, func(c *server.Config) { c.PublicURL = app.URL })
}

func TestACodeWorksOnlyForItsClientVerifierAndRedirect(t *testing.T) {
	app := testbed.New(t, testbed.Shared)
	c := connector(t, app)
	code := c.Code()
	for _, fault := range []struct{ name, value, code string }{
		{"code_verifier", "", "invalid_request"},
		{"code_verifier", strings.Repeat("a", 43), "invalid_grant"},
		{"redirect_uri", c.Redirect + "/", "invalid_grant"},
		{"client_id", testbed.Register(t, app.URL, "", "Claude").ID, "invalid_grant"},
		{"client_id", "", "invalid_client"},
		{"client_secret", "a public client has none", "invalid_client"},
		{"code", code + "x", "invalid_grant"},
		{"code", "", "invalid_request"},
		{"resource", "https://other.example", "invalid_target"},
		{"grant_type", "password", "unsupported_grant_type"},
		{"grant_type", "client_credentials", "unsupported_grant_type"},
		{"grant_type", "", "invalid_request"},
	} {
		wantFault(t, c.Exchange(code, fault.name, fault.value), fault.code)
	}
	wantFault(t, testbed.Do(t, http.MethodPost, app.URL+"/oauth/token", obj{"grant_type": "authorization_code"}), "invalid_request")
	wantFault(t, c.Refresh(code), "invalid_grant")
	wantDead(t, app, code)

	got := c.Exchange(code, "resource", app.URL+"/mcp/")
	if testbed.Answers(t, got, http.StatusOK, `"token_type":"Bearer"`, `"expires_in":3600`); got.Header.Get("Cache-Control") != "no-store" {
		t.Error(got.Header)
	}
	access, refresh := c.Tokens(got)
	wantAlive(t, app, access)
	wantDead(t, app, refresh)
	wantFault(t, c.Refresh(access), "invalid_grant")
	testbed.Answers(t, testbed.Do(t, http.MethodGet, app.URL+"/mcp?access_token="+access, nil), http.StatusUnauthorized)

	c.Verifier = "too short"
	wantFault(t, c.Exchange(c.Code()), "invalid_grant")
}

func TestACodeIsSpentOnceWithinAMinuteAndASecondUseRevokes(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		c := connector(t, app)
		late := c.Code()
		app.Advance(61 * time.Second)
		wantFault(t, c.Exchange(late), "invalid_grant")

		code := c.Code()
		access, refresh := c.Tokens(c.Exchange(code))
		wantFault(t, c.Exchange(code, "code_verifier", strings.Repeat("a", 43)), "invalid_grant")
		wantAlive(t, app, access)
		wantFault(t, c.Exchange(code), "invalid_grant")
		wantDead(t, app, access)
		wantFault(t, c.Refresh(refresh), "invalid_grant")
	}, testbed.Shared)
}

func TestOfManyWhoRaceWithOneCodeOnTwoReplicasOneWins(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		c, replicas := connector(t, app), []*testbed.App{app, replicaOf(t, app)}
		form := url.Values{"grant_type": {"authorization_code"}, "code": {c.Code()}, "client_id": {c.ID}, "code_verifier": {c.Verifier}}.Encode()
		var won, lost atomic.Int32
		testbed.Together(12, func(i int) {
			got, _ := testbed.Send(t.Context(), http.MethodPost, replicas[i%2].URL+"/oauth/token", form, "Content-Type", "application/x-www-form-urlencoded")
			if got.Status == http.StatusOK {
				won.Add(1)
			} else if got.JSON.Str("error") == "invalid_grant" {
				lost.Add(1)
			}
		})
		if won.Load() != 1 || lost.Load() != 11 {
			t.Errorf("%d won and %d lost", won.Load(), lost.Load())
		}
	}, testbed.Shared)
}

func TestARefreshTokenRotatesWithTwoMinutesOfGrace(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		c := connector(t, app)
		access, first := c.Grant()
		app.Advance(58 * time.Minute)
		wantAlive(t, app, access)
		app.Advance(2 * time.Minute)
		wantDead(t, app, access)

		wantFault(t, c.Refresh(first, "client_id", testbed.Register(t, app.URL, "", "Claude").ID), "invalid_grant")
		access, second := c.Tokens(c.Refresh(first))
		app.Advance(76 * time.Second)
		repeated, _ := c.Tokens(c.Refresh(first))
		wantAlive(t, app, access)
		wantAlive(t, app, repeated)

		app.Advance(45 * time.Second)
		wantFault(t, c.Refresh(first), "invalid_grant")
		wantDead(t, app, access)
		wantDead(t, app, repeated)
		wantFault(t, c.Refresh(second), "invalid_grant")
	}, testbed.Shared)
}

func TestARepeatWithinTheGraceDoesNotForkAGrant(t *testing.T) {
	app := testbed.New(t, testbed.Shared)
	c := connector(t, app)
	_, first := c.Grant()
	_, own := c.Tokens(c.Refresh(first))
	_, copied := c.Tokens(c.Refresh(first))
	app.Advance(time.Hour)
	access, _ := c.Tokens(c.Refresh(copied))
	app.Advance(3 * time.Minute)
	wantFault(t, c.Refresh(own), "invalid_grant")
	wantDead(t, app, access)
}

func TestARefreshMayNarrowAndNeverWidens(t *testing.T) {
	app := testbed.New(t, testbed.Shared)
	c := connector(t, app)
	_, refresh := c.Grant()
	narrow, refresh := c.Tokens(c.Refresh(refresh, "scope", "read"))
	testbed.Answers(t, use(t, app.URL, narrow, "task_create", obj{"title": "One"}), http.StatusForbidden)
	testbed.Answers(t, c.Refresh(refresh), http.StatusOK, `"scope":"read write"`)

	_, refresh = c.Grant("scope", "read")
	wantFault(t, c.Refresh(refresh, "scope", "write"), "invalid_scope")
	testbed.Answers(t, c.Refresh(refresh, "scope", "read write"), http.StatusOK, `"scope":"read"`)
}

func TestTokensWorkOnEveryReplicaAndUnderNoOtherURL(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		c := connector(t, app)
		access, refresh := c.Grant()
		wantAlive(t, replicaOf(t, app), access)
		other := testbed.Start(t, app.Location, testbed.Shared)
		wantDead(t, other, access)
		c.URL = other.URL
		wantFault(t, c.Refresh(refresh), "invalid_grant")
	}, testbed.Shared)
}

func TestAClientRevokesItsOwnGrantWithEitherToken(t *testing.T) {
	app := testbed.New(t, testbed.Shared)
	c := connector(t, app)
	revoke := func(id, token string) testbed.Response {
		return testbed.PostForm(t, app.URL+"/oauth/revoke", []string{"client_id", id, "token", token, "token_type_hint", "refresh_token"})
	}
	for i := range 2 {
		access, refresh := c.Grant()
		token := []string{access, refresh}[i]
		wantFault(t, revoke(testbed.Register(t, app.URL, "", "Claude").ID, token), "invalid_grant")
		wantAlive(t, app, access)
		testbed.Answers(t, revoke(c.ID, token), http.StatusOK)
		wantDead(t, app, access)
		wantFault(t, c.Refresh(refresh), "invalid_grant")
		testbed.Answers(t, revoke(c.ID, token), http.StatusOK)
	}
	wantFault(t, revoke(c.ID, ""), "invalid_request")
	static := app.Token(model.NewToken{For: "claude"})
	testbed.Answers(t, revoke(c.ID, static), http.StatusOK)
	testbed.Answers(t, testbed.Do(t, http.MethodPost, app.URL+"/mcp", testbed.Initialize("claude"), testbed.Bearer(static)...), http.StatusOK)
}
