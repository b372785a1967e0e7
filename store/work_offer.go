package store

import (
	"cmp"
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

func activeOnly(groups []projectGroup) []projectGroup {
	return slices.DeleteFunc(slices.Clone(groups), func(g projectGroup) bool { return g.Status != model.Active })
}

// assignees returns whose work the caller is offered: nobody's, its own, its person's and their teams'.
func (v *view) assignees() ([]string, error) {
	own := distinct([]string{v.by.Agent.Slug, v.by.Person.Slug})
	teams, err := v.referrers(model.Resource.Relation("memberIds"), own)
	return slices.Concat([]string{""}, own, sourcesOf(teams)), err
}

// givenBack filters the claims k to those that a worker, its argument, released or failed.
const givenBack = `k.worker = ? AND k.outcome IN ('released', 'failed')`

// wasGivenBack filters the entities e to those that a worker, its argument, has given back.
func (v *view) wasGivenBack() string {
	return `EXISTS (SELECT 1 FROM claims k WHERE k.item = e.slug AND ` + givenBack + v.Dialect.PlanFence + `)`
}

// offers returns the ready work that meets w and is offered to the caller, best first. What its worker has given back
// comes last, and what it gave back latest last of all.
func (v *view) offers(groups []projectGroup, w *clauses, limit int) ([]*listRow, error) {
	groups = activeOnly(groups)
	worker, err := v.ownWorker()
	if err != nil {
		return nil, err
	}
	if worker == "" {
		return v.topReady(groups, w, limit)
	}
	fresh, err := v.topReady(groups, w.with(`NOT `+v.wasGivenBack(), worker), limit)
	if err != nil || len(fresh) == limit {
		return fresh, err
	}
	again, err := v.topReady(groups, w.with(v.wasGivenBack(), worker), model.MaxPageSize)
	if err != nil {
		return nil, err
	}
	if err := v.sortByGivenBack(again, worker); err != nil {
		return nil, err
	}
	return first(append(fresh, again...), limit), nil
}

func (v *view) sortByGivenBack(rows []*listRow, worker string) error {
	slugs := make([]string, len(rows))
	for i, r := range rows {
		slugs[i] = r.Slug
	}
	claims, err := sqldb.AllIn[struct {
		Item string
		Seq  int64
	}](v.Conn, `SELECT k.item, k.seq FROM claims k WHERE k.item IN (%s) AND `+givenBack, slugs, worker)
	latest := map[string]int64{}
	for _, claim := range claims {
		latest[claim.Item] = max(latest[claim.Item], claim.Seq)
	}
	slices.SortFunc(rows, func(a, b *listRow) int { return cmp.Compare(latest[a.Slug], latest[b.Slug]) })
	return err
}

// topReady reads the top of a ready index once for each assignee, so that others' work costs nothing.
func (v *view) topReady(groups []projectGroup, w *clauses, limit int) (rows []*listRow, err error) {
	assignees, err := v.assignees()
	if err != nil {
		return nil, err
	}
	for _, group := range groups {
		index := "work_ready"
		inIndex := `e.ready_at > 0 AND e.rank >= 0`
		order := `e.urgency, e.rank, e.position`
		key := `e.rank`
		if group.Policy.Order == model.OrderCriticalPath {
			index = "work_ready_by_chain"
			inIndex = `e.ready_at > 0 AND e.chain >= 0`
			order = `e.urgency, e.chain DESC, e.position`
			key = `e.urgency - e.chain` // Without a chain, it merges with the other order as an item that was not raised.
		}
		ready := w.inGroup(group).with(inIndex+` AND e.ready_at <= ? AND `+notDeferred, v.wall, group.Policy.Date(v.wall), v.wall)
		for _, assignee := range assignees {
			some, err := firstInScope[*listRow](v, rowColumns[model.WorkItem]+`, e.position, `+key+` AS sort_key`, ready.with(`e.assignee = ?`, assignee), index, order, limit)
			if err != nil {
				return nil, err
			}
			rows = append(rows, some...)
		}
	}
	slices.SortFunc(rows, func(a, b *listRow) int {
		return cmp.Or(cmp.Compare(a.UrgencyRank, b.UrgencyRank), cmp.Compare(a.SortKey, b.SortKey), cmp.Compare(a.Position, b.Position))
	})
	return first(rows, limit), nil
}
