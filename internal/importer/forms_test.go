package importer

import (
	"encoding/csv"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"project-mcp/internal/model"
)

func encoded(e encoding.Encoding) func(string) string {
	return func(text string) string {
		raw, err := e.NewEncoder().String(text)
		if err != nil {
			panic(err)
		}
		return raw
	}
}

var textForms = map[string]func(string) string{
	"byte-order mark":    encoded(unicode.UTF8BOM),
	"UTF-16LE":           encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
	"UTF-16BE":           encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
	"UTF-16LE, unmarked": encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
	"UTF-16BE, unmarked": encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
	"UTF-32":             encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
	"Windows-1252":       encoded(charmap.Windows1252),
	"CRLF":               func(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") },
	"CR":                 func(text string) string { return strings.ReplaceAll(text, "\n", "\r") },
	"no last line end":   strings.TrimSpace,
	"blank lines around": func(text string) string { return "\n\n" + text + "\n \n" },
}

func rewritten(delimiter rune, change func(rows [][]string) [][]string) func(string) string {
	return func(text string) string {
		reader := csv.NewReader(strings.NewReader(text))
		reader.FieldsPerRecord = -1
		rows, err := reader.ReadAll()
		var out strings.Builder
		writer := csv.NewWriter(&out)
		if writer.Comma = delimiter; err != nil || writer.WriteAll(change(rows)) != nil {
			panic("a test's table is not CSV")
		}
		return out.String()
	}
}

func asTheyAre(rows [][]string) [][]string { return rows }

var tableForms = map[string]func(string) string{
	"semicolons":  rewritten(';', asTheyAre),
	"tabs":        rewritten('\t', asTheyAre),
	"bars":        rewritten('|', asTheyAre),
	"sep= line":   func(text string) string { return "sep=;\n" + rewritten(';', asTheyAre)(text) },
	"title above": func(text string) string { return "Tasks\nSummary,as of \"May\",,\n\n" + text },
	"upper-case header": rewritten(',', func(rows [][]string) [][]string {
		for i, name := range rows[0] {
			rows[0][i] = " " + strings.ToUpper(name)
		}
		return rows
	}),
	"empty rows": rewritten(',', func(rows [][]string) (spaced [][]string) {
		for _, row := range rows {
			spaced = append(spaced, row, make([]string, len(row)), []string{""})
		}
		return spaced
	}),
}

func TestAFileAsPeopleSaveItReadsLikeTheCleanOne(t *testing.T) {
	for format, text := range allFiles() {
		forms := []map[string]func(string) string{textForms, {
			"fenced":        func(text string) string { return "```text\n" + text + "```\n" },
			"comment above": func(text string) string { return "// Exported in May\n" + text },
		}}
		if !looksLikeJSON(text) {
			forms = append(forms, tableForms)
		}
		for _, some := range forms {
			for name, form := range some {
				t.Run(format+"/"+name, func(t *testing.T) {
					got, want := read(t, form(text)), read(t, text)
					same(t, got.Items, want.Items)
					same(t, []int{got.Skipped, len(warningsOf(got))}, []int{want.Skipped, len(warningsOf(want))})
				})
			}
		}
	}
	task := func(text string) items {
		backlog, err := ReadFolder(folder(map[string]string{"tasks/a.md": text}), Options{})
		if err != nil {
			t.Fatal(err)
		}
		return backlog.Items
	}
	for name, form := range textForms {
		t.Run(BacklogMD+"/"+name, func(t *testing.T) { same(t, task(form(backlogTask)), task(backlogTask)) })
	}
}

func TestACodePageIsAssumedAloudOrNamed(t *testing.T) {
	text, notes := encoded(charmap.Windows1251)("Title\nДом\n"), 0
	for name, want := range map[string]string{"": "Äîì", "windows-1251": "Дом"} {
		got, err := tryRead(text, Options{Encoding: name, Note: func(string) { notes++ }})
		if err != nil {
			t.Fatal(err)
		}
		same(t, got.Items[0].Title, want)
	}
	same(t, notes, 1)
	same(t, read(t, "Title\nDéjà vu \x80\n").Items[0].Title, "Déjà vu €")
}

func TestSpellingsOfADate(t *testing.T) {
	for want, spellings := range map[string][]string{
		"2024-03-05": {"2024-03-05", "2024/3/5", "20240305", "5 March 2024", "Mar 5th, 2024", "05-Mar-24", "Tuesday, March 5, 2024", "2024年3月5日", "05.03.2024", "45356", "2024-Mar-05"},
		"2024-03-25T15:04:00Z": {"2024-03-25 15:04", "2024-03-25T15:04:00", "25/Mar/24 3:04 PM", "3/25/2024 3:04:00\u202fpm", "25/03/24 15:04", "2024-03-25 15:04:00 UTC",
			"2024-03-25 17:04:00 +0200", "2024-03-25T10:04-05:00", "Mon, 25 Mar 2024 15:04:00 GMT", "Mon Mar 25 2024 20:34:00 GMT+0530 (India Standard Time)",
			"Mon Mar 25 15:04:00 2024", "March 25, 2024 at 3:04 p.m.", "1711379040", "1711379040000", "45376.627777778"},
	} {
		for _, spelling := range spellings {
			if got := read(t, "Title\tCreated\nA\t"+spelling+"\n").Items[0].CreatedAt; got != at(want) {
				t.Errorf("%q is read as %s, want %s", spelling, got, want)
			}
		}
	}
	for _, text := range []string{"31/31/2024", "2023-02-29", "12", "March 2024", "2024-03-25 25:00", "next week"} {
		warned(t, read(t, "Title\tCreated\nA\t"+text+"\n"), "is not a date", "no column holds a status")
	}
}

func TestTheOrderOfDayAndMonthIsSettledByTheOtherDatesOrTheFlag(t *testing.T) {
	for _, c := range []struct{ other, flag, want string }{
		{"13/02/2027", "", "2027-02-01"},
		{"02/13/2027", "", "2027-01-02"},
		{"03/03/2027", DayFirst, "2027-02-01"},
		{"03/03/2027", MonthFirst, "2027-01-02"},
	} {
		got, err := tryRead("Title,Due\nA,01/02/2027\nB,"+c.other+"\n", Options{Dates: c.flag})
		if err != nil {
			t.Fatal(err)
		}
		same(t, got.Items[0].DueDate, c.want)
	}
	same(t, read(t, "Title,Due,Start\nA,01/02/2027,13/01/2027\n").Items[0].DueDate, "2027-02-01")
	for _, rest := range []string{"", "B,,13/01/2027,01/13/2027\n", "B,13/01/2027\nC,01/13/2027\n"} {
		_, err := tryRead("Title,Due,Start,Created\nA,01/02/2027\n"+rest, Options{})
		refused(t, err, "line 2", `"01/02/2027"`, "--dates day-first")
	}
}

func TestAFileThatIsCutShortOrUnknownIsRefusedWithPlaceAndCause(t *testing.T) {
	upTo := func(text, end string) string { return text[:strings.Index(text, end)] }
	for text, parts := range map[string][]string{
		upTo(beadsFile, "waits-for"):                     {"line 2", "cut short"},
		upTo(beadsFile, "waits-for") + "\n" + beadsFile:  {"line 2", "cut short"},
		upTo(taskMasterFile, `"next"`):                   {"line 8", "cut short"},
		upTo(gitHubFile, `{"number": 8`):                 {"line 6", "cut short"},
		upTo(jiraFile, "lines"):                          {"line 2", "cut short"},
		upTo(jiraFile, "Bug"):                            {"line 5", "cut short"},
		upTo(linearFile, "Urgent"):                       {"line 2", "cut short"},
		upTo(sheetFile, "Done"):                          {"line 4", "cut short"},
		textForms["UTF-16LE"](sheetFile)[:31]:            {"byte 31", "cut short"},
		"Title,Notes\nA,\"open\nB,\"closed\"\n":          {"line 2", "quote"},
		beadsFile + "<<<<<<< HEAD\n":                     {"line 7", "merge conflict"},
		"{\"tasks\": [\n  {\"id\": 1,}\n]}":              {"line 2, column 12", "not valid JSON"},
		`{"name": "a package"}`:                          {"line 1", "no known format"},
		"Colour,Size\nred,2\n":                           {"no known format", "Title", "Colour"},
		"ID,Type,Status\n1,Task,Done\n":                  {"no known format"},
		"Nummer,Art,Zustand\n1,Task,Done\n":              {"no known format"},
		taskMasterFile[2:]:                               {"no known format"},
		"PK\x03\x04":                                     {"Excel", "CSV"},
		" \n":                                            {"empty"},
		strings.Repeat(`{"a":`, 20_000) + `1`:            {"line 1", "depth"},
		beadsFile + `{"neither":"an id nor any titles"}`: {"line 7", "no beads issue"},
	} {
		_, err := tryRead(text, Options{})
		refused(t, err, parts...)
	}
	_, err := ReadFolder(folder(map[string]string{"tasks/a.md": upTo(backlogTask, "labels")}), Options{})
	refused(t, err, "tasks/a.md", "cut short")
	_, err = ReadFolder(folder(map[string]string{"src/a.md": ""}), Options{})
	refused(t, err, "no known format")
	_, err = tryRead(gitHubFile, Options{Format: TaskMaster})
	refused(t, err, "line 2", "no Task Master file")
}

func TestAFileOverTheLimitIsRefusedUnread(t *testing.T) {
	_, err := Read(iotest.ErrReader(iotest.ErrTimeout), MaxBytes+1, Options{})
	refused(t, err, "1 GiB")
	same(t, model.CodeOf(err), model.TooLarge)
}
