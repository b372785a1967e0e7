package importer

import (
	"path"
	"slices"
	"strings"
)

// leadingBox matches a checklist without bullets, which begins as an empty list of JSON does.
var leadingBox = lazyPattern(`^\s*\[ \] +\S`)

// isMarkdownName reports whether a file's name says that it is Markdown.
func isMarkdownName(name string) bool {
	return slices.Contains([]string{".md", ".markdown", ".mdx"}, strings.ToLower(path.Ext(name)))
}

// looksLikeMarkdown reports whether a text that CSV would split as g, with t as its table if it has one, is Markdown.
// Only the starts of rows count, since a quoted cell may well hold Markdown.
func looksLikeMarkdown(g grid, t *table) bool {
	var filled, wide int
	marked := false
	for n, row := range firstRows(g.rows, sampleRows) {
		text := colourCode().ReplaceAllString(strings.Join(row.cells, "|"), "")
		isMark := headingPattern().MatchString(text) || boxPattern().MatchString(text) || strings.HasPrefix(text, "```")
		if tableRulePattern().MatchString(text) && strings.Contains(text, "--") && g.delimiter == '|' {
			return true
		}
		marked = marked || isMark || tableRulePattern().MatchString(row.cells[0])
		switch {
		case t == nil || strings.TrimSpace(text) == "":
		case n == t.headerRows && (isMark || listItemPattern().MatchString(text) || marked && strings.HasSuffix(text, ".")):
			return true
		case n > t.headerRows:
			filled++
			if len(row.cells)*2 > len(t.header) && (len(row.cells) > 1 || !isMark) {
				wide++
			}
		}
	}
	return marked && (t == nil || filled == 0 || wide*10 < filled*8)
}

// stripCodeFence blanks the lines of a Markdown fence around the text, which comes along when a file is copied from a
// chat.
func stripCodeFence(text string) string {
	first, rest, _ := strings.Cut(text, "\n")
	if inner, closed := strings.CutSuffix(strings.TrimRight(rest, " \n"), "```"); closed && strings.HasPrefix(first, "```") {
		return "\n" + inner
	}
	return text
}
