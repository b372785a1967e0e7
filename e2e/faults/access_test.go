//go:build linux

package faults

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

// Each request here goes to another replica than the one before it.
func TestSignInOAuthAndTokensNeedNoStickyRouting(t *testing.T) {
	location := testdb.Postgres(t)
	f := newFleet(t, func(publicURL string) *testbed.Process { return serve(t, location, "--public-url", publicURL) })
	link := strings.TrimSpace(testbed.Run(t, location, "user", "invite", "person1", "--role", "admin", "--public-url", f.URL))
	cookie := testbed.Accept(t, link)
	app := testbed.Register(t, f.URL, cookie, "claude")
	_, refresh := app.Grant()
	access, _ := app.Tokens(app.Refresh(refresh))
	token := strings.TrimSpace(testbed.Run(t, location, "token", "create", "--for", "claude"))

	connector := testbed.Connect(t, f.URL+"/mcp", "claude", testbed.Bearer(access)...)
	agent := testbed.Connect(t, f.URL+"/mcp", "claude", testbed.Bearer(token)...)
	project := agent.Call("project_create", obj{"name": "Shared"}).Slug()
	var streams []*testbed.Stream
	for _, c := range []*testbed.Client{connector, agent} {
		c.Call("scope_set", obj{"scope_slug": project})
	}
	for range f.replicas { // Without a session, the grant's standing scope holds.
		streams = append(streams, testbed.Sessionless(t, connector.URL, "claude", connector.Header...).Subscribe(tasksURI))
	}
	streams = append(streams, connector.Subscribe(tasksURI))
	for range f.replicas {
		testbed.Equal(t, "the scope", agent.Call("task_create", obj{"title": "Anywhere"}).Str("scope_slug"), project)
		notified(t, streams)
	}

	testbed.Equal(t, "revoking", testbed.PostForm(t, f.URL+"/oauth/revoke", []string{"token", refresh, "client_id", app.ID}).Status, http.StatusOK)
	for range f.replicas {
		testbed.Equal(t, "a revoked grant", connector.RPC("tools/list", nil).Status, http.StatusUnauthorized)
	}
	for _, stream := range streams {
		stream.Ended()
	}

	// A code that reaches all replicas at once is spent at most once.
	code, statuses := app.Code(), make([]int, 6)
	testbed.Together(len(statuses), func(i int) { statuses[i] = app.Exchange(code).Status })
	slices.Sort(statuses)
	testbed.Equal(t, "the answers", statuses, []int{200, 400, 400, 400, 400, 400})
}

// A client that is told 401 throws its token away.
func TestATokenIsNotCalledBadWhileTheDatabaseIsAway(t *testing.T) {
	t.Parallel()
	location := testdb.Postgres(t)
	network := newRelay(t, location)
	bearer := testbed.Bearer(strings.TrimSpace(testbed.Run(t, location, "token", "create", "--for", "owner")))
	p := serve(t, network.URL)
	network.hang()
	for _, path := range []string{"/mcp", "/v1/tasks", "/ui/E1", "/metrics"} {
		testbed.Equal(t, path, testbed.Do(t, http.MethodGet, p.URL+path, nil, bearer...).Status, http.StatusServiceUnavailable)
	}
}
