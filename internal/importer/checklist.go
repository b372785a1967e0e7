package importer

import (
	"errors"
	"path"
	"regexp"
	"slices"
	"strings"
)

// checklistGroup is the Group of every box of a lone checklist.
const checklistGroup = "checklist"

// readMarkdown reads a document's boxes, or its tables if it has no box or a column is chosen.
func (b *builder) readMarkdown(text string) error {
	b.Format = Markdown
	lines := b.markdownLines("", text)
	boxes := parseBoxes(lines)
	grids := markdownGrids(lines)
	if len(boxes) == 0 && len(grids) == 0 {
		return errors.New(`it is Markdown, and has neither a box such as "- [ ] Paint the shed" nor a table`)
	}
	if len(boxes) == 0 || len(b.columnChoices) > 0 && len(grids) > 0 {
		return b.readMarkdownTables(grids)
	}
	if slices.ContainsFunc(grids, func(g grid) bool { return b.findHeader(g).hasStatus() }) {
		b.warnOfFile(`only the boxes are read; to read the tables in their place, give --column "title=HEADER"`)
	}
	if b.opts.Name == "tasks.md" {
		b.note("This was read as a checklist. If it is part of a spec, import its folder to get the requirements and links too.")
	}
	for _, x := range boxes {
		if x.words == "" {
			b.skip(linePlace(x.number), "the box has no text, and is skipped")
			continue
		}
		it := b.newBoxItem(linePlace(x.number), x, x.words, checklistMarks)
		it.Group = checklistGroup
		it.addLabels(x.labels...)
		if x.parent != nil {
			it.Parent = x.parent.key
		}
		it.addToBacklog()
		x.key = it.Key
	}
	return nil
}

// markdownLines parses a file, and warns if a fence or a comment hides the rest of it.
func (b *builder) markdownLines(name, text string) []line {
	lines, unclosed := parseMarkdown(text)
	if unclosed > 0 {
		it := b.newItem(filePlace(name, unclosed), nil)
		b.Warnings = append(b.Warnings, it.Warning("the code fence or comment that begins here never ends, so no item below it is read"))
	}
	return lines
}

// filePlace names a line of a file in a folder, or of the only file.
func filePlace(name string, number int) string {
	return strings.TrimPrefix(name+", "+linePlace(number), ", ")
}

func (t *table) hasStatus() bool {
	return t != nil && t.header.has(slices.Concat(sheetLayout[roleStatus], sheetLayout[roleDone])...)
}

// readMarkdownTables reads the tables with titles. If some of them have a status, the others are not of work.
func (b *builder) readMarkdownTables(grids []grid) error {
	tables := make([]*table, len(grids))
	for i, g := range grids {
		tables[i] = b.findHeader(g)
	}
	if !slices.ContainsFunc(tables, func(t *table) bool { return t != nil }) {
		return b.noHeader(grids...)
	}
	needsStatus := slices.ContainsFunc(tables, (*table).hasStatus)
	for i, t := range tables {
		if t != nil && (t.hasStatus() || !needsStatus) {
			if err := b.readTable(t); err != nil {
				return err
			}
			continue
		}
		for header := range grids[i].rows {
			b.skip(header.place, "the table has no column of titles or of statuses, and is skipped")
			break
		}
	}
	return nil
}

// tableRulePattern matches the line below a table's header.
var tableRulePattern = regexp.MustCompile(`^\s*(?:\|\s*:?-+:?\s*|:?-+:?\s*(?:\|\s*:?-+:?\s*))(?:\|\s*:?-+:?\s*)*\|?\s*$`)

func markdownGrids(lines []line) (grids []grid) {
	headings := newHeadingPath(lines)
	for i := 0; i+1 < len(lines); i++ {
		headings.follow(lines[i])
		if lines[i].code || !strings.Contains(lines[i].text, "|") || !tableRulePattern.MatchString(lines[i+1].text) {
			continue
		}
		rows := []row{tableRow(lines[i])}
		for i++; i+1 < len(lines) && lines[i+1].level == 0 && strings.Contains(lines[i+1].text, "|"); i++ {
			rows = append(rows, tableRow(lines[i+1]))
		}
		g := gridOf(rows)
		g.labels = headings.labels()
		grids = append(grids, g)
	}
	return grids
}

var (
	tableCellPattern = regexp.MustCompile(`((?:\\.|[^|\\]|\\$)*)(?:\||$)`)
	tableCellEscapes = strings.NewReplacer(`\|`, "|", "<br>", "\n", "<br/>", "\n", "<br />", "\n")
)

func tableRow(l line) row {
	r := row{place: linePlace(l.number)}
	for _, match := range tableCellPattern.FindAllStringSubmatch(strings.TrimPrefix(strings.TrimSpace(l.text), "|"), -1) {
		r.cells = append(r.cells, tableCellEscapes.Replace(plainText(match[1])))
	}
	return r
}

// isMarkdownName reports whether a file's name says that it is Markdown.
func isMarkdownName(name string) bool {
	return slices.Contains([]string{".md", ".markdown", ".mdx"}, strings.ToLower(path.Ext(name)))
}

// looksLikeMarkdown reports whether a text that CSV would split as g, with t as its table if it has one, is Markdown.
// Only the starts of rows count, since a quoted cell may well hold Markdown.
func looksLikeMarkdown(g grid, t *table) bool {
	var n, filled, wide int
	marked := false
	for row, err := range g.rows {
		n++
		if err != nil || n > statusSampleRows {
			break
		}
		text := strings.Join(row.cells, "|")
		isMark := headingPattern.MatchString(text) || boxPattern.MatchString(text) || strings.HasPrefix(text, "```")
		if tableRulePattern.MatchString(text) && strings.Contains(text, "--") && g.delimiter == '|' {
			return true
		}
		marked = marked || isMark || tableRulePattern.MatchString(row.cells[0])
		switch {
		case t == nil || strings.TrimSpace(text) == "":
		case n == t.headerRows && (isMark || listItemPattern.MatchString(text)):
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
