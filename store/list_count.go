package store

import (
	"context"
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// ListTotal counts all the rows of a list whose Listing is Uncounted. It may read all entities of the kind.
func (s *Store) ListTotal(ctx context.Context, by model.Caller, kind model.Kind, filter model.Filter) (int64, error) {
	return read(ctx, s, by, func(v *view) (int64, error) {
		l, err := v.newListQuery(kind, filter)
		if err != nil || l.empty {
			return 0, err
		}
		nums, err := allListed[int64](v, l, filter, `e.num`)
		return int64(len(nums)), err
	})
}

// countRows counts a list's rows: from the tallies where they have the answer, and else up to model.MaxCounted.
func (v *view) countRows(kind model.Kind, filter model.Filter) (total int64, uncounted bool, err error) {
	l, err := v.newListQuery(kind, filter)
	if err != nil || l.empty {
		return 0, false, err
	}
	if filter.Under == "" && !filter.Open && l.isTallied() {
		total, err = v.countByStatus(filter.Status)
		return total, false, err
	}
	nums, err := v.firstListed(l, filter)
	if filter.Under == "" && len(nums) > model.MaxCounted {
		return model.MaxCounted, true, err
	}
	return int64(len(nums)), false, err
}

// firstListed returns the numbers of a list's rows: one more than model.MaxCounted at most, or all of a subtree's.
func (v *view) firstListed(l *listQuery, filter model.Filter) (nums []int64, err error) {
	if filter.Under != "" {
		return allListed[int64](v, l, filter, `e.num`)
	}
	l.numsOnly = true
	rows, err := v.listByCreation(l, model.Filter{Paging: model.Paging{Most: model.MaxCounted}}, model.Cursor{})
	for _, r := range rows {
		nums = append(nums, r.Num)
	}
	return nums, err
}

// allListed returns some columns of all the rows of a list, in no order.
func allListed[T any](v *view, l *listQuery, filter model.Filter, columns string) ([]T, error) {
	l.testsMany = filter.Under == ""
	if filter.Under != "" {
		root, err := v.resolve(filter.Under, refSpec{arg: "under", kind: model.WorkItem})
		if err != nil {
			return nil, err
		}
		l.and(`e.num <> ?`, root.Num)
		v.restrictToSubtree(&l.clauses, root.Slug)
	}
	if err := v.applyFilters(l); err != nil {
		return nil, err
	}
	w, index := v.ofKindInScope(l.with(`NOT e.deleted`), l.kind)
	return sqldb.All[T](v.Conn, `SELECT `+columns+` FROM `+v.fromEntities(w, index)+w.whereSQL(), w.args...)
}

// isTallied reports whether l is of work, and has no filter but the status. Its first term is the kind.
func (l *listQuery) isTallied() bool {
	byOther := slices.ContainsFunc(l.indexed, func(f indexedFilter) bool { return f.listIndex != statusIndex && f.listIndex != openIndex })
	return l.kind == model.WorkItem && len(l.terms) == 1 && l.driving == "" && l.words == "" && len(l.links) == 0 && !byOther
}

// countByStatus counts the scope's work that passes the filter status, which may be empty.
func (v *view) countByStatus(status string) (int64, error) {
	each, err := v.projectTotals()
	all := sumOf(each).Progress
	switch status {
	case "":
		return all.Total, err
	case model.StatusOpen:
		return all.Total - all.Finished(), err
	}
	return all.Count(status), err
}
