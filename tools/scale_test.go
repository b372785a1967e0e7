package tools_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

// These tests go through the built binary, which the race detector does not slow.

var priorities = []string{"critical", "high", "medium", "low", "lowest"}

// fill creates thousands of tasks, and returns their slugs.
func fill(c *testbed.Client, thousands int, task func(i int) obj) (slugs []string) {
	c.T.Helper()
	for range 2 * thousands {
		created := c.Call("plan_apply", obj{"items": numbered(500, func(i int) obj {
			sent := task(len(slugs) + i)
			sent["key"] = i
			return sent
		})})
		for i := range 500 {
			slugs = append(slugs, created.Str(fmt.Sprint("created.", i+1)))
		}
	}
	return slugs
}

func TestPagingGivesEachSurvivorOnceWhileAnotherClientWrites(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		url := testbed.Serve(t, location).URL + "/mcp"
		reader, writer, random := testbed.Connect(t, url, "claude"), testbed.Connect(t, url, "codex"), rand.New(rand.NewPCG(1, 2))
		alive := fill(writer, 1, func(i int) obj { return obj{"title": fmt.Sprint("Task ", i), "priority": priorities[i%5]} })
		for _, sort := range []string{"created", "updated", "priority"} {
			seen := map[string]int{}
			var created []string
			for sent := (obj{"sort": sort, "limit": 100}); ; {
				page := reader.Call("task_list", sent)
				rows := page.Pluck("items", "slug")
				for _, slug := range rows {
					seen[slug]++
				}
				if sent["cursor"] = page["next_cursor"]; page["next_cursor"] == nil {
					break
				}
				// Move rows on both sides of the cursor, and the row that it stands on.
				for _, slug := range []string{rows[0], rows[len(rows)-1], alive[random.IntN(len(alive))], alive[random.IntN(len(alive))], alive[random.IntN(len(alive))]} {
					writer.Call("task_update", obj{"id": slug, "priority": priorities[random.IntN(5)], "effortHours": 1 + random.Float64()})
				}
				at := random.IntN(len(alive))
				writer.Call("task_delete", obj{"id": alive[at]})
				alive = append(alive[:at], alive[at+1:]...)
				created = append(created, writer.Call("task_create", obj{"title": "New", "priority": priorities[random.IntN(5)]}).Slug())
			}
			for _, slug := range alive {
				if seen[slug] != 1 {
					t.Errorf("sorted by %s, %s came %d times", sort, slug, seen[slug])
				}
			}
			alive = append(alive, created...)
		}
	})
}

func TestListsAndTheBriefStaySmallWithTenThousandTasks(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		c := testbed.Connect(t, testbed.Serve(t, location).URL+"/mcp", "claude")
		long := strings.Repeat("界", 200)
		for i := range 6 {
			c.Call("milestone_create", obj{"title": long, "dueDate": "2099-01-01"})
			c.Call("issue_create", obj{"title": long})
			c.Call("work_claim", obj{"id": c.Call("task_create", obj{"title": long, "dueDate": "2001-01-01"}).Slug()})
			c.Call("task_create", obj{"title": long, "status": []string{"blocked", "todo"}[i%2], "dueDate": "2001-01-01"})
		}
		fill(c, 10, func(i int) obj {
			return obj{"title": fmt.Sprint("Task ", i), "status": []string{"todo", "blocked", "done"}[i%3]}
		})
		for tool, budget := range map[string]int{"task_list": 12_000, "work_item_list": 12_000, "history_list": 12_000, "work_next": 12_000, "project_brief": 6_000} {
			text := c.RPC("tools/call", obj{"name": tool}).JSON.Str("result.content.0.text")
			t.Logf("%s: %d bytes", tool, len(text))
			if len(text) >= budget || len(text) < 1_000 {
				t.Errorf("%s has %d bytes, with a budget of %d: %.300s", tool, len(text), budget, text)
			}
		}
		has(t, c.Call("project_brief", nil), obj{"counts.total": 10_012, "counts.inProgress": 6})
		testbed.Equal(t, "rows by default", len(c.Call("search", obj{"query": "task"}).Objs("results")), 50)
		testbed.Equal(t, "rows with a limit over 200", len(c.Call("search", obj{"query": "task", "limit": 201}).Objs("results")), 200)
		testbed.Equal(t, "ready work by default", len(c.Call("work_next", nil).Objs("items")), 10)
	})
}
