package web_test

import (
	"fmt"
	"strings"
	"testing"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/internal/webhook"
	"project-mcp/server"
)

func allowing(t *testing.T, receiver *testbed.Receiver) func(*server.Config) {
	allowed, err := webhook.ParseAllowed([]string{receiver.Host})
	testbed.Check(t, err)
	return func(c *server.Config) { c.WebhookAllow = allowed }
}

func TestOnlyAnAdminIsOfferedThePolicyAndWebhooks(t *testing.T) {
	receiver := testbed.Receive(t, nil)
	app := testbed.New(t, testbed.Shared, allowing(t, receiver))
	admin := []string{"Cookie", app.Invite(model.Invitee{Name: "the admin", Role: model.RoleAdmin})}
	member := []string{"Cookie", app.Invite(model.Invitee{Name: "the member", Role: model.RoleMember})}
	agent := testbed.Bearer(app.Token(model.NewToken{For: "claude", Admin: true}))
	hook := Obj{"url": receiver.URL, "events": []string{"inbox"}}
	secret := act(t, app, "webhook_add", hook, admin...).JSON.Str("secret")
	testbed.Says(t, secret, "whsec_")

	page := get(t, app, "/ui/settings", admin...)
	shows(t, page, receiver.Host, "webhook_remove", "project_update")
	lacks(t, page, secret, testbed.SecretPath)
	id := between(between(page, `id="hooks"`, "</ul>"), `<li id="`, `"`)
	for _, other := range [][]string{member, agent} {
		lacks(t, get(t, app, "/ui/settings", other...), receiver.Host, "webhook_add", "project_update")
		for action, sent := range map[string]Obj{"webhook_add": hook, "webhook_test": {"id": id}, "webhook_remove": {"id": id}} {
			testbed.Equal(t, action, act(t, app, action, sent, other...).JSON.Str("code"), "forbidden")
		}
	}
	unlisted := testbed.Receive(t, nil)
	shows(t, act(t, app, "webhook_add", Obj{"url": unlisted.URL, "events": "inbox"}, admin...).JSON.Str("error"), "--webhook-allow")

	readOnly := testbed.Start(t, app.Location, testbed.Shared, allowing(t, receiver), func(c *server.Config) { c.Toolset.ReadOnly = true })
	lacks(t, get(t, readOnly, "/ui/settings", admin...), "data-action", "/ui/import")
	for action, sent := range map[string]Obj{"webhook_test": {"id": id}, "import": uploadOf("Title\nOne\n")} {
		shows(t, act(t, readOnly, action, sent, admin...).JSON.Str("error"), "--read-only")
	}
	testbed.Equal(t, "requests to the receivers", len(receiver.Posts())+len(unlisted.Posts()), 0)
}

func uploadOf(content string) Obj {
	return Obj{"source": "sheet", "files": []Obj{{"path": "sheet.csv", "content": []byte(content)}}}
}

func TestAnUploadIsImportedAsTheVisitor(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		member := []string{"Cookie", app.Invite(model.Invitee{Name: "the member", Role: model.RoleMember})}
		viewer := []string{"Cookie", app.Invite(model.Invitee{Name: "the viewer", Role: model.RoleViewer})}
		agent := testbed.Bearer(app.Token(model.NewToken{For: "claude", Admin: true}))
		sent := uploadOf("ID,Title,Assignee,Milestone\n1,One,the member,Beta\n2,Two,,\n")
		before := app.LastChange("E1")
		shows(t, act(t, app, "import", uploadOf("Title,Assignee\nOne,newcomer\n"), member...).JSON.Str("error"), "only an admin can import it")
		for _, other := range [][]string{viewer, agent} {
			testbed.Equal(t, "another's upload", act(t, app, "import", sent, other...).JSON.Str("code"), "forbidden")
		}
		sent["dryRun"] = true
		testbed.Equal(t, "the preview", act(t, app, "import", sent, member...).JSON.Pluck("first", "title"), []string{"One", "Two"})
		testbed.Equal(t, "the latest change", app.LastChange("E1"), before)

		sent["dryRun"] = false
		result := act(t, app, "import", sent, member...).JSON
		testbed.Equal(t, "created", result.Int("created"), 2)
		shows(t, between(get(t, app, "/ui/activity", member...), `id="`+result.Str("change_id"), "</li>"), "the member")
		testbed.Equal(t, "the same again", act(t, app, "import", sent, member...).JSON.Int("unchanged"), 2)

		folder := Obj{"source": "folder", "folder": true, "files": []Obj{{"path": "tasks/task-1 - A.md", "content": []byte("---\nid: task-1\ntitle: From a folder\n---\n")}}}
		testbed.Equal(t, "a folder", act(t, app, "import", folder, member...).JSON.Pluck("first", "title"), []string{"From a folder"})
	}, testbed.Shared)
}

func TestABadUploadNamesTheCauseAndChangesNothing(t *testing.T) {
	app := testbed.New(t)
	before := app.LastChange("E1")
	with := func(name, value string) Obj {
		sent := uploadOf("Title\nOne\n")
		sent[name] = value
		return sent
	}
	for says, sent := range map[string]Obj{
		"more than 5000 items":      uploadOf("Title\n" + strings.Repeat("a\n", 1_000_000)),
		"items, which is the limit": uploadOf("[" + strings.Repeat(`{"number":1,"title":"a"},`, 5_000) + `{"number":1,"title":"a"}]`),
		"at most 3000000 bytes":     uploadOf(strings.Repeat("a", 3_000_001)),
		"a ZIP archive":             uploadOf("PK\x03\x04"),
		"Set Dates, under Options":  uploadOf("Title,Due date\nOne,01/02/2027\n"),
		"cannot be imported":        uploadOf(""),
		"format cannot be":          with("format", "abacus"),
		"the encoding":              with("encoding", "morse"),
		"Give the source a name":    with("source", " "),
		"base64":                    {"source": "s", "files": []Obj{{"content": "no base64"}}},
		"must be an object":         with("files", "text"),
		"an export of project-mcp":  uploadOf(`{"format":"project-mcp","version":1}`),
		"Choose one file":           {"source": "s"},
		"no path within a folder":   {"source": "s", "folder": true, "files": []Obj{{"path": "../a.md"}}},
	} {
		shows(t, act(t, app, "import", sent).JSON.Str("error"), says)
	}
	shows(t, act(t, app, "import?scope=E1", uploadOf("Title\nOne\n")).JSON.Str("error"), "into one project")
	testbed.Equal(t, "the latest change", app.LastChange("E1"), before)
}

func TestAnUploadsAdviceNamesTheFormAndQuotesTheFileUnchanged(t *testing.T) {
	app := testbed.New(t)
	warnings := act(t, app, "import", uploadOf("Title,Status\nOne,needs \\ --format\n")).JSON["warnings"]
	shows(t, fmt.Sprint(warnings), `"needs \\ --format" is unknown`, `Map it with Statuses, under Options: "`)
	sent := uploadOf("Title\nOne\n")
	sent["columns"] = []string{`title=The " --source`}
	shows(t, act(t, app, "import", sent).JSON.Str("error"), `Columns names "The \" --source"`)
}
