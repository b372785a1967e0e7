package web

import (
	"fmt"
	"strings"
	"time"

	"project-mcp/internal/model"
)

// burnUp is a chart of all work and of finished work over time. Its lines are points in a box of 100 by 100.
type burnUp struct {
	Total, Finished string
	YTicks          []tick
	From            string
	// Last is where the lines end.
	Last model.Day
}

// tick is a labelled place on an axis.
type tick struct {
	At    percent
	Label string
}

func drawBurnUp(days []model.Day, now model.Time) (chart burnUp) {
	if len(days) == 0 {
		return chart
	}
	last := days[len(days)-1]
	if last.Date < now.Day() {
		last.Date = now.Day()
		days = append(days, last)
	}
	start := parseDay(days[0].Date).AddDate(0, 0, -1)
	span := float64(parseDay(last.Date).Unix() - start.Unix())
	step := roundStep(float64(last.Total) / 4)
	top := max(1, (last.Total+step-1)/step) * step
	height := func(n int64) float64 { return 100 - 100*float64(n)/float64(top) }

	var total, finished strings.Builder
	before := model.Day{Date: start.Format(time.DateOnly)}
	x := 0.0
	point := func(day model.Day) {
		fmt.Fprintf(&total, "%.2f,%.2f ", x, height(day.Total))
		fmt.Fprintf(&finished, "%.2f,%.2f ", x, height(day.Finished))
	}
	for _, day := range days {
		// Nothing changed between the days that are listed, so a line is level until the day before.
		elapsed := float64(parseDay(day.Date).Unix() - start.Unix())
		x = 100 * (elapsed - secondsInDay) / span
		point(before)
		x = 100 * elapsed / span
		before = day
		point(day)
	}
	chart = burnUp{Total: total.String(), Finished: finished.String(), From: start.Format(time.DateOnly), Last: last}
	for n := int64(0); n <= top; n += step {
		chart.YTicks = append(chart.YTicks, tick{percent(height(n)), formatCount(n)})
	}
	return chart
}

const secondsInDay = 24 * 60 * 60

// roundStep returns the smallest of 1, 2, 5, 10, 20 and so on that is not below n.
func roundStep(n float64) int64 {
	for power := 1.0; ; power *= 10 {
		for _, step := range []float64{power, 2 * power, 5 * power} {
			if step >= n {
				return int64(step)
			}
		}
	}
}
