package importer

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"

	"project-mcp/internal/model"
)

// dialect is how one tracker's table differs from any other.
type dialect struct {
	format string
	layout layout
	read   func(*item)
	// marks are the keys of columns that together show the tracker.
	marks []string
	// statuses are words that mean something else there than elsewhere.
	statuses map[string]string
	// effortPerHour is how many of the estimate's unit make an hour.
	effortPerHour float64
	// listsAssignees is set if a comma in the assignee's cell parts people, and not a surname from a first name.
	listsAssignees bool
	// spacePartsLabels is set if a label cannot have a space in it.
	spacePartsLabels bool
	// finishDateDecides is set if a finish date outweighs a status, which is then only a custom field.
	finishDateDecides bool
	// clean undoes the tracker's own encoding of a cell.
	clean func(role role, cell string) string
}

// sheetDialects are the trackers that the reader of spreadsheets serves. Their layouts replace the roles that they name.
var sheetDialects = sync.OnceValue(func() []dialect {
	return []dialect{{
		// Asana
		marks: keysOf("Task ID, Completed At, Last Modified"),
		layout: newLayout(columnNames{
			roleStatusCategory: "Section/Column",
			roleDependsOn:      "Blocked By (Dependencies), Blocked By",
			roleBlocks:         "Blocking (Dependencies), Blocking",
		}),
		finishDateDecides: true,
	}, {
		// Azure DevOps
		marks: keysOf("Work Item Type"),
		layout: newLayout(columnNames{
			roleDescription: "Description, Repro Steps",
			roleEffort:      "Original Estimate",
			roleResolution:  "Reason",
			roleDue:         "Due Date, Target Date, Finish Date",
		}),
		statuses: synonymMap(map[string]string{model.Todo: "approved, proposed, design, requested", model.InProgress: "committed"}),
	}, {
		// GitLab
		marks:          keysOf("Title, State, Author Username"),
		layout:         newLayout(columnNames{roleEffort: "Time Estimate"}),
		effortPerHour:  secondsPerHour,
		listsAssignees: true,
	}, {
		// ClickUp
		marks:         keysOf("Task ID, Task Name, Task Content"),
		layout:        newLayout(columnNames{roleDescription: "Task Content", roleEffort: "Time Estimated", roleFinished: "Date Done, Date Closed"}),
		effortPerHour: 3_600_000,
		clean:         cleanClickUpCell,
	}, {
		// Trello
		marks:          keysOf("Card Name, List Name"),
		layout:         newLayout(columnNames{roleStatus: "List Name", roleDone: "Due Complete", roleAssignee: "Members", roleUpdated: "Last Activity Date"}),
		listsAssignees: true,
		clean:          cleanTrelloCell,
	}, {
		// Pivotal Tracker, whose Task columns are a story's checklist. A story is finished long before it is accepted.
		marks:    keysOf("Current State, Accepted at"),
		layout:   newLayout(columnNames{roleTitle: "Title, Story", roleStatus: "Current State"}),
		statuses: synonymMap(map[string]string{model.Done: "accepted", model.InProgress: "finished, delivered, rejected"}),
	}}
})

// detectDialect returns the dialect of a header. format, if it is that of a table, decides among Jira, Linear and the rest.
func detectDialect(h record, format string) dialect {
	isServer := h.has(jiraServerKeys...) && h.has(jiraLayout()[roleType]...) && (h.has(jiraLayout()[roleResolution]...) || h.has("reporter"))
	switch {
	case format == Jira, format == "" && h.has(jiraLayout()[roleTitle]...) && (h.has(jiraLayout()[roleID]...) || isServer):
		if h.has(jiraLayout()[roleID]...) {
			return dialect{format: Jira, layout: jiraLayout(), read: (*item).readJiraIssue, effortPerHour: secondsPerHour, spacePartsLabels: true}
		}
		return dialect{format: Jira, layout: jiraServerLayout(), read: (*item).readJiraIssue, effortPerHour: secondsPerHour}
	case format == Linear, format == "" && h.has("id") && h.has("title") && h.has("team") && h.has("cyclenumber", "parentissue", "triaged", "canceled"):
		return dialect{format: Linear, layout: linearLayout, read: (*item).readLinearIssue, effortPerHour: 1}
	}
	var d dialect
	for _, candidate := range sheetDialects() {
		if !slices.ContainsFunc(candidate.marks, func(key string) bool { return !h.has(key) }) {
			d = candidate
			break
		}
	}
	own := d.layout
	d.layout = maps.Clone(sheetLayout())
	maps.Copy(d.layout, own)
	d.format = cmp.Or(format, CSV)
	d.read = (*item).readSheetRow
	d.effortPerHour = cmp.Or(d.effortPerHour, 1)
	return d
}

func cleanClickUpCell(role role, cell string) string {
	switch {
	case cell == "null" || cell == "[]":
		return ""
	case role == roleDescription:
		return strings.ReplaceAll(cell, `\n`, "\n")
	case role == roleAssignee || role == roleLabels:
		return strings.TrimSuffix(strings.TrimPrefix(cell, "["), "]")
	}
	return cell
}

// cleanTrelloCell drops the tick that a card has not got: few boards use it, so it says nothing against the card's list.
func cleanTrelloCell(role role, cell string) string {
	if role == roleDone && parseTick(cell) == model.Todo {
		return ""
	}
	return cell
}
