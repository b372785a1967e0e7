package access_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/server"
	"project-mcp/server/oauth"
)

func TestOfficialClientsConnectByURLAloneThroughABrowser(t *testing.T) {
	browser := testbed.NewBrowser(t)

	t.Run("by registration", func(t *testing.T) {
		b, app := browser.For(t), testbed.New(t, testbed.Shared)
		invitation, err := app.Store.InviteOwner(t.Context(), false)
		testbed.Check(t, err)
		b.Open(invitation.Link(app.URL))
		wantSound(t, b, "Set your password")
		b.Fill("#password", testbed.Password)
		b.Fill("#again", testbed.Password)
		b.Click("button")
		b.Wait(`location.pathname == "/"`)
		b.Open(app.URL + "/oauth/sign-out")
		wantSound(t, b, "Sign out")
		b.Click("button")
		b.WaitText("h1", "Sign in")

		client := runScript(t, "oauth.js", "sdk", app.URL+"/mcp")
		b.Open(client.next().Str("authorize"))
		wantSound(t, b, "Sign in")
		signIn(b)
		wantSound(t, b, "Connect Registered app?")
		testbed.Says(t, allowAndRefresh(t, b, app, client), "client_")
	})

	t.Run("by metadata document", func(t *testing.T) {
		publisher := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			fmt.Fprint(w, obj{"client_id": "https://" + r.Host + r.URL.Path, "client_name": "Claude Code", "redirect_uris": []string{"http://127.0.0.1/callback"}})
		}))
		defer publisher.Close()
		b, app := browser.For(t), testbed.New(t, testbed.Shared, func(c *server.Config) { c.OAuth.DocumentTransport = publisher.Client().Transport })
		app.SignIn("owner")
		client := runScript(t, "oauth.js", "client", app.URL+"/mcp?scope=E1-P001", publisher.URL+"/client.json")
		b.Open(client.next().Str("authorize"))
		signIn(b)
		b.WaitText("dl", "claude for owner")
		testbed.Equal(t, "the client's id", allowAndRefresh(t, b, app, client), publisher.URL+"/client.json")
	})

	t.Run("through an OpenID Connect provider", func(t *testing.T) {
		provider := runScript(t, "provider.js")
		issuer := provider.next().Str("issuer")
		b, app := browser.For(t), testbed.New(t, testbed.Shared, func(c *server.Config) {
			c.OAuth.Provider = oauth.Provider{Issuer: issuer, ClientID: "tracker", ClientSecret: "the tracker's secret", Name: "Example"}
		})
		provider.tell(app.URL + "/oauth/oidc/callback")
		client := runScript(t, "oauth.js", "client", app.URL+"/mcp")
		authorize := client.next().Str("authorize")
		b.Open(authorize)
		b.Click("#provider")
		b.Wait(`location.origin == ` + testbed.JS(issuer))
		b.Fill("[name=login]", "subject-7")
		b.Fill("[name=password]", "any")
		b.Click("button")
		b.Wait(`document.querySelector("[name=prompt]")?.value == "consent"`)
		b.Click("button")
		b.WaitText("main", "set your oauth2Sub to: subject-7")

		_, err := app.Store.Create(t.Context(), app.Owner("E1"), model.Resource, model.Values{Name: "person1", Role: model.RoleAdmin, OAuth2Sub: "subject-7"})
		testbed.Check(t, err)
		b.Open(authorize)
		b.Click("#provider")
		b.WaitText("dl", "for person1")
		allowAndRefresh(t, b, app, client)
	})
}

// wantSound holds a page to its policy, which must let its style through, and to axe.
func wantSound(t *testing.T, b *testbed.Browser, title string) {
	t.Helper()
	b.WaitText("h1", title)
	b.Wait(`getComputedStyle(document.body).display == "grid"`)
	if barriers := b.Barriers(); len(barriers) > 0 {
		t.Errorf("%s: %q", title, barriers)
	}
}

func signIn(b *testbed.Browser) {
	b.Fill("#login", "owner")
	b.Fill("#password", testbed.Password)
	b.Click("button")
}

// allowAndRefresh consents, and has the client call before and after its token expires. It returns the client's id.
func allowAndRefresh(t *testing.T, b *testbed.Browser, app *testbed.App, client *script) string {
	t.Helper()
	b.Click("#allow")
	b.WaitText("h1", "Connected")
	first := client.next()
	app.Advance(model.AccessLife)
	second := client.tell("again")
	for i, said := range []obj{first, second} {
		if !strings.HasSuffix(said.Str("result.structuredContent.slug"), fmt.Sprint("0", i+1)) {
			t.Fatal(said)
		}
	}
	for _, token := range []string{"tokens.access_token", "tokens.refresh_token"} {
		if first.Str(token) == second.Str(token) {
			t.Errorf("%s was not renewed", token)
		}
	}
	return first.Str("client_id")
}
