package store

import (
	"cmp"
	"context"
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// ProjectColumn is the column of a list that names each row's project.
const ProjectColumn = "project"

// ColumnOrder is the order of a list by one of its columns. Empty cells come last either way.
type ColumnOrder struct {
	// Column is a field that rows have, ProjectColumn or model.SortUpdated.
	Column   string
	Reversed bool
	// AnySize lets a list of over model.MaxCounted rows be sorted, which reads all of them.
	AnySize bool
}

// sortKey is what a row is sorted by: Number and then Text.
type sortKey struct {
	Num    int64
	Number int64  `db:"sort_number"`
	Text   string `db:"sort_text"`
}

func (k sortKey) isEmpty() bool { return k.Number == 0 && k.Text == "" }

// sortColumn is how the keys of one column are read.
type sortColumn struct {
	// selected is the SQL for a key's sort_number, sort_text or both.
	selected string
	// convert turns what was read into what is compared.
	convert func([]sortKey) error
}

// SortedListing is Listing in the order of a column. If the list is too long for that, the result is Uncounted and has
// no rows. A page is found by its offset, so an edit between two pages can move a row from one to the other.
func (s *Store) SortedListing(ctx context.Context, by model.Caller, kind model.Kind, filter model.Filter, order ColumnOrder) (model.Listing, error) {
	filter.WithTimes = true
	return read(ctx, s, by, func(v *view) (out model.Listing, err error) {
		column, err := v.sortColumn(kind, order.Column)
		if err != nil {
			return out, err
		}
		after, err := filter.After(string(kind) + "/by/" + order.Column)
		if err != nil {
			return out, err
		}
		keys, isWhole, err := v.sortKeys(kind, filter, column, order.AnySize)
		if err != nil || !isWhole {
			return model.Listing{Total: model.MaxCounted, Uncounted: true}, err
		}
		if err := column.convert(keys); err != nil {
			return out, err
		}
		sortByKey(keys, order.Reversed)
		out.Total = int64(len(keys))
		keys = keys[min(after.Number, out.Total):]
		if out.Page, err = v.rowsOfKeys(kind, filter, first(keys, filter.Size())); err != nil {
			return out, err
		}
		if len(keys) > filter.Size() {
			after.Number += int64(filter.Size())
			out.Next = new(after.String())
		}
		return out, v.addRelatives(kind, &out)
	})
}

func (v *view) sortColumn(kind model.Kind, name string) (sortColumn, error) {
	asRead := func([]sortKey) error { return nil }
	f := kind.Family().Field(name)
	switch {
	case name == ProjectColumn:
		return sortColumn{`e.project AS sort_text`, v.keysToTitles}, nil
	case name == model.SortUpdated:
		return sortColumn{`-e.updated_at AS sort_number`, asRead}, nil
	case f == nil || !f.InRow:
		return sortColumn{}, model.Errorf(model.Invalid, "by: the list has no column %s.", model.Quote(name))
	case f.Type == model.Count:
		return sortColumn{`-e.` + f.Column + ` AS sort_number`, asRead}, nil
	case f.Name == "worker":
		return sortColumn{`e.worker AS sort_text, e.claim_expires_at AS sort_number`, v.keysToHolders}, nil
	}
	column := sortColumn{`e.` + f.Column + ` AS sort_text`, foldKeys}
	if f.Type == model.Ref {
		column.convert = v.keysToTitles
	}
	if f.Enum != nil {
		column.convert = func(keys []sortKey) error {
			for i, key := range keys {
				keys[i] = sortKey{Num: key.Num, Number: int64(f.Enum.Rank(key.Text))}
			}
			return nil
		}
	}
	return column, nil
}

// foldKeys is why rows are sorted here and not in SQL: the engines disagree on the case and order of letters.
func foldKeys(keys []sortKey) error {
	for i := range keys {
		keys[i].Text = model.Fold(keys[i].Text)
	}
	return nil
}

func (v *view) keysToTitles(keys []sortKey) error {
	slugs := make([]string, len(keys))
	for i := range keys {
		slugs[i] = keys[i].Text
	}
	mentions, err := v.mentions(slugs, model.MentionChars)
	for i := range keys {
		keys[i].Text = mentions[keys[i].Text].Title
	}
	return cmp.Or(err, foldKeys(keys))
}

// keysToHolders empties the key of a worker whose lease has lapsed, as its cell is.
func (v *view) keysToHolders(keys []sortKey) error {
	for i, key := range keys {
		keys[i] = sortKey{Num: key.Num}
		if model.Time(key.Number) > v.wall {
			keys[i].Text = key.Text
		}
	}
	return foldKeys(keys)
}

// sortKeys reads the keys of all a list's rows, unless they are over model.MaxCounted and anySize is not set.
func (v *view) sortKeys(kind model.Kind, filter model.Filter, column sortColumn, anySize bool) (keys []sortKey, isWhole bool, err error) {
	l, err := v.newListQuery(kind, filter)
	if err != nil || l.empty {
		return nil, true, err
	}
	if anySize {
		keys, err = allListed[sortKey](v, l, filter, `e.num, `+column.selected)
		return keys, true, err
	}
	nums, err := v.firstListed(l, filter)
	if err != nil || len(nums) > model.MaxCounted {
		return nil, false, err
	}
	keys, err = sqldb.AllIn[sortKey](v.Conn, `SELECT e.num, `+column.selected+` FROM entities e WHERE e.num IN (%s) AND `+inEnterprise, nums, v.enterprise)
	return keys, true, err
}

func sortByKey(keys []sortKey, reversed bool) {
	slices.SortFunc(keys, func(a, b sortKey) int {
		order := cmp.Or(cmp.Compare(a.Number, b.Number), cmp.Compare(a.Text, b.Text), cmp.Compare(a.Num, b.Num))
		switch {
		case a.isEmpty() && b.isEmpty():
			return order
		case a.isEmpty():
			return 1
		case b.isEmpty():
			return -1
		case reversed:
			return -order
		}
		return order
	})
}

// rowsOfKeys returns the rows of some keys, in the same order.
func (v *view) rowsOfKeys(kind model.Kind, filter model.Filter, keys []sortKey) (model.Page[model.Entity], error) {
	var nums []int64
	for _, key := range keys {
		nums = append(nums, key.Num)
	}
	columns := (&listQuery{kind: kind}).columns(filter)
	rows, err := sqldb.AllIn[*listRow](v.Conn, `SELECT `+columns+` FROM entities e WHERE e.num IN (%s) AND `+inEnterprise, nums, v.enterprise)
	if err != nil {
		return model.Page[model.Entity]{}, err
	}
	slices.SortFunc(rows, func(a, b *listRow) int { return slices.Index(nums, a.Num) - slices.Index(nums, b.Num) })
	return v.entityPage(rows, model.Cursor{}, len(rows))
}
