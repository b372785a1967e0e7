package web_test

import (
	"fmt"
	"html"
	"slices"
	"strings"
	"testing"
	"time"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
)

// withPart returns the part that a list's page leaves for later, or the page if it has none of that name.
func withPart(t *testing.T, app *testbed.App, page, name string) string {
	t.Helper()
	path := html.UnescapeString(between(page, `<loaded-part src="`, `"`))
	if !strings.Contains(path, "part="+name) {
		return page
	}
	return get(t, app, path)
}

// everyRow returns the work items on all pages of a list.
func everyRow(t *testing.T, app *testbed.App, path string) (slugs []string) {
	t.Helper()
	for path != "" {
		page := withPart(t, app, get(t, app, path), "rows")
		lacks(t, page, `class="error"`)
		slugs = append(slugs, drawn(page)...)
		path = html.UnescapeString(between(page, `rel="next" href="`, `"`))
	}
	return slugs
}

func TestTheBoardAndTheListShowAndFilterWork(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		slugs := backlog(t, app)
		agent := app.Connect("claude")
		slugs["heir"] = agent.Call("task_create", Obj{"title": "Has no label", "parentId": slugs["resume"]}).Slug()
		agent.Call("work_queue_update", Obj{"workItemId": slugs["offline"], "itemIds": slugs["evict"]})
		named := func(keys string) (some []string) {
			for key := range strings.FieldsSeq(keys) {
				some = append(some, slugs[key])
			}
			return some
		}
		worker := fetch(agent, slugs["sampling"]).Str("metadata.worker")
		for path, keys := range map[string]string{
			"board?keyword=gpx":                                   "write read",
			"board?keyword=nowhere":                               "",
			"board?label=mobile":                                  "resume drain heir sampling push watch",
			"board?label=unknown":                                 "",
			"board?label=mobile&keyword=battery":                  "drain",
			"board?label=mobile&milestoneId=Public+beta":          "resume heir",
			"board?label=maps&parentId=" + slugs["resume"]:        "heir",
			"board?worker=" + worker:                              "sampling",
			"board?label=maps&worker=" + worker:                   "",
			"list?worker=" + worker:                               "sampling",
			"list?sort=priority&worker=" + worker:                 "sampling",
			"list?label=mobile&status=todo":                       "resume drain",
			"list?label=mobile&status=todo&inherited=true":        "resume drain heir",
			"list?view=tree&label=maps&inherited=true":            "offline evict format store corridor resume heir",
			"list?view=tree&keyword=label":                        "offline resume heir",
			"list?by=dueDate&label=mobile":                        "resume drain sampling watch push",
			"list?by=-title&label=gpx":                            "write read",
			"list?by=priority&status=in-progress&label=maps":      "corridor evict",
			"list?by=-priority&status=in-progress&label=maps":     "evict corridor",
			"list?by=title&status=done&under=" + slugs["offline"]: "format store",
		} {
			testbed.Equal(t, path, drawn(get(t, app, "/ui/"+path)), named(keys))
		}
		for path, end := range map[string]string{"/ui/board": "</li>", "/ui/list": "</tr>"} {
			item := func(query, key string) string {
				return between(get(t, app, path+query), `id="`+slugs[key]+`"`, end)
			}
			shows(t, item("", "corridor"), "Offline maps")
			shows(t, item("", "offline"), "2 of 5 finished")
			shows(t, item("", "sampling"), worker)
			shows(t, item("?scope=E1", "links"), "Trail planner")
			lacks(t, item("", "links"), "Trail planner")
		}
		testbed.Equal(t, "ancestors that do not match", strings.Count(get(t, app, "/ui/list?view=tree&keyword=label"), `class="unmatched"`), 2)
		shows(t, get(t, app, "/ui/list?by=colour"), `no column "colour"`)

		app.Advance(2 * time.Hour)
		testbed.Equal(t, "work whose lease has lapsed", drawn(get(t, app, "/ui/board?worker="+worker)), nil)
		lacks(t, get(t, app, "/ui/list"), worker)
	})
}

func TestALongListIsCountedSortedAndPaged(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		agent := app.Connect("claude")
		var features []string
		for _, size := range []int{500, 400, 120} {
			items := []Obj{{"key": "k0", "title": "Feature", "labels": fmt.Sprint("size", size)}}
			for i := 1; i < size; i++ {
				items = append(items, Obj{"key": fmt.Sprint("k", i), "title": fmt.Sprintf("Step %03d", size-i), "parentId": "k0", "status": []string{"todo", "done"}[i%2]})
			}
			features = append(features, agent.Call("plan_apply", Obj{"items": items}).Str("created.k0"))
		}
		for query, total := range map[string]string{
			"": "1,020", "status=open": "510", "status=done": "510", "keyword=step": "1,017", "scope=E1&priority=medium": "1,020", "by=-title": "1,020", "keyword=step&status=done": "510",
			"keyword=feature": "3", "under=" + features[2]: "119", "label=size400&inherited=true": "400",
		} {
			page := withPart(t, app, withPart(t, app, get(t, app, "/ui/list?"+query), "total"), "rows")
			shows(t, page, ">"+total+" work items<")
		}

		byAge := everyRow(t, app, "/ui/list?parentId="+features[2])
		testbed.Equal(t, "by an inherited label", everyRow(t, app, "/ui/list?label=size120&inherited=true")[1:], byAge)
		slices.Reverse(byAge)
		testbed.Equal(t, "by title", everyRow(t, app, "/ui/list?by=title&parentId="+features[2]), byAge)
		testbed.Equal(t, "rows on the page of a long list by title", drawn(get(t, app, "/ui/list?by=title")), nil)
		lacks(t, get(t, app, "/ui/list?by=priority"), "loaded-part")
		byTitle := everyRow(t, app, "/ui/list?by=title")
		testbed.Equal(t, "the first of a long list by title", byTitle[:4], append(slices.Clone(features), "E1-P001-WI000500"))
		testbed.Equal(t, "its distinct rows", len(slices.Compact(slices.Sorted(slices.Values(byTitle)))), 1020)
		slices.Reverse(byTitle)
		testbed.Equal(t, "its reverse", everyRow(t, app, "/ui/list?by=-title"), byTitle)
		testbed.Equal(t, "the rows without a parent", everyRow(t, app, "/ui/list?by=-parentId")[1017:], features)

		column := between(get(t, app, "/ui/board?label=size120"), `id="column-done"`, "</section>")
		shows(t, column, "20 more")
		testbed.Equal(t, "the list behind a column", len(everyRow(t, app, html.UnescapeString(between(column, `class="beyond" href="`, `"`)))), 60)
		second := html.UnescapeString(between(get(t, app, "/ui/list?view=tree"), `rel="next" href="`, `"`))
		testbed.Equal(t, "the first row of a tree's second page", drawn(get(t, app, second))[0], features[0])
	})
}

func TestAColumnSortsByWhatItsCellsShow(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		agent := app.Connect("claude")
		late := agent.Call("milestone_create", Obj{"title": "Zenith"}).Slug()
		early := agent.Call("milestone_create", Obj{"title": "alpha"}).Slug()
		a := agent.Call("task_create", Obj{"title": "Éclair", "priority": "low", "milestoneId": late, "assignee": "owner"}).Slug()
		b := agent.Call("task_create", Obj{"title": "Zoo", "priority": "critical", "dueDate": "2031-02-01"}).Slug()
		c := agent.Call("task_create", Obj{"title": "apple", "milestoneId": early, "dueDate": "2031-01-01", "assignee": "claude"}).Slug()
		workerNamed(t, app, "codex", "lapses").Call("work_claim", Obj{"id": b, "leaseMinutes": 5})
		app.Advance(10 * time.Minute)
		workerNamed(t, app, "claude", "stays").Call("work_claim", Obj{"id": c})
		for by, want := range map[string][]string{
			"title": {c, b, a}, "-priority": {a, c, b}, "milestoneId": {c, a, b}, "-milestoneId": {a, c, b}, "assignee": {c, a, b},
			"dueDate": {c, b, a}, "-dueDate": {b, c, a}, "worker": {c, a, b}, "-updated": {a, b, c}, "status": {a, b, c},
		} {
			testbed.Equal(t, by, everyRow(t, app, "/ui/list?by="+by), want)
			testbed.Equal(t, by+", as a part", drawn(get(t, app, "/ui/list?part=rows&by="+by)), want)
		}
		for _, family := range model.Families {
			for _, f := range family.Fields {
				if f.InRow {
					lacks(t, get(t, app, fmt.Sprintf("/ui/list?part=rows&of=%s&by=-%s", family.Kind, f.Name)), `class="error"`)
				}
			}
		}
	})
}

func TestChildrenArePutBeforeOrAfterASibling(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		agent := app.Connect("claude")
		agent.Call("work_item_create", Obj{"title": "Parent"})
		for _, title := range []string{"A", "B", "C", "D"} {
			agent.Call("task_create", Obj{"title": title, "parentId": "Parent"})
		}
		for _, step := range []struct{ items, side, sibling, want string }{
			{"A", "after", "C", "BCAD"}, {"D", "before", "C", "BDCA"}, {"C B", "after", "A", "DACB"}, {"D", "before", "B", "ACDB"}, {"B A", "before", "D", "CBAD"},
		} {
			queue := agent.Call("work_queue_update", Obj{"workItemId": "Parent", "itemIds": strings.Fields(step.items), step.side: step.sibling})
			testbed.Equal(t, fmt.Sprint(step), strings.Join(queue.Pluck("items", "title"), ""), step.want)
		}
		for _, place := range []Obj{{"before": "A"}, {"after": "Parent"}, {"before": "B", "after": "C"}} {
			place["workItemId"] = "Parent"
			place["itemIds"] = "A"
			agent.Refused(model.Invalid, "work_queue_update", place)
		}
	})
}
