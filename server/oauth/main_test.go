package oauth_test

import (
	"net/http"
	"strings"
	"testing"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type obj = testbed.Obj

// connector returns a client with the name of an approved agent, and the owner signed in.
func connector(t *testing.T, app *testbed.App) *testbed.Connector {
	t.Helper()
	return testbed.Register(t, app.URL, app.SignIn("owner"), "Claude")
}

func wantFault(t *testing.T, got testbed.Response, code string) {
	t.Helper()
	status := http.StatusBadRequest
	if code == "invalid_client" {
		status = http.StatusUnauthorized
	}
	testbed.Answers(t, got, status, `"error":"`+code+`"`)
}

// use calls a tool with an access token.
func use(t *testing.T, serverURL, token, tool string, args obj) testbed.Response {
	t.Helper()
	return testbed.Do(t, http.MethodPost, serverURL+"/mcp", testbed.Message("tools/call", obj{"name": tool, "arguments": args}), testbed.Bearer(token)...)
}

func wantAlive(t *testing.T, app *testbed.App, token string) {
	t.Helper()
	testbed.Answers(t, use(t, app.URL, token, "scope_get", nil), http.StatusOK, "scope_slug")
}

func wantDead(t *testing.T, app *testbed.App, token string) {
	t.Helper()
	got := use(t, app.URL, token, "scope_get", nil)
	if testbed.Answers(t, got, http.StatusUnauthorized); !strings.Contains(got.Header.Get("WWW-Authenticate"), `error="invalid_token"`) {
		t.Fatalf("WWW-Authenticate: %s", got.Header.Get("WWW-Authenticate"))
	}
}
