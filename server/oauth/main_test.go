package oauth_test

import (
	"net/http"
	"strings"
	"testing"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
	"project-mcp/server"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type obj = testbed.Obj

// start is for what the engine has no part in.
func start(t *testing.T, configure ...func(*server.Config)) *testbed.App {
	t.Helper()
	return testbed.Start(t, testdb.SQLite(t), append(configure, testbed.Shared)...)
}

// connector returns a client with the name of an approved agent, and the owner signed in.
func connector(t *testing.T, app *testbed.App) *testbed.Connector {
	t.Helper()
	return testbed.Register(t, app.URL, app.SignIn("owner"), "Claude")
}

func want(t *testing.T, got testbed.Response, status int, texts ...string) {
	t.Helper()
	if got.Status != status {
		t.Fatalf("want %d, got %d %s %.300s", status, got.Status, got.Header.Get("Location"), withoutHead(got.Body))
	}
	for _, text := range texts {
		if !strings.Contains(got.Body, text) {
			t.Fatalf("want %q in %s", text, withoutHead(got.Body))
		}
	}
}

func withoutHead(page string) string { return page[strings.Index(page, "<h1>")+1:] }

func wantFault(t *testing.T, got testbed.Response, code string) {
	t.Helper()
	status := http.StatusBadRequest
	if code == "invalid_client" {
		status = http.StatusUnauthorized
	}
	want(t, got, status, `"error":"`+code+`"`)
}

// use calls a tool with an access token.
func use(t *testing.T, serverURL, token, tool string, args obj) testbed.Response {
	t.Helper()
	return testbed.Do(t, http.MethodPost, serverURL+"/mcp", testbed.Message("tools/call", obj{"name": tool, "arguments": args}), testbed.Bearer(token)...)
}

func wantAlive(t *testing.T, app *testbed.App, token string) {
	t.Helper()
	want(t, use(t, app.URL, token, "scope_get", nil), http.StatusOK, "scope_slug")
}

func wantDead(t *testing.T, app *testbed.App, token string) {
	t.Helper()
	got := use(t, app.URL, token, "scope_get", nil)
	if want(t, got, http.StatusUnauthorized); !strings.Contains(got.Header.Get("WWW-Authenticate"), `error="invalid_token"`) {
		t.Fatalf("WWW-Authenticate: %s", got.Header.Get("WWW-Authenticate"))
	}
}
