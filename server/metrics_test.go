package server_test

import (
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
	"project-mcp/server"
)

func TestMetricsCountWhatHappensAndAreForSudoAlone(t *testing.T) {
	app := testbed.Start(t, testdb.SQLite(t), testbed.Shared, func(c *server.Config) { c.Guard.RateLimit = 5 })
	bearer := func(name string) []string { return testbed.Bearer(app.Token(model.NewToken{For: name})) }
	get := func(header ...string) testbed.Response {
		return testbed.Do(t, http.MethodGet, app.URL+"/metrics", nil, header...)
	}
	owner := testbed.Connect(t, app.URL+"/mcp", "owner", bearer("owner")...)
	foreign := owner.Call("enterprise_create", testbed.Obj{"name": "Elsewhere"}).Slug()
	c := testbed.Connect(t, app.URL+"/mcp", "claude", bearer("claude")...)
	c.Subscribe("project://current/tasks")
	c.Call("task_create", testbed.Obj{"title": "Counted"})
	c.Refused(model.Invalid, "task_create", nil)
	c.Refused(model.NotFound, "fetch", testbed.Obj{"id": foreign})
	c.RPC("tools/call", testbed.Obj{"name": "made_up"})
	testbed.Do(t, http.MethodGet, app.URL+"/made_up", nil)
	testbed.Equal(t, "without a credential", get().Status, http.StatusUnauthorized)
	testbed.Equal(t, "with a wrong one", get(testbed.Bearer("pmt_wrong")...).Status, http.StatusUnauthorized)
	admin := bearer("claude")
	testbed.Equal(t, "as an admin", get(admin...).Status, http.StatusForbidden)
	testbed.Eventually(t, "the admin is too fast", func() bool { return get(admin...).Status == http.StatusTooManyRequests })

	page := get(bearer("owner")...).Body
	for _, line := range []string{
		`sessions_live 2`, `streams_open 1`, `tool_duration_seconds_count{tool="task_create"} 2`, `tool_errors_total{code="invalid",tool="task_create"} 1`,
		`credentials_failed_total 1`, `cross_enterprise_attempts_total 1`, `rate_limited_total 1`, `pool_size{pool="write"} 1`,
		`http_requests_total{route="GET /metrics",status="429"} 1`, `build_info{version="test"} 1`,
	} {
		if !strings.Contains(page, "\nproject_mcp_"+line+"\n") {
			t.Errorf("no %s", line)
		}
	}
	if strings.Contains(page, "made_up") {
		t.Error("a caller's text has become a label")
	}
	manual, err := os.ReadFile(filepath.Join(testbed.Root(), "docs", "reference", "deployment.md"))
	testbed.Check(t, err)
	for _, name := range regexp.MustCompile(`# TYPE project_mcp_(\w+)`).FindAllStringSubmatch(page, -1) {
		if !strings.Contains(string(manual), "`"+name[1]+"`") {
			t.Errorf("docs/reference/deployment.md lacks %s", name[1])
		}
	}
}

func TestMetricsCountSweptSessions(t *testing.T) {
	app := testbed.Start(t, testdb.SQLite(t), func(c *server.Config) { c.Guard.SessionTimeout = time.Second })
	app.Connect("claude")
	app.Advance(time.Minute)
	testbed.Eventually(t, "the session is swept", func() bool {
		page := testbed.Do(t, http.MethodGet, app.URL+"/metrics", nil).Body
		return strings.Contains(page, "\nproject_mcp_sessions_swept_total 1\n") && strings.Contains(page, "\nproject_mcp_sessions_live 0\n")
	})
}
