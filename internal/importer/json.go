package importer

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// jsonComments matches the comment lines that may precede the JSON.
const jsonComments = `^\s*(?:(?://|# ).*\n\s*)*`

var (
	jsonPreamble = regexp.MustCompile(jsonComments)
	jsonStart    = regexp.MustCompile(jsonComments + `(\{|\[\s*([{\["\]]|$))`)
)

func looksLikeJSON(text string) bool { return jsonStart.MatchString(text[:min(len(text), 4096)]) }

// jsonObject is a JSON object at the top of a file, or in a list at the top.
type jsonObject struct {
	field
	place string
}

// formatSampleObjects is how many objects are searched for the signs of a format.
const formatSampleObjects = 100

// readJSON reads one document, a list, or a document on each line: each tracker's tools write more than one of these.
func (b *builder) readJSON(text string) error {
	objects, err := splitObjects(text)
	if err != nil {
		return err
	}
	objects, wrapped := b.unwrap(objects)
	for i := 0; b.Format == "" && i < min(len(objects), formatSampleObjects); i++ {
		b.Format = detectJSONFormat(objects[i].members(), wrapped)
	}
	switch {
	case len(objects) == 0:
		b.Format = cmp.Or(b.Format, GitHub) // Only gh writes an empty list.
		return nil
	case b.Format == "" && len(objects) == 1 && !wrapped && len(b.columnChoices) == 0:
		return unknownFormat(objects[0].place + ` is JSON with neither a title nor a list of tasks. If it has a list, name the member for titles with --column "title=NAME"`)
	case b.Format == "" || b.Format == JSON || len(b.columnChoices) > 0 && b.opts.Format == "" && (b.Format == Beads || b.Format == GitHub):
		b.Format = JSON
		return b.readJSONTable(objects)
	}
	read := map[string]func(string, record) error{
		Beads: b.readBead, TaskMaster: b.readTaskMaster, GitHub: b.readGitHubIssue, GitHubProject: b.readProjectItem, Trello: b.readTrelloBoard,
	}[b.Format]
	for _, o := range objects {
		if err := read(o.place, o.members()); err != nil {
			return fmt.Errorf("%s: %w", o.place, err)
		}
	}
	return nil
}

// unwrap replaces documents that hold a list of issues, such as the pages of an API, with those issues.
func (b *builder) unwrap(documents []jsonObject) (issues []jsonObject, wrapped bool) {
	if len(documents) == 0 || b.Format == TaskMaster || b.Format == Trello {
		return documents, false
	}
	first := documents[0].members()
	isIssue := len(documents) > 1 && b.hasTitle(flatten(slices.Clone(first))) || first.has("number")
	if format := detectJSONFormat(first, false); isIssue || format != "" && !first.find("issues", "items").isList() && b.Format != JSON {
		return documents, false
	}
	for _, document := range documents {
		issues = append(issues, b.findWrappedList(document.members(), "", 0)...)
	}
	if issues == nil {
		return documents, false
	}
	return issues, true
}

// detectJSONFormat returns "" for an object of no known tracker. A title alone is enough at the top of a file, since
// gh writes only the fields that it is asked for.
func detectJSONFormat(r record, wrapped bool) string {
	switch {
	case isTrelloBoard(r):
		return Trello
	case isProjectItem(r):
		return GitHubProject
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

// splitObjects returns the top-level objects of a series of JSON documents, with the entries of top-level lists.
func splitObjects(text string) (objects []jsonObject, err error) {
	line := 1
	counted := 0
	lineAt := func(offset int) int {
		line += strings.Count(text[counted:offset], "\n")
		counted = offset
		return line
	}
	preamble := len(jsonPreamble.FindString(text))
	decoder := newRawDecoder(text[preamble:])
	for {
		rest := text[preamble+int(decoder.InputOffset()):]
		start := len(text) - len(strings.TrimLeft(rest, " \t\n"))
		if start == len(text) {
			return objects, nil
		}
		raw, _, err := decoder.next()
		if err != nil {
			return nil, syntaxError(text, start)
		}
		top := parseValue(raw)
		entries := record{top}
		if top.isList() {
			entries = top.list()
		}
		for i, entry := range entries {
			place := "line " + strconv.Itoa(lineAt(start+entry.offset))
			if top.isList() {
				place += ", entry " + strconv.Itoa(i+1)
			}
			if !entry.isObject() {
				return nil, unknownFormat(place + " is not a JSON object")
			}
			objects = append(objects, jsonObject{entry, place})
		}
	}
}

// syntaxError describes the error in the document that begins at start.
func syntaxError(text string, start int) error {
	err := json.NewDecoder(strings.NewReader(text[start:])).Decode(new(json.RawMessage))
	syntax, ok := errors.AsType[*json.SyntaxError](err)
	if !ok {
		return fmt.Errorf("line %d: the file is cut short: it ends within the JSON that begins on line %d",
			1+strings.Count(strings.TrimRight(text, "\n"), "\n"), 1+strings.Count(text[:start], "\n"))
	}
	before := text[:start+max(int(syntax.Offset)-1, 0)]
	lineStart := strings.LastIndexByte(before, '\n') + 1
	place := fmt.Sprintf("line %d, column %d", 1+strings.Count(before, "\n"), 1+len([]rune(before[lineStart:])))
	switch rest := text[len(before):]; {
	case strings.HasPrefix(rest, "<<<<<<<"):
		return errors.New(place + ": the file has an unresolved merge conflict")
	case strings.HasPrefix(rest, "\n"):
		return errors.New(place + ": the line is cut short: it ends within a JSON value")
	}
	return fmt.Errorf("%s: this is not valid JSON: %w", place, syntax)
}
