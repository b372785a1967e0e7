package importer

import (
	"errors"
	"time"

	"project-mcp/internal/model"
)

// The two ways to read 01/02/2024.
const (
	DayFirst   = "day-first"
	MonthFirst = "month-first"
)

// dateColumn records which day and month orders a column's unambiguous dates have.
type dateColumn struct{ dayFirst, monthFirst bool }

// ambiguousDate is a date that is valid in both orders, and is resolved after all the rows are read.
type ambiguousDate struct {
	row *model.BacklogItem
	field
	parsedDate
	set func(time.Time)
}

// readDate reads f and calls set, at once or, for an ambiguous date, when its column's order is known.
func (it *item) readDate(f field, set func(time.Time)) {
	text := f.shortText()
	if isNullWord(text) {
		return
	}
	r := parseDate(text)
	column := it.dateColumns[f.key]
	switch {
	case !r.isDate():
		it.warn("%s is not a date: %s; it is in the description", model.Tidy(f.name), model.Quote(text))
		it.addExtra(f.name, text)
		return
	case r.dayFirst.Equal(r.monthFirst):
		set(r.dayFirst)
		return
	case r.monthFirst.IsZero():
		column.dayFirst = true
		set(r.dayFirst)
	case r.dayFirst.IsZero():
		column.monthFirst = true
		set(r.monthFirst)
	default:
		it.ambiguousDates = append(it.ambiguousDates, ambiguousDate{it.BacklogItem, f, r, set})
	}
	it.dateColumns[f.key] = column
}

// readTimestamp reads f into a timestamp.
func (it *item) readTimestamp(f field, to *model.Time) {
	it.readDate(f, func(t time.Time) { *to = model.TimeOf(t) })
}

// readDay reads f into a field that holds a date, and its time of day if it has one.
func (it *item) readDay(f field, targets ...*string) {
	it.readDate(f, func(t time.Time) {
		for _, target := range targets {
			*target = model.ShortDate(t.Format(time.RFC3339))
		}
	})
}

func (b *builder) resolveAmbiguousDates() error {
	var all dateColumn
	for _, column := range b.dateColumns {
		all.dayFirst = all.dayFirst || column.dayFirst
		all.monthFirst = all.monthFirst || column.monthFirst
	}
	for _, d := range b.ambiguousDates {
		order := b.opts.Dates
		column := b.dateColumns[d.key]
		if column == (dateColumn{}) && !d.dotted {
			column = all
		}
		switch {
		case order != "":
		case column.monthFirst && !column.dayFirst:
			order = MonthFirst
		case !column.monthFirst && (column.dayFirst || d.dotted):
			order = DayFirst
		}
		switch order {
		case DayFirst:
			d.set(d.dayFirst)
		case MonthFirst:
			d.set(d.monthFirst)
		default:
			return errors.New(d.row.Warning("%s %s is ambiguous: it could be %s or %s, and the other dates do not say which. Give --dates %s or --dates %s",
				model.Tidy(d.name), model.Quote(d.shortText()), d.dayFirst.Format("2 January"), d.monthFirst.Format("2 January"), DayFirst, MonthFirst))
		}
	}
	return nil
}
