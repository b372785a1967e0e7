package guard_test

import (
	"net/http"
	"strings"
	"testing"

	"go.uber.org/zap"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/server"
)

// wantActor makes a change, and checks whom history names for it.
func wantActor(t *testing.T, app *testbed.App, c *testbed.Client, agent, person string) {
	t.Helper()
	id := c.Call("task_create", obj{"title": "By whom"}).Str("change_id")
	page, err := app.Store.History(t.Context(), app.Owner("E1"), model.HistoryFilter{ID: id})
	testbed.Check(t, err)
	testbed.Equal(t, "who acted, and for whom", []string{page.Items[0].AgentName, page.Items[0].PersonName}, []string{agent, person})
}

func TestWhoActsUnderEachKindOfToken(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		owner := asOwner(t, app)
		owner.Call("resource_create", obj{"name": "person1", "email": "person1@example.com"})
		owner.Call("resource_create", obj{"name": "reviewer", "email": "reviewer@example.com", "role": "viewer"})
		agents, persons := app.Token(model.NewToken{For: "codex"}), app.Token(model.NewToken{For: "person1"})

		wantActor(t, app, connect(t, app, "owner", agents), "codex", "")
		wantActor(t, app, connect(t, app, "claude-ai", persons), "claude", "person1")
		wantActor(t, app, connect(t, app, "", persons), "person1", "")
		connect(t, app, "stranger", persons).Refused(model.Unauthorized, "task_list", nil)
		for _, name := range []string{"claude", "owner"} {
			connect(t, app, name, persons).Refused(model.Forbidden, "resource_create", obj{"name": "more"})
		}
		connect(t, app, "reviewer", app.Token(model.NewToken{For: "owner"})).Refused(model.Forbidden, "task_create", obj{"title": "No"})

		actAs := app.Token(model.NewToken{For: "codex", ActAs: true})
		forPerson := connect(t, app, "any", actAs, "X-Scio-ActAs", "Person1@example.com", "X-Glean-Auth-Type", "OAUTH")
		wantActor(t, app, forPerson, "codex", "person1")
		wantActor(t, app, connect(t, app, "any", actAs), "codex", "")
		forViewer := connect(t, app, "any", actAs, "X-Act-As", "reviewer@example.com")
		forViewer.Refused(model.Forbidden, "task_create", obj{"title": "No"})
		forViewer.Refused(model.Unauthorized, "scope_get", obj{"context_key": forPerson.Session})
		testbed.Answers(t, initialize(t, app, append(testbed.Bearer(actAs), "X-Act-As", "nobody@example.com")...), http.StatusForbidden, "no person")
		testbed.Answers(t, initialize(t, app, append(testbed.Bearer(agents), "X-Act-As", "person1@example.com")...), http.StatusForbidden, "--act-as")
	}, testbed.Shared)
}

func TestATokenBelongsToOneEnterpriseUnlessItsHolderIsSudo(t *testing.T) {
	app := testbed.New(t, testbed.Shared, func(c *server.Config) { c.Guard.DefaultScope = "E1-P001" })
	owner := asOwner(t, app)
	owner.Call("scope_set", obj{"scope_slug": owner.Call("enterprise_create", obj{"name": "Second"}).Slug()})
	owner.Call("project_update", obj{"name": "Theirs"})
	owner.Call("resource_create", obj{"name": "claude", "kind": "agent"})
	theirs, err := app.Store.CreateToken(t.Context(), app.Owner("E2"), model.NewToken{For: "claude"})
	testbed.Check(t, err)

	c := connect(t, app, "claude", theirs.Secret)
	wantScope(t, c, "E2-P001")
	known, unknown := c.Refused(model.Unauthorized, "scope_set", obj{"scope_slug": "E1-P001"}), c.Refused(model.Unauthorized, "scope_set", obj{"scope_slug": "E9-P001"})
	testbed.Equal(t, "the answer for an enterprise that does not exist", unknown, known)
	for _, path := range []string{"/v1/projects/E1-P001", "/v1/tasks?scope_slug=E1-P001", "/ui/E1-P001"} {
		if got := testbed.Do(t, http.MethodGet, app.URL+path, nil, testbed.Bearer(theirs.Secret)...); got.Status < 400 || strings.Contains(got.Body, "My project") {
			t.Errorf("%s: %d", path, got.Status)
		}
	}
	app.SignIn("person1")
	connect(t, app, "owner", app.Token(model.NewToken{For: "person1"})).Refused(model.Unauthorized, "scope_set", obj{"scope_slug": "E2"})
	connect(t, app, "claude", app.Token(model.NewToken{For: "owner"})).Call("scope_set", obj{"scope_slug": "E2"})
}

func TestATokenMayComeInTheBodyAndASessionTakesARenewedOne(t *testing.T) {
	app := testbed.New(t, testbed.Shared)
	first := app.Issue(model.NewToken{For: "claude"})
	opening := testbed.Message("initialize", obj{"protocolVersion": "2025-03-26", "capabilities": obj{"auth": obj{"type": "oauth", "token": first.Secret}}})
	got := testbed.Do(t, http.MethodPost, app.URL+"/v1/mcp", opening)
	testbed.Answers(t, got, http.StatusOK, "context_key")
	c := &testbed.Client{T: t, URL: app.URL + "/v1/mcp", Session: got.Header.Get("Mcp-Session-Id")}
	testbed.Answers(t, c.RPC("tools/list", nil), http.StatusUnauthorized, `"id":1`)
	old := (&testbed.Client{T: t, URL: c.URL, Session: c.Session, Header: testbed.Bearer(first.Secret)}).Subscribe("project://current/tasks")
	c.Meta = obj{"auth": obj{"token": app.Token(model.NewToken{For: "codex"})}}
	testbed.Answers(t, c.RPC("tools/list", nil), http.StatusNotFound, "Session not found")
	c.Meta = obj{"auth": obj{"token": app.Token(model.NewToken{For: "claude"})}}
	c.Call("task_create", obj{"title": "With the new token"})
	old.Next()
	_, err := app.Store.Revoke(t.Context(), app.Owner("E1"), first.ID)
	testbed.Check(t, err)
	old.Ended()
	wantScope(t, c, "E1-P001")
}

func TestLocalModeChecksATokenThatIsSent(t *testing.T) {
	app := testbed.New(t)
	testbed.Answers(t, initialize(t, app, testbed.Bearer("pmt_unknown")...), http.StatusUnauthorized, "unknown")
	app.Connect("owner").Call("resource_create", obj{"name": "reviewer", "role": "viewer"})
	token := app.Token(model.NewToken{For: "reviewer"})
	testbed.Answers(t, testbed.Do(t, http.MethodPost, app.URL+"/v1/tasks", obj{"title": "No"}, testbed.Bearer(token)...), http.StatusForbidden, "viewer")
	testbed.Answers(t, testbed.Do(t, http.MethodPost, app.URL+"/v1/tasks", obj{"title": "Yes"}), http.StatusCreated, "Yes")
	app.Connect("claude").Refused(model.Unauthorized, "scope_get", obj{"context_key": connect(t, app, "claude", token).Session})
}

func TestOnlyAnAdminWithTheScopeAdminLetsOthersInAndNeverAboveItself(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		app.SignIn("person1")
		caller := func(token model.NewToken) (by model.Caller) {
			proven, err := app.Store.Prove(t.Context(), model.ForToken, app.Token(token))
			testbed.Check(t, err)
			testbed.Check(t, app.Server.Catalog().Guarded(t.Context(), &model.Request{Credential: &proven.Credential}, "test", func(c model.Caller) error {
				by = c
				return nil
			}))
			return by
		}
		refused := func(code model.Code, by model.Caller, name string, role model.Role) {
			t.Helper()
			_, token := app.Store.CreateToken(t.Context(), by, model.NewToken{For: name})
			_, invitation := app.Store.Invite(t.Context(), by, model.Invitee{Name: name, Role: role})
			testbed.Equal(t, "the refusals", []model.Code{model.CodeOf(token), model.CodeOf(invitation)}, []model.Code{code, code})
		}
		admin, member := caller(model.NewToken{For: "claude", Admin: true}), caller(model.NewToken{For: "person1", Admin: true})
		refused(model.Forbidden, member, "person1", "")
		refused(model.Forbidden, caller(model.NewToken{For: "owner"}), "person1", "")
		refused(model.Forbidden, caller(model.NewToken{For: "owner", Admin: true, ReadOnly: true}), "person1", "")
		refused(model.Forbidden, admin, "owner", "")
		refused(model.Forbidden, admin, "owner", model.RoleMember)
		_, err := app.Store.Invite(t.Context(), admin, model.Invitee{Name: "person2", Role: model.RoleSudo})
		testbed.Equal(t, "inviting a sudo", model.CodeOf(err), model.Forbidden)

		owners := app.Issue(model.NewToken{For: "owner"})
		_, byAdmin := app.Store.Revoke(t.Context(), admin, owners.ID)
		_, byMember := app.Store.Revoke(t.Context(), member, owners.ID)
		testbed.Equal(t, "revoking the owner's", []model.Code{model.CodeOf(byAdmin), model.CodeOf(byMember)}, []model.Code{model.Forbidden, model.NotFound})
		own, err := app.Store.Credentials(t.Context(), member, model.Token)
		if testbed.Check(t, err); len(own) != 1 || own[0].Holder.Name != "person1" {
			t.Fatalf("a member sees %+v", own)
		}
		_, err = app.Store.Revoke(t.Context(), member, own[0].ID)
		testbed.Check(t, err)
	}, testbed.Shared)
}

func BenchmarkACallWithAToken(b *testing.B) {
	app := testbed.New(b, testbed.Shared, func(c *server.Config) { c.Log = zap.NewNop() })
	c := testbed.Connect(b, app.URL+"/mcp", "claude", testbed.Bearer(app.Token(model.NewToken{For: "claude"}))...)
	for b.Loop() {
		if got := c.RPC("tools/call", obj{"name": "scope_get"}); got.JSON.Obj("result.structuredContent") == nil {
			b.Fatal(got.Body)
		}
	}
}
