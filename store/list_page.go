package store

import (
	"context"
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// Listing is List for a web page: it also counts the rows, and gives the ancestors and the progress of work.
func (s *Store) Listing(ctx context.Context, by model.Caller, kind model.Kind, filter model.Filter) (model.Listing, error) {
	filter.WithTimes = true
	return read(ctx, s, by, func(v *view) (out model.Listing, err error) {
		if out.Page, err = v.list(kind, filter); err != nil {
			return out, err
		}
		out.Total = int64(len(out.Items))
		if out.Next != nil || filter.Cursor != "" {
			if out.Total, out.Uncounted, err = v.countRows(kind, filter); err != nil {
				return out, err
			}
		}
		return out, v.addRelatives(kind, &out)
	})
}

// addRelatives gives a listing of work its ancestors and its progress.
func (v *view) addRelatives(kind model.Kind, out *model.Listing) (err error) {
	if kind != model.WorkItem {
		return nil
	}
	if out.Ancestors, err = v.ancestorRows(out.Items); err != nil {
		return err
	}
	var slugs []string
	for _, rows := range [][]model.Entity{out.Items, out.Ancestors} {
		for i := range rows {
			slugs = append(slugs, rows[i].Slug)
		}
	}
	out.Progress, err = v.progressOf(slugs)
	return err
}

// progressOf counts the children of each work item that has any.
func (v *view) progressOf(slugs []string) (map[string]model.Progress, error) {
	totals, err := v.totalsOf(slugs...)
	progress := map[string]model.Progress{}
	for slug, sum := range totals {
		progress[slug] = sum.Progress
	}
	return progress, err
}

// ancestorRows returns the work above some rows that is not among them. It takes a query for each level of the tree.
func (v *view) ancestorRows(rows []model.Entity) (ancestors []model.Entity, err error) {
	known := map[string]bool{}
	for level := rows; len(level) > 0; {
		var parents []string
		for i := range level {
			known[level[i].Slug] = true
			parents = append(parents, level[i].ParentID)
		}
		parents = slices.DeleteFunc(distinct(parents), func(slug string) bool { return known[slug] })
		columns := (&listQuery{kind: model.WorkItem}).columns(model.Filter{WithTimes: true})
		found, err := sqldb.AllIn[*listRow](v.Conn, `SELECT `+columns+` FROM entities e WHERE e.slug IN (%s) AND `+inEnterprise, parents, v.enterprise)
		if err != nil {
			return nil, err
		}
		page, err := v.entityPage(found, model.Cursor{}, len(found))
		if err != nil {
			return nil, err
		}
		level = page.Items
		ancestors = append(ancestors, level...)
	}
	return ancestors, nil
}
