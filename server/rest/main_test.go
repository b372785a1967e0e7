package rest_test

import (
	"database/sql"
	"testing"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type obj = testbed.Obj

// is holds an answer to a status, and returns its JSON.
func is(t testing.TB, status int, response testbed.Response) obj {
	t.Helper()
	if response.Status != status {
		t.Fatalf("want %d, got %d: %.500s", status, response.Status, response.Body)
	}
	if kind := response.Header.Get("Content-Type"); response.Body != "" && kind != "application/json" {
		t.Fatalf("Content-Type is %s: %.500s", kind, response.Body)
	}
	return response.JSON
}

// execute changes a server's SQLite file behind its back.
func execute(t *testing.T, app *testbed.App, statement string) {
	t.Helper()
	db, err := sql.Open("sqlite", app.Location)
	testbed.Check(t, err)
	defer db.Close()
	_, err = db.ExecContext(t.Context(), `PRAGMA busy_timeout = 30000; `+statement)
	testbed.Check(t, err)
}
