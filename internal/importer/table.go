package importer

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// row is one line of a grid.
type row struct {
	cells []string
	place string
	// unended marks the last row of a text that has no line end after it.
	unended bool
	// depth is 1 or more for an object that JSON nests in the row above it.
	depth int
	// formerKey is the key that an earlier release gave an object of JSON, if it read it.
	formerKey string
}

// grid is the cells of CSV, of a workbook's sheet, of a Markdown table or of a JSON list. rows can be read many times.
type grid struct {
	rows iter.Seq2[row, error]
	// delimiter is that of CSV.
	delimiter     byte
	headerIsFirst bool
	// labels are given to each row's item.
	labels []string
}

// gridOf returns the grid of rows that are in memory, the first of which is the header.
func gridOf(rows []row) grid {
	return grid{headerIsFirst: true, rows: func(yield func(row, error) bool) {
		for _, r := range rows {
			if !yield(r, nil) {
				return
			}
		}
	}}
}

// firstRows yields at most limit rows with their numbers, which begin at 1. It ends at an error, which readTable reports.
func firstRows(rows iter.Seq2[row, error], limit int) iter.Seq2[int, row] {
	return func(yield func(int, row) bool) {
		n := 0
		for row, err := range rows {
			n++
			if err != nil || n > limit || !yield(n, row) {
				return
			}
		}
	}
}

// table is a grid whose header has been found.
type table struct {
	grid
	dialect
	// headerRows counts the rows down to the header, and known its cells that have a usual name.
	headerRows, known int
	// headings are the header's cells as the file has them.
	headings []string
	header   record
	// uses has the role in which each column was first read, and filled says whether it had a value.
	uses   []role
	filled []bool
	// formerKeys is nil if no earlier release gave the rows other keys.
	formerKeys *formerKeys
	// idIsURL is set if rows are known by the address of their issue.
	idIsURL bool
	// ancestors has the key of the latest row at each depth.
	ancestors []string
}

// readGrid reads the table that one of the grids holds.
func (b *builder) readGrid(grids ...grid) error {
	t := b.findHeader(grids...)
	if t == nil {
		return b.noHeader(grids...)
	}
	return b.readTable(t)
}

func (b *builder) readTable(t *table) error {
	if err := b.prepareTable(t); err != nil {
		return err
	}
	minCells := 0
	var footer []row
	for row, err := range t.body() {
		if err != nil {
			return err
		}
		if b.hasTooManyItems() {
			break
		}
		r := t.record(row.cells)
		if !slices.ContainsFunc(r, func(f field) bool { return !isNullWord(f.shortText()) }) {
			continue
		}
		if t.mayBeFooter(r) {
			footer = append(footer, row)
			continue
		}
		expected := minCells
		if expected == 0 && (b.Format == Jira || b.Format == Linear) {
			expected = len(t.header) - 1 // Linear's rows lack the last column.
		}
		if row.unended && len(row.cells) < min(expected, len(t.header)) {
			return fmt.Errorf("%s: the file is cut short: its last row has %d of %d cells and no line end. If the row is whole, add a line end after it",
				row.place, len(row.cells), len(t.header))
		}
		if minCells == 0 || len(row.cells) < minCells {
			minCells = len(row.cells)
		}
		for _, held := range footer {
			b.readRow(held, t.record(held.cells))
		}
		footer = nil
		b.readRow(row, r)
	}
	for _, row := range footer {
		b.skip(row.place, "the row is a footer, and is skipped: %s", model.Quote(t.record(row.cells)[0].shortText()))
	}
	b.reportColumns()
	return nil
}

// body returns the rows below the header.
func (t *table) body() iter.Seq2[row, error] {
	return func(yield func(row, error) bool) {
		n := 0
		for row, err := range t.rows {
			n++
			if n > t.headerRows && !yield(row, err) {
				return
			}
		}
	}
}

func (b *builder) readRow(row row, r record) {
	t := b.table
	if t.isHeader(row.cells) { // Concatenated exports repeat it.
		b.Skipped++
		return
	}
	if isTotalRow(r) {
		b.skip(row.place, "the row is a total, and is skipped")
		return
	}
	it := b.newItem(row.place, r)
	if t.idIsURL && isPullRequestURL(it.peekCell(roleID)) || r.has("mriid") { // GitLab numbers merge requests so.
		b.skipPullRequest(row.place)
		return
	}
	it.depth = row.depth
	formerKey := cmp.Or(row.formerKey, t.formerKeys.next(r))
	t.read(it)
	it.addLabels(t.labels...)
	if it.SourceID == "" && len(t.layout[roleID]) > 0 && !t.idIsURL {
		it.warn("the row has no id, so a later import will know it by its title")
	}
	if len(row.cells) > len(t.header) && strings.TrimSpace(strings.Join(row.cells[len(t.header):], "")) != "" {
		it.warn("the row has %d cells and the header %d, so a cell may lack its quotes; the rest is in the description", len(row.cells), len(t.header))
	}
	it.addToBacklog()
	if formerKey != "" && formerKey != it.Key {
		it.FormerKeys = []string{formerKey}
	}
}

func (t *table) isHeader(cells []string) bool {
	return len(cells) > 1 && slices.EqualFunc(cells, t.headings, func(a, b string) bool { return normalizeKey(a) == normalizeKey(b) })
}

// record returns the cells that have a value.
func (t *table) record(cells []string) (r record) {
	// A file that has a space after each delimiter has one in its header too.
	spaced := len(t.headings) > 1 && strings.HasPrefix(t.headings[1], " ")
	for i, cell := range cells {
		f := field{offset: i}
		if i < len(t.header) {
			f = t.header[i]
		}
		if spaced {
			cell = strings.TrimLeft(cell, " ")
		}
		if t.clean != nil {
			cell = t.clean(t.layout.roleOf(f.key), cell)
		}
		if strings.TrimSpace(cell) == "" {
			continue
		}
		if i < len(t.header) {
			t.filled[i] = true
		} else {
			f.name = unnamedColumn(i)
		}
		f.text = model.UnguardCell(cell)
		r = append(r, f)
	}
	return r
}
