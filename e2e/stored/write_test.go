package stored

import (
	"encoding/json"
	"errors"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
	"project-mcp/store"
)

func writeFixtures(t *testing.T, folder string) {
	app := testbed.New(t)
	answers, err := json.MarshalIndent(populate(t, app), "", " ")
	testbed.Check(t, errors.Join(err, os.RemoveAll(folder), os.MkdirAll(folder, 0o750)))
	exported := export(t, app.Location)
	testbed.Check(t, errors.Join(
		store.Backup(t.Context(), app.Location, filepath.Join(folder, "sqlite.db")),
		os.WriteFile(filepath.Join(folder, "export.jsonl"), []byte(exported), 0o600),
		os.WriteFile(filepath.Join(folder, "postgres.sql"), []byte(dump(t, restore(t, testdb.Postgres(t), exported))), 0o600),
		os.WriteFile(filepath.Join(folder, "answers.json"), append(answers, '\n'), 0o600),
	))
}

// populate makes every kind of entity and of relation, and returns the answers to calls that change nothing.
func populate(t *testing.T, app *testbed.App) (was record) {
	was.Token = app.Token(model.NewToken{For: "claude", Admin: true})
	app.Invite(model.Invitee{Name: "person1", Email: "person1@example.com"})
	c := testbed.Connect(t, app.URL+"/mcp", "claude", testbed.Bearer(was.Token)...)
	world := testbed.World{Client: c}
	ask := func(tool string, args obj) { was.Calls = append(was.Calls, call{Tool: tool, Args: args}) }
	for _, family := range model.Families {
		ask("fetch", obj{"id": world.Make(family.Kind).Slug()})
	}
	for _, tool := range testbed.Tools() {
		if strings.HasSuffix(tool.Name, "_add") {
			args := world.Arguments(tool)
			c.Call(tool.Name, args)
			for _, p := range tool.Params {
				if p.Required && p.Ref != "" {
					ask("fetch", obj{"id": args[p.Name]})
				}
			}
		}
	}
	plan := obj{"idempotency_key": "stored", "items": []obj{
		{"key": "parent", "kind": "work", "title": "Größe 日本語 🙂", "description": "Quotes ' \" and \\,\n\ttabs and lines.", "ordering": "ordered", "labels": []string{"stored"}},
		{"key": "first", "title": "First", "parentId": "parent", "assignee": "me", "priority": "high"},
		{"key": "second", "title": "Second", "parentId": "parent"},
	}}
	created := c.Call("plan_apply", plan).Obj("created")
	ask("plan_apply", plan)
	ask("fetch", obj{"id": created["parent"]})
	ask("fetch", obj{"id": created["first"]})
	c.Call("work_finish", obj{"claimId": c.Call("work_claim", obj{"id": world.Make(model.WorkItem).Slug()})["claimId"], "note": "Finished."})
	for _, slug := range workOffThePath(t, app, c, was.Token) {
		ask("fetch", obj{"id": slug})
	}
	was.Claim = c.Call("work_claim", obj{"id": created["first"]}).Str("claimId")
	c.Refused(model.NotFound, "fetch", obj{"id": app.Foreign().Make(model.WorkItem).Slug()})
	for _, title := range importFiles(t, app) {
		ask("fetch", obj{"id": title})
	}
	was.Deletion = c.Call("task_delete", obj{"id": world.Make(model.WorkItem).Slug()}).Str("change_id")

	ask("work_item_list", nil)
	ask("work_next", nil)
	ask("requirement_trace", nil)
	ask("search", obj{"query": "日本"})
	ask("history_list", obj{"limit": 12})
	ask("history_list", obj{"worker": "night-shift"})
	ask("history_list", obj{"denied": true})
	for i, asked := range was.Calls {
		was.Calls[i].Answer = c.Call(asked.Tool, asked.Args)
	}
	was.At = app.Now().UTC()
	return was
}

// workOffThePath leaves a policy, a deferral, and a second worker's failed attempt, fix and undone changes. It returns
// the entities that show them.
func workOffThePath(t *testing.T, app *testbed.App, c *testbed.Client, token string) []string {
	const project = "E1-P001"
	policy := obj{"id": project, "policy": obj{"order": "critical-path", "maxAttempts": 2, "timeZone": "Europe/Berlin"}}
	testbed.Run(t, app.Location, "call", "project_update", policy.String())
	deferred := c.Call("work_item_create", obj{"title": "Deferred", "deferUntil": "2999-01-01", "labels": []string{"later"}}).Slug()
	below := c.Call("task_create", obj{"title": "Below the deferred", "parentId": deferred, "dueDate": "2999-02-01T12:00:00Z"}).Slug()

	worker := testbed.Connect(t, app.URL+"/mcp?worker=night-shift", "claude", testbed.Bearer(token)...)
	worker.Call("task_update", obj{"id": below, "priority": "low"})
	worker.Call("task_update", obj{"id": below, "title": "Renamed by mistake"})
	c.Call("change_undo", obj{"worker": "night-shift"})
	issue := c.Call("issue_create", obj{"title": "A fault"}).Slug()
	fix := worker.Call("work_claim", obj{"id": issue}).Str("item.slug")
	found := worker.Call("task_create", obj{"title": "Found on the way"}).Slug()
	worker.Call("work_finish", obj{"id": fix, "outcome": "failed", "note": "It still fails."})
	worker.Call("work_claim", obj{"id": found})
	worker.Call("work_finish", obj{"id": found, "outcome": "blocked", "note": "Which way?", "options": []string{"Left", "Right"}})
	reviewed := worker.Call("task_create", obj{"title": "In review", "status": "in-review", "acceptanceCriteria": "It is read"}).Slug()
	c.Call("worker_update", obj{"id": "night-shift", "stopped": true})
	return []string{project, deferred, below, issue, fix, found, reviewed}
}

// importFiles imports a sheet and a spec, and returns the titles of what they made.
func importFiles(t *testing.T, app *testbed.App) []string {
	folder := t.TempDir()
	spec := filepath.Join(folder, ".kiro", "specs", "lending")
	testbed.Check(t, errors.Join(
		os.MkdirAll(spec, 0o750),
		os.WriteFile(filepath.Join(folder, "backlog.csv"), []byte("id,title,status\n1,Imported,todo\n2,Finished on no date,done\n"), 0o600),
		os.WriteFile(filepath.Join(spec, "requirements.md"), []byte("### Requirement 1: Loans\n\n#### Acceptance Criteria\n\n1. A tool is lent.\n"), 0o600),
		os.WriteFile(filepath.Join(spec, "tasks.md"), []byte("- [x] 1. Lend a tool\n  - _Requirements: 1.1_\n"), 0o600),
	))
	testbed.Run(t, app.Location, "import", "--source", "backlog", filepath.Join(folder, "backlog.csv"))
	testbed.Run(t, app.Location, "import", "--source", "spec", spec)
	return []string{"Imported", "Finished on no date", "Loans", "Lend a tool"}
}

// sessionLines are the lines of a dump that are for psql, or would move it out of the schema that a test gives it.
var sessionLines = regexp.MustCompile(`(?m)^(--|\\(un)?restrict |SET |SELECT pg_catalog\.set_config|CREATE SCHEMA ).*\n+`)

// dump returns a schema as plain SQL, which loads into any other.
func dump(t *testing.T, location string) string {
	address, err := url.Parse(location)
	testbed.Check(t, err)
	query := address.Query()
	schema := query.Get("search_path")
	query.Del("search_path")
	address.RawQuery = query.Encode()
	output := testbed.Finish(t, exec.CommandContext(t.Context(), "pg_dump", "--inserts", "--no-owner", "--no-privileges", "--schema", schema, address.String()))
	if output.Code != 0 {
		t.Fatal(output.Stderr)
	}
	return sessionLines.ReplaceAllString(strings.ReplaceAll(output.Stdout, schema+".", ""), "")
}
