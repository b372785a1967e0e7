package web_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

// largeBacklog makes 100,000 work items over 200 days: each day a feature with 499 tasks, in chains of five, that
// belongs to one of 200 requirements and one of 20 milestones. The oldest 60% are done. 14 workers have put 42 in the inbox.
func largeBacklog(b *testing.B, app *testbed.App) (feature, milestone string) {
	agent := testbed.Sessionless(b, app.URL+"/mcp", "claude")
	for day := range 200 {
		if day%10 == 0 {
			milestone = agent.Call("milestone_create", Obj{"title": fmt.Sprint("Milestone ", day), "dueDate": app.Now().AddDate(0, 0, 30).Format(time.DateOnly)}).Slug()
		}
		requirement := agent.Call("requirement_create", Obj{"title": fmt.Sprint("Requirement ", day)}).Slug()
		items := make([]Obj, model.MaxPlanItems)
		for i := range items {
			item := Obj{
				"key": fmt.Sprint("k", i), "title": fmt.Sprintf("Cache the tiles of region %d at step %d", day, i),
				"description": "Read them **once**, keep them on disk, and drop the oldest when the budget is spent.",
				"priority":    model.Priorities.Values[i%5], "labels": fmt.Sprint("area", i%30), "milestoneId": milestone, "requirementIds": requirement,
				"status": []string{"todo", "in-progress", "blocked", "cancelled", "todo"}[min(i%50, 4)],
			}
			if day < 120 {
				item["status"] = "done"
			}
			if i > 0 {
				item["parentId"] = "k0"
			}
			if i%5 > 1 {
				item["dependsOn"] = fmt.Sprint("k", i-1)
			}
			if i%10 == 0 {
				item["dueDate"] = app.Now().AddDate(0, 0, i%90).Format(time.DateOnly)
			}
			items[i] = item
		}
		feature = agent.Call("plan_apply", Obj{"items": items}).Str("created.k0")
		app.Advance(24 * time.Hour)
	}
	for range 20 {
		agent.Call("work_claim", nil)
	}
	for i := range 56 {
		worker := workerNamed(b, app, "codex", fmt.Sprint("codex-", i%14))
		claim := worker.Call("work_claim", nil).Str("claimId")
		if i < 42 {
			worker.Call("work_finish", Obj{"claimId": claim, "outcome": []string{"blocked", "review"}[i%2], "note": "Is **this** what you meant?"})
		}
	}
	return feature, milestone
}

// BenchmarkPages serves each page over loopback HTTP, with 100,000 work items in the project. Those named
// part- arrive after their page.
func BenchmarkPages(b *testing.B) {
	for _, engine := range []struct {
		name     string
		location func(testing.TB) string
	}{{"sqlite", testdb.SQLite}, {"postgres", testdb.Postgres}} {
		b.Run(engine.name, func(b *testing.B) {
			app := testbed.Start(b, engine.location(b))
			feature, milestone := largeBacklog(b, app)
			pages := append(everyPage(map[string]string{"offline": feature, "resume": feature}), [][2]string{
				{"milestone", "/ui/" + milestone}, {"requirement", "/ui/REQ-200"}, {"label", "/ui/KW-1"},
				{"list-by-priority", "/ui/list?status=open&sort=priority"}, {"list-by-label", "/ui/list?label=area7&status=open"},
				{"all-projects", "/?scope=E1"},
				{"list-by-column", "/ui/list?by=dueDate&under=" + feature}, {"list-by-words", "/ui/list?keyword=tiles&status=open"},
				{"list-inherited", "/ui/list?label=area0&inherited=true&status=todo"}, {"list-by-worker", "/ui/list?worker=claude-1"},
				{"board-by-words", "/ui/board?keyword=tiles"}, {"board-by-label", "/ui/board?label=area0"},
				{"board-by-both", "/ui/board?label=area7&keyword=tiles"}, {"board-by-worker", "/ui/board?worker=claude-1"},
			}...)
			pages = append(pages, [][2]string{
				{"list-by-title", "/ui/list?by=title"}, {"part-rows-by-title", "/ui/list?by=title&part=rows"},
				{"part-rows-by-parent", "/ui/list?by=parentId&status=open&part=rows"}, {"part-total-by-words", "/ui/list?keyword=tiles&status=open&part=total"},
			}...)
			for _, name := range []string{"board", "graph", "timeline"} {
				pages = append(pages, [2]string{name + "-of-subtree", "/ui/" + name + "?parentId=" + feature}, [2]string{name + "-of-milestone", "/ui/" + name + "?milestoneId=" + milestone})
			}
			timePages(b, app, pages)
			rewordAll(b, app)
			timePages(b, app, [][2]string{{"reworded-count", "/ui/inbox/news"}, {"reworded-inbox", "/ui/inbox"}, {"reworded-overview", "/"}})
		})
	}
}

// rewordAll rewords every requirement, which makes 120 of them stale. That is the worst case for the inbox's count.
func rewordAll(b *testing.B, app *testbed.App) {
	agent := testbed.Sessionless(b, app.URL+"/mcp", "claude")
	for i := range 200 {
		agent.Call("requirement_update", Obj{"id": fmt.Sprint("Requirement ", i), "description": "Reworded."})
	}
}

func timePages(b *testing.B, app *testbed.App, pages [][2]string) {
	for _, page := range pages {
		b.Run(page[0], func(b *testing.B) {
			get(b, app, page[1])
			var took []time.Duration
			for b.Loop() {
				began := time.Now()
				get(b, app, page[1])
				took = append(took, time.Since(began))
			}
			b.ReportMetric(slices.Max(took).Seconds()*1000, "slowest-ms")
		})
	}
}
