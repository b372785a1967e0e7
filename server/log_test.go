package server_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"
	"go.uber.org/zap"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
)

func TestACorrelationIDIsEchoedLoggedAndKeptInHistory(t *testing.T) {
	app := testbed.New(t)
	for _, source := range []string{"MCP-Correlation-Id", "X-Correlation-Id", "meta", "argument"} {
		c, id, args := app.Connect("claude"), "from "+source, testbed.Obj{"title": source}
		switch source {
		case "meta":
			c.Meta = testbed.Obj{"correlation_id": id}
		case "argument":
			args["correlation_id"] = id
		default:
			c.Header = []string{source, id}
		}
		got := c.RPC("tools/call", testbed.Obj{"name": "task_create", "arguments": args})
		testbed.Equal(t, "echoed", []string{got.Header.Get("MCP-Correlation-Id"), got.Header.Get("X-Correlation-Id")}, []string{id, id})
		testbed.Eventually(t, "it is logged", func() bool { return app.Logs.FilterField(zap.String("correlation_id", id)).Len() == 1 })
		testbed.Equal(t, "changes", len(app.Connect("claude").All("history_list", testbed.Obj{"correlationId": id})), 1)
	}
	refused := testbed.Do(t, http.MethodPost, app.URL+"/mcp", "{", "X-Correlation-Id", "refused")
	testbed.Equal(t, "on a refusal", refused.Header.Get("X-Correlation-Id"), "refused")

	c := app.Connect("claude")
	c.Meta = testbed.Obj{"correlation_id": "one\r\nSet-Cookie: two"}
	testbed.Equal(t, "with a line break", c.RPC("ping", nil).Header.Get("X-Correlation-Id"), "one  Set-Cookie: two")
}

func TestTheLogHasOneLineARequestWithNoBodyAndNoWholeKey(t *testing.T) {
	app := testbed.New(t)
	theirs := app.Foreign().Make(model.WorkItem).Slug()
	testbed.Eventually(t, "the set-up is logged", func() bool { return app.Logs.FilterField(zap.String("tool", "work_item_create")).Len() == 1 })
	app.Logs.TakeAll()
	c, unknown := app.Connect("claude"), uuid.NewString()
	c.Call("task_create", testbed.Obj{"title": "confidential", "context_key": c.Session})
	c.Refused(model.Invalid, "task_create", testbed.Obj{"title": "x", "status": "confidential"})
	c.Refused(model.Unauthorized, "task_list", testbed.Obj{"context_key": unknown})
	c.Refused(model.NotFound, "fetch", testbed.Obj{"id": theirs})
	testbed.Do(t, http.MethodPost, c.URL+"?token=confidential", `{"confidential`, "Mcp-Session-Id", c.Session)
	app.Stop()

	testbed.Equal(t, "lines", app.Logs.FilterMessage("request").Len(), 6)
	for _, entry := range app.Logs.All() {
		for _, secret := range []string{"confidential", c.Session[:30], unknown[:30]} {
			if line := fmt.Sprint(entry.Message, entry.ContextMap()); strings.Contains(line, secret) {
				t.Errorf("the log holds %s: %s", secret, line)
			}
		}
	}
	for _, fields := range []map[string]string{
		{"method": "tools/call", "tool": "task_create", "scope": "E1-P001", "code": "invalid", "key": c.Session[32:]},
		{"tool": "fetch", "key": c.Session[32:], "requested": theirs, "enterprise": "E1", "target_enterprise": "E2"},
	} {
		lines := app.Logs
		for name, value := range fields {
			lines = lines.FilterField(zap.String(name, value))
		}
		testbed.Equal(t, fmt.Sprint("lines with ", fields), lines.Len(), 1)
	}
}
