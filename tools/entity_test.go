package tools_test

import (
	"encoding/json"
	"strings"
	"testing"

	"project-mcp/internal/args"
	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
)

func TestEveryKindKeepsEachFieldFromCreateToDelete(t *testing.T) {
	slugs := map[string]string{
		"project": "E1-P002", "requirement": "E1-P001-REQ0001", "standard": "E1-P001-STD0001", "work_item": "E1-P001-WI000001",
		"issue": "E1-P001-ISS0001", "milestone": "E1-MS0001", "release": "E1-P001-REL0001", "domain": "E1-DOM0001",
		"system": "E1-SYS0001", "asset": "E1-AST0001", "resource": "E1-RES0010", "keyword": "E1-KW0001",
	}
	each(t, func(t *testing.T, a agent) {
		world := testbed.World{Client: a.Client}
		for name, slug := range slugs {
			created := a.Call(name+"_create", obj{model.Kind(name).Family().Fields[0].Name: "First " + name})
			has(t, created, obj{"slug": slug, "version": 1, "updatedAt": created["createdAt"], "description": nil})
			has(t, a.get(created.Str("id")), obj{"slug": slug, "entityType": name})
		}
		for _, tool := range testbed.Tools() {
			name, creates := strings.CutSuffix(tool.Name, "_create")
			if !creates || name == "enterprise" {
				continue
			}
			values := func() obj {
				sent := obj{}
				for _, p := range tool.Params {
					if !p.Unlisted && p.Name != "policy" { // An agent cannot set that.
						sent[p.Name] = world.Value(p)
					}
				}
				return sent
			}
			first, second := values(), values()
			created := a.Call(tool.Name, first)
			has(t, created, first)
			second["id"] = created.Slug()
			updated := a.Call(name+"_update", second)
			delete(second, "id")
			has(t, updated, second)
			has(t, updated, obj{"version": 2, "id": created["id"], "slug": created["slug"], "createdAt": created["createdAt"]})
			fetched := a.Call("fetch", obj{"id": created.Slug()})
			stored := fetched.Obj("metadata")
			stored["title"], stored["description"] = fetched["title"], fetched["text"]
			has(t, stored, second)
			has(t, fetched, obj{"id": created.Slug(), "url": a.app.URL + "/ui/" + created.Slug()})

			erased, clearable := obj{}, []string{}
			for _, f := range tool.Kind.Family().Fields {
				if f.Clearable() && args.Index(tool.Params, f.Name) >= 0 {
					erased[f.Name], clearable = nil, append(clearable, f.Name)
				}
			}
			if len(clearable) > 0 {
				has(t, a.Call(name+"_update", obj{"id": created.Slug(), "clear": clearable}), erased)
			}
			if name != "project" {
				has(t, a.Call(name+"_delete", obj{"id": created.Slug()}), obj{"id": created["id"], "deleted": []string{created.Slug()}})
				a.refuses(model.NotFound, "fetch", obj{"id": created.Str("id")})
				if listed := strings.Join(pluck(a.All(name+"_list", nil), "slug"), " "); strings.Contains(listed, created.Slug()) {
					t.Errorf("%s_list still has %s", name, created.Slug())
				}
			}
		}
	})
}

func TestAReferenceTakesEveryForm(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		first := a.Call("work_item_create", obj{"title": "Écrire the Parser", "assignee": "me"})
		has(t, first, obj{"level": "Work", "status": "todo", "state": "Planning", "priority": "medium", "ordering": "parallel",
			"assignee": "E1-RES0002", "assigneeName": "claude"})
		for _, ref := range []string{
			first.Str("id"), strings.ToUpper(first.Str("id")), item(1), "e1-p001-wi000001", "WI000001", "wi-1", "WI1", "P1-WI1",
			"E1-P1-WI1", " WI1\n", "Écrire the Parser", "écrire THE parser",
		} {
			has(t, a.Call("task_create", obj{"title": "Step", "parentId": ref}), obj{"parentId": item(1)})
		}
		for _, ref := range []string{"RES2", "CLAUDE", "claude-code", "Me"} {
			has(t, a.Call("issue_create", obj{"title": "Step", "assignee": ref}), obj{"assignee": "E1-RES0002"})
		}
		a.refuses(model.Invalid, "task_update", obj{"id": "Step", "priority": "low"}, "more than one", item(2), item(3))
		a.refuses(model.NotFound, "task_create", obj{"title": "A", "parentId": "WI999"}, "parentId", `"WI999"`)
		a.refuses(model.NotFound, "task_create", obj{"title": "A", "parentId": "ISS1"}, "is an issue, not a work item")
		a.refuses(model.NotFound, "task_create", obj{"title": "A", "parentId": "Écrire"}, "exact name")

		// A label gives way to the work that has its name.
		a.Call("task_create", obj{"title": "Labelled", "labels": []string{"labelled", "alone"}})
		has(t, a.Call("fetch", obj{"id": "labelled"}), obj{"metadata.kind": "work_item"})
		has(t, a.Call("fetch", obj{"id": "alone"}), obj{"metadata.kind": "keyword"})

		// A name is unique within its kind, and may look like another kind's slug.
		a.Call("requirement_create", obj{"title": "Écrire the Parser"})
		a.Call("milestone_create", obj{"title": "P1"})
		has(t, a.Call("task_create", obj{"title": "A", "parentId": "Écrire the Parser", "milestoneId": "P1"}), obj{"parentId": item(1), "milestoneId": "E1-MS0001"})
		a.refuses(model.Invalid, "fetch", obj{"id": "Écrire the Parser"}, item(1), "E1-P001-REQ0001")

		a.Call("work_item_update", obj{"id": "WI1", "title": "Renamed"})
		has(t, a.get("Renamed"), obj{"slug": item(1)})
		has(t, a.get("Écrire the Parser"), obj{"slug": "E1-P001-REQ0001"})
	})
}

func TestASlugIsNeverGivenTwice(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		a.Call("task_delete", obj{"id": a.Call("task_create", obj{"title": "Deleted"}).Slug()})
		a.Call("change_undo", obj{"change_id": a.Call("task_create", obj{"title": "Undone"})["change_id"]})
		a.Refused(model.NotFound, "task_create", obj{"title": "Refused", "assignee": "nobody"})
		has(t, a.Call("work_item_create", obj{"title": "Kept"}), obj{"slug": item(3)})
		has(t, a.inNewProject().Call("task_create", obj{"title": "Elsewhere"}), obj{"slug": "E1-P002-WI000001"})

		has(t, a.Call("standard_create", obj{"title": "Ours"}), obj{"slug": "E1-P001-STD0001", "scope": "project"})
		has(t, a.Call("standard_create", obj{"title": "Everyone's", "scope": "enterprise"}), obj{"slug": "E1-STD0001", "projectId": nil})
		has(t, a.get("STD1"), obj{"slug": "E1-P001-STD0001"})
		a.in("E1-P002").lists("standard_list", nil, "Everyone's")
		has(t, a.Call("standard_update", obj{"id": "Ours", "scope": "enterprise"}), obj{"slug": "E1-P001-STD0001", "projectId": nil})
		a.in("E1-P002").lists("standard_list", nil, "Ours, Everyone's")
	})
}

func TestTaskToolsHoldToTheLevelTask(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		a.Call("work_item_create", obj{"title": "Feature"})
		has(t, a.Call("task_create", obj{"title": "Step"}), obj{"level": "Task"})
		a.Call("work_item_create", obj{"title": "Other step", "level": "task"})
		a.lists("task_list", nil, "Step, Other step")
		a.lists("work_item_list", nil, "Feature, Step, Other step")
		a.refuses(model.NotFound, "task_update", obj{"id": "Feature", "title": "B"}, "work_item tools")
		a.refuses(model.NotFound, "task_delete", obj{"id": "Feature"}, "not a task")
		a.refuses(model.Invalid, "task_create", obj{"title": "A", "level": "Work"})
		a.refuses(model.Invalid, "task_update", obj{"id": "Step", "level": "Work"})
	})
}

func TestStatusAndStateFollowEachOther(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		has(t, a.Call("task_create", obj{"title": "Born done", "status": "done"}), obj{"state": "Complete"})
		has(t, a.Call("task_create", obj{"title": "Born complete", "state": "Complete"}), obj{"status": "done"})
		id := a.Call("task_create", obj{"title": "A"}).Slug()
		for _, step := range []struct{ field, value, status, state string }{
			{"state", "validation", "todo", "Validation"},
			{"status", "In Progress", "in-progress", "Validation"},
			{"status", "done", "done", "Complete"},
			{"status", "in_progress", "in-progress", "Implementation"},
			{"state", "Complete", "done", "Complete"},
			{"state", "Approval", "todo", "Approval"},
			{"status", "canceled", "cancelled", "Approval"},
			{"status", "blocked", "blocked", "Approval"},
		} {
			result := a.Call("task_update", obj{"id": id, step.field: step.value})
			has(t, result, obj{"status": step.status, "state": step.state})
			testbed.Equal(t, "finishedAt when "+step.status, result["finishedAt"] != nil, step.status == "done" || step.status == "cancelled")
		}
		a.refuses(model.Invalid, "task_update", obj{"id": id, "status": "done", "state": "Planning"}, "contradict")
		a.refuses(model.Invalid, "task_create", obj{"title": "B", "status": "todo", "state": "Complete"}, "contradict")
		a.refuses(model.Invalid, "task_update", obj{"id": id, "status": "open"}, "todo, in-progress, in-review, blocked, done, cancelled")
	})
}

func TestPrioritiesAreWordsAndZeroIsRefused(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		id := a.Call("issue_create", obj{"title": "A"}).Slug()
		for sent, want := range map[any]string{1: "critical", "2": "high", 5: "lowest", "P0": "critical", "p3": "low", "P4": "lowest", "Urgent": "critical", "HIGH": "high"} {
			has(t, a.Call("issue_update", obj{"id": id, "priority": sent, "severity": sent}), obj{"priority": want, "severity": want})
		}
		for _, zero := range []any{0, "0"} {
			a.refuses(model.Invalid, "task_create", obj{"title": "B", "priority": zero}, "highest in some trackers", "critical, high")
			a.refuses(model.Invalid, "issue_update", obj{"id": id, "severity": zero}, "severity 0")
		}
		for _, wrong := range []any{6, -1, "P5", 1.5, "soon"} {
			a.refuses(model.Invalid, "task_create", obj{"title": "B", "priority": wrong}, "critical, high, medium, low, lowest")
		}
		has(t, a.Call("task_create", obj{"title": "From a client that fills blanks", "priority": 0, "assignee": 0}), obj{"priority": "medium"})
	})
}

func TestLabelsAreKeywordsMadeOnFirstUse(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		has(t, a.Call("task_create", obj{"title": "A", "labels": []string{"Bug", "bug", "ui"}}), obj{"labels": []string{"Bug", "ui"}})
		has(t, a.Call("domain_create", obj{"name": "D", "labels": "BUG"}), obj{"labels": []string{"Bug"}})
		a.lists("keyword_list", nil, "Bug, ui")
		has(t, a.Call("task_update", obj{"id": "A", "addLabels": []string{"api", "UI"}, "removeLabels": []string{"bUG", "never used"}}), obj{"labels": []string{"ui", "api"}})
		a.lists("keyword_list", nil, "Bug, ui, api")
		a.refuses(model.Invalid, "task_update", obj{"id": "A", "addLabels": "x", "removeLabels": "X"}, "both")
		has(t, a.Call("task_update", obj{"id": "A", "labels": []string{"bug", "0"}}), obj{"labels": []string{"Bug", "0"}})

		a.Call("keyword_update", obj{"id": "bug", "label": "defect"})
		has(t, a.get("A"), obj{"labels": []string{"defect", "0"}})
		has(t, a.Call("keyword_delete", obj{"id": "defect"}), obj{"unlinked": []string{item(1), "E1-DOM0001"}})
		has(t, a.get("D"), obj{"labels": nil})
	})
}

func TestNamesAreUniqueWhateverTheirCase(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		for kind, field := range map[string]string{"domain": "name", "system": "name", "resource": "name", "keyword": "label"} {
			first, second := a.Call(kind+"_create", obj{field: "Straße Ü"}), a.Call(kind+"_create", obj{field: "Other"})
			a.refuses(model.Conflict, kind+"_create", obj{field: "STRASSE u\u0308 "}, first.Slug())
			a.refuses(model.Conflict, kind+"_update", obj{"id": second.Slug(), field: "straße ü"}, first.Slug())
			has(t, a.Call(kind+"_update", obj{"id": first.Slug(), field: "STRASSE Ü"}), obj{field: "STRASSE Ü"})
			a.Call(kind+"_delete", obj{"id": first.Slug()})
			a.Call(kind+"_update", obj{"id": second.Slug(), field: "Straße Ü"})
		}
		a.refuses(model.Conflict, "resource_create", obj{"name": "impostor", "aliases": "Claude-Code"}, "E1-RES0002")
		a.app.Foreign().Client.Call("domain_create", obj{"name": "Straße Ü"})
	})
}

func TestVersionsRefuseAStaleEditAndOtherEditsMerge(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		id := a.Call("task_create", obj{"title": "A"}).Slug()
		a.as("codex").Call("task_update", obj{"id": id, "priority": "high", "expected_version": 1})
		a.refuses(model.Conflict, "task_update", obj{"id": id, "title": "B", "expected_version": 1}, "at version 2")
		a.refuses(model.Conflict, "task_delete", obj{"id": id, "expectedVersion": "1"}, "at version 2")
		merged := a.Call("task_update", obj{"id": id, "title": "B"})
		has(t, merged, obj{"title": "B", "priority": "high", "version": 3})

		has(t, a.Call("task_update", obj{"id": id, "title": "B"}), obj{"change_id": nil, "version": 3, "updatedAt": merged["updatedAt"]})
		a.Call("comment_add", obj{"id": id, "text": "A comment makes no edit stale."})
		a.Call("task_delete", obj{"id": id, "expected_version": 3})
	})
}

func TestAnEmptyValueErasesOnlyWhenItIsAlone(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		full := obj{"description": "Text", "assignee": "E1-RES0002", "labels": []string{"x"}, "effortHours": 2.5, "dueDate": "2031-01-02"}
		sent := obj{"title": "A", "priority": "high"}
		for name, value := range full {
			sent[name] = value
		}
		id := a.Call("task_create", sent).Slug()
		kept := a.Call("task_update", obj{"id": id, "title": "B", "description": "", "assignee": nil, "labels": []string{}, "effortHours": 0, "startDate": ""})
		has(t, kept, full)
		testbed.Says(t, notes(kept), "kept: description, assignee, effortHours, labels.", "clear")

		a.refuses(model.Invalid, "task_update", obj{"id": id, "title": ""}, "title")
		a.refuses(model.Invalid, "task_update", obj{"id": id, "title": " ", "priority": "low"}, "title")
		a.refuses(model.Invalid, "task_update", obj{"id": id, "clear": "status"}, "description, acceptanceCriteria, priority, assignee")
		a.refuses(model.Invalid, "task_update", obj{"id": id, "clear": "description", "description": "New"}, "both")
		a.refuses(model.Invalid, "task_update", obj{"id": id, "description": false}, "must be a string")
		has(t, a.Call("task_update", obj{"id": id, "status": ""}), obj{"change_id": nil})
		for name, empty := range (obj{"description": "", "assignee": nil, "labels": []string{}, "effortHours": 0}) {
			has(t, a.Call("task_update", obj{"id": id, name: empty, "context_key": "", "expected_version": 0}), obj{name: nil, "dueDate": "2031-01-02"})
		}
		has(t, a.Call("task_update", obj{"id": id, "clear": "due_date"}), obj{"dueDate": nil})

		a.Call("release_create", obj{"name": "R", "notes": "Its own notes"})
		release := a.Call("release_update", obj{"id": "R", "tagVersion": "v1", "notes": ""})
		has(t, release, obj{"notes": "Its own notes"})
		testbed.Says(t, release.Str("call_notes.0"), "kept: notes")
	})
}

func TestSlipsInArgumentsAreMendedOrNamed(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		a.Call("work_item_create", `{"title": "All in a string"}`)
		has(t, a.Call("work_item_create", obj{
			"Title": 2024, "effort_hours": "1.5", "labels": `["a", "b"]`, "depends_on": " wi1 ", "level": "TASK", "due-date": "2031-05-17", "contextKey": a.Session,
		}), obj{"title": "2024", "effortHours": 1.5, "labels": []string{"a", "b"}, "dependsOn": []string{item(1)}, "level": "Task", "dueDate": "2031-05-17"})
		has(t, a.Call("project_update", obj{"tech_stack": `{"go": 1.26}`, "status": "On Hold"}), obj{"techStack.go": 1.26, "status": "on-hold"})
		a.lists("work_item_list", obj{"limit": "1"}, "All in a string")
		has(t, a.Call("plan_apply", obj{"items": `[{"key": "a", "title": "A"}]`, "dry_run": "true"}), obj{"dryRun": true, "change_id": nil})

		a.refuses(model.Invalid, "task_create", obj{"title": "A", "asignee": "me", "parent": "WI1", "priority": "asap"},
			"Did you mean assignee?", "Did you mean parentId?", `"asap"`)
		a.refuses(model.Invalid, "task_create", obj{"title": "A", "dueDate": "next week"}, "dueDate", "2027-03-31")
		a.refuses(model.Invalid, "task_create", obj{"title": "A", "effortHours": -1}, "effortHours")
		a.refuses(model.Invalid, "task_create", json.RawMessage(`{"title": "a\u0000b"}`), "NUL")
		a.refuses(model.Invalid, "task_create", json.RawMessage(`{"title": "a\ud83d"}`), "UTF-8")
		a.refuses(model.Invalid, "task_create", json.RawMessage("{\"title\": \"a\xff\"}"), "UTF-8")
	})
}

func TestErasingAPrioritySeverityOrOrderingGivesItsDefault(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		task := a.Call("task_create", obj{"title": "A", "priority": "high", "ordering": "ordered"}).Slug()
		has(t, a.Call("task_update", obj{"id": task, "title": "B", "priority": ""}), obj{"priority": "high"})
		a.refuses(model.Invalid, "task_update", obj{"id": task, "priority": "low", "clear": "priority"}, "both given and named in clear")
		has(t, a.Call("task_update", obj{"id": task, "priority": nil}), obj{"priority": "medium", "ordering": "ordered"})
		has(t, a.Call("task_update", obj{"id": task, "clear": []string{"ordering", "ordering"}}), obj{"ordering": "parallel"})
		issue := a.Call("issue_create", obj{"title": "A", "severity": "low", "priority": "low"}).Slug()
		has(t, a.Call("issue_update", obj{"id": issue, "clear": "severity"}), obj{"severity": "medium", "priority": "low"})
		a.refuses(model.Invalid, "resource_update", obj{"id": "codex", "clear": "role"})
	})
}

func TestUnknownArgumentsGetOneListAndNoFarFetchedGuess(t *testing.T) {
	sentence := testbed.New(t).Connect("claude").Refused(model.Invalid, "domain_delete", obj{"domainId": "A", "idempotency_key": "k"})
	testbed.Equal(t, "sentence", sentence, `Unknown argument "domainId". Did you mean id? Unknown argument "idempotency_key". `+
		`The arguments are: id, expected_version. id is required.`)
}
