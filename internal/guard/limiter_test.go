package guard_test

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/server"
)

func TestEachCredentialHasItsOwnRateLimit(t *testing.T) {
	app := testbed.New(t, testbed.Shared, func(c *server.Config) { c.Guard.RateLimit = 0.01 })
	busy := testbed.Bearer(app.Token(model.NewToken{For: "claude"}))
	testbed.Answers(t, initialize(t, app, busy...), http.StatusOK, "")
	for _, got := range []testbed.Response{
		initialize(t, app, busy...),
		testbed.Do(t, http.MethodPost, app.URL+"/mcp/initialize", obj{}, busy...),
		testbed.Do(t, http.MethodGet, app.URL+"/v1/tasks", nil, busy...),
	} {
		testbed.Answers(t, got, http.StatusTooManyRequests, "Too many requests")
		if wait, err := time.ParseDuration(got.Header.Get("Retry-After") + "s"); err != nil || wait < time.Minute || wait > 100*time.Second {
			t.Errorf("Retry-After: %q", got.Header.Get("Retry-After"))
		}
	}
	testbed.Answers(t, initialize(t, app, testbed.Bearer(app.Token(model.NewToken{For: "claude"}))...), http.StatusOK, "")
	app.Advance(100 * time.Second)
	testbed.Answers(t, initialize(t, app, busy...), http.StatusOK, "")
}

func TestAGuesserIsLimitedAndThoseBehindTheSameProxyAreNot(t *testing.T) {
	app := testbed.New(t, testbed.Shared)
	c := testbed.Register(t, app.URL, app.SignIn("owner"), "Claude")
	expired, refresh := c.Grant()
	app.Advance(model.AccessLife)
	// The proxy appends the caller's address to whatever the caller has claimed.
	from := func(address string, i int) []string {
		return []string{"X-Forwarded-For", fmt.Sprintf("198.51.100.%d, %s", i, address), "Authorization", fmt.Sprint("Bearer pmt_", i)}
	}
	for _, address := range []string{"127.0.0.1", "2001:db8::%x"} {
		var got testbed.Response
		for i := 0; i < 200 && got.Status != http.StatusTooManyRequests; i++ {
			got = initialize(t, app, from(strings.Replace(address, "%x", strconv.Itoa(i), 1), i)...)
		}
		if testbed.Answers(t, got, http.StatusTooManyRequests, "failed credentials"); got.Header.Get("Retry-After") == "" {
			t.Error("no Retry-After")
		}
	}
	testbed.Answers(t, initialize(t, app, from("203.0.113.9", 0)...), http.StatusUnauthorized, "unknown")
	testbed.Answers(t, initialize(t, app), http.StatusUnauthorized, "needs a credential")
	testbed.Answers(t, initialize(t, app, testbed.Bearer(expired)...), http.StatusUnauthorized, "expired")
	access, _ := c.Tokens(c.Refresh(refresh))
	testbed.Answers(t, initialize(t, app, testbed.Bearer(access)...), http.StatusOK, "")
	testbed.Answers(t, testbed.PostForm(t, app.URL+"/oauth/sign-in", []string{"login", "owner", "password", testbed.Password}), http.StatusSeeOther, "")
}

func TestAFullServerTakesASessionFromWhoeverHasMost(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		greedy := app.Token(model.NewToken{For: "claude"})
		scoped := connect(t, app, "claude", greedy)
		scoped.Call("scope_set", obj{"scope_slug": "E1"})
		for range 5 {
			connect(t, app, "claude", greedy)
		}
		testbed.Answers(t, initialize(t, app, testbed.Bearer(greedy)...), http.StatusServiceUnavailable, "Maximum concurrent sessions reached (6)")
		other := connect(t, app, "codex", app.Token(model.NewToken{For: "codex"}))
		access, _ := testbed.Register(t, app.URL, app.SignIn("owner"), "ChatGPT").Grant()
		for range 10 {
			connect(t, app, "openai-mcp", access)
		}
		wantScope(t, scoped, "E1")
		wantScope(t, other, "E1-P001")
	}, testbed.Shared, func(c *server.Config) { c.Guard.MaxSessions = 6 })
}
