package guard_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"project-mcp/internal/testbed"
)

// hosted imitates a hosted connector, which opens a session for each call and may not send its id.
type hosted struct {
	t                *testing.T
	url, name, token string
	meta             obj
}

// try makes one call; echo says whether it names the session that was opened for it.
func (h hosted) try(echo bool, tool string, args obj) (obj, error) {
	header := testbed.Bearer(h.token)
	opened, err := testbed.Send(h.t.Context(), "POST", h.url, testbed.Initialize(h.name), header...)
	if err != nil {
		return nil, err
	}
	if echo {
		header = append(header, "Mcp-Session-Id", opened.Header.Get("Mcp-Session-Id"))
	}
	got, err := testbed.Send(h.t.Context(), "POST", h.url, testbed.Message("tools/call", obj{"name": tool, "arguments": args, "_meta": h.meta}), header...)
	if err != nil || got.JSON.Obj("result") == nil {
		return nil, fmt.Errorf("%s: %d %s: %w", tool, got.Status, got.Body, err)
	}
	return testbed.ToolResult(tool, got.JSON.Obj("result"))
}

func (h hosted) call(echo bool, tool string, args obj) obj {
	h.t.Helper()
	result, err := h.try(echo, tool, args)
	testbed.Check(h.t, err)
	return result
}

func (h hosted) wantScope(scope string) {
	h.t.Helper()
	for _, echo := range []bool{false, true} {
		testbed.Equal(h.t, "the scope", h.call(echo, "scope_get", nil).Str("scope_slug"), scope)
	}
}

func host(t *testing.T, app *testbed.App, client, name string) hosted {
	t.Helper()
	access, _ := testbed.Register(t, app.URL, app.SignIn("owner"), client).Grant()
	h := hosted{t, app.URL + "/mcp", name, access, obj{}}
	for range 2 {
		h.call(false, "project_create", obj{"name": fmt.Sprint("After change ", app.LastChange("E1"))})
	}
	return h
}

func TestEachChatGPTConversationKeepsItsScopeFromCallToCall(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		first := host(t, app, "ChatGPT", "openai-mcp")
		second, third := first, first
		first.meta, second.meta, third.meta = obj{"openai/session": "v1/a"}, obj{"openai/session": "v1/b"}, obj{"openai/session": "v1/c"}
		first.call(false, "scope_set", obj{"scope_slug": "E1-P002"})
		second.call(true, "scope_set", obj{"scope_slug": "E1-P003"})
		first.wantScope("E1-P002")
		second.wantScope("E1-P003")
		third.wantScope("E1-P001")

		pinned := first
		pinned.url += "?scope=E1-P003"
		pinned.wantScope("E1-P003")
	}, testbed.Shared)
}

func TestClaudeConversationsWithTheirOwnKeysDoNotDisturbEachOther(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		h, other := host(t, app, "Claude", "claude-ai"), host(t, app, "Claude", "claude-ai")
		keys := map[string]string{}
		for i, scope := range []string{"E1-P002", "E1-P003"} {
			keys[scope] = h.call(i == 0, "scope_set", obj{"scope_slug": scope}).Str("context_key")
			h.wantScope(scope)
		}
		other.wantScope("E1-P001")
		if made := h.call(true, "task_create", obj{"title": "Keyless"}); !strings.Contains(made.String(), "ran in E1-P003") {
			t.Errorf("no note names the project: %s", made)
		}

		var calling sync.WaitGroup
		for i := range 8 {
			for scope, key := range keys {
				calling.Go(func() { // All have the id 1.
					made, err := h.try(i%2 == 0, "task_create", obj{"title": fmt.Sprint(scope, i), "context_key": key})
					if err != nil || !strings.HasPrefix(made.Slug(), scope) || made.Str("title") != fmt.Sprint(scope, i) {
						t.Errorf("in %s: %s %v", scope, made, err)
					}
				})
			}
		}
		calling.Wait()
	}, testbed.Shared)
}

func TestAGrantsScopeAndSessionOutlastARefresh(t *testing.T) {
	app := testbed.New(t, testbed.Shared)
	c := testbed.Register(t, app.URL, app.SignIn("owner"), "Claude")
	access, refresh := c.Grant()
	session := connect(t, app, "claude-ai", access)
	session.Call("scope_set", obj{"scope_slug": "E1"})
	access, _ = c.Tokens(c.Refresh(refresh))
	session.Header = testbed.Bearer(access)
	wantScope(t, session, "E1")
	hosted{t, session.URL, "claude-ai", access, obj{}}.wantScope("E1")
}
