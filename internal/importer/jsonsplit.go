package importer

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// jsonComments matches the comment lines that may precede the JSON.
const jsonComments = `^\s*(?:(?://|# ).*\n\s*)*`

var (
	jsonPreamble = lazyPattern(jsonComments)
	jsonStart    = lazyPattern(jsonComments + `(\{|\[\s*([{\["\]]|$))`)
)

func looksLikeJSON(text string) bool { return jsonStart().MatchString(text[:min(len(text), 4096)]) }

// splitObjects returns the top-level objects of a series of JSON documents, with the entries of top-level lists.
func splitObjects(text string) (objects []jsonObject, err error) {
	line := 1
	counted := 0
	lineAt := func(offset int) int {
		line += strings.Count(text[counted:offset], "\n")
		counted = offset
		return line
	}
	preamble := len(jsonPreamble().FindString(text))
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
			place := linePlace(lineAt(start + entry.offset))
			if top.isList() {
				place += ", entry " + strconv.Itoa(i+1)
			}
			if !entry.isObject() {
				return nil, unknownFormat(place + " is not a JSON object")
			}
			objects = append(objects, jsonObject{field: entry, place: place})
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
		return fmt.Errorf("%s: %w", place, errMergeConflict)
	case strings.HasPrefix(rest, "\n"):
		return errors.New(place + ": the line is cut short: it ends within a JSON value")
	}
	return fmt.Errorf("%s: this is not valid JSON: %w", place, syntax)
}
