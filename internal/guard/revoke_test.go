package guard_test

import (
	"net/http"
	"testing"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/server"
)

func TestRevokingEndsSessionsAndStreamsOnAnotherReplicaForGood(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		replica := testbed.Start(t, app.Location, func(c *server.Config) { c.PublicURL = app.URL })
		owner := asOwner(t, app)
		grant := func(person, client string) string {
			access, _ := testbed.Register(t, app.URL, app.SignIn(person), client).Grant()
			return access
		}
		revokeNewest := func(kind model.CredentialKind) func() {
			return func() {
				listed, err := app.Store.Credentials(t.Context(), app.Owner("E1"), kind)
				testbed.Check(t, err)
				_, err = app.Store.Revoke(t.Context(), app.Owner("E1"), listed[0].ID)
				testbed.Check(t, err)
			}
		}
		andUndo := func(tool string, args obj) func() {
			return func() { owner.Call("change_undo", obj{"change_id": owner.Call(tool, args).Str("change_id")}) }
		}
		bystander := connect(t, replica, "codex", app.Token(model.NewToken{For: "codex"}))
		stays := bystander.Subscribe("project://current/tasks")
		for _, way := range []struct {
			what   string
			token  func() string
			revoke func()
		}{
			{"a token", func() string { return app.Token(model.NewToken{For: "claude"}) }, revokeNewest(model.Token)},
			{"a grant", func() string { return grant("person1", "Claude") }, revokeNewest(model.Grant)},
			{"a person", func() string { return grant("person2", "Claude") }, andUndo("resource_delete", obj{"id": "person2"})},
			{"a token's agent", func() string { return app.Token(model.NewToken{For: "cursor"}) }, andUndo("resource_update", obj{"id": "cursor", "role": "none"})},
			{"a grant's agent", func() string { return grant("person1", "ChatGPT") }, andUndo("resource_update", obj{"id": "chatgpt", "role": "none"})},
		} {
			t.Log(way.what)
			token := way.token()
			c := connect(t, replica, "claude", token)
			streams := []*testbed.Stream{
				c.Subscribe("project://current/tasks"),
				testbed.Sessionless(t, c.URL, "claude", c.Header...).Subscribe("project://current/tasks"),
				testbed.OpenStream(t, http.MethodGet, replica.URL+"/v1/events", nil, c.Header...),
				testbed.OpenStream(t, http.MethodGet, replica.URL+"/ui/events", nil, c.Header...),
			}
			way.revoke()
			for _, stream := range streams {
				stream.Ended()
			}
			testbed.Answers(t, c.RPC("tools/list", nil), http.StatusUnauthorized, "revoked")
			session, err := app.Store.Session(t.Context(), c.Session)
			testbed.Check(t, err)
			testbed.Equal(t, "the session", session.Key, "")
		}
		testbed.Answers(t, testbed.PostForm(t, app.URL+"/oauth/sign-in", []string{"login", "person2", "password", testbed.Password}), http.StatusUnauthorized, "wrong")
		owner.Call("task_create", obj{"title": "Still heard"})
		testbed.Equal(t, "the bystander's event", stays.Next().Data.Str("method"), "notifications/resources/updated")
	}, testbed.Shared)
}

func TestAStreamTellsNothingOnceItsTokenHasExpired(t *testing.T) {
	app := testbed.New(t, testbed.Shared)
	owner := asOwner(t, app)
	access, _ := testbed.Register(t, app.URL, app.SignIn("person1"), "Claude").Grant()
	stream := connect(t, app, "claude", access).Subscribe("project://current/tasks")
	app.Advance(model.AccessLife)
	owner.Call("task_create", obj{"title": "Too late"})
	testbed.Equal(t, "the events", len(stream.Ended()), 0)
}
