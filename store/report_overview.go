package store

import (
	"context"
	"slices"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// Goals returns the first milestones of the scope with their progress: the unfinished before the others, by due date.
func (s *Store) Goals(ctx context.Context, by model.Caller, limit int) ([]model.Goal, error) {
	return read(ctx, s, by, func(v *view) ([]model.Goal, error) { return v.milestoneProgress(limit) })
}

func (v *view) milestoneProgress(limit int) ([]model.Goal, error) {
	w := v.ownedBy(where(`e.kind = 'milestone' AND NOT e.deleted`), model.Milestone)
	rows, err := sqldb.All[*row](v.Conn, `SELECT e.slug, e.title, e.state, e.due_date FROM entities e`+v.Dialect.IndexHint("entities_by_enterprise")+w.whereSQL()+
		` ORDER BY e.state = 'Complete', e.due_date = '', e.due_date, e.num LIMIT ?`, append(w.args, limit)...)
	if err != nil {
		return nil, err
	}
	totals, err := v.totalsOf(slugsOf(rows)...)
	goals := make([]model.Goal, len(rows))
	for i, r := range rows {
		goals[i] = model.Goal{Mention: r.Mention(), Progress: totals[r.Slug].Progress}
		goals[i].DueDate = r.DueDate
	}
	return goals, err
}

// Holdings returns the claims in the scope whose leases run longest.
func (s *Store) Holdings(ctx context.Context, by model.Caller, limit int) ([]model.Holding, error) {
	return read(ctx, s, by, func(v *view) ([]model.Holding, error) { return v.activeClaims(limit) })
}

func (v *view) activeClaims(limit int) ([]model.Holding, error) {
	return v.holdings(firstInScope[*row](v, holdingColumns, where(hasClaim), "work_claimed", `e.claim_expires_at DESC`, limit))
}

// ownHoldings returns the claims in the scope that meet w and are the caller's worker's, oldest item first.
func (v *view) ownHoldings(w *clauses) ([]model.Holding, error) {
	worker, err := v.ownWorker()
	if err != nil || worker == "" {
		return nil, err
	}
	w = w.with(`e.worker = ? AND e.worker <> '' AND e.enterprise = ? AND NOT e.deleted`, worker, v.enterprise)
	if v.by.Scope.Project != "" {
		w.and(`(e.project = ?) IS TRUE`, v.by.Scope.Project)
	}
	return v.holdings(sqldb.All[*row](v.Conn, `SELECT `+holdingColumns+` FROM `+v.fromEntities(w, "work_by_worker")+w.whereSQL()+` ORDER BY e.num + 0`, w.args...))
}

const holdingColumns = `e.slug, e.title, e.claimed_by, e.worker, e.claim_expires_at`

func (v *view) holdings(rows []*row, err error) ([]model.Holding, error) {
	holdings := make([]model.Holding, len(rows))
	for i, r := range rows {
		holdings[i] = model.Holding{Mention: r.Mention(), ClaimedBy: r.ClaimedBy, Worker: r.Worker, ExpiresAt: r.ClaimExpiresAt, Lapsed: r.ClaimExpiresAt <= v.wall}
	}
	return holdings, err
}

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

func holdingSlugs(holdings []model.Holding) []string {
	return mapped(holdings, func(h model.Holding) string { return h.Slug })
}
