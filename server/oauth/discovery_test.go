package oauth_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/modelcontextprotocol/go-sdk/oauthex"

	"project-mcp/internal/testbed"
	"project-mcp/server"
)

func TestTheGoSDKDiscoversTheServerFromAnyRefusal(t *testing.T) {
	app := testbed.New(t, testbed.Shared)
	for _, path := range []string{"/mcp", "/messages", "/v1/mcp", "/mcp?scope=E1-P001&toolset=core"} {
		for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodDelete} {
			refusal := testbed.Do(t, method, app.URL+path, nil)
			testbed.Answers(t, refusal, http.StatusUnauthorized)
			challenges, err := oauthex.ParseWWWAuthenticate(refusal.Header.Values("WWW-Authenticate"))
			if err != nil || len(challenges) != 1 || challenges[0].Params["error"] != "" || challenges[0].Params["scope"] != "read write" {
				t.Fatalf("%s %s: %v %v", method, path, challenges, err)
			}
			resource, err := oauthex.GetProtectedResourceMetadata(t.Context(), challenges[0].Params["resource_metadata"], app.URL+path, testbed.HTTP)
			if err != nil || !slices.Equal(resource.AuthorizationServers, []string{app.URL}) {
				t.Fatalf("%s %s: %+v %v", method, path, resource, err)
			}
		}
	}
	for _, path := range []string{"", "/v1"} {
		_, err := oauthex.GetProtectedResourceMetadata(t.Context(), app.URL+"/.well-known/oauth-protected-resource"+path, app.URL+path, testbed.HTTP)
		testbed.Check(t, err)
	}
	issuer, err := oauthex.GetAuthServerMeta(t.Context(), app.URL+"/.well-known/oauth-authorization-server", app.URL, testbed.HTTP)
	testbed.Check(t, err)
	if !slices.Equal(issuer.CodeChallengeMethodsSupported, []string{"S256"}) || !issuer.ClientIDMetadataDocumentSupported || issuer.RegistrationEndpoint == "" ||
		!slices.Contains(issuer.TokenEndpointAuthMethodsSupported, "none") || slices.Contains(issuer.TokenEndpointAuthMethodsSupported, "private_key_jwt") {
		t.Errorf("%+v", issuer)
	}
}

func TestBehindAProxyOnlyThePublicURLIsNamedAndCookiesAreSecure(t *testing.T) {
	const public = "https://tracker.example"
	app := testbed.New(t, func(c *server.Config) { c.PublicURL = public })
	proxied := []string{"Host", "upstream.example", "X-Forwarded-Host", "other.example", "X-Forwarded-For", "203.0.113.9"}
	for _, path := range []string{"/.well-known/oauth-authorization-server", "/.well-known/oauth-protected-resource/mcp"} {
		got := testbed.Do(t, http.MethodGet, app.URL+path, nil, proxied...)
		if testbed.Answers(t, got, http.StatusOK, public); strings.Contains(got.Body, "upstream") || strings.Contains(got.Body, "other") || strings.Contains(got.Body, "jwks") {
			t.Error(got.Body)
		}
	}
	app.SignIn("owner")
	got := testbed.PostForm(t, app.URL+"/oauth/sign-in", []string{"login", "owner", "password", testbed.Password}, append(proxied, "Origin", public)...)
	testbed.Answers(t, got, http.StatusSeeOther)
	for _, cookie := range got.Header.Values("Set-Cookie") {
		if !strings.HasPrefix(cookie, "__Host-") || !strings.Contains(cookie, "HttpOnly; Secure; SameSite=Lax") {
			t.Error(cookie)
		}
	}
	c := testbed.Register(t, app.URL, got.Cookies(), "Claude")
	access, _ := c.Grant("resource", "HTTPS://Tracker.example:443/mcp")
	testbed.Answers(t, testbed.Do(t, http.MethodPost, app.URL+"/mcp", testbed.Initialize("claude-ai"), append(proxied, testbed.Bearer(access)...)...), http.StatusOK, "context_key")
}

func TestNoCodeIsGivenOverPlainHTTPButOnLoopback(t *testing.T) {
	app := testbed.New(t, func(c *server.Config) { c.Shared = true })
	c := connector(t, app)
	testbed.Answers(t, testbed.Do(t, http.MethodGet, c.AuthorizeURL("resource", ""), nil, "Cookie", c.Cookie, "Host", "tracker.example"), http.StatusForbidden, "--public-url")
	access, _ := c.Grant()
	wantAlive(t, app, access)
}

func TestLocalModeOffersNoOAuth(t *testing.T) {
	app := testbed.New(t)
	for _, path := range []string{"/.well-known/oauth-authorization-server", "/.well-known/oauth-protected-resource", "/oauth/authorize"} {
		testbed.Answers(t, testbed.Do(t, http.MethodGet, app.URL+path, nil), http.StatusNotFound)
	}
}
