package tools_test

import (
	"maps"
	"net/http"
	"slices"
	"testing"
	"time"

	"project-mcp/internal/args"
	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/tools"
)

func TestAnotherWorkerReviewsWhatAnAgentCallsDone(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		a.plan(obj{"title": "A", "acceptanceCriteria": "It works"}, obj{"title": "B", "dependsOn": "A"})
		testbed.Equal(t, "columns without a policy", len(a.Call("board_show", nil).Objs("columns")), 5)
		a.setPolicy(obj{"review": "agent"})
		has(t, a.Call("board_show", nil), obj{"columns.2.status": "in-review"})
		finished := a.complete("A", "Built")
		has(t, finished, obj{"item.status": "in-review", "item.worker": nil, "item.finishedAt": nil, "unblocked": []any{}})
		testbed.Says(t, notes(finished), "asks for a review")
		has(t, a.Call("work_claim", nil), obj{"claimed": false, "reason": "waiting"})
		has(t, a.Call("work_claim", obj{"review": true}), obj{"claimed": false})
		a.refuses(model.Forbidden, "work_claim", obj{"id": "A", "review": true}, "has worked on")
		a.refuses(model.Forbidden, "inbox_answer", obj{"id": "A", "verdict": "accept"}, "has worked on")

		reviewer := a.as("claude")
		reviewer.refuses(model.Conflict, "work_claim", obj{"id": "A"}, "in-review")
		review := reviewer.Call("work_claim", obj{"review": true})
		has(t, review, obj{"item.status": "in-review", "item.acceptanceCriteria": "It works", "context.closingNote.text": "Built"})
		has(t, a.as("codex").Call("work_claim", obj{"review": true}), obj{"claimed": false})
		has(t, a.Call("inbox_list", nil), obj{"items.0.reviewer": "claude-2"})
		a.refuses(model.Forbidden, "work_claim", obj{"id": "A", "resume": true}, "has worked on")
		a.refuses(model.Forbidden, "work_finish", obj{"claimId": review["claimId"]}, "has worked on")
		reviewer.refuses(model.Invalid, "work_finish", obj{"id": "A", "outcome": "failed"}, "done, rejected or released")
		reviewer.refuses(model.Invalid, "work_finish", obj{"id": "A", "outcome": "rejected"}, "note is required")
		has(t, reviewer.Call("work_finish", obj{"id": "A", "outcome": "rejected", "note": "No test"}), obj{"item.status": "todo", "item.attempts": 1})

		again := a.Call("work_claim", nil)
		has(t, again, obj{"context.rejection.text": "No test"})
		testbed.Says(t, again.Str("notes.0"), "rejected")
		a.refuses(model.Invalid, "work_finish", obj{"id": "A", "outcome": "rejected", "note": "Mine"}, "ends a review")
		waiting := wait(reviewer.Client, obj{"review": true})
		awaitWaiters(t, a.app, 1)
		a.Call("work_finish", obj{"id": "A", "note": "Tested"})
		has(t, <-waiting, obj{"context.closingNote.text": "Tested"})
		has(t, reviewer.Call("work_finish", obj{"id": "A", "outcome": "released"}), obj{"item.status": "in-review", "item.worker": nil})

		reviewer.Call("work_claim", obj{"review": true})
		a.app.Advance(2 * time.Hour) // A review that lapses goes to another reviewer, and never back to work.
		a.lists("work_next", nil, "")
		codex := a.as("codex")
		testbed.Says(t, notes(codex.Call("work_claim", obj{"review": true})), "lapsed")
		has(t, codex.Call("work_finish", obj{"id": "A", "note": "Good"}), obj{"item.status": "done", "item.state": "Complete", "unblocked": []string{item(2)}})
		has(t, a.Call("work_claim", nil), obj{"context.prerequisites.0.note": "Tested"})
		testbed.Check(t, a.app.Store.Verify(t.Context()))
	})
}

func TestOnlyAPersonJudgesWhereThePolicySaysSo(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		a.setPolicy(obj{"review": "person", "maxAttempts": 2})
		a.plan(obj{"title": "A"}, obj{"title": "Dropped"}, obj{"title": "B", "dependsOn": "Dropped"}, obj{"title": "Bug", "kind": "issue"})
		owner := a.as("owner")
		a.complete("A", "Built")
		a.as("codex").refuses(model.Forbidden, "inbox_answer", obj{"id": "A", "verdict": "accept"}, "a person")
		a.as("codex").refuses(model.Forbidden, "work_claim", obj{"review": true}, "a person")
		has(t, a.as("codex").in("E1").Call("work_claim", obj{"review": true}), obj{"claimed": false})
		a.refuses(model.Forbidden, "task_delete", obj{"id": "A"}, "cancelled")
		a.refuses(model.Forbidden, "task_delete", obj{"id": "Dropped"}, "cancelled")
		owner.refuses(model.Invalid, "inbox_answer", obj{"id": "A", "text": "Hm"}, "needs a verdict")
		owner.refuses(model.Invalid, "inbox_answer", obj{"id": "A", "verdict": "reject"}, "text is required")
		has(t, owner.Call("inbox_answer", obj{"id": "A", "verdict": "reject", "text": "No"}), obj{"item.status": "todo"})
		a.complete("A", "Again")
		has(t, owner.Call("inbox_answer", obj{"id": "A", "verdict": "reject", "text": "Still no"}), obj{"item.status": "blocked", "item.attempts": 2})
		has(t, a.Call("inbox_list", nil), obj{"items.0.kind": "failed", "items.0.text": "Still no"})
		has(t, owner.Call("task_update", obj{"id": "A", "status": "done"}), obj{"status": "done"})

		has(t, a.Call("task_update", obj{"id": "Dropped", "status": "cancelled"}), obj{"status": "in-review"})
		has(t, a.Call("inbox_list", nil), obj{"items.0.kind": "review", "items.0.proposed": "cancelled"})
		has(t, owner.Call("inbox_answer", obj{"id": "Dropped", "verdict": "accept"}), obj{"item.status": "cancelled", "unblocked": []string{item(3)}})

		a.complete("ISS1", "Fixed")
		has(t, a.get("Bug"), obj{"state": "InProgress"})
		owner.Call("inbox_answer", obj{"id": "Fix: Bug", "verdict": "accept"})
		has(t, a.get("Bug"), obj{"state": "Done"})

		a.Call("change_undo", obj{"change_id": a.Call("task_delete", obj{"id": "A"})["change_id"]})
		has(t, a.get("A"), obj{"status": "done"})
		reopened := owner.Call("task_update", obj{"id": "A", "status": "todo"})
		a.Call("change_undo", obj{"change_id": reopened["change_id"]})
		has(t, a.get("A"), obj{"status": "in-review"})
		testbed.Check(t, a.app.Store.Verify(t.Context()))
	})
}

// finishingArguments returns each way in which a tool's arguments could ask for finished work.
func finishingArguments(world testbed.World, tool *tools.Tool) (all []obj) {
	ways := []obj{{"status": "done"}, {"state": "Complete"}, {"status": "cancelled"}, {"outcome": "done"}, {"verdict": "accept"}, {}}
	for _, way := range ways {
		if tool.Name == "plan_apply" {
			created, updated := obj{"key": "new", "title": "New"}, obj{"id": world.Make(model.WorkItem).Slug()}
			maps.Copy(created, way)
			maps.Copy(updated, way)
			all = append(all, obj{"items": []obj{created}}, obj{"items": []obj{updated}})
		}
		if !slices.ContainsFunc(slices.Collect(maps.Keys(way)), func(name string) bool { return args.Index(tool.Params, name) < 0 }) {
			sent := world.Arguments(tool)
			maps.Copy(sent, way)
			all = append(all, sent)
		}
	}
	return all
}

func TestNoToolLetsAnAgentFinishWorkThatAPersonMustAccept(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		a.setPolicy(obj{"review": "person"})
		owner, diverted := a.as("owner"), 0
		for _, tool := range testbed.Tools() {
			if tool.Effect == tools.Reads || tool.Role == model.RoleSudo {
				continue
			}
			for _, sent := range finishingArguments(testbed.World{Client: a.Client}, tool) {
				result, err := a.Try(tool.Name, sent)
				if err != nil || result["change_id"] == nil {
					continue
				}
				for _, edit := range owner.Call("history_list", obj{"id": result["change_id"], "scope_slug": "E1"}).Objs("items.0.edits") {
					for _, field := range edit.Objs("fields") {
						after := field.Str("after")
						if edit["kind"] == "work_item" && field["field"] == "status" && (after == "done" || after == "cancelled" && edit["action"] != "created") {
							t.Errorf("%s %s made work %s", tool.Name, sent, after)
						}
						if after == "in-review" {
							diverted++
						}
					}
				}
			}
		}
		if diverted < 16 {
			t.Errorf("only %d ways were tried", diverted)
		}
	})
}

func TestAnAgentThatActsForAPersonIsNoPerson(t *testing.T) {
	t.Parallel()
	app := testbed.New(t, testbed.Shared)
	personal, agents := testbed.Bearer(app.Token(model.NewToken{For: "owner"})), testbed.Bearer(app.Token(model.NewToken{For: "codex"}))
	rest := func(method, path string, body obj, header []string) obj {
		return testbed.Do(t, method, app.URL+"/v1"+path, body, header...).JSON
	}
	rest(http.MethodPatch, "/projects/E1-P001", obj{"policy": obj{"review": "person"}}, personal)
	has(t, rest(http.MethodPost, "/tasks", obj{"title": "A", "status": "done"}, agents), obj{"status": "in-review"})
	has(t, rest(http.MethodPatch, "/tasks/"+item(1), obj{"state": "Complete"}, agents), obj{"status": "in-review"})
	testbed.Connect(t, app.URL+"/mcp", "claude", personal...).Refused(model.Forbidden, "inbox_answer", obj{"id": "A", "verdict": "accept"})
	has(t, rest(http.MethodPost, "/inbox/"+item(1)+"/answer", obj{"verdict": "accept"}, personal), obj{"item.status": "done"})
}

func TestWorkWithoutCriteriaIsReviewedByThoseOfItsRequirements(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		a.plan(
			obj{"title": "Own", "kind": "requirement", "acceptanceCriteria": "It adds up"},
			obj{"title": "Inherited", "kind": "requirement", "acceptanceCriteria": "It is quick"},
			obj{"title": "Vague", "kind": "requirement"},
			obj{"title": "Feature", "kind": "work", "requirementIds": []string{"Inherited", "Vague"}},
			obj{"title": "A", "status": "in-review", "parentId": "Feature", "requirementIds": []string{"Own"}},
			obj{"title": "B", "status": "in-review", "parentId": "Feature", "acceptanceCriteria": "It works"},
		)
		has(t, a.Call("inbox_list", nil), obj{
			"items.0.acceptanceCriteria": "Of REQ1, Own:\n\nIt adds up\n\nOf REQ2, Inherited:\n\nIt is quick", "items.1.acceptanceCriteria": "It works",
		})
	})
}
