package importer

import (
	"archive/zip"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"project-mcp/internal/model"
)

const zipSignature = "PK\x03\x04"

// MaxUnpackedBytes is the limit of what a workbook unpacks to, unless Options has another.
const MaxUnpackedBytes = 256 << 20

// workbook is an open .xlsx file.
type workbook struct {
	*excelize.File
	uses1904 bool
	// cellsLeft bounds the cells, of which a file need not hold the empty ones.
	cellsLeft int64
}

// readWorkbook reads the chosen sheet, or else the visible one that looks most like a backlog.
func (b *builder) readWorkbook(raw string) (err error) {
	defer func() {
		if cause := recover(); cause != nil { // The library indexes by numbers that it takes from the file.
			err = fmt.Errorf("the workbook is damaged: %v", cause)
		}
	}()
	w, err := openWorkbook(raw, cmp.Or(b.opts.MaxUnpackedBytes, MaxUnpackedBytes))
	if err != nil {
		return err
	}
	defer w.Close()
	names, err := w.sheetsToTry(b.opts.Sheet)
	if err != nil {
		return err
	}
	var grids []grid
	var withTitles []string
	var best *table
	bestName := ""
	for _, name := range names {
		g, err := w.grid(name)
		if err != nil {
			return err
		}
		grids = append(grids, g)
		t := b.findHeader(g)
		if t == nil {
			continue
		}
		withTitles = append(withTitles, name)
		if best == nil || t.known > best.known {
			best = t
			bestName = name
		}
	}
	if best == nil {
		return b.noHeader(grids...)
	}
	if others := slices.DeleteFunc(withTitles, func(name string) bool { return name == bestName }); len(others) > 0 {
		b.warnOfFile(`only the sheet %s is read, and not %s; choose another with --sheet "%s"`, model.Quote(bestName), quoteAll(others), inFlag(others[0], "NAME"))
	}
	return b.readTable(best)
}

func openWorkbook(raw string, limit int64) (*workbook, error) {
	archive, err := zip.NewReader(strings.NewReader(raw), int64(len(raw)))
	if err != nil {
		return nil, errors.New("it is a ZIP archive or an Excel workbook that is cut short or damaged")
	}
	left := uint64(limit)
	for _, file := range archive.File { // The reader refuses a file that is larger than the archive says.
		if file.UncompressedSize64 > left {
			return nil, model.Errorf(model.TooLarge, "it unpacks to more than the limit of %d MiB; save the sheet as CSV", limit>>20)
		}
		left -= file.UncompressedSize64
	}
	if !slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.HasSuffix(strings.ToLower(f.Name), "workbook.xml") }) {
		return nil, errors.New("it is a ZIP archive, and no .xlsx workbook; unpack it, or save the sheet as .xlsx or CSV")
	}
	// With both limits alike, nothing is unpacked to a temporary file.
	file, err := excelize.OpenReader(strings.NewReader(raw), excelize.Options{UnzipSizeLimit: limit, UnzipXMLSizeLimit: limit})
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	properties, err := file.GetWorkbookProps()
	return &workbook{File: file, uses1904: properties.Date1904 != nil && *properties.Date1904, cellsLeft: limit / 8}, err
}

func (w *workbook) sheetsToTry(chosen string) ([]string, error) {
	all := w.GetSheetList()
	names := slices.DeleteFunc(slices.Clone(all), func(name string) bool {
		if chosen != "" {
			return !strings.EqualFold(name, chosen)
		}
		visible, _ := w.GetSheetVisible(name) // A sheet with an invalid name is not read.
		return !visible
	})
	if len(names) == 0 {
		return nil, fmt.Errorf("it has no such sheet to read; --sheet takes one of %s", quoteAll(all))
	}
	return names, nil
}

// grid returns a sheet's cells as they are shown, but with dates in a form that has one meaning.
func (w *workbook) grid(name string) (grid, error) {
	shown, err := w.cells(name, excelize.Options{})
	if err != nil {
		return grid{}, err
	}
	stored, err := w.cells(name, excelize.Options{RawCellValue: true})
	if err != nil {
		return grid{}, err
	}
	var rows []row
	for i, cells := range shown[:min(len(shown), len(stored))] {
		for j := range min(len(cells), len(stored[i])) {
			cells[j] = cmp.Or(w.date(stored[i][j], cells[j]), model.WithLineFeeds(cells[j]))
		}
		if len(cells) > 0 {
			rows = append(rows, row{cells: cells, place: "row " + strconv.Itoa(i+1)})
		}
	}
	g := gridOf(rows)
	g.headerIsFirst = false
	return g, nil
}

func (w *workbook) cells(sheet string, opts excelize.Options) (all [][]string, err error) {
	rows, err := w.Rows(sheet)
	if err != nil {
		return nil, fmt.Errorf("the sheet %s is damaged: %w", model.Quote(sheet), err)
	}
	defer rows.Close()
	for rows.Next() {
		cells, err := rows.Columns(opts)
		if err != nil {
			return nil, fmt.Errorf("the sheet %s is damaged: %w", model.Quote(sheet), err)
		}
		w.cellsLeft -= int64(len(cells) + 1)
		if w.cellsLeft < 0 {
			return nil, model.Errorf(model.TooLarge, "the sheet %s has too many cells, counting the empty ones; save it as CSV", model.Quote(sheet))
		}
		all = append(all, cells)
	}
	return all, rows.Error()
}

var numberSeparators = strings.NewReplacer(",", "", ".", "", " ", "")

// date returns the date in a cell, or "". A date is a count of days that is shown without the digits of that count.
func (w *workbook) date(stored, shown string) string {
	days, err := strconv.ParseFloat(stored, 64)
	if err != nil || stored == shown || !(days > 20_000 && days < 100_000) {
		return ""
	}
	digits := numberSeparators.Replace(shown)
	if strings.Contains(digits, strconv.Itoa(int(days))) || strings.Contains(digits, strconv.Itoa(int(days)+1)) {
		return ""
	}
	t, err := excelize.ExcelDateToTime(days, w.uses1904)
	if err != nil {
		return ""
	}
	return model.ShortDate(t.Round(time.Second).Format(time.RFC3339))
}
