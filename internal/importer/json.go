package importer

import (
	"cmp"
	"fmt"
	"strings"
)

// jsonObject is an object that may be an issue.
type jsonObject struct {
	field
	place string
	// depth counts the issues that it is nested in.
	depth int
	// formerKey is its key when it is read as a tracker's issue, which an earlier release did.
	formerKey string
}

// formatSampleObjects is how many objects are searched for the signs of a format.
const formatSampleObjects = 100

func sampleOf[T any](all []T) []T { return all[:min(len(all), formatSampleObjects)] }

// readJSON reads one document, a list, or a document on each line: each tracker's tools write more than one of these.
func (b *builder) readJSON(text string) error {
	objects, err := splitObjects(text)
	if err != nil {
		return err
	}
	objects, wrapped := b.unwrap(objects)
	for _, o := range sampleOf(objects) {
		if b.Format == "" {
			b.Format = detectJSONFormat(o.members(), wrapped)
		}
	}
	switch {
	case len(objects) == 0:
		b.Format = cmp.Or(b.Format, GitHub) // Only gh writes an empty list.
		return nil
	case b.Format == "" && len(objects) == 1 && !wrapped && len(b.columnChoices) == 0:
		return unknownFormat(objects[0].place + ` is JSON with neither a title nor a list of tasks. If it has a list, name the member for titles with --column "title=NAME"`)
	case b.Format == "" || b.Format == JSON:
		return b.readJSONTable(objects)
	}
	rows, isLookalike := b.lookalikeRows(objects)
	if isLookalike {
		return b.readJSONTable(rows)
	}
	read := map[string]func(string, record) error{
		Beads: b.readBead, TaskMaster: b.readTaskMaster, GitHub: b.readGitHubIssue, GitHubProject: b.readProjectItem,
		Trello: b.readTrelloBoard, Jira: b.readJiraJSONIssue,
	}[b.Format]
	for _, o := range objects {
		if err := read(o.place, o.members()); err != nil {
			return fmt.Errorf("%s: %w", o.place, err)
		}
	}
	return nil
}

// detectJSONFormat returns "" for an object of no known tracker. A title alone is enough at the top of a file, since
// gh writes only the fields that it is asked for.
func detectJSONFormat(r record, wrapped bool) string {
	switch {
	case isTrelloBoard(r):
		return Trello
	case isProjectItem(r):
		return GitHubProject
	case isJiraJSONIssue(r):
		return Jira
	case r.has("number") && (!wrapped || r.has("title") && !r.has("identifier")):
		return GitHub
	case wrapped && r.has("issuetype") && r.has("title") && r.has("id"):
		return Beads
	case wrapped:
		return ""
	case r.has("title") && r.has("id") && !r.has("body", "state"), strings.HasPrefix(r.peek("schema"), "beads"):
		return Beads
	case r.has("title"):
		return GitHub
	case len(taskLists(r)) > 0:
		return TaskMaster
	}
	return ""
}
