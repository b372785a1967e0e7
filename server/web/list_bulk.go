package web

import (
	"cmp"

	"project-mcp/internal/model"
)

// bulkEdit is a field that can be set on all selected rows: to one of Options, or else to the name of an entity of
// the kind Suggest.
type bulkEdit struct {
	Field, Label string
	Options      []option
	Suggest      model.Kind
	// Clears is the label of the button that erases the field, if it has one.
	Clears string
}

func bulkEdits(kind model.Kind, goals []model.Goal) []bulkEdit {
	family := kind.Family()
	status := cmp.Or(family.Field("status"), family.Field("state"))
	edits := []bulkEdit{
		{Field: "priority", Label: "Priority", Options: options(model.Priorities.Values)},
		{Field: status.Name, Label: humanize(status.Name), Options: options(status.Enum.Values)},
		{Field: "assignee", Label: "Assignee", Suggest: model.Resource, Clears: "No assignee"},
		{Field: "addLabels", Label: "Label", Suggest: model.Keyword},
	}
	if kind == model.WorkItem && len(goals) > 0 {
		milestone := control{Suggest: model.Milestone}
		milestone.useMilestoneSelect(goals)
		edits = append(edits, bulkEdit{Field: "milestoneId", Label: "Milestone", Options: milestone.Options, Suggest: milestone.Suggest, Clears: "No milestone"})
	}
	return edits
}
