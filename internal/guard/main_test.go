package guard_test

import (
	"net/http"
	"testing"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type obj = testbed.Obj

func connect(t *testing.T, app *testbed.App, name, token string, header ...string) *testbed.Client {
	t.Helper()
	return testbed.Connect(t, app.URL+"/mcp", name, append(header, testbed.Bearer(token)...)...)
}

// asOwner returns a client with all rights.
func asOwner(t *testing.T, app *testbed.App) *testbed.Client {
	t.Helper()
	return connect(t, app, "owner", app.Token(model.NewToken{For: "owner", Admin: true}))
}

func initialize(t *testing.T, app *testbed.App, header ...string) testbed.Response {
	t.Helper()
	return testbed.Do(t, http.MethodPost, app.URL+"/mcp", testbed.Initialize("claude"), header...)
}

func wantScope(t *testing.T, c *testbed.Client, scope string) {
	t.Helper()
	testbed.Equal(t, "the scope", c.Call("scope_get", nil).Str("scope_slug"), scope)
}
