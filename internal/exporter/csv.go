package exporter

import (
	"strings"

	"project-mcp/internal/model"
)

// CSV is safe to open in a spreadsheet. Its byte-order mark tells Excel that it is UTF-8.
var CSV = Format{
	Head: func(string) string {
		return "\ufeff" + row(model.WorkRecord{}, func(f fact) string { return f.name })
	},
	Item: func(w model.WorkRecord) string { return row(w, func(f fact) string { return f.value }) },
}

// row quotes every cell, which encoding/csv cannot: a spreadsheet may split at semicolons and tabs too.
func row(w model.WorkRecord, part func(fact) string) string {
	comments := make([]string, len(w.Comments))
	for i, c := range w.Comments {
		comments[i] = byline(c) + "\n" + c.Text
	}
	facts := append([]fact{{"ID", w.Slug}, {"Title", w.Title}}, factsOf(w)...)
	facts = append(facts, fact{"Description", w.Description}, fact{"Comments", strings.Join(comments, "\n\n")})
	cells := make([]string, len(facts))
	for i, f := range facts {
		cells[i] = `"` + strings.ReplaceAll(model.GuardCell(part(f)), `"`, `""`) + `"`
	}
	return strings.Join(cells, ",") + "\r\n"
}
