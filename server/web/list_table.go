package web

import (
	"cmp"
	"slices"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/store"
)

// listRow is one row of a list.
type listRow struct {
	model.Mention
	ParentID string
	Labels   []string
	Progress model.Progress
	Cells    []property

	// Indents has a member for each ancestor, in a tree. Folds says that rows lie below this one.
	Indents []struct{}
	Folds   bool
	// Unmatched marks an ancestor that is there only to hold the rows below it.
	Unmatched bool
}

// listColumn is one column of a list.
type listColumn struct {
	name string
	cell func(*model.Entity) property
}

// listTable turns a listing into the headers and rows of a list.
type listTable struct {
	*list
	pc    *pageContext
	goals []model.Goal
	now   model.Time
	// known holds the listing's items and their ancestors.
	known map[string]*model.Entity
}

// hiddenColumns names the fields of a row that get no column.
var hiddenColumns = []string{"labels", "level", "claimedBy", "projectId", "dependsOn", "thumbnailAssetId"}

// rowLabels is how many labels a row shows.
const rowLabels = 3

func (t *listTable) index() {
	t.known = map[string]*model.Entity{}
	for _, entities := range [][]model.Entity{t.Items, t.Ancestors} {
		for i := range entities {
			t.known[entities[i].Slug] = &entities[i]
		}
	}
}

// build makes a row of each item, with the columns that one of them has a value in, and the one that they are sorted by.
func (t *listTable) build() {
	t.index()
	all := t.columns()
	t.Headers = []listHeader{t.header(all[0].name)}
	var shown []listColumn
	for _, column := range all[1:] {
		used := column.name == strings.TrimPrefix(t.pc.Query.Get("by"), "-")
		for i := 0; i < len(t.Items) && !used; i++ {
			used = column.cell(&t.Items[i]).Text != ""
		}
		if used {
			shown = append(shown, column)
			t.Headers = append(t.Headers, t.header(column.name))
		}
	}
	if t.Tree {
		t.addTree(shown)
		return
	}
	for i := range t.Items {
		t.Rows = append(t.Rows, t.row(&t.Items[i], shown))
	}
}

func (t *listTable) row(e *model.Entity, columns []listColumn) listRow {
	row := listRow{Mention: e.Mention(), ParentID: e.ParentID, Labels: e.Labels[:min(len(e.Labels), rowLabels)], Progress: t.Progress[e.Slug]}
	for _, column := range columns {
		row.Cells = append(row.Cells, column.cell(e))
	}
	return row
}

// addTree adds each item below its ancestors, with children in the order of their queue. The roots are in the order
// of the first item that each has.
func (t *listTable) addTree(columns []listColumn) {
	matched := map[*model.Entity]bool{}
	placed := map[*model.Entity]bool{}
	children := map[string][]*model.Entity{}
	for i := range t.Items {
		matched[&t.Items[i]] = true
		for at := &t.Items[i]; at != nil && !placed[at]; at = t.known[at.ParentID] {
			placed[at] = true
			children[at.ParentID] = append(children[at.ParentID], at)
		}
	}
	var add func(parent string, depth int)
	add = func(parent string, depth int) {
		if parent != "" {
			slices.SortFunc(children[parent], func(a, b *model.Entity) int { return cmp.Compare(a.Position, b.Position) })
		}
		for _, e := range children[parent] {
			row := t.row(e, columns)
			row.Indents = make([]struct{}, depth)
			row.Folds = len(children[e.Slug]) > 0
			row.Unmatched = !matched[e]
			t.Rows = append(t.Rows, row)
			add(e.Slug, depth+1)
		}
	}
	add("", 0)
}

// columns returns all that the kind's rows can have, that of the title first.
func (t *listTable) columns() (columns []listColumn) {
	family := t.Kind.Family()
	for _, f := range family.Fields {
		hidden := slices.Contains(hiddenColumns, f.Name) || t.Kind == model.WorkItem && f.Name == "state" || t.Tree && f.Name == "parentId"
		if f.InRow && !hidden {
			columns = append(columns, t.fieldColumn(f))
		}
	}
	projects := namesOfProjects(t.pc)
	if projects != nil && family.Owner == model.OwnedByProject {
		columns = append(columns, listColumn{store.ProjectColumn, func(e *model.Entity) property {
			return property{Name: store.ProjectColumn, Text: projects.Of(e.Slug)}
		}})
	}
	if family.IsWork {
		columns = append(columns, listColumn{
			name: model.SortUpdated,
			cell: func(e *model.Entity) property {
				return property{Name: model.SortUpdated, Style: "time", Text: e.UpdatedAt.String(), At: e.UpdatedAt}
			},
		})
	}
	return columns
}

func (t *listTable) fieldColumn(f *model.Field) listColumn {
	return listColumn{f.Name, func(e *model.Entity) property {
		cell := newProperty(f, e)
		if parent := t.known[cell.Link.Slug]; parent != nil {
			cell.Link = parent.Mention()
		}
		if at := goalIndex(t.goals, cell.Link.Slug); at >= 0 {
			cell.Link = t.goals[at].Mention
		}
		if f.Name == "worker" && e.ClaimExpiresAt <= t.now {
			cell.Text = ""
		}
		return cell
	}}
}
