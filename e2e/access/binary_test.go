package access_test

import (
	"bytes"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

var invitationLink = regexp.MustCompile(`\S+/oauth/set-password\?invitation=(\S+)`)

func run(t *testing.T, location string, args ...string) string {
	t.Helper()
	return strings.TrimSpace(testbed.Run(t, location, args...))
}

func initialize(t *testing.T, p *testbed.Process, header ...string) int {
	t.Helper()
	return testbed.Do(t, http.MethodPost, p.URL+"/mcp", testbed.Initialize("claude"), header...).Status
}

func TestTheModeFollowsFromTheSettingsAndTheDatabase(t *testing.T) {
	location := testdb.SQLite(t)
	wantMode := func(greeting string, status int, flags ...string) *testbed.Process {
		t.Helper()
		p := testbed.Serve(t, location, flags...)
		testbed.Says(t, p.Greeting, greeting)
		testbed.Equal(t, "the status without a credential", initialize(t, p), status)
		return p
	}
	public := wantMode("https://tracker.example/oauth/set-password?", http.StatusUnauthorized, "--public-url", "HTTPS://Tracker.example:443/")
	testbed.Says(t, public.Greeting, "https://tracker.example/mcp")
	wantMode("Local mode", http.StatusOK)
	run(t, location, "token", "create", "--for", "claude")
	wantMode("Local mode", http.StatusOK, "--local")
	testbed.Accept(t, invitationLink.FindString(wantMode("the database holds credentials", http.StatusUnauthorized).Greeting))
	if p := wantMode("Shared mode", http.StatusUnauthorized); invitationLink.MatchString(p.Greeting) {
		t.Errorf("the owner can sign in, and is invited again:\n%s", p.Greeting)
	}

	for args, message := range map[string]string{
		"serve --addr 0 --local --public-url https://tracker.example": "--local is not possible",
		"serve --addr 0 --public-url http://tracker.example":          "--public-url must",
		"serve --addr 0 --public-url https://example.com/tracker":     "--public-url must",
		"serve --addr 0 --rate-limit=-1":                              "--rate-limit must",
		"serve --addr 0 --oidc-issuer https://id.example":             "--oidc-client-id",
		"serve --addr 0 --oidc-client-id tracker":                     "--oidc-issuer must",
		"token create --for claude --expires soon":                    "--expires must",
		"token create --for nobody":                                   `"nobody"`,
		"token revoke token_unknown":                                  "no token",
		"user invite claude":                                          "only a person",
		"user invite person1 --role boss":                             "boss",
		"user revoke owner":                                           "owner",
		"client add App --redirect http://app.example/":               "must be https",
	} {
		output := testbed.Finish(t, testbed.Command(t, location, strings.Fields(args)...))
		if output.Code != 1 || !strings.Contains(output.Stderr, message) || output.Stdout != "" {
			t.Errorf("%s: %+v", args, output)
		}
	}
}

func TestTheCommandsLetInAndShutOutAndNoSecretIsLoggedOrStored(t *testing.T) {
	location := testdb.SQLite(t)
	token := run(t, location, "token", "create", "--for", "claude", "--label", "nightly", "--expires", "90d")
	readOnly := run(t, location, "token", "create", "--for", "codex", "--read-only")
	p := testbed.Serve(t, location, "--log-level", "debug")
	link := run(t, location, "user", "invite", "person1", "--email", "person1@example.com", "--public-url", p.URL)
	testbed.Accept(t, link)
	testbed.PostForm(t, p.URL+"/oauth/sign-in", []string{"login", testbed.Password, "password", "typed in the wrong field"})
	cookies := testbed.PostForm(t, p.URL+"/oauth/sign-in", []string{"login", "person1@example.com", "password", testbed.Password}).Cookies()

	added := strings.Fields(run(t, location, "client", "add", "Claude", "--redirect", "https://app.example/callback", "--secret"))
	c, clientSecret := testbed.NewConnector(t, p.URL, cookies, added[1]), added[3]
	code := c.Code()
	access, refresh := c.Tokens(c.Exchange(code, "client_secret", clientSecret))
	session := testbed.Connect(t, p.URL+"/mcp", "claude", testbed.Bearer(access)...)
	session.Meta = obj{"auth": obj{"token": access}}
	session.Call("task_create", obj{"title": "One", "context_key": session.Session, "idempotency_key": "one"})
	testbed.Do(t, http.MethodGet, p.URL+"/v1/tasks?access_token="+token, nil, testbed.Bearer(token+"x")...)
	testbed.Equal(t, "a write with --read-only", testbed.Do(t, http.MethodPost, p.URL+"/v1/tasks", obj{"title": "No"}, testbed.Bearer(readOnly)...).Status, http.StatusForbidden)

	listed := run(t, location, "token", "list")
	testbed.Says(t, listed, "nightly", "grant_", "person1")
	testbed.Says(t, run(t, location, "client", "list"), c.ID)
	stored := storedBytes(t, location)
	if !bytes.Contains(stored, []byte("$argon2id$")) || !bytes.Contains(stored, []byte("nightly")) {
		t.Fatal("these are not the database's bytes")
	}

	for _, step := range [][]string{{token, "token", "revoke", token}, {readOnly, "agent", "revoke", "codex"}, {access, "client", "remove", c.ID}} {
		testbed.Equal(t, "before "+step[1]+" "+step[2], initialize(t, p, testbed.Bearer(step[0])...), http.StatusOK)
		listed += run(t, location, step[1:]...)
		testbed.Equal(t, "after "+step[1]+" "+step[2], initialize(t, p, testbed.Bearer(step[0])...), http.StatusUnauthorized)
	}
	run(t, location, "user", "revoke", "person1")
	testbed.Equal(t, "a page after user revoke", testbed.Do(t, http.MethodGet, p.URL+"/", nil, "Cookie", cookies).Status, http.StatusSeeOther)

	p.Kill()
	testbed.Says(t, p.Log(), "/oauth/token", "task_create")
	secrets := []string{token, readOnly, testbed.Password, clientSecret, code, access, refresh, c.Verifier, invitationLink.FindStringSubmatch(link)[1], invitationLink.FindStringSubmatch(p.Greeting)[1]}
	for _, secret := range append(secrets, regexp.MustCompile(`pm._\w+`).FindAllString(cookies, -1)...) {
		if strings.Contains(p.Log()+listed, secret) || bytes.Contains(stored, []byte(secret)) {
			t.Errorf("%s is logged, listed or stored", secret)
		}
	}
	if strings.Contains(p.Log(), session.Session) {
		t.Error("a whole context key is logged")
	}
}

// storedBytes returns the database with its write-ahead log.
func storedBytes(t *testing.T, location string) (stored []byte) {
	t.Helper()
	files, err := filepath.Glob(location + "*")
	testbed.Check(t, err)
	for _, file := range files {
		data, err := os.ReadFile(file)
		testbed.Check(t, err)
		stored = append(stored, data...)
	}
	return stored
}

func TestTwentyThousandInitializationsLeaveTheServerOpenToOthers(t *testing.T) {
	const initializations, callers = 20_000, 4
	location := testdb.SQLite(t)
	token := testbed.Bearer(run(t, location, "token", "create", "--for", "codex"))
	p := testbed.Serve(t, location, "--rate-limit", "0", "--log-level", "warn")
	access, _ := testbed.Register(t, p.URL, testbed.Accept(t, invitationLink.FindString(p.Greeting)), "ChatGPT").Grant()
	earlier, conversation := testbed.Connect(t, p.URL+"/mcp", "codex", token...), testbed.Connect(t, p.URL+"/mcp", "openai-mcp", testbed.Bearer(access)...)
	conversation.Call("scope_set", obj{"scope_slug": "E1"})

	testbed.Together(callers, func(int) {
		body := testbed.Initialize("openai-mcp").String()
		for range initializations / callers {
			if got, err := testbed.Send(t.Context(), http.MethodPost, conversation.URL, body, conversation.Header...); got.Status != http.StatusOK {
				t.Errorf("%d %s %v", got.Status, got.Body, err)
				return
			}
		}
	})
	earlier.Call("task_list", nil)
	testbed.Connect(t, p.URL+"/mcp", "codex", token...).Call("task_list", nil)
	testbed.Equal(t, "the conversation's scope", conversation.Call("scope_get", nil).Str("scope_slug"), "E1")

	metrics := testbed.Do(t, http.MethodGet, p.URL+"/metrics", nil, testbed.Bearer(run(t, location, "token", "create", "--for", "owner"))...).Body
	if !regexp.MustCompile(`(?m)^\w*sessions\w* 502$`).MatchString(metrics) {
		t.Errorf("want the connector's 500 sessions and two more: %q", regexp.MustCompile(`(?m)^\w*session.*$`).FindAllString(metrics, -1))
	}
}
