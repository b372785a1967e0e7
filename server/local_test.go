package server_test

import (
	"net/http"
	"strings"
	"testing"

	"project-mcp/internal/guard"
	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/server"
)

func TestLocalModeRefusesWhatCameThroughAWebPageOrAProxy(t *testing.T) {
	app := testbed.New(t, func(c *server.Config) { c.CORSOrigins = []string{"https://app.example"} })
	for _, header := range [][]string{
		{"Host", "tracker.example"}, {"Host", "localhost.example:80"}, {"Host", "127.0.0.1.example"},
		{"Origin", "https://other.example"}, {"Origin", "null"}, {"Origin", "http://127.0.0.1:1"}, {"Origin", "https://app.example.example"},
		{"Forwarded", "for=192.0.2.1"}, {"X-Forwarded-For", "192.0.2.1"}, {"x-forwarded-proto", "https"},
	} {
		for _, path := range mcpPaths {
			got := testbed.Do(t, http.MethodPost, app.URL+path, testbed.Initialize("claude"), header...)
			wantRPCError(t, got, 403, -32000, "--public-url")
			testbed.Equal(t, "id", got.JSON.Int("id"), 1)
			wantRPCError(t, testbed.Do(t, http.MethodGet, app.URL+path, nil, header...), 403, -32000, "--public-url")
		}
	}
	for _, header := range [][]string{
		{"Host", "localhost:8080"}, {"Host", "LOCALHOST"}, {"Host", "[::1]:8080"}, {"Origin", app.URL}, {"Origin", "https://app.example"},
	} {
		wantScope(t, header[1], testbed.Connect(t, app.URL+"/mcp", "claude", header...), "E1-P001")
	}
}

func TestWellKnownClientsActAsTheirAgents(t *testing.T) {
	app := testbed.New(t)
	for agent, names := range map[string][]string{
		"claude":    {"claude-ai", "Anthropic/ClaudeAI", "claude-code", "Claude Code", "Claude Code (tracker)", "CLAUDE"},
		"chatgpt":   {"openai-mcp"},
		"codex":     {"codex-mcp-client"},
		"gemini":    {"gemini-cli-mcp-client", "Gemini CLI MCP Client"},
		"cursor":    {"cursor-vscode"},
		"copilot":   {"Visual Studio Code"},
		"inspector": {"mcp-inspector", "inspector-cli", "MCP Inspector"},
	} {
		for _, name := range names {
			c := app.Connect(name)
			task := c.Call("task_create", testbed.Obj{"title": name}).Slug()
			testbed.Equal(t, name+"'s changes as "+agent, len(c.All("history_list", testbed.Obj{"id": task, "actor": agent})), 1)
		}
	}
}

func TestAnUnapprovedAgentGetsTheListingsAndNothingElse(t *testing.T) {
	app := testbed.New(t)
	owner := app.Connect("owner")
	task := owner.Call("task_create", testbed.Obj{"title": "Private"}).Slug()
	owner.Call("resource_create", testbed.Obj{"name": "a-team", "kind": "team"})
	owner.Call("resource_create", testbed.Obj{"name": "imported", "role": "none"})
	before := app.LastChange("E1")
	for _, name := range []string{"stranger", "a-team", "imported"} {
		for _, c := range []*testbed.Client{app.Connect(name), testbed.Sessionless(t, app.URL+"/mcp", name)} {
			for method, field := range map[string]string{"prompts/list": "prompts", "resources/list": "resources", "resources/templates/list": "resourceTemplates"} {
				if got := c.RPC(method, nil); len(got.JSON.Objs("result."+field)) == 0 {
					t.Errorf("%s: %s", method, got.Body)
				}
			}
			refusal := guard.NotApproved + " To approve it, run: project-mcp agent approve " + name
			testbed.Equal(t, "a tool", c.Refused(model.Unauthorized, "task_create", testbed.Obj{"title": "No"}), refusal)
			calls := []testbed.Response{c.RPC("prompts/get", testbed.Obj{"name": "status_report"})}
			for _, uri := range []string{"project://current/tasks", "work_item://" + task, "work_item://WI999"} {
				calls = append(calls, c.RPC("resources/read", testbed.Obj{"uri": uri}))
				if c.Session != "" {
					calls = append(calls, c.RPC("resources/subscribe", testbed.Obj{"uri": uri}))
				} else {
					listen := c.RPC("subscriptions/listen", testbed.Obj{"notifications": testbed.Obj{"resourceSubscriptions": []string{uri}}})
					testbed.Says(t, listen.Body, refusal)
				}
			}
			for _, got := range calls {
				testbed.Equal(t, "the refusal", got.JSON.Str("error.message"), refusal)
			}
			offered := c.RPC("completion/complete", testbed.Obj{"ref": testbed.Obj{"type": "ref/resource", "uri": "work_item://{id}"}, "argument": testbed.Obj{"name": "id", "value": ""}})
			testbed.Says(t, offered.Body, `"values":[]`)
		}
	}
	testbed.Equal(t, "tools listed", len(app.Connect("stranger").RPC("tools/list", nil).JSON.Objs("result.tools")), len(testbed.Tools()))
	testbed.Equal(t, "last change", app.LastChange("E1"), before)
}

func TestTheApprovalCommandQuotesTheClientsName(t *testing.T) {
	sentence := testbed.New(t).Connect("my agent's $HOME").Refused(model.Unauthorized, "task_list", nil)
	if !strings.HasSuffix(sentence, `approve 'my agent'\''s $HOME'`) {
		t.Error(sentence)
	}
}

func TestScopeSetDoesNotTellWhetherAnotherEnterprisesSlugExists(t *testing.T) {
	app := testbed.New(t)
	app.Foreign()
	c := app.Connect("claude")
	existing := c.Refused(model.Unauthorized, "scope_set", testbed.Obj{"scope_slug": "E2-P001"})
	testbed.Says(t, existing, guard.NotApproved)
	testbed.Equal(t, "a project that does not exist", c.Refused(model.Unauthorized, "scope_set", testbed.Obj{"scope_slug": "E2-P009"}), existing)
	testbed.Equal(t, "an enterprise that does not exist", c.Refused(model.Unauthorized, "scope_set", testbed.Obj{"scope_slug": "E7"}), strings.ReplaceAll(existing, "E2", "E7"))
	testbed.Connect(t, app.URL+"/mcp?scope=E2-P001", "claude").Refused(model.Unauthorized, "task_list", nil)
	wantScope(t, "after the refusals", c, "E1-P001")
}
