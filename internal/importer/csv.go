package importer

import (
	"fmt"
	"strings"
)

// csvScanner splits delimited text into rows. encoding/csv either rejects the bare quote in a typed cell (a 5" nail)
// or, with LazyQuotes, accepts a file that is truncated inside a quoted cell. This does neither.
type csvScanner struct {
	text      string
	delimiter byte
	// offset is the offset of the next row, and line the number of lines before it.
	offset, line int
}

const delimiters = ",;\t|"

// csvGrids returns the text as each delimiter splits it.
func csvGrids(text string) (grids []grid) {
	for _, delimiter := range []byte(delimiters) {
		grids = append(grids, grid{delimiter: delimiter, rows: func(yield func(row, error) bool) {
			s := csvScanner{text: text, delimiter: delimiter}
			for s.offset < len(text) {
				cells, line, err := s.nextRow()
				if !yield(row{cells: cells, place: linePlace(line), unended: s.offset > len(text)}, err) || err != nil {
					return
				}
			}
		}})
	}
	return grids
}

// nextRow returns the next row's cells, and the line on which it begins.
func (s *csvScanner) nextRow() (cells []string, line int, err error) {
	s.line++
	line = s.line
	for {
		cell, err := s.nextCell()
		if err != nil {
			return nil, line, err
		}
		cells = append(cells, cell)
		s.offset++
		if s.offset > len(s.text) || s.text[s.offset-1] == '\n' {
			return cells, line, nil
		}
	}
}

// nextCell reads up to the next delimiter or line end.
func (s *csvScanner) nextCell() (string, error) {
	if open := skipSpaces(s.text, s.offset); open < len(s.text) && s.text[open] == '"' {
		end := open + 1
		for {
			n := strings.IndexByte(s.text[end:], '"')
			if n < 0 {
				return "", fmt.Errorf("line %d: the file is cut short, or a quote is missing: the cell that begins here never ends", s.line)
			}
			end += n + 1
			if end == len(s.text) || s.text[end] != '"' {
				break
			}
			end++
		}
		quoted := s.text[open+1 : end-1]
		next := skipSpaces(s.text, end)
		lines := strings.Count(quoted, "\n")
		switch {
		case next == len(s.text) || s.text[next] == s.delimiter || s.text[next] == '\n':
			s.offset = next
			s.line += lines
			return strings.ReplaceAll(quoted, `""`, `"`), nil
		case lines > 0:
			return "", fmt.Errorf("line %d: a quote is missing or not doubled: the cell that begins here has text after its closing quote, on line %d", s.line, s.line+lines)
		}
		// It was typed by hand, and merely begins with a quotation.
	}
	start := s.offset
	for s.offset < len(s.text) && s.text[s.offset] != s.delimiter && s.text[s.offset] != '\n' {
		s.offset++
	}
	return s.text[start:s.offset], nil
}

// skipSpaces returns the offset of the first byte, at or after offset, that is not a space.
func skipSpaces(text string, offset int) int {
	return len(text) - len(strings.TrimLeft(text[offset:], " "))
}
