package importer

import (
	"cmp"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// These functions read the columns that mean the same in every table.

// readIdentity reads the id, the title and the description, and the parent if the row's depth gives it.
func (it *item) readIdentity() {
	t := it.table
	it.setID(it.takeCell(roleID).shortText())
	title := it.takeCell(roleTitle)
	it.Title = title.shortText()
	it.Text = it.takeCell(roleDescription).fullText()
	depth := max(it.depth, slices.Index(outlineKeys, title.key))
	t.ancestors = t.ancestors[:min(len(t.ancestors), depth)]
	for _, key := range t.ancestors {
		it.Parent = cmp.Or(key, it.Parent)
	}
	skipped := make([]string, depth-len(t.ancestors))
	t.ancestors = append(append(t.ancestors, skipped...), nextKey(it.keyCounts, it.key()))
}

// readColumns reads the rest, except the status, the finish date and the comments, in which trackers differ.
func (it *item) readColumns(labels []string) {
	it.readPriority(it.takeCell(rolePriority), 1)
	it.readType(it.takeCell(roleType))
	if level, err := model.Levels.Parse("level", it.peekCell(roleLevel)); err == nil {
		it.Level = level
		it.takeCell(roleLevel)
	}
	it.addLabels(labels...)
	if archived := it.copyCell(roleArchived); parseTick(archived) == model.Done || parseDate(archived).isDate() {
		it.markArchived()
	}
	it.readAssigneeColumns()
	it.Milestone.Title = it.takeCell(roleMilestone).shortText()
	effort := it.takeCell(roleEffort)
	if slices.Contains(sheetLayout()[roleEffort], effort.key) { // Its name says that these are hours.
		it.readEffort(effort, 1)
	} else {
		it.readEffort(effort, it.table.effortPerHour)
	}
	it.readDateColumns()
	if parents := withoutPageLinks(it.takeCells(roleParent)); len(parents) > 0 && !isNullWord(parents[0].shortText()) {
		it.Parent = parents[0].shortText()
	}
	it.DependsOn = splitLinks(it.takeCells(roleDependsOn))
	it.blocks = splitLinks(it.takeCells(roleBlocks))
}

func (it *item) readAssigneeColumns() {
	assignee := it.takeCell(roleAssignee)
	it.setAssignee(splitPeople(assignee, assignee.key == "assignees" || it.table.listsAssignees)...)
	if isEmail(it.peekCell(roleAssigneeEmail)) {
		it.setAssigneeEmail(it.takeCell(roleAssigneeEmail).shortText())
	}
}

func (it *item) readDateColumns() {
	it.readTimestamp(it.takeCell(roleCreated), &it.CreatedAt)
	it.readTimestamp(it.takeCell(roleUpdated), &it.UpdatedAt)
	due := it.takeCell(roleDue)
	if from, to, isRange := strings.Cut(due.text, "→"); isRange { // As Notion writes one.
		due.text = from
		it.readDay(due, &it.StartDate)
		due.text = to
	}
	it.readDay(due, &it.DueDate)
	it.readDay(it.takeCell(roleStart), &it.StartDate)
	it.readDay(it.takeCell(roleDefer), &it.DeferUntil)
}
