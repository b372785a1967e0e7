package store

import (
	"cmp"
	"context"
	"math"
	"slices"

	"project-mcp/internal/model"
)

// listed is a row of a list, with its place in the list's order.
type listed struct {
	record
	SortKey int64 `db:"sort_key"`
}

// listing is a list's query in the making.
type listing struct {
	clauses
	kind model.Kind
	// links are the references that rows must have. The first can lead the query.
	links []link
	// empty is set when a filter can match nothing.
	empty bool
}

type link struct {
	rel    model.Relation
	target string
}

// List returns a page of the entities of one kind in the caller's scope, as short rows.
func (s *Store) List(ctx context.Context, by model.Caller, kind model.Kind, filter model.Filter) (model.Page[model.Entity], error) {
	return read(ctx, s, by, func(v *view) (model.Page[model.Entity], error) { return v.list(kind, filter) })
}

func (v *view) list(kind model.Kind, filter model.Filter) (model.Page[model.Entity], error) {
	page := model.NewPage[model.Entity]()
	filter.Sort = cmp.Or(filter.Sort, model.SortCreated)
	after, err := filter.After(string(kind) + "/" + filter.Sort)
	if err != nil {
		return page, err
	}
	l, err := v.filtered(kind, filter)
	if err != nil || l.empty {
		return page, err
	}
	var rows []listed
	if filter.Sort == model.SortCreated {
		rows, err = v.inOrderOfCreation(l, filter, after)
	} else {
		rows, err = v.sorted(l, filter, &after)
	}
	if err != nil {
		return page, err
	}
	return v.page(rows, after, filter.Size())
}

// page makes a page of up to size rows; one more says that the list goes on.
func (v *view) page(rows []listed, after model.Cursor, size int) (model.Page[model.Entity], error) {
	page := model.Page[model.Entity]{Items: make([]model.Entity, 0, len(rows))}
	for i := range rows {
		after.Key, after.Number = rows[i].SortKey, rows[i].Num
		page.Add(rows[i].Entity, after)
	}
	page.Keep(size)
	shown := make([]*model.Entity, len(page.Items))
	for i := range shown {
		shown[i] = &page.Items[i]
	}
	return page, v.present(shown...)
}

func (v *view) filtered(kind model.Kind, filter model.Filter) (*listing, error) {
	l, family, scope := &listing{kind: kind}, kind.Family(), v.by.Scope
	l.and(`e.kind = '` + string(kind) + `' AND NOT e.deleted`)
	switch {
	case scope.Project == "" || family.Owner == model.OwnedByEnterprise:
		l.and(`e.enterprise = ?`, v.enterprise)
	case family.Owner == model.OwnedByEither:
		l.and(`e.enterprise = ? AND e.project IN (?, '')`, v.enterprise, scope.Project)
	default:
		l.and(`e.project = ? AND e.project <> '' AND `+mine, scope.Project, v.enterprise)
	}
	if kind == model.WorkItem && scope.Item != "" {
		below(&l.clauses, scope.Item)
	}
	if filter.RequirementID != "" {
		filter.RequirementIDs = model.Strings{filter.RequirementID}
	}
	for _, f := range family.Fields {
		if err := v.filterField(l, f, &filter.Values); err != nil {
			return nil, err
		}
	}
	if filter.UpdatedSince != "" {
		since, err := model.ParseTime("updatedSince", filter.UpdatedSince)
		if err != nil {
			return nil, err
		}
		l.and(`e.updated_at >= ? AND e.rank > 0`, since)
	}
	return l, v.filterWords(l, filter)
}

func (v *view) filterField(l *listing, f *model.Field, values *model.Values) error {
	switch {
	case !f.Has(values):
	case f.Target != "":
		arg := f.Name
		if f.IsSet() {
			arg = "requirementId"
		}
		target, err := v.resolve(f.List(values)[0], wanted{arg: arg, kind: f.Target})
		if err != nil {
			return err
		}
		l.links = append(l.links, link{model.Relation{From: l.kind, Field: f}, target.Slug})
	case f.Get(values) == model.StatusOpen:
		l.and(`e.open`)
	default:
		if err := f.Check(values); err != nil {
			return err
		}
		l.and(`e.`+f.Column+` = ?`, f.Get(values))
	}
	return nil
}

// filterWords applies the filters label and keyword.
func (v *view) filterWords(l *listing, filter model.Filter) error {
	arg, text := "keyword", filter.Keyword
	if l.kind == model.Keyword {
		arg, text = "label", filter.Label
	} else if filter.Label != "" {
		keyword, err := v.keywordFor("label", filter.Label)
		if l.empty = keyword == nil; l.empty {
			return err
		}
		l.links = append(l.links, link{l.kind.Relation("labels"), keyword.Slug})
	}
	if text == "" {
		return nil
	}
	keyword, err := v.keywordFor(arg, text)
	if err != nil {
		return err
	}
	if keyword != nil {
		text = keyword.Label
	}
	terms, err := queryWords(arg, text)
	switch {
	case len(terms) > 0: // A label's words are in the index too.
		l.and(among+v.dialect.search.matches+`)`, v.expression(inText, terms, l.kind == model.Keyword))
	case keyword == nil:
		l.empty = true
	case l.kind == model.Keyword:
		l.and(`e.slug = ?`, keyword.Slug)
	default:
		l.links = append(l.links, link{l.kind.Relation("labels"), keyword.Slug})
	}
	return err
}

func (l *listing) columns(filter model.Filter) string {
	if filter.Sort == model.SortUpdated || filter.UpdatedSince != "" {
		return rowColumns[l.kind] + ", e.updated_at"
	}
	return rowColumns[l.kind]
}

func (v *view) inOrderOfCreation(l *listing, filter model.Filter, after model.Cursor) ([]listed, error) {
	var from, index string
	number, order := "e.num", byAge
	switch {
	case len(l.links) > 0:
		from, number, order = "links l CROSS JOIN entities e", "l.source", "l.source"
		l.and(`l.target = ? AND l.rel = ? AND e.num = l.source`, l.links[0].target, l.links[0].rel.Key())
		for _, k := range l.links[1:] {
			linkedTo(&l.clauses, k.rel, k.target)
		}
	case v.by.Scope.Project == "" || l.kind.Family().Owner != model.OwnedByProject:
		index = "entities_by_enterprise"
	case filter.UpdatedSince != "":
		index = "entities_by_update"
	case filter.Status == model.StatusOpen:
		index = "entities_open"
	case filter.Status != "":
		index = "work_by_status"
		l.and(`e.level <> ''`)
	case filter.Priority != "":
		index = "entities_by_rank"
		l.and(`e.rank = ? AND e.rank > 0`, model.Priorities.Rank(filter.Priority))
	case filter.Level != "":
		index = "work_by_level"
		l.and(`e.level <> ''`)
	default:
		index = "entities_by_project"
	}
	if index != "" {
		from = v.entitiesFor(&l.clauses, index)
	}
	l.and(number+` > ?`, after.Number)
	return all[listed](v.conn, `SELECT `+l.columns(filter)+` FROM `+from+l.where()+` ORDER BY `+order+` LIMIT ?`, append(l.args, filter.Size()+1)...)
}

// sorted returns rows by priority, or with the latest update first. Those keys move, so the pages follow the order as
// it stood at the first of them: a row that was edited since takes its key from history. That way no row is skipped or
// repeated.
func (v *view) sorted(l *listing, filter model.Filter, after *model.Cursor) (rows []listed, err error) {
	key, beyond, order, sign, index := "rank", ">", "sort_key, "+byAge, 1, "entities_by_rank"
	if filter.Sort == model.SortUpdated {
		key, beyond, order, sign, index = "updated_at", "<", "sort_key DESC, e.num DESC", -1, "entities_by_update"
	} else if filter.Status == model.StatusOpen {
		index = "entities_open_by_rank"
	}
	firstPage := after.Number == 0
	if firstPage {
		if after.AsOf, err = one[model.Time](v.conn, `SELECT clock FROM ledgers WHERE enterprise = ?`, v.enterprise); err != nil {
			return nil, err
		}
		if sign < 0 {
			after.Key = math.MaxInt64
		}
	}
	for _, k := range l.links {
		if err := v.narrowTo(&l.clauses, k.rel, k.target); err != nil {
			return nil, err
		}
	}
	l.and(`e.rank > 0`)
	using := func(index string) string {
		if v.by.Scope.Project == "" {
			index = "entities_by_enterprise"
		}
		return ` FROM ` + v.entitiesFor(&l.clauses, index)
	}
	still := l.plus(`e.updated_at + 0 <= ? AND (e.`+key+`, e.num) `+beyond+` (?, ?)`, after.AsOf, after.Key, after.Number)
	rows, err = all[listed](v.conn, `SELECT `+l.columns(filter)+`, e.`+key+` AS sort_key`+using(index)+still.where()+
		` ORDER BY `+order+` LIMIT ?`, append(still.args, filter.Size()+1)...)
	if err != nil || firstPage {
		return rows, err
	}
	edited := l.plus(`e.updated_at > ?`, after.AsOf)
	moved, err := all[listed](v.conn, `SELECT * FROM (SELECT `+l.columns(filter)+`, (SELECT x.prior_`+key+` FROM edits x
		WHERE x.entity = e.slug AND x.at > ? ORDER BY x.seq LIMIT 1) AS sort_key`+using("entities_by_update")+edited.where()+`) e
		WHERE sort_key > 0 AND (sort_key, num) `+beyond+` (?, ?) ORDER BY `+order+` LIMIT ?`,
		slices.Concat([]any{after.AsOf}, edited.args, []any{after.Key, after.Number, filter.Size() + 1})...)
	rows = append(rows, moved...)
	slices.SortFunc(rows, func(a, b listed) int {
		return sign * cmp.Or(cmp.Compare(a.SortKey, b.SortKey), cmp.Compare(a.Num, b.Num))
	})
	return first(rows, filter.Size()+1), err
}
