package server_test

import (
	"strings"
	"testing"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
	"project-mcp/server"
)

func TestOnlyAListedOriginPassesThePreflightAndReadsTheAnswer(t *testing.T) {
	const listed = "https://app.example.com"
	app := testbed.Start(t, testdb.SQLite(t), func(c *server.Config) { c.CORSOrigins = []string{listed} })
	closed := testbed.Start(t, app.Location)
	for path, method := range map[string]string{"/mcp": "POST", "/messages": "DELETE", "/v1/mcp": "GET", "/mcp/tools/call": "POST", "/v1/tasks/WI1": "PATCH"} {
		const asked = "authorization,content-type,if-match,mcp-session-id,x-context-key"
		preflight := func(url, origin string) testbed.Response {
			return testbed.Do(t, "OPTIONS", url+path, nil, "Origin", origin, "Access-Control-Request-Method", method, "Access-Control-Request-Headers", asked)
		}
		allowed := preflight(app.URL, listed)
		testbed.Equal(t, path, allowed.Status, 204)
		for name, want := range map[string]string{"Origin": listed, "Methods": method, "Headers": asked, "Credentials": ""} {
			testbed.Equal(t, path+" "+name, allowed.Header.Get("Access-Control-Allow-"+name), want)
		}
		refusal := testbed.Do(t, method, app.URL+path, nil, "Origin", listed)
		testbed.Equal(t, path, refusal.Header.Get("Access-Control-Allow-Origin"), listed)
		for _, name := range []string{"www-authenticate", "mcp-session-id", "etag", "location", "retry-after", "x-correlation-id"} {
			if !strings.Contains(strings.ToLower(refusal.Header.Get("Access-Control-Expose-Headers")), name) {
				t.Errorf("%s does not expose %s", path, name)
			}
		}
		for _, response := range []testbed.Response{
			preflight(app.URL, listed+".other.example"), preflight(app.URL, "null"), preflight(closed.URL, listed),
			testbed.Do(t, method, closed.URL+path, nil, "Origin", listed),
		} {
			testbed.Equal(t, path+" for another origin", response.Header.Get("Access-Control-Allow-Origin"), "")
		}
	}
}
