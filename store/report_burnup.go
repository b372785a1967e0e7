package store

import (
	"context"
	"slices"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// BurnUp returns how much of the scope's present work existed, and how much was finished, at the end of each day on
// which either changed. It reads a row or two for each such day. Work whose finish date is assumed is left out.
func (s *Store) BurnUp(ctx context.Context, by model.Caller) ([]model.Day, error) {
	return read(ctx, s, by, func(v *view) (days []model.Day, err error) {
		projects, err := v.projects()
		if err != nil {
			return nil, err
		}
		type counted struct {
			Date     string
			Finished bool
			N        int64
		}
		var rows []counted
		for _, bucket := range []string{byCreated, byFinished} {
			some, err := sqldb.AllIn[counted](v.Conn, `SELECT bucket AS date, n FROM tallies WHERE owner IN (%s) AND bucket BETWEEN ? AND ? AND n <> 0`, projects, bucket, bucket+"~")
			if err != nil {
				return nil, err
			}
			for _, r := range some {
				rows = append(rows, counted{strings.TrimPrefix(r.Date, bucket), bucket == byFinished, r.N})
			}
		}
		slices.SortFunc(rows, func(a, b counted) int { return strings.Compare(a.Date, b.Date) })
		var day model.Day
		for _, r := range rows {
			day.Date = r.Date
			if r.Finished {
				day.Finished += r.N
			} else {
				day.Total += r.N
			}
			if last := len(days) - 1; last >= 0 && days[last].Date == day.Date {
				days = days[:last]
			}
			days = append(days, day)
		}
		return days, nil
	})
}
