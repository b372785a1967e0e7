package tools_test

import (
	"strings"
	"testing"
	"time"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
)

func TestAWorkerThatGetsNoWorkHearsOfItsClaimsAndOfTheInbox(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		a.plan(obj{"title": "Needed", "kind": "requirement"}, obj{"title": "A", "requirementIds": []string{"Needed"}}, obj{"title": "B"})
		a.complete("A", "Built")
		a.Call("work_claim", obj{"id": "B"})
		testbed.Says(t, notes(a.Call("work_claim", nil)), "Your worker holds "+item(2), "resume: true")
		a.refuses(model.Invalid, "work_finish", obj{"note": "Done"}, "Your worker holds "+item(2))
		for _, absent := range []string{"Your worker", "inbox"} {
			testbed.Equal(t, "another worker hears of "+absent, strings.Contains(notes(a.as("claude").Call("work_next", nil)), absent), false)
		}

		a.Call("work_finish", obj{"id": "B", "outcome": "blocked", "note": "Which?"})
		testbed.Says(t, notes(a.Call("work_next", nil)), "The inbox waits for a person, first with "+item(2)+" (question)")
		a.Call("task_update", obj{"id": "B", "status": "cancelled"})
		testbed.Says(t, notes(a.Call("requirement_update", obj{"id": "Needed", "description": "More"})), "stale", "accept")
		nothing := a.Call("work_claim", nil)
		has(t, nothing, obj{"reason": "finished"})
		testbed.Says(t, notes(nothing), "E1-P001-REQ0001 (stale)")
		testbed.Says(t, a.Call("fetch", obj{"id": "Needed"}).String(), "This requirement is stale")
		a.refuses(model.NotFound, "work_claim", obj{"id": "REQ1"}, "is a requirement", "requirementIds")
		a.Call("inbox_answer", obj{"id": "Needed", "verdict": "accept"})
		testbed.Equal(t, "stale after the verdict", strings.Contains(a.Call("fetch", obj{"id": "Needed"}).String(), "stale"), false)
	})
}

func TestARefusedClaimSaysWhoseItIsAndHowLatelyTheyWorked(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		a.plan(obj{"title": "A"})
		a.Call("work_claim", nil)
		a.refuses(model.Conflict, "work_claim", obj{"id": "A"}, "If that claim is your own", "resume: true")
		a.as("claude").refuses(model.Conflict, "work_claim", obj{"id": "A"}, "another copy of your agent", "in the last two minutes", "Only if you were that worker")
		a.app.Advance(20 * time.Minute)
		a.as("claude").refuses(model.Conflict, "work_claim", obj{"id": "A"}, "about 20m ago")
		testbed.Equal(t, "another agent is told to resume", strings.Contains(a.as("codex").Refused(model.Conflict, "work_claim", obj{"id": "A"}), "resume"), false)
	})
}

func TestAReplanSaysWhatItStrandsAndWhatItNoLongerWaitsFor(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		a.plan(obj{"title": "Feature", "kind": "work"}, obj{"title": "A", "parentId": "Feature"}, obj{"title": "B"}, obj{"title": "C", "dependsOn": []string{"B"}})
		cancelled := a.Call("work_item_update", obj{"id": "Feature", "status": "cancelled"})
		testbed.Says(t, notes(cancelled), "its unfinished children are no longer offered, the first being "+item(2))
		a.Call("change_undo", obj{"change_id": cancelled["change_id"]})
		both := []obj{{"id": "Feature", "status": "cancelled"}, {"id": "A", "status": "cancelled"}}
		testbed.Equal(t, "with its children", notes(a.Call("plan_apply", obj{"items": both})), "")

		replaced := a.Call("plan_apply", obj{"items": []obj{{"key": "new", "title": "D"}, {"id": "C", "dependsOn": []string{"new"}}}})
		testbed.Says(t, notes(replaced), item(4)+" no longer waits for "+item(3))
		testbed.Equal(t, "its undo", notes(a.Call("change_undo", obj{"change_id": replaced["change_id"]})), "")
		testbed.Equal(t, "an addition", notes(a.Call("task_update", obj{"id": "C", "dependsOn": []string{"B", "A"}})), "")
		testbed.Equal(t, "a removal", notes(a.Call("task_update", obj{"id": "C", "dependsOn": []string{"B"}})), "")
	})
}
