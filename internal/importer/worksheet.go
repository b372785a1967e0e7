package importer

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"project-mcp/internal/model"
)

// worksheet is one sheet of a workbook.
type worksheet struct {
	name string
	partSummary
	// rows are those that are not empty, and numbers has the number of each.
	rows    []row
	numbers []int
}

func (s *worksheet) grid() grid {
	g := gridOf(s.rows)
	g.headerIsFirst = false
	return g
}

// cellBytes is about what a cell costs, even an empty one.
const cellBytes = 32

// spend counts against the limit.
func (w *workbook) spend(bytes int) error {
	w.bytesLeft -= int64(bytes)
	if w.bytesLeft < 0 {
		return errTooManyCells
	}
	return nil
}

// readSheet reads a sheet twice, side by side: as it is shown and as it is stored.
func (w *workbook) readSheet(name string) (*worksheet, error) {
	sheet := &worksheet{name: name, partSummary: w.parts[w.partOf(name)]}
	damaged := func(err error) error { return fmt.Errorf("the sheet %s is damaged: %w", model.Quote(name), err) }
	if sheet.syntaxErr != nil {
		return nil, damaged(sheet.syntaxErr)
	}
	shownRows, err := w.Rows(name)
	if err != nil {
		return nil, damaged(err)
	}
	defer shownRows.Close()
	storedRows, err := w.Rows(name)
	if err != nil {
		return nil, damaged(err)
	}
	defer storedRows.Close()
	for number := 1; shownRows.Next() && storedRows.Next(); number++ {
		cells, shownErr := shownRows.Columns()
		stored, storedErr := storedRows.Columns(excelize.Options{RawCellValue: true})
		if err := cmp.Or(shownErr, storedErr); err != nil {
			return nil, damaged(err)
		}
		size := 1 + cellBytes*len(cells)
		for i := range min(len(cells), len(stored)) {
			cells[i] = w.cellText(stored[i], cells[i])
			size += len(cells[i]) // Many cells may share one long text.
		}
		if err := w.spend(size); err != nil {
			return nil, err
		}
		if slices.ContainsFunc(cells, func(cell string) bool { return cell != "" }) {
			sheet.rows = append(sheet.rows, row{cells: cells, place: "row " + strconv.Itoa(number)})
			sheet.numbers = append(sheet.numbers, number)
		}
	}
	if err := shownRows.Error(); err != nil {
		return nil, damaged(err)
	}
	return sheet, nil
}

var (
	// shortenedNumber matches a number that is shown with an exponent, as 31K, or with its thousands apart.
	shortenedNumber  = lazyPattern(`^-?(?:[\d.]+(?:[Ee][-+]\d+| ?[kKM])|\d{1,3}(?:,\d{3})+(?:\.\d+)?)$`)
	numberSeparators = strings.NewReplacer(",", "", ".", "", " ", "")
)

// cellText returns a cell as it is shown, but a number in full, and a date in a form that has one meaning.
func (w *workbook) cellText(stored, shown string) string {
	number, err := strconv.ParseFloat(stored, 64)
	switch {
	case err != nil || stored == shown:
		return model.WithLineFeeds(shown)
	case shortenedNumber().MatchString(shown) || isRounded(number, shown):
		return strconv.FormatFloat(number, 'f', -1, 64)
	case !(number > 20_000 && number < 100_000):
		return shown
	}
	// A date is a count of days that is shown without the digits of that count.
	digits := numberSeparators.Replace(shown)
	t, err := excelize.ExcelDateToTime(number, w.uses1904)
	if err != nil || strings.Contains(digits, strconv.Itoa(int(number))) || strings.Contains(digits, strconv.Itoa(int(number)+1)) {
		return shown
	}
	return model.ShortDate(t.Round(time.Second).Format(time.RFC3339))
}

// isRounded reports whether a format hides some of a number's decimals, as in 3 for 2.5.
func isRounded(number float64, shown string) bool {
	rounded, err := strconv.ParseFloat(shown, 64)
	hidden := math.Abs(rounded - number)
	return err == nil && hidden > 1e-9 && hidden < 1
}

// partOf returns the name of a sheet's part, or "" if the workbook's index is not in the usual place.
func (w *workbook) partOf(name string) string {
	var index struct {
		Relationships []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	stored, _ := w.Pkg.Load("xl/_rels/workbook.xml.rels")
	content, _ := stored.([]byte)
	if xml.Unmarshal(content, &index) != nil {
		return ""
	}
	for _, sheet := range w.WorkBook.Sheets.Sheet {
		for _, r := range index.Relationships {
			if sheet.Name == name && sheet.ID == r.ID {
				return path.Join("xl", strings.TrimPrefix(r.Target, "/xl/"))
			}
		}
	}
	return ""
}

// fillMergedCells gives the value of cells that are merged down a column to each of their rows below the header.
func (w *workbook) fillMergedCells(sheet *worksheet, headerRows int) error {
	for _, cells := range sheet.merged {
		from, to, _ := strings.Cut(cells, ":")
		column, number, err := excelize.CellNameToCoordinates(from)
		top, found := slices.BinarySearch(sheet.numbers, number)
		if err != nil || !found || top < headerRows || column > len(sheet.rows[top].cells) {
			continue
		}
		value := sheet.rows[top].cells[column-1]
		_, last, _ := excelize.CellNameToCoordinates(to) // An invalid name fills nothing.
		for i := top + 1; i < len(sheet.rows) && sheet.numbers[i] <= last; i++ {
			r := &sheet.rows[i]
			missing := max(column-len(r.cells), 0)
			if err := w.spend(cellBytes*(missing+1) + len(value)); err != nil {
				return err
			}
			r.cells = append(r.cells, make([]string, missing)...)
			r.cells[column-1] = value
		}
	}
	return nil
}
