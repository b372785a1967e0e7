package exporter

import (
	"encoding/csv"
	"strings"
	"testing"

	"project-mcp/internal/importer"
	"project-mcp/internal/model"
)

func record(title, description string) model.WorkRecord {
	return model.WorkRecord{Entity: model.Entity{Slug: "E1-P001-WI000001", Values: model.Values{Title: title, Description: description, Status: model.Todo}}}
}

func TestNoCellOfTheCSVIsAFormulaAndImportReadsItBack(t *testing.T) {
	for _, text := range []string{"=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t1", "＝1", "'=1", "'plain", "a\",b;c\nd"} {
		file := CSV.Head("E1-P001") + CSV.Item(record("Title", text))
		rows, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(file, "\ufeff"))).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		if cell := rows[1][len(rows[0])-2]; !strings.ContainsAny(cell[:1], "'a") {
			t.Errorf("%q is written as %q", text, cell)
		}
		backlog, err := importer.Read(strings.NewReader(file), 0, importer.Options{})
		if err != nil || backlog.Items[0].Text != text {
			t.Errorf("%q comes back as %+v, %v", text, backlog, err)
		}
	}
}

func TestTextCannotBreakOutOfItsPlaceInMarkdown(t *testing.T) {
	item := record("<b>*bold*\n# two", "# Heading\n```\nopen")
	item.Comments = []model.Comment{{AuthorName: "reviewer", CreatedAt: 1e15, Text: "a\rb"}}
	want := "\n## E1-P001-WI000001 \\<b>\\*bold\\* \\# two\n\n- Status: todo\n\n> # Heading\n> ```\n> open\n\nComment, reviewer, 2001-09-09T01:46:40Z:\n\n> a\n> b\n"
	if got := Markdown.Item(item); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
