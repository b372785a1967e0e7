package importer

import (
	"archive/zip"
	"encoding/csv"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"project-mcp/internal/model"
)

func succeed(errs ...error) {
	for _, err := range errs {
		if err != nil {
			panic(err)
		}
	}
}

// workbookOf returns a workbook whose first sheet has the rows of a CSV text, after change has had its turn.
func workbookOf(text string, change func(*excelize.File)) string {
	book := excelize.NewFile()
	writeSheet(book, "Sheet1", text)
	if change != nil {
		change(book)
	}
	content, err := book.WriteToBuffer()
	succeed(err)
	return content.String()
}

func writeSheet(book *excelize.File, name, text string) {
	reader := csv.NewReader(strings.NewReader(text))
	reader.FieldsPerRecord = -1
	rows, readErr := reader.ReadAll()
	_, err := book.NewSheet(name)
	succeed(readErr, err)
	for i, cells := range rows {
		succeed(book.SetSheetRow(name, fmt.Sprint("A", i+1), &cells))
	}
}

// withPartEdited returns a workbook with the XML of one part changed.
func withPartEdited(book, name string, edit func(string) string) string {
	archive, err := zip.NewReader(strings.NewReader(book), int64(len(book)))
	succeed(err)
	var out strings.Builder
	writer := zip.NewWriter(&out)
	for _, file := range archive.File {
		if file.Name != name {
			succeed(writer.Copy(file))
			continue
		}
		part, err := file.Open()
		succeed(err)
		content, readErr := io.ReadAll(part)
		edited, err := writer.Create(name)
		succeed(readErr, err)
		_, err = io.WriteString(edited, edit(string(content)))
		succeed(err)
	}
	succeed(writer.Close())
	return out.String()
}

const firstSheetPart = "xl/worksheets/sheet1.xml"

func before(end, added string) func(string) string {
	return func(part string) string { return strings.Replace(part, end, added+end, 1) }
}

func TestEachTableReadsTheSameAsAWorkbook(t *testing.T) {
	for name, text := range allFiles() {
		if !looksLikeJSON(text) && name != Markdown {
			t.Run(name, func(t *testing.T) { same(t, read(t, workbookOf(text, nil)).Items, read(t, text).Items) })
		}
	}
}

func TestACellIsReadAsItIsShownUnlessThatHidesItsValue(t *testing.T) {
	day := time.Date(2031, 3, 4, 0, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		value        any
		format, want string
	}{
		{day, "dd/mm/yy", "2031-03-04"},
		{day, "mm-dd-yy", "2031-03-04"},
		{day, "d-mmm", "2031-03-04"},
		{day.Add(90 * time.Minute), "yyyy-mm-dd", "2031-03-04T01:30:00Z"},
		{7, `"T-"000`, "T-007"},
		{0.5, "0%", "50%"},
		{2.5, "0", "2.5"},
		{45000, "#,##0", "45000"},
		{45000, `"$"#,##0.00`, "$45,000.00"},
		{45000, "0.00E+00", "45000"},
		{1234567890123456, "General", "1234567890123456"},
		{"Two\r\nlines", "@", "Two\nlines"},
	} {
		for _, uses1904 := range []bool{false, true} {
			got := read(t, workbookOf("Title,Notes\nA\n", func(book *excelize.File) {
				style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &c.format})
				succeed(err, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &uses1904}))
				succeed(book.SetCellValue("Sheet1", "B2", c.value), book.SetCellStyle("Sheet1", "B2", "B2", style))
			}))
			same(t, got.Items[0].Text, c.want)
		}
	}
}

func TestAFormulaGivesItsStoredResultOrAWarning(t *testing.T) {
	book := workbookOf("Title,Status,Hours\n", nil)
	got := read(t, withPartEdited(book, firstSheetPart, before("</sheetData>",
		`<row r="2"><c r="A2" t="str"><f>"A"</f><v>A</v></c><c r="B2" t="str"><f>""</f><v></v></c><c r="C2"><f>1+1</f><v>2</v></c></row>`+
			`<row r="3"><c r="A3" t="inlineStr"><is><t>B</t></is></c><c r="C3"><f>1+2</f><v/></c></row>`)))
	same(t, describeItems(got), []string{"title:a | A | todo | hours 2", "title:b | B | todo"})
	warned(t, got, "1 formulas have no stored result")
}

func TestCellsThatAreMergedDownAColumnShareTheirValue(t *testing.T) {
	got := read(t, workbookOf("Plan\nTitle,Status,Notes\nA,Done,Why\nB\nC\n,\n", func(book *excelize.File) {
		succeed(book.MergeCell("Sheet1", "A1", "C1"), book.MergeCell("Sheet1", "B3", "B4"), book.MergeCell("Sheet1", "A5", "A6"))
	}))
	same(t, describeItems(got), []string{"title:a | A | done | text Why", "title:b | B | done", "title:c | C | todo"})
}

func TestTheVisibleSheetThatLooksMostLikeABacklogIsReadUnlessOneIsChosen(t *testing.T) {
	book := workbookOf("Tasks\nSee the next sheet\n", func(book *excelize.File) {
		writeSheet(book, "Later", "Title,Status\nLater,Open\n")
		writeSheet(book, "Now", "ID,Title,Status\n1,Now,Open\n")
		writeSheet(book, "Old", "ID,Title,Status,Due\n1,Old,Done\n")
		succeed(book.SetSheetVisible("Old", false))
	})
	got := read(t, book)
	same(t, got.Items[0].Title, "Now")
	warned(t, got, `only the sheet "Now" is read, and not "Later"; choose another with --sheet "Later"`)
	got = readWithOptions(t, book, Options{Sheet: "old"})
	same(t, got.Items[0].Title, "Old")
	warned(t, got)
	_, err := tryRead(book, Options{Sheet: "Soon"})
	refused(t, err, `"Sheet1", "Later", "Now", "Old"`)
}

func TestAWorkbookThatWouldTakeTooMuchMemoryIsRefused(t *testing.T) {
	const limit = 1 << 20
	book := workbookOf("Title\nA\n", nil)
	longText := withPartEdited(book, "xl/sharedStrings.xml", before("</sst>", "<si><t>"+strings.Repeat("a", limit/10)+"</t></si>"))
	const longCell = `<c t="s"><v>2</v></c>`
	rows := func(book, xml string) string {
		return withPartEdited(book, firstSheetPart, before("</sheetData>", xml))
	}
	for name, hostile := range map[string]string{
		"unpacked size":        rows(book, strings.Repeat(" ", limit)),
		"empty elements":       withPartEdited(book, "xl/sharedStrings.xml", before("</sst>", strings.Repeat("<si/>", limit/20))),
		"a far column":         rows(book, strings.Repeat(`<row><c r="XFD9"><v>1</v></c></row>`, 10)),
		"one text in a row":    rows(longText, "<row>"+strings.Repeat(longCell, 20)+"</row>"),
		"one text in each row": rows(longText, strings.Repeat("<row>"+longCell+"</row>", 20)),
		"a repeating format":   withPartEdited(longText, "xl/styles.xml", before("<fonts", `<numFmts><numFmt numFmtId="200" formatCode="`+strings.Repeat("@", 20)+`"/></numFmts>`)),
		"merged cells": withPartEdited(rows(longText, "<row>"+longCell+"</row>"+strings.Repeat("<row><c><v>1</v></c></row>", 20)), firstSheetPart,
			before("</worksheet>", `<mergeCells><mergeCell ref="A3:A99"/></mergeCells>`)),
	} {
		_, err := tryRead(hostile, Options{maxUnpackedBytes: limit})
		if model.CodeOf(err) != model.TooLarge {
			t.Errorf("%s: got %v, want it too large", name, err)
		}
	}
	same(t, len(readWithOptions(t, rows(longText, "<row>"+longCell+"</row>"), Options{maxUnpackedBytes: limit}).Items), 2)
}

func TestWhatIsNoWholeWorkbookIsRefusedWithTheCause(t *testing.T) {
	book := workbookOf(sheetFile, nil)
	var other strings.Builder
	writer := zip.NewWriter(&other)
	_, err := writer.Create("content.xml")
	succeed(err, writer.Close())
	for _, c := range []struct{ content, cause string }{
		{book[:len(book)/2], "cut short"},
		{other.String(), "no .xlsx workbook"},
		{"\xd0\xcf\x11\xe0", "save it as .xlsx"},
		{withPartEdited(book, firstSheetPart, func(part string) string { return part[:strings.Index(part, `<row r="4"`)] }), "damaged"},
		{workbookOf("Colour,Size\nred,2\n", nil), `row 1 has "Colour", "Size"`},
		{workbookOf("", nil), "no known format"},
	} {
		_, err := tryRead(c.content, Options{})
		refused(t, err, c.cause)
	}
}
