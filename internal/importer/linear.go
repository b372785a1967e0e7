package importer

import "project-mcp/internal/model"

var linearLayout = newLayout(columnNames{
	roleID: "ID", roleTitle: "Title", roleDescription: "Description", roleStatus: "Status", rolePriority: "Priority", roleLabels: "Labels",
	roleArchived: "Archived", roleAssignee: "Assignee", roleMilestone: "Project Milestone", roleCreated: "Created", roleUpdated: "Updated",
	roleFinished: "Completed, Canceled", roleStart: "Started", roleDue: "Due Date", roleParent: "Parent issue", roleDependsOn: "Blocked by",
})

// readLinearIssue reads one row of Linear's CSV.
func (it *item) readLinearIssue() {
	it.readIdentity()
	// A team names its own statuses, so an unknown one is inferred from the dates.
	implied := ""
	switch {
	case it.statusOf(it.peekCell(roleStatus)) != "":
	case it.peek("canceled") != "":
		implied = model.Cancelled
	case it.peek("completed") != "":
		implied = model.Done
	case it.peek("started") != "":
		implied = model.InProgress
	}
	it.readStatus(it.takeCell(roleStatus), implied)
	it.readColumns(splitLists(it.takeCells(roleLabels)))
	it.readTimestamp(it.takeCell(roleFinished), &it.FinishedAt)
}
