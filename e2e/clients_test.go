// Package e2e runs real MCP clients from npm against the built binary.
package e2e

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

// output runs a client that must succeed. One that waits in vain, as for a notification, is ended.
func output(t *testing.T, command *exec.Cmd) string {
	t.Helper()
	var stdout, stderr strings.Builder
	command.Stdout, command.Stderr, command.WaitDelay = &stdout, &stderr, 10*time.Second
	testbed.Check(t, command.Start())
	defer time.AfterFunc(2*time.Minute, func() { _ = command.Process.Kill() }).Stop()
	if err := command.Wait(); err != nil {
		t.Fatalf("%v\n%s\n%s", err, &stdout, &stderr)
	}
	return stdout.String()
}

func TestTheTypeScriptClientsWorkTheLoopAndHearOfAWorkItem(t *testing.T) {
	const text = "Promise<string> \\u00e9 مرحبا 🙂\r\n  "
	db := testdb.SQLite(t)
	targets := map[string][]string{"http": {testbed.Serve(t, db).URL + "/mcp"}, "stdio": {testbed.Binary(t), "stdio", "--db", db}}
	// The package sdk knows only the older revisions.
	for _, client := range [][]string{{"sdk", "legacy"}, {"client", "legacy"}, {"client", "modern"}} {
		for transport, target := range targets {
			t.Run(strings.Join(client, " ")+" "+transport, func(t *testing.T) {
				command := testbed.NPM(t, "node", append([]string{"client.js", client[0], client[1]}, target...)...)
				command.Env = append(command.Env, "TEXT="+text)
				saw := testbed.Parse(t, output(t, command))
				first, second := saw.Str("project")+"-WI000002", saw.Str("project")+"-WI000001"
				if !strings.Contains(saw.Str("prompt"), saw.Str("project")) {
					t.Errorf("the prompt: %s", saw.Str("prompt"))
				}
				delete(saw, "prompt")
				delete(saw, "project")
				testbed.Equal(t, "what it saw", saw, testbed.Obj{
					"era": client[1], "tools": float64(len(testbed.Tools())), "claimed": first, "notified": "work_item://" + first, "text": text,
					"status": "done", "next": second, "completed": second, "refusal": "not_found", "errors": []any{},
				})
			})
		}
	}
}

func TestTheInspectorCreatesATaskAndListsItInTheOtherEra(t *testing.T) {
	url := testbed.Serve(t, testdb.SQLite(t)).URL + "/mcp"
	inspect := func(args ...string) testbed.Obj {
		return testbed.Parse(t, output(t, testbed.NPM(t, "mcp-inspector", append([]string{"--cli", url, "--transport", "http", "--method", "tools/call"}, args...)...)))
	}
	inspect("--tool-name", "task_create", "--tool-arg", "title=Inspected")
	listed := inspect("--tool-name", "task_list", "--protocol-era", "modern")
	testbed.Equal(t, "tasks", listed.Pluck("structuredContent.items", "title"), []string{"Inspected"})
}

// The suite's other scenarios need its own fixture tools.
func TestTheConformanceScenariosThatApplyToAnyServerPass(t *testing.T) {
	url := testbed.Serve(t, testdb.SQLite(t)).URL + "/mcp"
	for _, scenario := range []string{
		"server-initialize", "ping", "logging-set-level", "completion-complete", "tools-list", "resources-list", "prompts-list",
		"server-sse-multiple-streams", "dns-rebinding-protection",
	} {
		t.Run(scenario, func(t *testing.T) {
			report := output(t, testbed.NPM(t, "conformance", "server", "--url", url, "--scenario", scenario))
			if !regexp.MustCompile(`Passed: [1-9]\d*/\d+, 0 failed, 0 warnings`).MatchString(report) {
				t.Error(report)
			}
		})
	}
}
