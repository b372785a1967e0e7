package importer

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"path"
	"regexp"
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
	// rows are those that are not empty, and numbers has the number of each.
	rows    []row
	numbers []int
	// source is its XML. The library gives merged cells and formulas only after it has loaded all of that, at many times its size.
	source []byte
}

func (s *worksheet) grid() grid {
	g := gridOf(s.rows)
	g.headerIsFirst = false
	return g
}

// cellBytes is about what a cell costs, even an empty one.
const cellBytes = 32

// spend counts against the limit.
func (w *workbook) spend(sheet *worksheet, bytes int) error {
	w.bytesLeft -= int64(bytes)
	if w.bytesLeft < 0 {
		return model.Errorf(model.TooLarge, "the sheet %s has too many cells, counting the empty ones; save it as CSV", model.Quote(sheet.name))
	}
	return nil
}

// readSheet reads a sheet twice, side by side: as it is shown and as it is stored.
func (w *workbook) readSheet(name string) (*worksheet, error) {
	sheet := &worksheet{name: name, source: w.sourceOf(name)}
	damaged := func(err error) error { return fmt.Errorf("the sheet %s is damaged: %w", model.Quote(name), err) }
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
		if err := w.spend(sheet, size); err != nil {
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
	// shortenedNumber matches a number that is shown with an exponent or with its thousands apart.
	shortenedNumber  = regexp.MustCompile(`^-?(?:[\d.]+[Ee][-+]\d+|\d{1,3}(?:,\d{3})+(?:\.\d+)?)$`)
	numberSeparators = strings.NewReplacer(",", "", ".", "", " ", "")
)

// cellText returns a cell as it is shown, but a long number in full, and a date in a form that has one meaning.
func (w *workbook) cellText(stored, shown string) string {
	number, err := strconv.ParseFloat(stored, 64)
	switch {
	case err != nil || stored == shown:
		return model.WithLineFeeds(shown)
	case shortenedNumber.MatchString(shown):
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

// sourceOf returns a sheet's XML, or nil if the workbook does not have it in the usual place.
func (w *workbook) sourceOf(name string) []byte {
	var index struct {
		Relationships []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if xml.Unmarshal(w.part("xl/_rels/workbook.xml.rels"), &index) != nil {
		return nil
	}
	for _, sheet := range w.WorkBook.Sheets.Sheet {
		for _, r := range index.Relationships {
			if sheet.Name == name && sheet.ID == r.ID {
				return w.part(path.Join("xl", strings.TrimPrefix(r.Target, "/xl/")))
			}
		}
	}
	return nil
}

func (w *workbook) part(name string) []byte {
	stored, _ := w.Pkg.Load(name)
	content, _ := stored.([]byte)
	return content
}

// countUncalculated counts the formulas without a result, as scripts write them. One whose result is "" has the type str.
func (s *worksheet) countUncalculated() (n int) {
	for _, end := range []string{"</f></c>", "</f><v/>", "</f><v />", "</f><v></v>"} {
		for before := range bytes.SplitAfterSeq(s.source, []byte(end)) {
			cell := before[max(bytes.LastIndex(before, []byte("<c ")), 0):]
			if bytes.HasSuffix(cell, []byte(end)) && !bytes.Contains(cell, []byte(`t="str"`)) {
				n++
			}
		}
	}
	return n
}

var mergedRange = regexp.MustCompile(`mergeCell ref="([A-Z]+\d+):[A-Z]+(\d+)"`)

// fillMergedCells gives the value of cells that are merged down a column to each of their rows below the header.
func (w *workbook) fillMergedCells(sheet *worksheet, headerRows int) error {
	for _, match := range mergedRange.FindAllSubmatch(sheet.source, -1) {
		column, number, err := excelize.CellNameToCoordinates(string(match[1]))
		top, found := slices.BinarySearch(sheet.numbers, number)
		if err != nil || !found || top < headerRows || column > len(sheet.rows[top].cells) {
			continue
		}
		value := sheet.rows[top].cells[column-1]
		last := atoiOrZero(string(match[2]))
		for i := top + 1; i < len(sheet.rows) && sheet.numbers[i] <= last; i++ {
			r := &sheet.rows[i]
			missing := max(column-len(r.cells), 0)
			if err := w.spend(sheet, cellBytes*(missing+1)+len(value)); err != nil {
				return err
			}
			r.cells = append(r.cells, make([]string, missing)...)
			r.cells[column-1] = value
		}
	}
	return nil
}
