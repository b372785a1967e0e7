package importer

import "strings"

// line is a line of Markdown, without its HTML comments.
type line struct {
	number int
	text   string
	// indent counts the columns before the text.
	indent int
	// code marks a fence and what is in it. level is that of a heading, whose words are in heading.
	code    bool
	level   int
	heading string
}

func (l line) isBlank() bool { return strings.TrimSpace(l.text) == "" }

// encloses reports whether a later line is part of this one: below its heading, or indented further.
func (l line) encloses(later line) bool {
	if l.level > 0 {
		return later.level == 0 || later.level > l.level
	}
	return later.level == 0 && later.indent > l.indent
}

func indentOf(text string) (columns int) {
	for _, r := range text {
		switch r {
		case ' ', '\u00a0':
			columns++
		case '\t':
			columns += 4 - columns%4
		default:
			return columns
		}
	}
	return columns
}

var (
	headingPattern   = lazyPattern(`^ {0,3}(#{1,6})[ \t\x{a0}]+(.*?)(?:[ \t]+#+)?[ \t]*$`)
	underlinePattern = lazyPattern(`^(?:={3,}|-{3,})[ \t]*$`)
	fencePattern     = lazyPattern("^\\s*(?:[-*+] +)?(`{3,}|~{3,})([^`]*)$")
	// colourCode is what a list brings along when it is saved from a terminal.
	colourCode      = lazyPattern(`\x1b\[[\d;]*m`)
	listItemPattern = lazyPattern(`^\s*(?:[-*+]|\d+[.)])\s`)
)

// parseMarkdown returns the lines below any front matter. It has the block structure that plans use, and no more.
// unclosed is the number of the line that opens a fence or a comment which never ends, or 0.
func parseMarkdown(text string) (lines []line, unclosed int) {
	text = colourCode().ReplaceAllString(text, "")
	number := 0
	if r, body, err := splitFrontMatter(text); err == nil && r != nil {
		number = strings.Count(text[:len(text)-len(body)], "\n")
		text = body
	}
	fence := ""
	inComment := false
	for raw := range strings.SplitSeq(text, "\n") {
		number++
		l := line{number: number, text: raw, code: fence != ""}
		if fence == "" && !inComment {
			unclosed = number
		}
		if fence == "" {
			l.text, inComment = stripComments(raw, inComment)
		}
		l.indent = indentOf(l.text)
		switch match := fencePattern().FindStringSubmatch(l.text); {
		case match != nil && fence == "":
			fence = match[1]
			l.code = true
		case match != nil && strings.HasPrefix(match[1], fence) && strings.TrimSpace(match[2]) == "":
			fence = ""
		}
		if match := headingPattern().FindStringSubmatch(l.text); match != nil && !l.code {
			l.level = len(match[1])
			l.heading = plainText(match[2])
		}
		if !l.code && underlinePattern().MatchString(l.text) && underline(lines, l.text) {
			continue
		}
		lines = append(lines, l)
	}
	if fence == "" && !inComment {
		unclosed = 0
	}
	return lines, unclosed
}

// startsBlock reports whether a line, which is not blank, begins something other than the rest of a paragraph.
func startsBlock(l line) bool {
	return l.code || l.level > 0 || listItemPattern().MatchString(l.text) || boxPattern().MatchString(l.text) ||
		strings.IndexByte("|>_*", strings.TrimSpace(l.text)[0]) >= 0
}

// underline makes a heading of the last line, if that is a paragraph of its own.
func underline(lines []line, rule string) bool {
	n := len(lines)
	if n == 0 || n > 1 && !lines[n-2].isBlank() {
		return false
	}
	last := &lines[n-1]
	if last.isBlank() || last.indent > 0 || startsBlock(*last) || strings.Contains(last.text, ":") {
		return false
	}
	last.level = 1 + strings.Count(rule[:1], "-")
	last.heading = plainText(last.text)
	return true
}

// stripComments removes a line's HTML comments, and reports whether one goes on in the next line.
func stripComments(text string, inComment bool) (_ string, stillInComment bool) {
	var kept strings.Builder
	backticks := 0
	for {
		if inComment {
			_, after, ended := strings.Cut(text, "-->")
			if !ended {
				return kept.String(), true
			}
			text = after
		}
		before, after, begins := strings.Cut(text, "<!--")
		kept.WriteString(before)
		if !begins {
			return kept.String(), false
		}
		backticks += strings.Count(before, "`")
		inComment = backticks%2 == 0 // In a code span it is text.
		if !inComment {
			kept.WriteString("<!--")
		}
		text = after
	}
}

// strongPattern matches a code span, which stays as it is, or strong emphasis.
var strongPattern = lazyPattern("`[^`]*`|\\*\\*([^*\\s/](?:[^*]*[^*\\s/])?)\\*\\*")

// plainText makes one line of a text, without the stars of strong emphasis.
func plainText(text string) string {
	text = strongPattern().ReplaceAllStringFunc(text, func(match string) string {
		return strings.TrimSuffix(strings.TrimPrefix(match, "**"), "**")
	})
	return strings.Join(strings.Fields(text), " ")
}

// joinLines returns the text of some lines, without their common indentation or a closing rule.
func joinLines(lines []line) string {
	margin := -1
	for _, l := range lines {
		if n := len(l.text) - len(strings.TrimLeft(l.text, " \t")); !l.isBlank() && (margin < 0 || n < margin) {
			margin = n
		}
	}
	var text strings.Builder
	for _, l := range lines {
		if !l.isBlank() {
			text.WriteString(strings.TrimRight(l.text[margin:], " \t"))
		}
		text.WriteByte('\n')
	}
	return strings.TrimSpace(strings.TrimSuffix(strings.TrimRight("\n"+text.String(), "\n"), "\n---"))
}

func firstParagraph(text string) string {
	first, _, _ := strings.Cut(text, "\n\n")
	return first
}

// markdownLines parses a file, and warns if a fence or a comment hides the rest of it.
// It refuses a merge conflict, whose two sides would both become items.
func (b *builder) markdownLines(name, text string) ([]line, error) {
	if strings.Contains("\n"+text, "\n<<<<<<< ") && strings.Contains(text, "\n>>>>>>> ") {
		return nil, errMergeConflict
	}
	lines, unclosed := parseMarkdown(text)
	if unclosed > 0 {
		b.warnAt(filePlace(name, unclosed), "the code fence or comment that begins here never ends, so no item below it is read")
	}
	return lines, nil
}
