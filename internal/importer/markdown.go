package importer

import (
	"regexp"
	"strings"
)

// line is a line of Markdown, without its HTML comments.
type line struct {
	number int
	text   string
	// code marks a fence and what is in it. level is that of a heading, whose words are in heading.
	code    bool
	level   int
	heading string
}

func (l line) isBlank() bool { return strings.TrimSpace(l.text) == "" }

// indent counts the columns before the text.
func (l line) indent() (columns int) {
	for _, r := range l.text {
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
	headingPattern   = regexp.MustCompile(`^ {0,3}(#{1,6})[ \t\x{a0}]+(.*?)(?:[ \t]+#+)?[ \t]*$`)
	underlinePattern = regexp.MustCompile(`^(?:={3,}|-{3,})[ \t]*$`)
	fencePattern     = regexp.MustCompile("^\\s*(?:[-*+] +)?(`{3,}|~{3,})([^`]*)$")
	listItemPattern  = regexp.MustCompile(`^\s*(?:[-*+]|\d+[.)])\s`)
)

// parseMarkdown returns the lines below any front matter. It has the block structure that plans use, and no more.
// unclosed is the number of the line that opens a fence or a comment which never ends, or 0.
func parseMarkdown(text string) (lines []line, unclosed int) {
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
		switch match := fencePattern.FindStringSubmatch(l.text); {
		case match != nil && fence == "":
			fence = match[1]
			l.code = true
		case match != nil && strings.HasPrefix(match[1], fence) && strings.TrimSpace(match[2]) == "":
			fence = ""
		}
		if match := headingPattern.FindStringSubmatch(l.text); match != nil && !l.code {
			l.level = len(match[1])
			l.heading = plainText(match[2])
		}
		if !l.code && underlinePattern.MatchString(l.text) && underline(lines, l.text) {
			continue
		}
		lines = append(lines, l)
	}
	if fence == "" && !inComment {
		unclosed = 0
	}
	return lines, unclosed
}

// underline makes a heading of the last line, if that is a paragraph of its own.
func underline(lines []line, rule string) bool {
	n := len(lines)
	if n == 0 || n > 1 && !lines[n-2].isBlank() {
		return false
	}
	last := &lines[n-1]
	if last.isBlank() || last.code || last.level > 0 || last.indent() > 0 || listItemPattern.MatchString(last.text) || strings.Contains(last.text, ":") {
		return false
	}
	last.level = 1 + strings.Count(rule[:1], "-")
	last.heading = plainText(last.text)
	return true
}

// stripComments removes a line's HTML comments, and reports whether one goes on in the next line.
func stripComments(text string, inComment bool) (_ string, stillInComment bool) {
	var kept strings.Builder
	ticks := 0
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
		ticks += strings.Count(before, "`")
		inComment = ticks%2 == 0 // In a code span it is text.
		if !inComment {
			kept.WriteString("<!--")
		}
		text = after
	}
}

// strongPattern matches a code span, which stays as it is, or strong emphasis.
var strongPattern = regexp.MustCompile("`[^`]*`|\\*\\*([^*\\s/](?:[^*]*[^*\\s/])?)\\*\\*")

// plainText makes one line of a text, without the stars of strong emphasis.
func plainText(text string) string {
	text = strongPattern.ReplaceAllStringFunc(text, func(match string) string {
		return strings.TrimSuffix(strings.TrimPrefix(match, "**"), "**")
	})
	return strings.Join(strings.Fields(text), " ")
}

// section is a heading with all that is below it, down to the next heading that is no deeper.
type section struct {
	line
	body []line
}

// sections returns those whose heading matches. One that is within another is part of that.
func sections(lines []line, pattern *regexp.Regexp) (found []section) {
	for i := 0; i < len(lines); i++ {
		head := lines[i]
		if head.level == 0 || !pattern.MatchString(head.heading) {
			continue
		}
		end := i + 1
		for end < len(lines) && (lines[end].level == 0 || lines[end].level > head.level) {
			end++
		}
		found = append(found, section{head, lines[i+1 : end]})
		i = end - 1
	}
	return found
}

// documentTitle returns the first heading, if it is of the first level.
func documentTitle(lines []line) string {
	for _, l := range lines {
		if l.level > 1 {
			break
		}
		if l.level == 1 {
			return l.heading
		}
	}
	return ""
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

// headingPath follows the headings above a line. It leaves out the document's title: a lone heading of the first level.
type headingPath struct {
	titles   [7]string
	hasTitle bool
}

func newHeadingPath(lines []line) *headingPath {
	count := 0
	for _, l := range lines {
		if l.level == 1 {
			count++
		}
	}
	return &headingPath{hasTitle: count == 1 && documentTitle(lines) != ""}
}

func (p *headingPath) follow(l line) {
	if l.level > 1 || l.level == 1 && !p.hasTitle {
		clear(p.titles[l.level:])
		p.titles[l.level] = l.heading
	}
}

// headingNumber matches the number of a section, which changes when another is put before it.
var headingNumber = regexp.MustCompile(`^\d+(?:\.\d+)*[.)]\s+|^\d+(?:\.\d+)+\s+`)

func (p *headingPath) labels() (labels []string) {
	for _, title := range p.titles {
		if title != "" {
			labels = append(labels, strings.TrimSuffix(headingNumber.ReplaceAllString(title, ""), ":"))
		}
	}
	return labels
}
