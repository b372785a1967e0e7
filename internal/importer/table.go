package importer

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"project-mcp/internal/model"
)

// headerRows is how far down a header is looked for.
const headerRows = 50

// table is delimited text whose header has been found.
type table struct {
	csvScanner
	header record
}

// readTable reads CSV of any format.
func (b *builder) readTable(text string) error {
	t, err := findHeader(text)
	if err != nil {
		return err
	}
	if b.Format == "" {
		b.Format = t.format()
	}
	read := map[string]func(*item){Jira: (*item).readJiraIssue, Linear: (*item).readLinearIssue, CSV: (*item).readSheetRow}[b.Format]
	b.titleColumn = titleColumns[slices.IndexFunc(titleColumns, func(key string) bool { return t.header.has(key) })]
	narrowest := 0
	for !t.done() {
		cells, line, err := t.row()
		if err != nil {
			return err
		}
		r := t.record(cells)
		if len(r) == 0 {
			continue
		}
		expected := narrowest
		if expected == 0 && b.Format != CSV {
			expected = len(t.header) - 1 // Linear's rows lack the last column.
		}
		if t.at > len(t.text) && len(cells) < min(expected, len(t.header)) {
			return fmt.Errorf("line %d: the file is cut short: its last row has %d of %d cells and no line end. If the row is whole, add a line end after it",
				line, len(cells), len(t.header))
		}
		if narrowest == 0 || len(cells) < narrowest {
			narrowest = len(cells)
		}
		if t.isHeader(cells) { // Exports that were joined end to end repeat it.
			b.Skipped++
			continue
		}
		it := b.begin("line "+strconv.Itoa(line), r)
		read(it)
		if len(cells) > len(t.header) && strings.TrimSpace(strings.Join(cells[len(t.header):], "")) != "" {
			it.warn("the row has %d cells and the header %d, so a cell may lack its quotes; the rest is in the description", len(cells), len(t.header))
		}
		it.end()
	}
	return nil
}

// findHeader tries each delimiter on the first rows. The header is the row with a title column that has most known
// columns.
func findHeader(text string) (*table, error) {
	if strings.TrimSpace(text) == "" {
		return nil, errors.New("it is empty")
	}
	var best *table
	var bestScore []int
	for _, delimiter := range []byte(",;\t|") {
		s := csvScanner{text: text, delimiter: delimiter}
		for n := 0; n < headerRows && !s.done(); n++ {
			cells, _, err := s.row()
			if err != nil {
				break
			}
			if score := headerScore(cells); slices.Compare(score, bestScore) > 0 {
				best, bestScore = &table{s, headerOf(cells)}, score
			}
		}
	}
	if best == nil {
		first, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
		return nil, unknownFormat(fmt.Sprintf("it is not JSON, and none of its first %d lines is a header with a column such as Title, Summary, Task or Name (it begins %s)",
			headerRows, model.Quote(first)))
	}
	return best, nil
}

// headerScore is nil for a row without a title column. A line above the header may be the word "Tasks" alone.
func headerScore(cells []string) []int {
	known, title := 0, 0
	for _, cell := range cells {
		if len(cell) > 100 {
			continue
		}
		key := keyOf(cell)
		if i := slices.Index(titleColumns, key); i >= 0 {
			title = max(title, len(titleColumns)-i)
		}
		if knownColumns[key] {
			known++
		}
	}
	if title == 0 {
		return nil
	}
	return []int{known, title}
}

// headerOf spells each name in one way, so that a description does not depend on the header's case.
func headerOf(cells []string) record {
	header := make(record, len(cells))
	for i, cell := range cells {
		name := []rune(strings.ToLower(strings.Join(strings.Fields(cell), " ")))
		if len(name) == 0 {
			name = []rune(unnamedColumn(i))
		}
		name[0] = unicode.ToUpper(name[0])
		header[i] = field{name: string(name), key: keyOf(cell)}
	}
	return header
}

func unnamedColumn(i int) string { return "Column " + strconv.Itoa(i+1) }

func (t *table) format() string {
	switch h := t.header; {
	case h.has("summary") && h.has("issuekey", "issueid", "workitemkey"):
		return Jira
	case h.has("id") && h.has("title") && h.has("team") && h.has("cyclenumber", "parentissue", "triaged", "canceled"):
		return Linear
	}
	return CSV
}

func (t *table) isHeader(cells []string) bool {
	return len(cells) > 1 && slices.EqualFunc(cells, t.header, func(cell string, f field) bool { return keyOf(cell) == f.key })
}

// record returns the cells that have a value.
func (t *table) record(cells []string) (r record) {
	for i, cell := range cells {
		if strings.TrimSpace(cell) == "" {
			continue
		}
		var f field
		if i < len(t.header) {
			f = t.header[i]
		} else {
			f.name = unnamedColumn(i)
		}
		f.text = model.UnguardCell(cell)
		r = append(r, f)
	}
	return r
}

// split returns the values of cells that each hold a list.
func split(cells record) (values []string) {
	for _, cell := range cells {
		for value := range strings.FieldsFuncSeq(cell.text, func(r rune) bool { return r == ',' || r == ';' || r == '\n' }) {
			if value = strings.TrimSpace(value); value != "" {
				values = append(values, value)
			}
		}
	}
	return values
}
