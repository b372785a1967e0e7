package oauth_test

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"project-mcp/internal/testbed"
)

func register(t *testing.T, app *testbed.App, metadata any, header ...string) testbed.Response {
	t.Helper()
	return testbed.Do(t, http.MethodPost, app.URL+"/oauth/register", metadata, header...)
}

func TestTheRedirectsOfRealClientsAreTaken(t *testing.T) {
	app := testbed.New(t, testbed.Shared)
	cookie := app.SignIn("owner")
	for registered, used := range map[string]string{
		"https://chatgpt.com/connector_platform_oauth_redirect": "",
		"https://claude.ai/api/mcp/auth_callback":               "",
		"https://vscode.dev/redirect":                           "",
		"https://app.example/callback?tenant=1":                 "",
		"cursor://anysphere.cursor-mcp/oauth/callback":          "",
		"com.example.app:/callback":                             "",
		"http://localhost/callback":                             "http://localhost:49152/callback",
		"http://127.0.0.1:33418":                                "http://127.0.0.1:50000",
		"http://[::1]:1/callback":                               "http://[::1]:2/callback",
	} {
		got := register(t, app, obj{
			"client_name": "Claude Code (project)", "redirect_uris": []string{registered}, "token_endpoint_auth_method": "private_key_jwt",
			"grant_types": []string{"authorization_code", "refresh_token", "urn:ietf:params:oauth:grant-type:device_code"},
		})
		testbed.Answers(t, got, http.StatusCreated, `"token_endpoint_auth_method":"none"`, `"grant_types":["authorization_code","refresh_token"]`)
		c := testbed.NewConnector(t, app.URL, cookie, got.JSON.Str("client_id"))
		if c.Redirect = used; used == "" {
			c.Redirect = registered
		}
		access, _ := c.Grant("scope", "read write offline_access", "prompt", "consent")
		wantAlive(t, app, access)
	}
}

func TestAnUnsafeRegistrationIsRefused(t *testing.T) {
	app := testbed.New(t, testbed.Shared)
	for _, redirect := range []string{
		"http://app.example/callback", "http://localhost.app.example/", "https://app.example/#fragment", "https://user@app.example/", "https:///path", "/relative", "",
		"javascript:alert(1)", "JavaScript://x/%0aalert(1)", "data:text/html,x", "file:///callback", "https://äpp.example/", "https://app.example/a b", `https://app.example\@other.example/`,
	} {
		wantFault(t, register(t, app, obj{"client_name": "App", "redirect_uris": []string{redirect}}), "invalid_redirect_uri")
	}
	wantFault(t, register(t, app, obj{"client_name": "App"}), "invalid_redirect_uri")
	for _, name := range []string{"right\u202eleft", "two\nlines", "nul\x00", strings.Repeat("n", 101), strings.Repeat("n", 40_000)} {
		wantFault(t, register(t, app, obj{"client_name": name, "redirect_uris": []string{"https://app.example/"}}), "invalid_client_metadata")
	}
	wantFault(t, register(t, app, "[1]"), "invalid_client_metadata")
}

func TestAConfidentialClientMustShowItsSecret(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		got := register(t, app, obj{"client_name": "Claude", "redirect_uris": []string{"https://app.example/callback"}, "token_endpoint_auth_method": "client_secret_post"})
		testbed.Answers(t, got, http.StatusCreated, `"client_secret_expires_at":0`)
		c, secret := testbed.NewConnector(t, app.URL, app.SignIn("owner"), got.JSON.Str("client_id")), got.JSON.Str("client_secret")
		code := c.Code()
		wantFault(t, c.Exchange(code), "invalid_client")
		wantFault(t, c.Exchange(code, "client_secret", secret+"x"), "invalid_client")
		_, refresh := c.Tokens(c.Exchange(code, "client_secret", secret))
		wantFault(t, c.Refresh(refresh), "invalid_client")
		basic := []string{"Authorization", "Basic " + base64.StdEncoding.EncodeToString([]byte(c.ID+":"+secret))}
		form := []string{"grant_type", "refresh_token", "refresh_token", refresh}
		wantFault(t, testbed.PostForm(t, app.URL+"/oauth/token", append(form, "client_secret", secret), basic...), "invalid_request")
		c.Tokens(testbed.PostForm(t, app.URL+"/oauth/token", form, basic...))
	}, testbed.Shared)
}

func TestAFloodOfRegistrationsIsLimitedAndKeepsNoApprovedAgentOut(t *testing.T) {
	app := testbed.New(t, testbed.Shared)
	named := func(name string) obj {
		return obj{"client_name": name, "redirect_uris": []string{"https://app.example/"}}
	}
	var got testbed.Response
	for i := 0; i < 100 && got.Status != http.StatusTooManyRequests; i++ {
		got = register(t, app, named(fmt.Sprint("flood ", i)))
	}
	if testbed.Answers(t, got, http.StatusTooManyRequests); got.Header.Get("Retry-After") == "" {
		t.Error("no Retry-After")
	}
	testbed.Answers(t, register(t, app, named("ChatGPT")), http.StatusCreated)
	testbed.Answers(t, register(t, app, named("newcomer"), "X-Forwarded-For", "203.0.113.9"), http.StatusCreated)
	app.Advance(time.Minute)
	testbed.Answers(t, register(t, app, named("later")), http.StatusCreated)
}

func TestAClientIsSweptOnlyIfItWasNeverUsed(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		used, unused := connector(t, app), testbed.Register(t, app.URL, "", "Claude")
		_, refresh := used.Grant()
		app.Advance(400 * 24 * time.Hour)
		_, err := app.Store.Sweep(t.Context(), 0)
		testbed.Check(t, err)
		wantFault(t, used.Refresh(refresh), "invalid_grant")
		used.Cookie = app.SignIn("owner")
		unused.Cookie = used.Cookie
		testbed.Answers(t, unused.Authorize(), http.StatusBadRequest, "not registered")
		used.Grant()
	}, testbed.Shared)
}
