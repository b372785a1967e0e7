package web

import (
	"cmp"
	"context"
	"slices"
	"time"

	"project-mcp/internal/model"
)

const (
	timelineGoals = 12
	// maxYears is how many years from today are drawn, so that one stray date does not squeeze all others.
	maxYears = 2
	// minBarWidth keeps one day visible on a long axis.
	minBarWidth percent = 1
)

type timeline struct {
	workFilter
	Notes []string
	Bars  []bar
	Ticks []tick
	Today percent
	// Undated is the work that has no place on the axis.
	Undated     []model.Card
	OnlyOverdue bool
}

// bar is one row: a work item from its start to its end, or a milestone on its day.
type bar struct {
	model.Mention
	Standing           string
	Milestone, Overdue bool
	From, To           time.Time
	X, Width           percent
}

func (s *site) timeline(ctx context.Context, pc *pageContext) (t timeline, err error) {
	if t.workFilter, err = s.loadWorkFilter(ctx, pc); err != nil {
		return t, err
	}
	t.OnlyOverdue = pc.Query.Get("overdue") == "true"
	read := s.Store.Timeline
	if t.OnlyOverdue {
		read = s.Store.Overdue
	}
	cards, err := read(ctx, pc.By, t.Part)
	if err != nil {
		return t, err
	}
	t.Notes = cards.Said
	t.layOut(cards.Cards, parseDay(s.Store.Now().Day()))
	return t, nil
}

// newBar runs from the start date to the due date. With no start it is the due day alone. With no due date it runs until
// the work was finished, or else until today; work that was finished on an unknown day is its start alone.
func newBar(card model.Card, today time.Time) bar {
	b := bar{Mention: card.Mention, Standing: card.Standing(), Overdue: card.Overdue, From: parseDay(cmp.Or(card.StartDate, card.DueDate)), To: today}
	if card.DueDate != "" {
		b.To = parseDay(card.DueDate)
	} else if card.FinishedAt != 0 {
		b.To = parseDay(card.FinishedAt.Day())
	} else if model.StatusOf(card.Status).Finished {
		b.To = b.From
	}
	if b.To.Before(b.From) && card.DueDate != "" {
		b.From = b.To
	} else if b.To.Before(b.From) {
		b.To = b.From
	}
	return b
}

func (t *timeline) layOut(cards []model.Card, today time.Time) {
	for _, goal := range t.Goals {
		if !t.OnlyOverdue && goal.DueDate != "" && len(t.Bars) < timelineGoals && cmp.Or(t.MilestoneID, goal.Slug) == goal.Slug {
			due := parseDay(goal.DueDate)
			t.Bars = append(t.Bars, bar{Mention: goal.Mention, Standing: goal.Status, Milestone: true, From: due, To: due})
		}
	}
	var planned []bar
	for _, card := range cards {
		if card.StartDate+card.DueDate == "" {
			t.Undated = append(t.Undated, card)
		} else {
			planned = append(planned, newBar(card, today))
		}
	}
	for _, bars := range [][]bar{t.Bars, planned} {
		slices.SortStableFunc(bars, func(a, b bar) int { return cmp.Or(a.From.Compare(b.From), a.To.Compare(b.To)) })
	}
	t.Bars = append(t.Bars, planned...)
	t.scale(today)
}

// scale chooses the days that the axis spans, and gives the bars, today and the ticks their places on it.
func (t *timeline) scale(today time.Time) {
	day := func(t time.Time) int64 { return t.Unix() / secondsInDay }
	first := day(today) - 3
	last := day(today) + 4
	for _, b := range t.Bars {
		first = min(first, day(b.From)-1)
		last = max(last, day(b.To)+2)
	}
	first = max(first, day(today.AddDate(-maxYears, 0, 0)))
	last = min(last, day(today.AddDate(maxYears, 0, 0)))
	place := func(n int64) percent {
		return 100 * percent(min(max(n, first), last)-first) / percent(last-first)
	}
	for i := range t.Bars {
		b := &t.Bars[i]
		b.X = min(place(day(b.From)), 100-minBarWidth)
		b.Width = max(place(day(b.To)+1)-b.X, minBarWidth)
		if b.Milestone {
			b.X += b.Width / 2
		}
	}
	t.Today = (place(day(today)) + place(day(today)+1)) / 2
	for n := first; n < last; n++ {
		if label := tickLabel(time.Unix(n*secondsInDay, 0).UTC(), last-first); label != "" {
			t.Ticks = append(t.Ticks, tick{place(n), label})
		}
	}
}

// tickLabel returns the label of a day on an axis of so many days, or "" if it has none.
func tickLabel(day time.Time, days int64) string {
	months := 6
	switch {
	case days <= 12, days <= 84 && day.Weekday() == time.Monday:
		return day.Format("2 Jan")
	case days <= 84:
		return ""
	case days < 300:
		months = 1
	case days < 600:
		months = 3
	}
	if day.Day() != 1 || int(day.Month()-time.January)%months != 0 {
		return ""
	}
	return day.Format("Jan 2006")
}
