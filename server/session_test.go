package server_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/google/uuid"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/server"
)

// addProjects creates E1-P002 and as many more as it takes to have n.
func addProjects(app *testbed.App, n int) {
	c := app.Connect("owner")
	for range n - 1 {
		c.Call("project_create", testbed.Obj{"name": uuid.NewString()})
	}
}

func moveTo(c *testbed.Client, scope string) (key string) {
	c.T.Helper()
	return c.Call("scope_set", testbed.Obj{"scope_slug": scope}).Str("context_key")
}

func wantScope(t *testing.T, what string, c *testbed.Client, scope string) {
	t.Helper()
	testbed.Equal(t, what, c.Call("task_list", nil).Str("scope_slug"), scope)
}

func wantNoSession(t *testing.T, c *testbed.Client) {
	t.Helper()
	wantRPCError(t, c.RPC("tools/call", testbed.Obj{"name": "task_list"}), 404, -32001, "Session not found or expired")
}

func TestASessionKeepsItsOwnScopeOnAnotherReplicaAndAfterARestart(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		addProjects(app, 2)
		moved, other := app.Connect("claude"), app.Connect("claude")
		testbed.Equal(t, "key", moveTo(moved, "E1-P002"), moved.Session)
		wantScope(t, "another session", other, "E1-P001")
		wantScope(t, "a later session", app.Connect("claude"), "E1-P001")
		wantScope(t, "no session", testbed.Sessionless(t, moved.URL, "claude"), "E1-P001")

		replica := testbed.Start(t, app.Location)
		moved.URL = replica.URL + "/mcp"
		wantScope(t, "on a replica", moved, "E1-P002")
		stream := other.Subscribe()
		testbed.Equal(t, "DELETE", testbed.Do(t, http.MethodDelete, moved.URL, nil, "Mcp-Session-Id", other.Session).Status, 204)
		stream.Ended()
		wantNoSession(t, other)

		app.Stop()
		replica.Stop()
		moved.URL = testbed.Start(t, app.Location).URL + "/mcp"
		wantScope(t, "after a restart", moved, "E1-P002")
	})
}

func TestASessionExpiresWhenIdleAndLivesOnRequestsOrAStream(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		idle, busy, listening := app.Connect("claude"), app.Connect("claude"), app.Connect("claude")
		stream := listening.Subscribe("project://current/tasks")
		for range 2 {
			app.Advance(24*time.Hour - time.Minute)
			busy.Call("task_create", testbed.Obj{"title": "Awake"})
			stream.Next()
			busy.Call("task_create", testbed.Obj{"title": "Heard by a look that began after the clock moved"})
			stream.Next()
		}
		wantNoSession(t, idle)
		wantScope(t, "with a stream", listening, "E1-P001")
		app.Advance(25 * time.Hour)
		wantNoSession(t, busy)
	})
}

func TestTheSweepRemovesExpiredSessions(t *testing.T) {
	app := testbed.New(t, func(c *server.Config) { c.Guard.SessionTimeout = 5 * time.Second })
	key := app.Connect("claude").Session
	app.Advance(time.Minute)
	testbed.Eventually(t, "the row is gone", func() bool {
		session, err := app.Store.Session(t.Context(), key)
		return err == nil && session.Key == ""
	})
}

func TestEndedAndExpiredSessionsMakeRoomUnderTheLimit(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		full := func() {
			t.Helper()
			wantRPCError(t, testbed.Do(t, http.MethodPost, app.URL+"/mcp", testbed.Initialize("gemini")), 503, -32000, "Maximum concurrent sessions reached (2)")
		}
		first, second := app.Connect("claude"), app.Connect("codex")
		full()
		wantScope(t, "a live session of a full server", second, "E1-P001")
		testbed.Do(t, http.MethodDelete, first.URL, nil, "Mcp-Session-Id", first.Session)
		app.Connect("claude")
		full()
		app.Advance(25 * time.Hour)
		app.Connect("claude")
		app.Connect("claude")
		full()
	}, func(c *server.Config) { c.Guard.MaxSessions = 2 })
}

func TestTheFirstKeyThatARequestHasNamesItsSessionAndABadOneNeverFallsBack(t *testing.T) {
	app := testbed.New(t)
	// In order of precedence: the argument, _meta, MCP-Context-Key, X-Context-Key, Mcp-Session-Id.
	var keys [5]string
	for i := range keys {
		keys[i] = app.Connect("claude").Session
	}
	client := func(keys [5]string) (*testbed.Client, testbed.Obj) {
		return &testbed.Client{
			T: t, URL: app.URL + "/mcp", Session: keys[4], Meta: testbed.Obj{"context_key": keys[1]},
			Header: []string{"MCP-Context-Key", keys[2], "X-Context-Key", keys[3]},
		}, testbed.Obj{"context_key": keys[0]}
	}
	for i, key := range keys {
		c, args := client(keys)
		testbed.Equal(t, "the session", c.Call("scope_get", args).Str("context_key"), key)
		for _, keys[i] = range []string{uuid.NewString(), "nonsense"} {
			if c, args = client(keys); i == 0 {
				testbed.Says(t, c.Refused(model.Unauthorized, "scope_get", args), "Call scope_set again without it")
			} else {
				wantNoSession(t, c)
			}
		}
		keys[i] = "" // An empty key is no key.
	}
}

func TestAKeyAsAnArgumentNeedsNoHeader(t *testing.T) {
	app := testbed.New(t)
	key := moveTo(app.Connect("openai-mcp"), "E1")
	got := testbed.Do(t, http.MethodPost, app.URL+"/mcp", testbed.Message("tools/call", testbed.Obj{"name": "task_list", "arguments": testbed.Obj{"context_key": key}}))
	testbed.Equal(t, "scope", got.JSON.Str("result.structuredContent.scope_slug"), "E1")
}

func TestAKeyWorksOnlyForTheAgentThatItWasIssuedTo(t *testing.T) {
	app := testbed.New(t)
	key := moveTo(app.Connect("claude-ai"), "E1")
	wantScope(t, "under another of its names", testbed.Sessionless(t, app.URL+"/mcp", "claude-code", "MCP-Context-Key", key), "E1")
	testbed.Sessionless(t, app.URL+"/mcp", "codex").Refused(model.Unauthorized, "task_list", testbed.Obj{"context_key": key})
	wantNoSession(t, testbed.Sessionless(t, app.URL+"/mcp", "codex", "MCP-Context-Key", key))
}
