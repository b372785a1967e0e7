package store

import (
	"testing"

	"project-mcp/internal/model"
)

func TestAnAssumedFinishDateIsMarkedAndLeftOutOfTheChart(t *testing.T) {
	eachImportBed(t, func(b *importBed) {
		day := func(date string) model.Time { return must(model.ParseTime("", date)) }
		chart := func() []model.Day { return must(b.BurnUp(b.t.Context(), b.by)) }
		items := []backlogItem{
			{Key: "known", Status: model.Done, CreatedAt: day("2020-01-01"), FinishedAt: day("2020-01-02")},
			{Key: "updated", Status: model.Done, CreatedAt: day("2020-02-01"), UpdatedAt: day("2020-02-02")},
			{Key: "created", Status: model.Cancelled, CreatedAt: day("2020-03-01")},
			{Key: "undated", Status: model.Done},
		}
		got := b.bring("4 0 0 0 1", items...)
		b.want(got.Warnings[0], "line 2 (updated): it is finished without a date, so 2020-02-02 is assumed; charts leave it out (3 like this in all)")
		b.want(len(got.AllWarnings), 3)
		for title, from := range map[string]string{"known": "", "updated": "updatedAt", "created": "createdAt", "undated": "import"} {
			b.want(b.item(title).FinishAssumedFrom, from)
		}
		b.want(len(chart()), 2)
		b.bring("0 0 4 0 0", items...)

		items[1].FinishedAt = day("2020-02-03")
		dated := b.bring("0 1 3 0 0", items...)
		b.want([]any{b.item("updated").FinishedAt, b.item("updated").FinishAssumedFrom, len(chart())}, []any{day("2020-02-03"), "", 4})
		b.reverse(dated.ChangeID)
		b.want([]any{b.item("updated").FinishedAt, b.item("updated").FinishAssumedFrom, len(chart())}, []any{day("2020-02-02"), "updatedAt", 2})

		b.edit("undated", model.Update{Values: model.Values{Status: model.Todo}})
		b.edit("undated", model.Update{Values: model.Values{Status: model.Done}})
		b.want([]any{b.item("undated").FinishAssumedFrom, len(chart())}, []any{"", 3})
	})
}
