package store

import (
	"cmp"
	"context"
	"math"
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// listRow is a row of a list, with its place in the list's order.
type listRow struct {
	record
	SortKey int64 `db:"sort_key"`
}

// rowEntity returns the row without the fields that were read only to work out others.
func (r *listRow) rowEntity() model.Entity {
	e := r.entity()
	if r.Level != "" {
		e.ProjectID = ""
		e.Ordering = ""
		e.DependsOn = nil
	}
	return e
}

// List returns a page of the entities of one kind in the caller's scope, as short rows.
func (s *Store) List(ctx context.Context, by model.Caller, kind model.Kind, filter model.Filter) (model.Page[model.Entity], error) {
	return read(ctx, s, by, func(v *view) (model.Page[model.Entity], error) { return v.list(kind, filter) })
}

func (v *view) list(kind model.Kind, filter model.Filter) (model.Page[model.Entity], error) {
	page := model.NewPage[model.Entity]()
	filter.Sort = cmp.Or(filter.Sort, model.SortCreated)
	order := filter.Sort
	if filter.Under != "" {
		if filter.Sort != model.SortCreated {
			return page, model.Errorf(model.Invalid, "under lists in tree order, and cannot be combined with the sort %s.", filter.Sort)
		}
		order = "tree"
	}
	after, err := filter.After(string(kind) + "/" + order)
	if err != nil {
		return page, err
	}
	l, err := v.newListQuery(kind, filter)
	if err != nil || l.empty {
		return page, err
	}
	var rows []*listRow
	switch order {
	case "tree":
		rows, err = v.listTree(l, filter, after)
	case model.SortCreated:
		rows, err = v.listByCreation(l, filter, after)
	default:
		rows, err = v.listSorted(l, filter, &after)
	}
	if err == nil && kind == model.WorkItem {
		err = v.setWaitsFor(rows)
	}
	if err != nil {
		return page, err
	}
	return v.entityPage(rows, after, filter.Size())
}

// entityPage makes a page of up to size rows; one more says that the list goes on.
func (v *view) entityPage(rows []*listRow, after model.Cursor, size int) (model.Page[model.Entity], error) {
	page := model.Page[model.Entity]{Items: make([]model.Entity, 0, len(rows))}
	for i := range rows {
		after.Key = rows[i].SortKey
		after.Number = rows[i].Num
		page.Add(rows[i].rowEntity(), after)
	}
	page.Keep(size)
	shown := make([]*model.Entity, len(page.Items))
	for i := range shown {
		shown[i] = &page.Items[i]
	}
	return page, v.present(shown...)
}

func (l *listQuery) columns(filter model.Filter) string {
	if l.numsOnly {
		return "e.num"
	}
	columns := rowColumns[l.kind]
	if l.kind == model.WorkItem {
		columns += ", " + waitColumns
	}
	if filter.WithTimes {
		columns += ", e.claim_expires_at"
	}
	if filter.WithTimes || filter.Sort == model.SortUpdated || filter.UpdatedSince != "" {
		columns += ", e.updated_at"
	}
	return columns
}

// skipToIndexed returns the number after which a walk of words or links may begin: just before the first row that passes
// the best indexed filter. A list of unfinished work then does not pass over the old, finished work first.
func (v *view) skipToIndexed(l *listQuery, after int64) (int64, error) {
	if l.driving != "" || l.words == "" && len(l.links) == 0 || len(l.indexed) == 0 || l.indexed[0].order != byAge {
		return after, nil
	}
	best := l.indexed[0]
	w := where(best.term(), best.args...).with(`e.kind = '`+string(l.kind)+`' AND e.num > ?`, after)
	nums, err := firstInScope[int64](v, `e.num`, w, best.name, byAge, 1)
	if len(nums) == 0 {
		return after, err
	}
	return nums[0] - 1, err
}

func (v *view) listByCreation(l *listQuery, filter model.Filter, after model.Cursor) (_ []*listRow, err error) {
	if after.Number, err = v.skipToIndexed(l, after.Number); err != nil {
		return nil, err
	}
	from := ""
	order := byAge
	switch {
	case l.words != "" && l.driving == "":
		if err := v.driveByMatches(&l.clauses, l.words, true, oldestAfter, after.Number); err != nil {
			return nil, err
		}
		l.words = ""
		order = "m.num"
	case len(l.links) > 0 && l.driving == "":
		leading, err := v.applyAllButFirstLink(l)
		if err != nil {
			return nil, err
		}
		if l.driving != "" {
			break
		}
		if l.inherited {
			return v.listByInheritedLink(l, leading, filter, after)
		}
		from = linksWithSources(v.Dialect)
		order = "l.source"
		l.and(`l.target = ? AND l.rel = ? AND l.source > ?`, leading.target, leading.rel.Key(), after.Number)
	case l.driving == "" && len(l.indexed) > 0 && l.indexed[0].order == byAge:
		walked := l.indexed[0]
		l.indexed = l.indexed[1:]
		if err := v.applyFilters(l); err != nil {
			return nil, err
		}
		return firstInScope[*listRow](v, l.columns(filter), l.with(walked.term()+` AND e.num > ?`, append(walked.args, after.Number)...), walked.name, byAge, filter.Size()+1)
	}
	if err := v.applyFilters(l); err != nil {
		return nil, err
	}
	w, index := v.ofKindInScope(l.with(`NOT e.deleted AND e.num > ?`, after.Number), l.kind)
	return sqldb.All[*listRow](v.Conn, `SELECT `+l.columns(filter)+` FROM `+cmp.Or(from, v.fromEntities(w, index))+w.whereSQL()+` ORDER BY `+order+` LIMIT ?`,
		append(w.args, filter.Size()+1)...)
}

// listSorted returns rows by priority, or with the latest update first. Those keys move, so the pages follow the order as
// it stood at the first of them: a row that was edited since takes its key from history. That way no row is skipped or
// repeated.
func (v *view) listSorted(l *listQuery, filter model.Filter, after *model.Cursor) (rows []*listRow, err error) {
	key := "rank"
	beyond := ">"
	order := ", " + byAge
	sign := 1
	index := rankIndex.name
	indexed := isWorkOrIssue
	if filter.Sort == model.SortUpdated {
		key = "updated_at"
		beyond = "<"
		order = " DESC, e.num DESC"
		sign = -1
		index = updateIndex.name
	} else if filter.Status == model.StatusOpen || filter.Open {
		index = "entities_open_by_rank"
		indexed = openIndex.condition
	}
	firstPage := after.Number == 0
	if firstPage {
		if after.AsOf, err = sqldb.One[model.Time](v.Conn, `SELECT changed_at FROM ledgers WHERE enterprise = ?`, v.enterprise); err != nil {
			return nil, err
		}
		if sign < 0 {
			after.Key = math.MaxInt64
		}
	}
	l.indexed = slices.DeleteFunc(l.indexed, func(s indexedFilter) bool { // The index that is walked serves these itself.
		serves := s.name == index || s.listIndex == openIndex && indexed == openIndex.condition
		if serves {
			l.and(s.term(), s.args...)
		}
		return serves
	})
	if err := v.applyFilters(l); err != nil {
		return nil, err
	}
	still := l.with(indexed+` AND e.updated_at + 0 <= ? AND (e.`+key+`, e.num) `+beyond+` (?, ?)`, after.AsOf, after.Key, after.Number)
	rows, err = firstInScope[*listRow](v, l.columns(filter)+`, e.`+key+` AS sort_key`, still, index, `e.`+key+order, filter.Size()+1)
	if err != nil || firstPage {
		return rows, err
	}
	edited := v.inScope(l.with(isWorkOrIssue+` AND e.updated_at > ?`, after.AsOf))
	moved, err := sqldb.All[*listRow](v.Conn, `SELECT * FROM (SELECT `+l.columns(filter)+`, (SELECT x.prior_`+key+` FROM edits x
		WHERE x.entity = e.slug AND x.at > ? ORDER BY x.seq LIMIT 1) AS sort_key FROM `+v.fromEntities(edited, updateIndex.name)+edited.whereSQL()+`) e
		WHERE sort_key > 0 AND (sort_key, num) `+beyond+` (?, ?) ORDER BY sort_key`+order+` LIMIT ?`,
		slices.Concat([]any{after.AsOf}, edited.args, []any{after.Key, after.Number, filter.Size() + 1})...)
	rows = append(rows, moved...)
	slices.SortFunc(rows, func(a, b *listRow) int {
		return sign * cmp.Or(cmp.Compare(a.SortKey, b.SortKey), cmp.Compare(a.Num, b.Num))
	})
	return first(rows, filter.Size()+1), err
}
