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
	word := it.peekCell(roleStatus)
	resolution := it.consultCell(roleResolution)
	// Status names vary by project, and their categories do not.
	implied := parseStatus(it.cell(roleStatusCategory).shortText())
	if implied == "" && isResolution(resolution) && it.statusOf(word) == "" {
		implied = model.Done
		if word != "" {
			it.warnOfStatus(word, "finished, since it has a resolution")
		}
	}
	it.readStatus(it.cell(roleStatus), implied)
	it.readResolution(word, resolution)
	var labels []string
	for _, label := range splitLists(it.cells(roleLabels)) {
		labels = append(labels, strings.Fields(label)...)
	}
	it.readColumns(labels)
	it.readTimestamp(it.cell(roleFinished), &it.FinishedAt)
	for _, cell := range it.cells(roleComments) {
		it.readJiraComment(cell)
	}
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
	for _, keys := range jiraAccountColumns {
		name := it.peek(keys[0])
		id := it.peek(keys[1])
		if id != "" && name != "" {
			it.accountNames[id] = name
		}
	}
}
