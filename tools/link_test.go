package tools_test

import (
	"testing"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
)

func TestEachPairIsIdempotentAndShowsFromBothEnds(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		a.plan(obj{"title": "A"}, obj{"title": "B"}, obj{"title": "R", "kind": "requirement"}, obj{"title": "I", "kind": "issue"})
		a.Call("project_create", obj{"name": "Base"})
		a.Call("system_create", obj{"name": "S"})
		a.Call("resource_create", obj{"name": "Team", "kind": "team"})
		a.Call("keyword_create", obj{"label": "K"})
		for _, p := range []struct{ name, fromArg, from, toArg, to, forth, back string }{
			{"project_dependency", "dependentProjectId", "My project", "parentProjectId", "Base", "relations.dependsOn.0.title", "dependents"},
			{"item_dependency", "dependentItemId", "A", "prerequisiteItemId", "B", "relations.dependsOn.0.title", "dependents"},
			{"work_item_requirement", "workItemId", "A", "requirementId", "R", "relations.requirements.0.title", "workItems"},
			{"issue_requirement", "issueId", "I", "requirementId", "R", "relations.requirements.0.title", "issues"},
			{"system_requirement", "systemId", "S", "requirementId", "R", "relations.requirements.0.title", "systems"},
			{"resource_team_member", "teamId", "Team", "memberId", "codex", "relations.members.0.title", "teams"},
			{"entity_keyword", "entityId", "S", "keywordId", "K", "labels.0", "systems"},
		} {
			sent := obj{p.fromArg: p.from, p.toArg: p.to}
			for _, step := range []struct {
				verb        string
				forth, back any
			}{{"_add", p.to, p.from}, {"_remove", nil, nil}} {
				result := a.Call(p.name+step.verb, sent)
				from, to := a.get(p.from), a.get(p.to)
				has(t, result, obj{p.fromArg: from.Slug(), p.toArg: to.Slug(), "change_id": model.ChangeID("E1", a.app.LastChange("E1"))})
				has(t, from, obj{p.forth: step.forth})
				has(t, to, obj{"relations." + p.back + ".0.title": step.back})
				again := a.Call(p.name+step.verb, sent)
				has(t, again, obj{"change_id": nil})
				testbed.Says(t, notes(again), "nothing changed")
			}
		}

		a.Call("system_requirement_add", obj{"systemId": "S", "requirementId": "R"})
		a.Call("system_requirement_add", obj{"systemId": "S", "requirementId": "R", "role": "dependency"})
		has(t, a.get("R"), obj{"relations.systems": nil, "relations.dependentSystems.0.title": "S"})
		a.Call("system_requirement_remove", obj{"systemId": "S", "requirementId": "R"})
		has(t, a.get("R"), obj{"relations": nil})

		a.Call("resource_create", obj{"name": "Other team", "kind": "team"})
		a.refuses(model.Invalid, "resource_team_member_add", obj{"teamId": "Team", "memberId": "Other team"}, "people and agents only")
		a.refuses(model.Invalid, "resource_team_member_add", obj{"teamId": "codex", "memberId": "me"}, "only a team")
		a.refuses(model.Invalid, "entity_keyword_add", obj{"entityId": "KW1", "keywordId": "K"}, "takes no labels")
		a.refuses(model.NotFound, "entity_keyword_add", obj{"entityType": "issue", "entityId": "WI1", "keywordId": "K"}, "not an issue")
		a.Call("issue_create", obj{"title": "A"})
		has(t, a.Call("entity_keyword_add", obj{"entityType": "WorkItem", "entityId": "A", "keywordId": "K"}), obj{"entityId": item(1)})
	})
}

func TestNothingMayWaitForItself(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		a.plan(
			obj{"title": "A"}, obj{"title": "B", "dependsOn": "A"}, obj{"title": "C", "dependsOn": "B"},
			obj{"title": "Ordered", "ordering": "ordered"}, obj{"title": "O1", "parentId": "Ordered"}, obj{"title": "O2", "parentId": "Ordered", "dependsOn": "O1"},
			obj{"title": "Free"}, obj{"title": "F1", "parentId": "Free", "dependsOn": "F2"}, obj{"title": "F2", "parentId": "Free"},
			obj{"title": "R1", "kind": "requirement"}, obj{"title": "R2", "kind": "requirement", "parentRequirementId": "R1"},
		)
		wait := func(dependent, prerequisite string) obj {
			return obj{"dependentItemId": dependent, "prerequisiteItemId": prerequisite}
		}
		a.refuses(model.Conflict, "item_dependency_add", wait("A", "A"), item(1)+" -> "+item(1))
		a.refuses(model.Conflict, "item_dependency_add", wait("A", "C"), item(1)+" -> "+item(3)+" -> "+item(2)+" -> "+item(1))
		a.refuses(model.Conflict, "task_update", obj{"id": "A", "dependsOn": "B"}, "cycle")
		a.refuses(model.Conflict, "item_dependency_add", wait("F2", "Free"), item(7), item(9))
		a.refuses(model.Conflict, "item_dependency_add", wait("Free", "F2"), item(7), item(9), "A parent already waits")
		a.refuses(model.Conflict, "task_update", obj{"id": "A", "parentId": "C"}, "cycle")
		a.refuses(model.Conflict, "task_update", obj{"id": "Free", "parentId": "F1"}, "own ancestor")
		a.refuses(model.Conflict, "task_update", obj{"id": "Free", "ordering": "ordered"}, item(8), item(9))
		a.refuses(model.Conflict, "work_queue_update", obj{"workItemId": "Ordered", "itemIds": "O2"}, item(5), item(6))
		a.refuses(model.Conflict, "task_create", obj{"title": "New", "parentId": "A", "dependsOn": "C"}, "cycle")
		a.refuses(model.Conflict, "requirement_update", obj{"id": "R1", "parentRequirementId": "R2"}, "REQ0001 -> E1-P001-REQ0002")

		other := a.inNewProject()
		theirs := other.Call("task_create", obj{"title": "Theirs", "dependsOn": item(3)}).Slug()
		a.refuses(model.Conflict, "item_dependency_add", wait("A", theirs), theirs)
		has(t, a.get("C"), obj{"relations.dependents.0.slug": theirs})
		a.Call("project_dependency_add", obj{"dependentProjectId": "P2", "parentProjectId": "P1"})
		a.refuses(model.Conflict, "project_dependency_add", obj{"dependentProjectId": "P1", "parentProjectId": "P2"}, "E1-P001 -> E1-P002 -> E1-P001")
		a.refuses(model.Conflict, "project_dependency_add", obj{"dependentProjectId": "P1", "parentProjectId": "P1"}, "itself")
	})
}

func TestDeletingTakesReferencesAlongAndUndoBringsAllBack(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		a.Call("milestone_create", obj{"title": "M"})
		a.Call("release_create", obj{"name": "Rel"})
		a.Call("resource_create", obj{"name": "person1"})
		a.plan(
			obj{"title": "Top", "kind": "work"}, obj{"title": "Middle", "parentId": "Top"}, obj{"title": "Bottom", "parentId": "Middle", "labels": "deep"},
			obj{"title": "Waiter", "dependsOn": "Bottom", "milestoneId": "M", "releaseId": "Rel", "assignee": "person1", "requirementIds": "Part"},
			obj{"title": "Bug", "kind": "issue", "workItemId": "Middle"},
			obj{"title": "Whole", "kind": "requirement"}, obj{"title": "Part", "kind": "requirement", "parentRequirementId": "Whole"},
		)
		a.Call("comment_add", obj{"id": "Bottom", "text": "Remember this"})
		bottom := a.get("Bottom")
		a.refuses(model.Conflict, "work_item_delete", obj{"id": "Top"}, item(2), "cascade")
		a.refuses(model.Conflict, "requirement_delete", obj{"id": "Whole"}, "REQ0002", "cascade")

		deleted := a.Call("work_item_delete", obj{"id": "Top", "cascade": true})
		has(t, deleted, obj{"deleted": []string{item(1), item(2), item(3)}, "unlinked": []string{item(4), "E1-P001-ISS0001"}})
		a.lists("work_item_list", nil, "Waiter")
		has(t, a.get("Waiter"), obj{"ready": true, "dependsOn": nil})
		a.lists("search", obj{"query": "remember"}, "")
		has(t, a.get("Bug"), obj{"workItemId": nil})
		has(t, a.get("deep"), obj{"relations": nil})
		a.refuses(model.NotFound, "work_item_delete", obj{"id": item(1)})
		a.refuses(model.NotFound, "comment_list", obj{"id": item(3)})
		has(t, a.Call("history_list", obj{"id": item(3)}), obj{"items.0.edits.0.action": "deleted", "items.2.tool": "plan_apply"})

		has(t, a.Call("change_undo", obj{"change_id": deleted["change_id"]}), obj{"entityCount": 5, "restored.0.action": "restored"})
		back := a.get("Bottom")
		back["version"], back["updatedAt"] = bottom["version"], bottom["updatedAt"]
		testbed.Equal(t, "restored", back, bottom)
		a.lists("work_next", nil, "Bottom")
		a.lists("search", obj{"query": "remember"}, "Bottom")

		for _, step := range [][3]string{{"milestone", "M", "milestoneId"}, {"release", "Rel", "releaseId"}, {"resource", "person1", "assignee"}, {"requirement", "Whole", "requirementIds"}} {
			has(t, a.Call(step[0]+"_delete", obj{"id": step[1], "cascade": true}), obj{"unlinked": []string{item(4)}})
			has(t, a.get("Waiter"), obj{step[2]: nil})
		}
	})
}

func TestAQueuePutsTheNamedFirstAndKeepsTheRest(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		a.plan(obj{"title": "P", "kind": "work"}, obj{"title": "Stranger", "priority": "low"},
			obj{"title": "A", "parentId": "P"}, obj{"title": "B", "parentId": "P", "status": "done"}, obj{"title": "C", "parentId": "P", "kind": "work"}, obj{"title": "D", "parentId": "P"})
		a.lists("work_queue_get", obj{"workItemId": "P"}, "A, B, C, D")
		a.lists("work_queue_update", obj{"workItemId": "P", "itemIds": []string{"D", "B"}}, "D, B, A, C")
		has(t, a.Call("work_queue_update", obj{"workItemId": "P", "itemIds": "D"}), obj{"change_id": nil})
		a.lists("work_next", nil, "D, A, C, Stranger")
		a.lists("work_item_list", obj{"parentId": "P"}, "A, B, C, D")
		page := a.Call("work_queue_get", obj{"workItemId": "P", "count": 3})
		testbed.Equal(t, "count", titles(page.Objs("items")), "D, B, A")
		a.lists("work_queue_get", obj{"workItemId": "P", "cursor": page["next_cursor"]}, "C")

		a.refuses(model.Invalid, "work_queue_update", obj{"workItemId": "P", "itemIds": []string{"A", "Stranger"}}, item(2), "not a child")
		a.refuses(model.Invalid, "work_queue_update", obj{"workItemId": "P", "itemIds": []string{"A", "WI3"}}, "twice")
		a.Call("task_update", obj{"id": "Stranger", "parentId": "P"})
		a.Call("change_undo", obj{"change_id": a.Call("work_queue_update", obj{"workItemId": "P", "itemIds": "C"})["change_id"]})
		a.lists("work_queue_get", obj{"workItemId": "P"}, "D, B, A, C, Stranger")
	})
}

func TestCommentsAreAppendedAndFetchShowsTheLatest(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		a.plan(obj{"title": "T"}, obj{"title": "R", "kind": "requirement"}, obj{"title": "I", "kind": "issue"})
		for _, id := range []string{"R", "I"} {
			has(t, a.as("codex").Call("comment_add", obj{"id": id, "text": "On " + id}), obj{"authorName": "codex"})
			has(t, a.get(id), obj{"comments.0.text": "On " + id, "comments.1": nil})
		}
		texts := []string{"one", "two", "three", "four", "five", "six", " seven\r\n"}
		for _, text := range texts {
			a.Call("comment_add", obj{"id": "T", "text": text})
		}
		testbed.Equal(t, "all", pluck(a.All("comment_list", obj{"id": "T", "limit": 3}), "text"), texts)
		fetched := a.Call("fetch", obj{"id": "T"})
		testbed.Equal(t, "latest", fetched.Pluck("metadata.comments", "text"), texts[2:])
		testbed.Says(t, notes(fetched), "comment_list")
		has(t, a.Call("fetch", obj{"id": item(1) + "-C2"}), obj{"text": "two"})
		a.refuses(model.NotFound, "fetch", obj{"id": item(1) + "-C8"})
		a.refuses(model.Invalid, "comment_add", obj{"id": "P1", "text": "No"}, "Only work items, issues and requirements")
	})
}

func TestLinkingASystemTellsTheRoleThatItHasNow(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		ends := obj{"systemId": a.Call("system_create", obj{"name": "S"}).Slug(), "requirementId": a.Call("requirement_create", obj{"title": "R"}).Slug()}
		has(t, a.Call("system_requirement_add", ends), obj{"role": "included"})
		has(t, a.Call("system_requirement_remove", ends), obj{"role": nil})
	})
}
