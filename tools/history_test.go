package tools_test

import (
	"strings"
	"testing"
	"time"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
)

func TestHistorySaysWhoChangedWhatAndFilters(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		codex := a.as("codex")
		a.Call("task_create", obj{"title": "A", "labels": "old", "correlation_id": "first"})
		codex.Call("task_update", obj{"id": "A", "priority": "high", "labels": "new", "correlationId": "second"})
		a.app.Advance(time.Hour)
		a.Call("task_create", obj{"title": "B", "correlation_id": "first"})
		a.inNewProject().Call("task_create", obj{"title": "Theirs"})

		has(t, a.Call("history_list", obj{"id": "A"}).Obj("items.0"), obj{
			"change_id": "E1-CHG3", "tool": "task_update", "agent": "E1-RES0004", "agentName": "codex", "correlationId": "second",
			"contextKeySuffix": codex.Session[32:], "edits.0.slug": item(1), "edits.0.action": "updated",
			"edits.0.fields": []obj{
				{"field": "priority", "before": "medium", "after": "high"},
				{"field": "labels", "before": "old", "ref": "E1-KW0001"}, {"field": "labels", "after": "new", "ref": "E1-KW0002"},
			},
		})
		since := a.app.Now().Add(-time.Minute).Format(time.RFC3339)
		for _, c := range []struct {
			sent obj
			want string
		}{
			{obj{"limit": 2}, "5 4 3 2 1"}, {obj{"id": "A"}, "3 2"}, {obj{"id": "CHG3"}, "3"}, {obj{"actor": "codex"}, "3"}, {obj{"actor": "me"}, "5 4 2"},
			{obj{"correlationId": "first"}, "4 2"}, {obj{"correlationId": "first", "id": "B"}, "4"}, {obj{"correlationId": "second", "correlation_id": "first"}, "3"},
			{obj{"correlation_id": "first"}, "5 4 3 2 1"}, {obj{"since": since}, "5 4"}, {obj{"denied": true}, ""},
		} {
			testbed.Equal(t, c.sent.String(), strings.ReplaceAll(strings.Join(pluck(a.All("history_list", c.sent), "change_id"), " "), "E1-CHG", ""), c.want)
		}
		has(t, a.in("E1").Call("history_list", nil), obj{"items.0.edits.0.title": "Theirs"})

		claim := a.Call("work_claim", nil)
		if history := a.Call("history_list", nil).String(); strings.Contains(history, claim.Str("claimId")) || strings.Contains(history, a.Session) {
			t.Errorf("history shows a claim's id or a whole key: %s", history)
		}
		long := strings.Repeat("x", 500)
		edit := a.Call("task_update", obj{"id": "B", "description": long})
		has(t, a.Call("history_list", nil), obj{"items.0.edits.0.fields.0.after": long[:199] + "…"})
		has(t, a.Call("history_list", obj{"id": edit["change_id"]}), obj{"items.0.edits.0.fields.0.after": long})
	})
}

func (a agent) undo(change obj) obj {
	a.T.Helper()
	return a.Call("change_undo", obj{"change_id": change["change_id"]})
}

func (a agent) cannotUndo(change obj, why ...string) {
	a.T.Helper()
	a.refuses(model.Conflict, "change_undo", obj{"change_id": change["change_id"]}, why...)
}

func TestUndoReversesOneChangeAndCanBeUndone(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		plan := a.plan(obj{"title": "A", "description": "Before", "labels": "x"}, obj{"title": "B", "dependsOn": "A"})
		edit := a.Call("task_update", obj{"id": "A", "status": "done", "clear": "description", "addLabels": "y"})
		later := a.Call("task_update", obj{"id": "A", "priority": "low", "addLabels": "z"})
		undone := a.undo(edit)
		has(t, undone, obj{"undoes": edit["change_id"], "restored.0.slug": item(1)})
		has(t, a.Call("fetch", obj{"id": "A"}), obj{"text": "Before", "metadata.status": "todo", "metadata.state": "Planning",
			"metadata.finishedAt": nil, "metadata.priority": "low", "metadata.labels": []string{"x", "z"}, "metadata.version": 4})
		a.lists("work_next", nil, "A")
		has(t, a.Call("history_list", nil), obj{"items.0.undoes": edit["change_id"], "items.2.change_id": edit["change_id"]})

		redone := a.undo(undone)
		has(t, a.get("A"), obj{"status": "done", "finishedAt": edit["finishedAt"], "labels": []string{"x", "y", "z"}})
		comment := a.Call("comment_add", obj{"id": "B", "text": "Withdrawn"})
		claim := a.Call("work_claim", nil)
		finish := a.Call("work_finish", obj{"claimId": claim["claimId"], "note": "Too soon"})
		a.undo(finish)
		has(t, a.get("B"), obj{"status": "in-progress", "claimedBy": "claude", "comments.1": nil})
		for _, change := range []obj{claim, comment, redone, undone, later, edit} {
			a.undo(change)
		}
		a.refuses(model.Conflict, "work_finish", obj{"claimId": claim["claimId"], "outcome": "blocked"}, "has ended")
		a.lists("search", obj{"query": "withdrawn"}, "")
		emptied := a.undo(plan)
		a.lists("work_item_list", nil, "")
		a.lists("keyword_list", nil, "")
		a.undo(emptied)
		has(t, a.get("B"), obj{"slug": item(2), "dependsOn": []string{item(1)}})
	})
}

func TestUndoRefusesWhatLaterWorkBuildsOn(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		created := a.Call("task_create", obj{"title": "A"})
		a.Call("task_create", obj{"title": "B"})
		for _, later := range []struct {
			tool string
			sent obj
			why  string
		}{
			{"task_update", obj{"id": "A", "priority": "low"}, "priority of " + item(1) + " was edited later"},
			{"comment_add", obj{"id": "A", "text": "Hm"}, "got a comment later"},
			{"task_create", obj{"title": "Child", "parentId": "A"}, "as its parentId"},
			{"task_update", obj{"id": "B", "dependsOn": "A"}, "as its dependsOn"},
			{"task_update", obj{"id": "A", "dependsOn": "B"}, "edited later"},
			{"work_claim", obj{"id": "A"}, "edited later"},
			{"task_delete", obj{"id": "A"}, "deleted since"},
		} {
			change := a.Call(later.tool, later.sent)
			a.cannotUndo(created, later.why, "Nothing was changed")
			undone := a.undo(change)
			a.cannotUndo(change, "already undone by "+undone.Str("change_id"))
		}

		renamed := a.Call("task_update", obj{"id": "B", "title": "B2"})
		a.Call("task_update", obj{"id": "B2", "title": "B3"})
		a.cannotUndo(renamed, `is now "B3"`, `left it as "B2"`)

		a.Call("task_update", obj{"id": "B3", "dependsOn": "A"})
		unlinked := a.Call("task_update", obj{"id": "B3", "clear": "dependsOn"})
		reversed := a.Call("task_update", obj{"id": "A", "dependsOn": "B3"})
		a.cannotUndo(unlinked, "cycle")
		a.undo(reversed)
		a.Call("task_delete", obj{"id": "A"})
		a.cannotUndo(unlinked, item(1), "is deleted")

		a.Call("domain_create", obj{"name": "D"})
		deleted := a.Call("domain_delete", obj{"id": "D"})
		a.Call("domain_create", obj{"name": "d"})
		a.cannotUndo(deleted, "is taken")

		project := a.Call("project_create", obj{"name": "Other"})
		theirs := a.in("P2").Call("task_create", obj{"title": "Theirs"})
		a.cannotUndo(project, "now holds "+theirs.Slug())
		a.refuses(model.OutOfScope, "change_undo", obj{"change_id": theirs["change_id"]}, "scope_set")
		a.as("owner").cannotUndo(obj{"change_id": "E1-CHG1"}, "an enterprise cannot be deleted")
		a.app.Foreign()
		for _, id := range []string{"E1-CHG999", "E2-CHG2", item(2)} {
			a.refuses(model.NotFound, "change_undo", obj{"change_id": id}, "no change")
		}

		first := a.Call("task_create", obj{"title": "First", "labels": "shared"})
		a.Call("task_create", obj{"title": "Second", "labels": "shared"})
		testbed.Says(t, notes(a.undo(first)), `"shared" stays`)
		has(t, a.get("Second"), obj{"labels": []string{"shared"}})
	})
}
