package importer

import (
	"regexp"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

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
		for end < len(lines) && head.encloses(lines[end]) {
			end++
		}
		found = append(found, section{head, lines[i+1 : end]})
		i = end - 1
	}
	return found
}

// sectionText returns the text of the first section whose heading matches, or "".
func sectionText(lines []line, pattern *regexp.Regexp) string {
	if found := sections(lines, pattern); len(found) > 0 {
		return joinLines(found[0].body)
	}
	return ""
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

// belowTitle returns the lines without the document's title, which is a lone heading of the first level that comes first.
func belowTitle(lines []line) []line {
	isFirstLevel := func(l line) bool { return l.level == 1 }
	i := slices.IndexFunc(lines, isFirstLevel)
	if documentTitle(lines) == "" || slices.ContainsFunc(lines[i+1:], isFirstLevel) || boxPattern().MatchString(lines[i].text) {
		return lines
	}
	return slices.Concat(lines[:i], lines[i+1:])
}

// beforeHeading returns the lines above the first heading or box.
func beforeHeading(lines []line) []line {
	if i := slices.IndexFunc(lines, func(l line) bool { return l.level > 0 || boxPattern().MatchString(l.text) }); i >= 0 {
		return lines[:i]
	}
	return lines
}

// splitAt returns the lines before the first that matches, and those after it. With none, all are before.
func splitAt(lines []line, pattern *regexp.Regexp) (before, after []line) {
	i := slices.IndexFunc(lines, func(l line) bool { return !l.code && pattern.MatchString(l.text) })
	if i < 0 {
		return lines, nil
	}
	return lines[:i], lines[i+1:]
}

// headingPath has the label of each heading above a line, by its level.
type headingPath [7]string

func (p *headingPath) follow(l line) {
	if l.level > 0 {
		clear(p[l.level:])
		p[l.level] = labelOf(l.heading)
	}
}

func (p *headingPath) labels() []string {
	return slices.DeleteFunc(slices.Clone(p[:]), func(label string) bool { return label == "" })
}

// headingNumber matches the number of a section, which changes when another is put before it.
var headingNumber = lazyPattern(`^\d+(?:\.\d+)*[.)]\s+|^\d+(?:\.\d+)+\s+`)

func labelOf(heading string) string {
	return model.Cut(strings.TrimRight(headingNumber().ReplaceAllString(heading, ""), ": "), proseTitleChars)
}
