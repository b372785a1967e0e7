package importer

import (
	"cmp"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

var (
	digitsPattern   = lazyPattern(`\d+`)
	taskFilePattern = lazyPattern(`^\pL+-\d`)
	taskIDPattern   = lazyPattern(`^(?:(.*)-)?(\d+(?:\.\d+)*)$`)
	// Markers wrap the sections of newer files.
	markerPattern         = lazyPattern(`(?m)^<!-- [A-Z_:]+:(?:BEGIN|END) -->[ \t]*\n?`)
	commentSectionPattern = lazyPattern(`(?s)(?:## Comments\s*)?<!-- COMMENTS:BEGIN -->[ \t]*\n(.*?)<!-- COMMENTS:END -->\n*`)
	commentPattern        = lazyPattern(`(?ms)((?:^\w+:[^\n]*\n)*)^---[ \t]*\n(.*?)\n---[ \t]*$`)
	// markedCommentPattern is the older form of a comment: markers around its header, a blank line and its text.
	markedCommentPattern = lazyPattern(`(?s)<!-- COMMENT:BEGIN -->\s*(?:((?:\w+:[^\n]*\n)+)\s*\n)?(.*?)\s*<!-- COMMENT:END -->`)
)

// taskKey makes BACK-24.02, task-24.2 and 24.2 one key: a project may have changed its prefix. Drafts are
// numbered separately.
func taskKey(id string) string {
	match := taskIDPattern().FindStringSubmatch(strings.ToLower(id))
	if match == nil {
		return strings.ToLower(id)
	}
	key := digitsPattern().ReplaceAllStringFunc(match[2], func(n string) string { return cmp.Or(strings.TrimLeft(n, "0"), "0") })
	if match[1] == "draft" {
		return "draft-" + key
	}
	return key
}

func stripMarkers(body string) string {
	body = strings.TrimSpace(markerPattern().ReplaceAllString(body, ""))
	if first, rest, _ := strings.Cut(body, "\n"); strings.TrimSpace(first) == "## Description" {
		return strings.TrimSpace(rest)
	}
	return body
}

func (f *backlogFolder) readTask(name string, r record, body string) {
	it := f.newItem(name, r)
	it.SourceID = r.take("id").shortText()
	it.Title = r.take("title").shortText()
	it.Key = taskKey(it.SourceID)
	status := r.take("status")
	it.readStatus(status, f.impliedStatus(status.shortText()))
	it.readPriority(r.take("priority"), 1)
	it.readType(r.take("type"))
	it.addLabels(r.take("labels").shortTexts()...)
	if strings.HasPrefix(name, "archive/") {
		it.markArchived()
	}
	if strings.HasPrefix(strings.TrimPrefix(name, "archive/"), "drafts/") {
		it.markDraft()
	}
	it.setAssignee(r.take("assignee").shortTexts()...)
	if milestone := r.take("milestone").shortText(); milestone != "" {
		known := f.milestones[model.Fold(milestone)]
		it.Milestone = known.BacklogMilestone
		it.readDay(known.due, &it.Milestone.DueDate)
		it.Milestone.Title = cmp.Or(it.Milestone.Title, milestone)
	}
	it.readTimestamp(r.take("createddate"), &it.CreatedAt)
	it.readTimestamp(r.take("updateddate"), &it.UpdatedAt)
	it.readTimestamp(r.take("completeddate"), &it.FinishedAt)
	it.readDay(r.take("duedate"), &it.DueDate)
	it.Parent = taskKey(r.take("parenttaskid", "parent").shortText())
	for _, id := range r.take("dependencies").shortTexts() {
		it.DependsOn = append(it.DependsOn, taskKey(id))
	}
	it.Text = stripMarkers(commentSectionPattern().ReplaceAllStringFunc(body, it.readBacklogComments))
	it.addToBacklog()
}

// impliedStatus returns what a status means by its position in the project's own list.
func (f *backlogFolder) impliedStatus(status string) string {
	switch index := slices.Index(f.statuses, normalizeKey(status)); {
	case index < 0:
		return ""
	case index == len(f.statuses)-1 && index > 0:
		return model.Done
	case parseStatus(f.statuses[index]) != "":
		return ""
	case index == 0:
		return model.Todo
	}
	return model.InProgress
}

// readBacklogComments reads a section of comments, and returns whatever else it holds.
func (it *item) readBacklogComments(section string) string {
	inner := commentSectionPattern().FindStringSubmatch(section)[1]
	pattern := commentPattern()
	if markedCommentPattern().MatchString(inner) {
		pattern = markedCommentPattern()
	}
	rest := pattern.ReplaceAllStringFunc(inner, func(comment string) string {
		match := pattern.FindStringSubmatch(comment)
		if match == nil {
			return comment
		}
		header := parseHeaderLines(match[1])
		it.addComment(header.peek("author"), header.take("created"), match[2])
		return ""
	})
	rest = strings.TrimSpace(rest)
	if rest == "" {
		return ""
	}
	return "## Comments\n\n" + rest + "\n\n"
}

// parseHeaderLines reads lines of the form "name: value".
func parseHeaderLines(text string) (r record) {
	for line := range strings.Lines(text) {
		name, value, _ := strings.Cut(line, ":")
		r = append(r, field{name: name, key: normalizeKey(name), text: value})
	}
	return r
}
