package tools_test

import (
	"strconv"
	"strings"
	"testing"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
)

func TestAPlanIsOneChangeAndItsKeysPointBothWays(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		a.Call("task_create", obj{"title": "Existing"})
		items := []obj{
			{"key": "test", "title": "Test", "parentId": "feature", "dependsOn": []any{0, "WI1"}, "requirementIds": "need", "severity": "", "acceptanceCriteria": nil},
			{"key": 0, "title": "Build", "parent_id": "feature", "priority": "P1", "assignee": "me", "labels": "go"},
			{"key": "feature", "kind": "Work", "title": "Feature"},
			{"key": "need", "kind": "requirement", "title": "Need", "acceptanceCriteria": "It works", "parentId": "", "depends_on": []string{}},
			{"key": "bug", "kind": "issue", "title": "Bug", "state": "InProgress", "severity": "high", "workItemId": 0, "requirementIds": []string{"need"}},
			{"key": "part", "kind": "requirement", "title": "Part", "parentId": "need", "parentRequirementId": ""},
		}
		want := obj{"test": item(2), "0": item(3), "feature": item(4), "need": "E1-P001-REQ0001", "part": "E1-P001-REQ0002", "bug": "E1-P001-ISS0001"}
		has(t, a.Call("plan_apply", obj{"items": items, "dryRun": true}), obj{"created": want, "dryRun": true, "change_id": nil})
		a.lists("work_item_list", nil, "Existing")
		a.lists("keyword_list", nil, "")

		has(t, a.Call("plan_apply", obj{"items": items}), obj{"created": want, "change_id": "E1-CHG3"})
		has(t, a.get("Test"), obj{"level": "Task", "parentId": item(4), "dependsOn": []string{item(1), item(3)}, "requirementIds": []any{want["need"]}})
		has(t, a.get("Build"), obj{"priority": "high", "assigneeName": "claude", "labels": []string{"go"}})
		has(t, a.get("Feature"), obj{"level": "Work", "progress.todo": 2})
		has(t, a.get("Need"), obj{"acceptanceCriteria": "It works", "relations.children.0.title": "Part"})
		has(t, a.get("Bug"), obj{"state": "InProgress", "severity": "high", "workItemId": item(3)})
		a.lists("work_queue_get", obj{"workItemId": "Feature"}, "Test, Build")
	})
}

func TestAPlanReportsAllItsFaultsByKey(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		a.refuses(model.Invalid, "plan_apply", obj{"items": []obj{
			{"key": "sound", "title": "Sound", "labels": "unused"},
			{"key": "untitled"},
			{"key": "twice", "title": "A"}, {"key": "twice", "title": "B"},
			{"title": "Keyless"},
			{"key": "lost", "title": "C", "dependsOn": "nowhere", "dueDate": "soon"},
			{"key": "odd", "title": "D", "kind": "epic"},
			{"key": "typo", "title": "E", "priorty": "high", "status": "later"},
			{"key": "mixed", "title": "F", "kind": "requirement", "dependsOn": "sound"},
			{"key": "orphan", "title": "G", "parentId": "mixed"},
			{"key": "x", "title": "X", "dependsOn": "y"}, {"key": "y", "title": "Y", "dependsOn": "x"},
		}},
			"Nothing was created", "[untitled] title is required", "[twice] An earlier item", "[item 5] key is required", `[lost] dependsOn`, "[lost] dueDate",
			"[odd] kind cannot be", "Did you mean priority?", "[typo] status cannot be", "[mixed] dependsOn is a field of a work item", "x -> y -> x",
			"another item's key", `[orphan] parentId: "mixed" is a requirement`)
		a.lists("keyword_list", nil, "")

		a.refuses(model.Conflict, "plan_apply", obj{"dryRun": true, "items": []obj{{"key": "p", "title": "P", "parentId": "q"}, {"key": "q", "title": "Q", "parentId": "p"}}}, "p -> q -> p")
		a.refuses(model.Invalid, "plan_apply", obj{"items": `[{"key": "a", "title": "A"},]`}, "not valid JSON")
		a.refuses(model.Invalid, "plan_apply", obj{"items": []string{"Just a title"}}, "must be an object")

		foreign := a.app.Foreign().Make(model.WorkItem).Slug()
		a.refuses(model.NotFound, "plan_apply", obj{"items": obj{"key": "a", "title": "A", "dependsOn": foreign}}, "[a] dependsOn")
		has(t, a.Call("history_list", obj{"denied": true}), obj{"items.0.requested": foreign, "items.0.targetEnterprise": "E2", "items.0.tool": "plan_apply"})

		// The client refuses an error that is over the limit of a result, as these escapes would make it.
		sentence := a.Refused(model.Invalid, "plan_apply", obj{"items": numbered(model.MaxPlanItems, func(i int) obj {
			return obj{"key": strconv.Itoa(i), "title": "A", "status": strings.Repeat(`"`, 80)}
		})})
		testbed.Equal(t, "cut", strings.HasSuffix(sentence, "…"), true)
	})
}

func TestAPlansItemMayNotSetItsKindAgainstItsLevel(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		a.refuses(model.Invalid, "plan_apply", obj{"items": obj{"key": "a", "title": "A", "kind": "task", "level": "Work"}}, "[a] kind task and level Work contradict")
		a.Call("plan_apply", obj{"items": obj{"key": "a", "title": "A", "level": "Work"}})
		has(t, a.Call("fetch", obj{"id": item(1)}).Obj("metadata"), obj{"level": "Work"})
	})
}
