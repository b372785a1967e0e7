package importer

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"go.yaml.in/yaml/v3"
)

var (
	frontMatterStart = lazyPattern(`^\s*---[ \t]*\n`)
	frontMatterEnd   = lazyPattern(`(?m)^(?:---|\.\.\.)[ \t]*$`)
	// unquotedHandle matches a value that begins with @, which YAML forbids and Backlog.md allows.
	unquotedHandle = lazyPattern(`(?m)(^\w+:[ \t]+|^[ \t]*-[ \t]+|^\w+:[ \t]*\[[ \t]*|,[ \t]*)(@[^\s,\]"'\\]+(?: [^\s,\]"'\\#]+)*)`)
	// unquotedTitle matches a title that was typed without the quotes that its colon or its first character needs.
	unquotedTitle = lazyPattern(`(?m)^title:[ \t]+[^"'>|\n].*$`)
)

// splitFrontMatter splits a Markdown file. The record is nil if it has no front matter.
func splitFrontMatter(text string) (r record, body string, err error) {
	start := frontMatterStart().FindString(text)
	if start == "" {
		return nil, text, nil
	}
	end := frontMatterEnd().FindStringIndex(text[len(start):])
	if end == nil {
		return nil, "", errors.New("the file is cut short: its front matter has no closing ---")
	}
	// The blank lines make an error's line numbers match the file's.
	r, err = parseYAML(strings.Repeat("\n", strings.Count(start, "\n")) + text[len(start):len(start)+end[0]])
	return r, text[len(start)+end[1]:], err
}

// parseYAML reads a YAML mapping, with every scalar as it is spelled.
func parseYAML(text string) (record, error) {
	var document yaml.Node
	err := yaml.Unmarshal([]byte(text), &document)
	if err != nil {
		text = unquotedTitle().ReplaceAllStringFunc(text, func(line string) string {
			return "title: '" + strings.ReplaceAll(strings.TrimSpace(line[len("title:"):]), "'", "''") + "'"
		})
		var repaired strings.Builder
		for line := range strings.Lines(text) {
			if !strings.HasPrefix(line, "title:") {
				line = unquotedHandle().ReplaceAllString(line, `$1"$2"`)
			}
			repaired.WriteString(line)
		}
		err = yaml.Unmarshal([]byte(repaired.String()), &document)
	}
	if err != nil {
		return nil, fmt.Errorf("this is not valid YAML: %s", strings.TrimPrefix(err.Error(), "yaml: "))
	}
	if len(document.Content) == 0 {
		return nil, nil
	}
	return parseValue(string(appendJSON(nil, document.Content[0]))).members(), nil
}

// appendJSON writes a node as JSON, so that one kind of field serves all formats.
func appendJSON(out []byte, node *yaml.Node) []byte {
	quote := func(text string) []byte {
		quoted, _ := json.Marshal(text) // A string always encodes.
		return append(out, quoted...)
	}
	switch {
	case node.Kind == yaml.AliasNode && node.Alias.Kind == yaml.ScalarNode: // Other aliases could grow without bound.
		return quote(node.Alias.Value)
	case node.Tag == "!!null":
		return append(out, "null"...)
	case node.Kind != yaml.MappingNode && node.Kind != yaml.SequenceNode:
		return quote(node.Value)
	}
	brackets := "[]"
	if node.Kind == yaml.MappingNode {
		brackets = "{}"
	}
	out = append(out, brackets[0])
	for i, child := range node.Content {
		if node.Kind == yaml.MappingNode && i%2 == 0 {
			out = append(quote(child.Value), ':')
			continue
		}
		out = appendJSON(out, child)
		if i < len(node.Content)-1 {
			out = append(out, ',')
		}
	}
	return append(out, brackets[1])
}
