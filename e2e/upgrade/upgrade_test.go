//go:build linux

// Package upgrade lets the real binary of an earlier release write a database, and carries on in it with this one.
// e2e/stored does the like from frozen files, and so needs no history; only here is the old process still running.
package upgrade

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/fstest"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
	"project-mcp/store"
)

type obj = testbed.Obj

// backlogs are files that the release read, some of them otherwise than they are read now.
var backlogs = fstest.MapFS{
	"jira.csv":                  {Data: []byte("Summary,Issue key,Issue id,Status\nPaint,Y-1,1,To Do\nOil,Y-2,2,Done\n")},
	"server.csv":                {Data: []byte("Issue Type,Key,Summary,Assignee,Status,Resolution\nTask,Z-1 ,Dig,Unassigned,Closed,Won't Fix\n")},
	"project.tsv":               {Data: []byte("Title\tURL\tStatus\nSweep\thttps://example.invalid/a/b/issues/1\tTodo\n")},
	"titles.csv":                {Data: []byte("Task,Current State\nRake,accepted\nRake,started\n")},
	"beads.jsonl":               {Data: []byte(`{"id":"bd-1","title":"Mow","status":"open","comments":[{"text":"Soon"}]}` + "\n")},
	"folder/backlog/config.yml": {Data: []byte("project_name: Yard\n")},
	"folder/backlog/archive/tasks/task-1 - A.md": {Data: []byte("---\nid: task-1\ntitle: Weed\nstatus: To Do\n---\n")},
}

// past is what the release has left in a database.
type past struct {
	server       *testbed.Process
	session      *testbed.Client
	claim, files string
	// changes can be undone, the last first.
	changes []string
}

func useRelease(t *testing.T, location string) (p past) {
	token := testbed.Bearer(runOld(t, location, "token", "create", "--for", "claude"))
	p.server = testbed.Watch(t, oldCommand(t, location, "serve", "--addr", "127.0.0.1:0", "--rate-limit", "0"))
	c := testbed.Connect(t, p.server.URL+"/mcp", "claude", token...)
	p.session = c
	c.Call("scope_set", obj{"scope_slug": c.Call("project_create", obj{"name": "Second"}).Slug()})
	c.Call("plan_apply", obj{"items": []obj{
		{"key": "need", "kind": "requirement", "title": "Needed"},
		{"key": "feature", "kind": "work", "title": "Feature", "priority": "high", "labels": []string{"ui"}, "requirementIds": []string{"need"}},
		{"key": "first", "title": "First", "parentId": "feature"},
		{"key": "second", "title": "Second task", "parentId": "feature", "dependsOn": []string{"first"}},
		{"key": "asks", "title": "Asks"}, {"key": "done", "title": "Done"}, {"key": "gone", "title": "Gone"}, {"key": "moved", "title": "Moved"},
	}})
	p.claim = c.Call("work_claim", obj{"id": "First"}).Str("claimId")
	c.Call("work_finish", obj{"claimId": c.Call("work_claim", obj{"id": "Asks"})["claimId"], "outcome": "blocked", "note": "Which way?"})
	change := func(tool string, args obj) obj {
		result := c.Call(tool, args)
		p.changes = append(p.changes, result.Str("change_id"))
		return result
	}
	change("work_finish", obj{"claimId": change("work_claim", obj{"id": "Done"})["claimId"], "note": "Finished."})
	change("task_delete", obj{"id": "Gone"})
	change("task_update", obj{"id": "Moved", "parentId": "Feature", "dueDate": "2020-01-01T12:00:00Z"})
	change("comment_add", obj{"id": "Moved", "text": "Seen."})
	change("plan_apply", obj{"items": []obj{{"key": "a", "title": "Planned"}, {"key": "b", "title": "Too", "dependsOn": []string{"a"}}}})

	p.files = t.TempDir()
	testbed.Check(t, os.CopyFS(p.files, backlogs))
	for _, path := range p.backlogPaths(t) {
		runOld(t, location, "import", path)
	}
	return p
}

func (p past) backlogPaths(t *testing.T) []string {
	paths, err := filepath.Glob(filepath.Join(p.files, "*"))
	testbed.Check(t, err)
	return paths
}

// carryOn goes on with the work, through a client of this version that is in the second project.
func (p past) carryOn(t *testing.T, location string, c *testbed.Client) {
	testbed.Equal(t, "the inbox", c.Call("inbox_list", nil).Pluck("items", "text"), []string{"Which way?"})
	testbed.Equal(t, "the labelled work on offer", c.Call("work_next", obj{"label": "ui"}).Pluck("items", "title"), []string{"Moved"})
	c.Call("work_claim", obj{"claimId": p.claim})
	testbed.Equal(t, "what the old claim unblocks", len(c.Call("work_finish", obj{"claimId": p.claim}).Strs("unblocked")), 1)
	for _, id := range slices.Backward(p.changes) {
		c.Call("change_undo", obj{"change_id": id})
	}
	testbed.Equal(t, "the work on offer", slices.Sorted(slices.Values(c.Call("work_next", obj{"limit": 20}).Pluck("items", "title"))),
		[]string{"Done", "Gone", "Moved", "Second task"})

	for _, path := range p.backlogPaths(t) {
		testbed.Says(t, testbed.Run(t, location, "import", path), ": 0 created")
	}
	again := filepath.Join(t.TempDir(), "jira (1).csv")
	testbed.Check(t, os.WriteFile(again, backlogs["jira.csv"].Data, 0o600))
	testbed.Says(t, testbed.Run(t, location, "import", again), "0 created, 0 updated, 2 unchanged")
	verify(t, location)
}

func verify(t *testing.T, location string) {
	db, err := store.Open(t.Context(), location, store.Options{})
	testbed.Check(t, err)
	testbed.Check(t, errors.Join(db.Verify(t.Context()), db.Close()))
}

func TestUpgradedDatabaseCarriesOnWithItsSessionsTokensClaimsAndImports(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		p := useRelease(t, location)
		p.server.Kill()
		upgraded := testbed.Serve(t, location)
		testbed.Says(t, upgraded.Log(), "migrating the database")
		p.session.URL = upgraded.URL + "/mcp"
		p.carryOn(t, location, p.session)
	})
}

func TestUpgradedExportCarriesOnWithItsTokensClaimsAndImports(t *testing.T) {
	first, file := testdb.SQLite(t), filepath.Join(t.TempDir(), "export.jsonl")
	p := useRelease(t, first)
	runOld(t, first, "export", "--credentials", "--output", file)
	testdb.Each(t, func(t *testing.T, location string) {
		testbed.Run(t, location, "import", file)
		p.carryOn(t, location, testbed.Connect(t, testbed.Serve(t, location).URL+"/mcp?scope=E1-P002", "claude", p.session.Header...))
	})
}

func TestUpgradeUnderAnOldProcessLosesNoneOfItsWritesAndRefusesTheNext(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		p := useRelease(t, location)
		editor := testbed.PipeTo(t, oldCommand(t, location, "stdio", "--scope", "E1-P002")).Initialize("claude")
		editor.Call("task_create", obj{"title": "Before"})
		acknowledged := p.underLoad(t, func() { testbed.Run(t, location, "status") })

		before := testbed.Run(t, location, "export")
		for tool, args := range map[string]obj{
			"task_create": {"title": "After", "parentId": "Feature"},
			"task_update": {"id": "Feature", "priority": "low"},
			"task_delete": {"id": "Moved"},
			"comment_add": {"id": "Moved", "text": "After"},
			"plan_apply":  {"items": []obj{{"key": "a", "title": "After"}}},
			"work_claim":  {},
			"work_finish": {"claimId": p.claim},
			"change_undo": {"change_id": p.changes[len(p.changes)-1]},
		} {
			answer := editor.RPC("tools/call", obj{"name": tool, "arguments": args}).String()
			if !strings.Contains(answer, `"isError":true`) || !strings.Contains(answer, "internal") && !strings.Contains(answer, "Restart it") {
				t.Errorf("the old process's %s: %s", tool, answer)
			}
		}
		testbed.Equal(t, "the data", testbed.Run(t, location, "export"), before)
		for _, title := range acknowledged {
			testbed.Says(t, before, `"title":"`+title+`"`)
		}
		verify(t, location)
		testbed.Says(t, testbed.Finish(t, oldCommand(t, location, "call", "task_list")).Stderr, "run a newer project-mcp")
	})
}

// underLoad runs fn while the release's server reads and writes, and returns the titles of the creates that it answered.
func (p past) underLoad(t *testing.T, fn func()) (acknowledged []string) {
	const clients, mostRounds = 4, 300
	var answered atomic.Int64
	var ended atomic.Bool
	var mu sync.Mutex
	var running sync.WaitGroup
	for client := range clients {
		running.Go(func() {
			for round := 0; round < mostRounds && !ended.Load(); round++ {
				_, _ = p.session.Try("fetch", obj{"id": "Feature"}) // It only takes locks, in its own order.
				title := fmt.Sprintf("Load %d.%d", client, round)
				if _, err := p.session.Try("task_create", obj{"title": title, "parentId": "Feature"}); err == nil {
					mu.Lock()
					acknowledged = append(acknowledged, title)
					mu.Unlock()
					answered.Add(1)
				}
			}
		})
	}
	defer running.Wait()
	defer ended.Store(true)
	testbed.Eventually(t, "the first creates", func() bool { return answered.Load() > clients })
	fn()
	ended.Store(true)
	running.Wait()
	return acknowledged
}
