package importer

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"project-mcp/internal/model"
)

// maxHeaderRow is the number of rows that are searched for a header.
const maxHeaderRow = 50

// knownColumns holds the key of every column that has a role in a spreadsheet or in Jira.
var knownColumns = sync.OnceValue(func() map[string]bool {
	known := map[string]bool{}
	for _, role := range roles {
		for _, key := range slices.Concat(sheetLayout()[role], jiraLayout()[role]) {
			known[key] = true
		}
	}
	return known
})

// outlineKeys name the titles of a tree with a column for each depth, as Azure DevOps writes it.
var outlineKeys = keysOf("Title 1, Title 2, Title 3, Title 4, Title 5, Title 6, Title 7, Title 8")

var titleKeys = sync.OnceValue(func() []string {
	return slices.Concat(sheetLayout()[roleTitle], outlineKeys[:1])
})

func (g grid) possibleHeaders() iter.Seq2[int, row] {
	if g.headerIsFirst {
		return firstRows(g.rows, 1)
	}
	return firstRows(g.rows, maxHeaderRow)
}

// findHeader tries the first rows of each way to split a file. The header is the row with a title column that has most
// known columns: a line above it may be the word "Tasks" alone. It returns nil if there is none.
func (b *builder) findHeader(grids ...grid) (best *table) {
	var bestScore []int
	for _, g := range grids {
		above := headerScore{}
		for n, row := range g.possibleHeaders() {
			s := b.scoreHeader(row.cells)
			// Under a header that has no title, a row may well hold the words "Task" and "Done".
			isData := above.known >= max(s.known, 2) || above.filled >= max(s.filled, 3) && s.known < 3
			score := []int{s.known, s.title}
			if s.title > 0 && !isData && slices.Compare(score, bestScore) > 0 {
				best = &table{grid: g, headerRows: n, headings: row.cells, header: parseHeader(row.cells), known: s.known}
				bestScore = score
			}
			above = headerScore{known: max(above.known, s.known), filled: max(above.filled, s.filled)}
		}
	}
	return best
}

// noHeader explains why findHeader found none, with the columns of the likeliest row.
func (b *builder) noHeader(grids ...grid) error {
	likeliest := &table{grid: gridOf(nil)}
	place := ""
	var bestScore []int
	for _, g := range grids {
		for n, row := range g.possibleHeaders() {
			s := b.scoreHeader(row.cells)
			if score := []int{min(s.filled, 2), min(s.known, 2), -n, s.filled}; slices.Compare(score, bestScore) > 0 {
				likeliest = &table{grid: g, headerRows: n, headings: row.cells, header: parseHeader(row.cells)}
				place = row.place
				bestScore = score
			}
		}
	}
	columns := quoteAll(likeliest.headings)
	for _, choice := range b.columnChoices {
		if choice.role == roleTitle {
			return fmt.Errorf("--column names %s, and no header in the first %d rows has it (%s has %s)", model.Quote(choice.header), maxHeaderRow, place, columns)
		}
	}
	return unknownFormat(fmt.Sprintf(`none of its first %d rows is a header with a column such as Title, Summary, Task or Name (%s has %s). `+
		`If it is a table, name the column of titles, as in --column "title=%s"`, maxHeaderRow, place, columns, inFlag(likeliest.likeliestTitleHeading(), "HEADER")))
}

// headerScore rates how much a row looks like a header. title is higher for a likelier name, and 0 without one.
type headerScore struct{ filled, known, title int }

func (b *builder) scoreHeader(cells []string) (score headerScore) {
	titleIsChosen := b.isRoleChosen(roleTitle)
	for _, cell := range cells {
		if strings.Contains(cell, `":`) { // A JSON fragment is not a table, even if it contains "title".
			return headerScore{}
		}
		key := wordKey(model.Cut(cell, 1000))
		chosen := slices.IndexFunc(b.columnChoices, func(c columnChoice) bool { return c.key == key })
		if i := slices.Index(titleKeys(), key); i >= 0 && !titleIsChosen {
			score.title = max(score.title, len(titleKeys())-i)
		} else if chosen >= 0 && b.columnChoices[chosen].role == roleTitle {
			score.title = 1
		}
		if normalizeKey(key) != "" {
			score.filled++
		}
		if knownColumns()[key] || chosen >= 0 {
			score.known++
		}
	}
	return score
}

// parseHeader normalizes each column name, so that a description does not depend on the header's case.
func parseHeader(cells []string) record {
	header := make(record, len(cells))
	for i, cell := range cells {
		if strings.TrimSpace(cell) == "" {
			cell = unnamedColumn(i)
		}
		name := []rune(strings.ToLower(strings.Join(strings.Fields(cell), " ")))
		name[0] = unicode.ToUpper(name[0])
		header[i] = field{name: string(name), key: wordKey(cell), offset: i}
	}
	return header
}

func unnamedColumn(i int) string { return "Column " + strconv.Itoa(i+1) }
