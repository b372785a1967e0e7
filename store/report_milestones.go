package store

import (
	"context"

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
