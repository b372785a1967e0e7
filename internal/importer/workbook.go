package importer

import (
	"archive/zip"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"project-mcp/internal/model"
)

const zipSignature = "PK\x03\x04"

// defaultUnpackedBytes is the limit of what a workbook unpacks to, unless Options has another.
const defaultUnpackedBytes = 256 << 20

var errTooManyCells = model.Errorf(model.TooLarge, "the workbook has too many cells, counting the empty ones, or too much text; save the sheet as CSV")

func damagedWorkbook(cause error) error { return fmt.Errorf("the workbook is damaged: %w", cause) }

// workbook is an open .xlsx file.
type workbook struct {
	*excelize.File
	parts    map[string]partSummary
	uses1904 bool
	// bytesLeft bounds the memory and time that cells take, since a file need not hold the empty ones.
	bytesLeft int64
}

// readWorkbook reads the chosen sheet, or else the visible one that looks most like a backlog.
func (b *builder) readWorkbook(raw string) (err error) {
	defer func() {
		if cause := recover(); cause != nil { // The library indexes by numbers that it takes from the file.
			err = damagedWorkbook(fmt.Errorf("%v", cause))
		}
	}()
	w, err := openWorkbook(raw, cmp.Or(b.opts.maxUnpackedBytes, defaultUnpackedBytes))
	if err != nil {
		return err
	}
	defer w.Close()
	names, err := w.sheetsToTry(b.opts.Sheet)
	if err != nil {
		return err
	}
	var grids []grid
	var chosen *worksheet
	var withTitles []string
	var best *table
	for _, name := range names {
		sheet, err := w.readSheet(name)
		if err != nil {
			return err
		}
		grids = append(grids, sheet.grid())
		t := b.findHeader(sheet.grid())
		if t == nil {
			continue
		}
		if t.known > 1 { // A cover sheet may have the word Tasks alone.
			withTitles = append(withTitles, name)
		}
		if best == nil || t.known > best.known {
			best = t
			chosen = sheet
		}
	}
	if best == nil {
		return b.noHeader(grids...)
	}
	if others := slices.DeleteFunc(withTitles, func(name string) bool { return name == chosen.name }); len(others) > 0 {
		b.warnOfFile(`only the sheet %s is read, and not %s; choose another with --sheet "%s"`, model.Quote(chosen.name), quoteAll(others), inFlag(others[0], "NAME"))
	}
	if chosen.uncalculated > 0 {
		b.warnOfFile("%d formulas have no stored result, and are read as empty; open the workbook in a spreadsheet program and save it", chosen.uncalculated)
	}
	if err := w.fillMergedCells(chosen, best.headerRows); err != nil {
		return err
	}
	return b.readTable(best)
}

func openWorkbook(raw string, limit int64) (*workbook, error) {
	archive, err := zip.NewReader(strings.NewReader(raw), int64(len(raw)))
	if err != nil {
		return nil, errors.New("it is a ZIP archive or an Excel workbook that is cut short or damaged; save it again, or as CSV")
	}
	if !slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.HasSuffix(strings.ToLower(f.Name), "workbook.xml") }) {
		return nil, errors.New("it is a ZIP archive, and no .xlsx workbook; unpack it, or save the sheet as .xlsx or CSV")
	}
	parts, err := scanParts(archive, limit)
	if err != nil {
		return nil, err
	}
	// With both limits alike, nothing is unpacked to a temporary file.
	file, err := excelize.OpenReader(strings.NewReader(raw), excelize.Options{UnzipSizeLimit: limit, UnzipXMLSizeLimit: limit})
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	properties, err := file.GetWorkbookProps()
	return &workbook{File: file, parts: parts, uses1904: properties.Date1904 != nil && *properties.Date1904, bytesLeft: limit}, err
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
