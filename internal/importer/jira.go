package importer

import (
	"strings"

	"project-mcp/internal/model"
)

// readJiraIssue reads one row of Jira's CSV, in which a field with several values repeats its column.
func (it *item) readJiraIssue() {
	number := it.peek(jiraNumberKeys...)
	it.readIdentity()
	it.addAlias(number)
	it.recordAccountNames()
	it.readJiraStatus(it.takeCell(roleStatus), it.takeCell(roleStatusCategory).shortText(), it.copyCell(roleResolution))
	labels := splitLists(it.takeCells(roleLabels))
	if it.table.spacePartsLabels {
		labels = strings.Fields(strings.Join(labels, " "))
	}
	it.readColumns(labels)
	it.readTimestamp(it.takeCell(roleFinished), &it.FinishedAt)
	for _, cell := range it.takeCells(roleComments) {
		it.readJiraComment(cell)
	}
}

// readJiraStatus also goes by the category and the resolution, since each project names its own statuses.
func (it *item) readJiraStatus(status field, category, resolution string) {
	word := status.shortText()
	implied := parseStatus(category)
	if implied == "" && isResolution(resolution) && it.statusOf(word) == "" {
		implied = model.Done
		if word != "" {
			it.warnOfStatus(word, "since it has a resolution")
		}
	}
	it.readStatus(status, implied)
	it.readResolution(word, resolution)
}

// readJiraComment reads "date;author;text", or text alone.
func (it *item) readJiraComment(cell field) {
	parts := strings.SplitN(cell.text, ";", 3)
	if len(parts) < 3 || !parseDate(parts[0]).isDate() {
		it.addComment("", field{}, cell.text)
		return
	}
	cell.text = parts[0]
	it.addComment(parts[1], cell, parts[2])
}

// recordAccountNames records the names for the row's account ids, since a comment gives only its author's id.
func (it *item) recordAccountNames() {
	for _, keys := range jiraAccountColumns() {
		name := it.peek(keys[0])
		id := it.peek(keys[1])
		if id != "" && name != "" {
			it.accountNames[id] = name
		}
	}
}
