package resources_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/google/uuid"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

// subscriber is a client of either era on either transport.
type subscriber interface {
	Call(tool string, args any) obj
	Subscribe(uris ...string) *testbed.Stream
}

// eachWay runs a test with a new client of each kind, in a project of its own.
func eachWay(t *testing.T, app *testbed.App, test func(t *testing.T, c subscriber, writer *testbed.Client)) {
	for way, connect := range map[string]func(*testing.T) subscriber{
		"session":       func(t *testing.T) subscriber { return testbed.Connect(t, app.URL+"/mcp", "claude") },
		"listen":        func(t *testing.T) subscriber { return testbed.Sessionless(t, app.URL+"/mcp", "claude") },
		"stdio session": func(t *testing.T) subscriber { return app.Pipe(t).Initialize("claude") },
		"stdio listen":  func(t *testing.T) subscriber { return app.Pipe(t).Sessionless("claude") },
	} {
		t.Run(way, func(t *testing.T) {
			c, writer := connect(t), testbed.Connect(t, app.URL+"/mcp", "owner")
			scope := obj{"scope_slug": writer.Call("project_create", obj{"name": way}).Slug()}
			c.Call("scope_set", scope)
			writer.Call("scope_set", scope)
			test(t, c, writer)
		})
	}
}

// wantHeard holds what a stream has sent since the last call to the given URIs. The stream must follow people. Two
// changes to those, each awaited, show that nothing earlier is still on its way.
func wantHeard(t *testing.T, what string, stream *testbed.Stream, writer *testbed.Client, uris ...string) {
	t.Helper()
	var heard []string
	for range 2 {
		writer.Call("resource_create", obj{"name": uuid.NewString()})
		for notice := stream.Next().Data; notice.Str("params.uri") != people; notice = stream.Next().Data {
			testbed.Equal(t, "method", notice.Str("method"), "notifications/resources/updated")
			heard = append(heard, notice.Str("params.uri"))
		}
	}
	testbed.Equal(t, what, slices.Compact(slices.Sorted(slices.Values(heard))), slices.Sorted(slices.Values(uris)))
}

func TestASubscriberHearsOfWhatChangedInItsScopeAndOfNothingElse(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		sibling := app.Connect("claude")
		eachWay(t, app, func(t *testing.T, c subscriber, writer *testbed.Client) {
			task := writer.Call("task_create", obj{"title": "Watched"}).Slug()
			item, alias := "work_item://"+task, "work-item://WI1"
			stream := c.Subscribe(spec, tasks, plan, requirements, issues, people, item, alias)

			sibling.Call("task_create", obj{"title": "In another project"})
			sibling.Call("project_update", obj{"description": uuid.NewString()})
			wantHeard(t, "another project's changes", stream, writer)
			writer.Call("task_create", obj{"title": "Another"})
			writer.Call("milestone_create", obj{"title": "Soon"})
			writer.Call("issue_create", obj{"title": "Broken"})
			wantHeard(t, "a task, a milestone and an issue", stream, writer, tasks, plan, issues)
			writer.Call("project_update", obj{"description": "New"})
			writer.Call("requirement_create", obj{"title": "Must"})
			writer.Call("task_delete", obj{"id": task})
			wantHeard(t, "the project, a requirement and the item", stream, writer, spec, requirements, tasks, item, alias)

			c.Call("scope_set", obj{"scope_slug": "E1-P001"})
			if uri := stream.Next().Data.Str("params.uri"); uri == item || uri == alias {
				t.Errorf("a move of the scope changed %s", uri)
			}
		})
	})
}

func TestAWorkItemChangesWithItsCommentsChildrenAndPrerequisites(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		c := app.Connect("claude")
		made := c.Call("plan_apply", obj{"items": []obj{
			{"key": "parent", "kind": "work", "title": "Parent"}, {"key": "child", "title": "Child", "parentId": "parent"},
			{"key": "later", "title": "Later", "dependsOn": []string{"child"}}, {"key": "apart", "title": "Apart"},
		}}).Obj("created")
		uri := func(key string) string { return "work_item://" + made.Str(key) }
		stream := c.Subscribe(people, uri("parent"), uri("later"), uri("apart"))
		c.Call("task_update", obj{"id": made.Str("child"), "status": "Done"})
		wantHeard(t, "a finished child and prerequisite", stream, c, uri("parent"), uri("later"))
		c.Call("comment_add", obj{"id": made.Str("apart"), "text": "Seen"})
		wantHeard(t, "a comment", stream, c, uri("apart"))
	})
}

func TestTwoEnterprisesOnOneURIEachHearOnlyTheirOwnChanges(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		them := app.Foreign().Client
		theirs := them.Subscribe(tasks, people)
		eachWay(t, app, func(t *testing.T, c subscriber, writer *testbed.Client) {
			ours := c.Subscribe(tasks, people)
			them.Call("task_create", obj{"title": "Theirs"})
			wantHeard(t, "they, of theirs", theirs, them, tasks)
			wantHeard(t, "we, of theirs", ours, writer)
			writer.Call("task_create", obj{"title": "Ours"})
			wantHeard(t, "we, of ours", ours, writer, tasks)
			wantHeard(t, "they, of ours", theirs, them)
		})
	})
}

func TestAWriteByAnotherProcessReachesSubscribers(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		eachWay(t, app, func(t *testing.T, c subscriber, writer *testbed.Client) {
			stream := c.Subscribe(tasks, people)
			wantHeard(t, "at first", stream, writer)
			testbed.Run(t, app.Location, "call", "task_create", `{"title": "From afar"}`, "--scope", writer.Call("scope_get", nil).Str("scope_slug"))
			testbed.Equal(t, "uri", stream.Next().Data.Str("params.uri"), tasks)
		})
	})
}

func TestASessionsSubscriptionsHoldOnAnyReplicaUntilItUnsubscribes(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		c := app.Connect("claude")
		c.RPC("resources/subscribe", obj{"uri": issues})
		c.Call("issue_create", obj{"title": "While no stream was open"})
		there := *c
		there.URL = testbed.Start(t, app.Location).URL + "/mcp"
		stream := there.Subscribe(people)
		wantHeard(t, "what it missed", stream, c, issues)
		c.RPC("resources/subscribe", obj{"uri": tasks})
		c.RPC("resources/unsubscribe", obj{"uri": issues})
		c.Call("issue_create", obj{"title": "Unheard"})
		c.Call("task_create", obj{"title": "Heard"})
		wantHeard(t, "after subscribing and unsubscribing on another replica", stream, c, tasks)
	})
}

func TestAStreamEndsWithItsAgentsAccess(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		owner, pipe := app.Connect("owner"), app.Pipe(t).Sessionless("codex")
		streams := []*testbed.Stream{app.Connect("codex").Subscribe(tasks), testbed.Sessionless(t, owner.URL, "codex").Subscribe(tasks)}
		notices := pipe.Subscribe(tasks)
		owner.Call("task_create", obj{"title": "Heard"})
		for _, stream := range append(streams, notices) {
			stream.Next()
		}
		testbed.Run(t, app.Location, "agent", "revoke", "codex")
		owner.Call("task_create", obj{"title": "Unheard"})
		testbed.Equal(t, "the listen on stdio that ended", pipe.Answers.Next().Data.Int("id"), 1)
		testbed.Check(t, pipe.In.Close())
		for _, stream := range append(streams, notices) {
			for _, event := range stream.Ended() {
				if event.Data.Str("method") == "notifications/resources/updated" {
					t.Errorf("after the revocation: %s", event.Data)
				}
			}
		}
	})
}

func TestAStdioSubscriptionIsSilentWhileItsAgentIsRevoked(t *testing.T) {
	app := testbed.Start(t, testdb.SQLite(t))
	owner, pipe := app.Connect("owner"), app.Pipe(t).Initialize("codex")
	notices := pipe.Subscribe(tasks, people)
	wantHeard(t, "at first", notices, owner)
	owner.Call("resource_update", obj{"id": "codex", "role": "none"})
	owner.Call("task_create", obj{"title": "Meanwhile"})
	testbed.Eventually(t, "its access ends", func() bool { return app.Logs.FilterMessage("stream ended").Len() > 0 })
	pipe.RPC("ping", nil)
	testbed.Equal(t, "notifications while revoked", len(notices.C), 0)
	owner.Call("resource_update", obj{"id": "codex", "role": "member"})
	heard := []string{notices.Next().Data.Str("params.uri"), notices.Next().Data.Str("params.uri")}
	testbed.Equal(t, "once approved again", slices.Sorted(slices.Values(heard)), []string{people, tasks})
}

func TestListensOnOneStdioConnectionKeepToTheirOwnScopes(t *testing.T) {
	app := testbed.Start(t, testdb.SQLite(t))
	here, there, pipe := app.Connect("claude"), app.Connect("claude"), app.Pipe(t).Sessionless("claude")
	there.Call("scope_set", obj{"scope_slug": there.Call("project_create", obj{"name": "There"}).Slug()})
	notices := pipe.Subscribe(tasks)
	pipe.Client.Meta = obj{"context_key": there.Session}
	pipe.Subscribe(tasks)
	hears := func(writer *testbed.Client, listen float64) {
		t.Helper()
		writer.Call("task_create", obj{"title": "New"})
		testbed.Equal[any](t, "the listen that hears", notices.Next().Data.Obj("params._meta")["io.modelcontextprotocol/subscriptionId"], listen)
	}
	hears(here, 1)
	hears(here, 1)
	hears(there, 2)
	pipe.Write(obj{"jsonrpc": "2.0", "method": "notifications/cancelled", "params": obj{"requestId": 1}})
	hears(there, 2)
}

func TestOnlyWhatCanBeReadCanBeSubscribedToAndOnlySoMuch(t *testing.T) {
	app := testbed.Start(t, testdb.SQLite(t))
	theirs := app.Foreign().Client.Call("task_create", obj{"title": "Theirs"}).Slug()
	c := app.Connect("claude")
	for _, uri := range []string{"project://current/secrets", "work_item://WI9", "work_item://" + theirs} {
		wantRefusal(t, c.RPC("resources/subscribe", obj{"uri": uri}), "")
	}
	var uris []string
	for i := range 1001 {
		uris = append(uris, fmt.Sprint(tasks, "?cursor=", i))
	}
	got := app.Pipe(t).Sessionless("claude").RPC("subscriptions/listen", obj{"notifications": obj{"resourceSubscriptions": uris}})
	testbed.Equal(t, "the refusal", got.Str("error.message"), "The limit is 1000 subscriptions for one session or stream.")
}

func TestANewNameOfALabelChangesWhatShowsIt(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		c := app.Connect("claude")
		item := "work_item://" + c.Call("task_create", obj{"title": "Shown", "labels": "old"}).Slug()
		stream := c.Subscribe(people, tasks, item)
		c.Call("keyword_create", obj{"label": "unused"})
		wantHeard(t, "a new keyword", stream, c)
		c.Call("keyword_update", obj{"id": "old", "label": "new"})
		wantHeard(t, "a renamed keyword", stream, c, tasks, item)
	})
}
