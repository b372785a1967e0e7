package tools_test

import (
	"testing"

	"project-mcp/internal/testbed"
)

func coverageOfFirst(a agent) string { return a.Call("requirement_trace", nil).Str("items.0.coverage") }

func TestARequirementIsStaleAgainWhenItsLaterWorkGoes(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		a.Call("requirement_create", obj{"title": "R"})
		a.Call("work_item_create", obj{"title": "Feature", "requirementIds": "R", "status": "done"})
		a.Call("requirement_update", obj{"id": "R", "description": "Reworded"})
		a.Call("task_create", obj{"title": "Later", "parentId": "Feature", "status": "done"})
		testbed.Equal(t, "with later work, which inherits it", coverageOfFirst(a), "delivered")
		for tool, sent := range map[string]obj{
			"task_delete": {"id": "Later"},
			"task_update": {"id": "Later", "clear": "parentId"},
		} {
			change := a.Call(tool, sent).Str("change_id")
			testbed.Equal(t, tool, coverageOfFirst(a), "stale")
			a.Call("change_undo", obj{"change_id": change})
			testbed.Equal(t, tool+", undone", coverageOfFirst(a), "delivered")
		}
	})
}
