package importer

import (
	"slices"
	"strings"
)

func (t *table) hasStatus() bool {
	return t != nil && t.header.has(slices.Concat(sheetLayout()[roleStatus], sheetLayout()[roleDone])...)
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
		for _, header := range grids[i].possibleHeaders() {
			b.skip(header.place, "the table has no column of titles or of statuses, and is skipped")
		}
	}
	return nil
}

// tableRulePattern matches the line below a table's header.
var tableRulePattern = lazyPattern(`^\s*(?:\|\s*:?-+:?\s*|:?-+:?\s*(?:\|\s*:?-+:?\s*))(?:\|\s*:?-+:?\s*)*\|?\s*$`)

func markdownGrids(lines []line) (grids []grid) {
	var headings headingPath
	lines = belowTitle(lines)
	for i := 0; i+1 < len(lines); i++ {
		headings.follow(lines[i])
		if lines[i].code || !strings.Contains(lines[i].text, "|") || !tableRulePattern().MatchString(lines[i+1].text) {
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
	tableCellPattern = lazyPattern(`((?:\\.|[^|\\]|\\$)*)(?:\||$)`)
	tableCellEscapes = strings.NewReplacer(`\|`, "|", "<br>", "\n", "<br/>", "\n", "<br />", "\n")
)

func tableRow(l line) row {
	r := row{place: linePlace(l.number)}
	for _, match := range tableCellPattern().FindAllStringSubmatch(strings.TrimPrefix(strings.TrimSpace(l.text), "|"), -1) {
		r.cells = append(r.cells, tableCellEscapes.Replace(plainText(match[1])))
	}
	return r
}
