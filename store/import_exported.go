package store

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// matchExportedRows finds the work items of a sheet that began as our own CSV export. In place of a record, each has the
// item as it stood at its Updated cell, so that only the cells that were edited change anything.
func (in *importRun) matchExportedRows() error {
	if !in.backlog.SourceIsDefault || in.backlog.Format != model.SheetFormat {
		return nil
	}
	var candidates []*importItem
	var slugs []string
	for _, a := range in.items {
		if a.row == nil && strings.HasPrefix(a.Key, in.by.Scope.Project+"-") && model.IsWorkSlug(a.Key) {
			candidates = append(candidates, a)
			slugs = append(slugs, a.Key)
		}
	}
	if err := in.load(slugs...); err != nil {
		return err
	}
	candidates = slices.DeleteFunc(candidates, func(a *importItem) bool { return in.rows[a.Key] == nil })
	alike := 0
	for _, a := range candidates {
		if r := in.rows[a.Key]; r.Title == a.Title || a.CreatedAt != 0 && r.CreatedAt.UTC().Unix() == a.CreatedAt.UTC().Unix() {
			alike++
		}
	}
	if alike == 0 || 2*alike < len(candidates) { // Another database gives out the same slugs.
		return nil
	}
	for _, a := range candidates {
		if err := in.matchExportedRow(a); err != nil {
			return err
		}
	}
	in.warnOfExport(len(candidates))
	return in.knowLinkedSlugs()
}

// warnOfExport names the columns in which an edit has no effect.
func (in *importRun) warnOfExport(rows int) {
	var ignored []string
	for _, c := range in.backlog.Columns {
		if editableColumns[c.Field] == nil && c.Field != "id" {
			ignored = append(ignored, c.Column)
		}
	}
	unread := ""
	if len(ignored) > 0 {
		unread = "; edits under " + strings.Join(ignored, ", ") + " are not read"
	}
	in.warnOfBacklog("%d of its %d rows are recognised as this project's own export, and update their items%s. To copy them, give --source NAME", rows, len(in.items), unread)
}

func (in *importRun) matchExportedRow(a *importItem) error {
	a.row = in.rows[a.Key]
	values, err := in.valuesAt(a.row, a.UpdatedAt)
	if err != nil {
		return err
	}
	was, err := in.asRead(values)
	if err != nil {
		return err
	}
	edited := *was
	for _, c := range in.backlog.Columns {
		if take := editableColumns[c.Field]; take != nil {
			take(&edited, a.BacklogItem)
		}
	}
	edited.Key = a.Key
	edited.Place = a.Place
	a.BacklogItem = &edited
	a.previous = snapshotOf(was)
	a.previous.Parent = values.ParentID
	a.previous.DependsOn = values.DependsOn
	in.known[a.keyDigest] = &importRecord{Entity: a.row.Slug}
	return nil
}

// editableColumns take each field that a sheet can change in an exported item.
var editableColumns = map[string]func(to, row *model.BacklogItem){
	"title":       func(to, row *model.BacklogItem) { to.Title = row.Title },
	"description": func(to, row *model.BacklogItem) { to.Text = row.ExportedText },
	"status":      func(to, row *model.BacklogItem) { to.Status = row.Status },
	"priority":    func(to, row *model.BacklogItem) { to.Priority = row.Priority },
	"assignee":    func(to, row *model.BacklogItem) { to.Assignee = row.Assignee },
	"labels":      func(to, row *model.BacklogItem) { to.Labels = row.Labels },
	"parent":      func(to, row *model.BacklogItem) { to.Parent = row.Parent },
	"dependsOn":   func(to, row *model.BacklogItem) { to.DependsOn = row.DependsOn },
	"milestone":   func(to, row *model.BacklogItem) { to.Milestone = row.Milestone },
	"startDate":   func(to, row *model.BacklogItem) { to.StartDate = row.StartDate },
	"dueDate":     func(to, row *model.BacklogItem) { to.DueDate = row.DueDate },
	"deferUntil":  func(to, row *model.BacklogItem) { to.DeferUntil = row.DeferUntil },
	"effortHours": func(to, row *model.BacklogItem) { to.EffortHours = row.EffortHours },
	"finishedAt":  func(to, row *model.BacklogItem) { to.FinishedAt = row.FinishedAt },
}

// valuesAt returns r's values at the end of the second that begins at a time, or its present ones for no time.
func (in *importRun) valuesAt(r *row, at model.Time) (model.Values, error) {
	values := r.Values
	if at == 0 || r.UpdatedAt < at.Add(time.Second) {
		return values, nil
	}
	later, err := sqldb.All[storedEdit](in.Conn, selectEdits+`
		WHERE entity = ? AND enterprise = ? AND at >= ? AND action = ? ORDER BY seq DESC`, r.Slug, in.enterprise, at.Add(time.Second), model.Updated)
	if err != nil {
		return values, err
	}
	for _, stored := range later {
		edit, err := stored.decode()
		if err != nil {
			return values, err
		}
		if err := revertEdits(r.Kind, &values, edit.Fields); err != nil {
			return values, err
		}
	}
	return values, nil
}

// asRead returns what the import of a sheet reads in an unedited row with these values.
func (in *importRun) asRead(v model.Values) (*model.BacklogItem, error) {
	item := &model.BacklogItem{
		Title: v.Title, SourceID: v.SourceID, Status: v.Status, Priority: v.Priority, Parent: v.ParentID, DependsOn: v.DependsOn,
		StartDate: model.ShortDate(v.StartDate), DueDate: model.ShortDate(v.DueDate), DeferUntil: model.ShortDate(v.DeferUntil), EffortHours: v.EffortHours,
	}
	if strings.TrimSpace(v.Description) != "" {
		item.Text = model.WithLineFeeds(v.Description)
	}
	if v.Status == model.InReview {
		item.Status = model.InProgress
	}
	named, err := in.get(slices.DeleteFunc(append([]string{v.Assignee, v.MilestoneID}, v.Labels...), func(slug string) bool { return slug == "" })...)
	for _, r := range named {
		switch r.Kind {
		case model.Resource:
			item.Assignee = r.Name
		case model.Milestone:
			item.Milestone.Title = r.Title
		default:
			item.Labels = append(item.Labels, model.SplitCell(r.Label)...)
		}
	}
	return item, err
}

// knowLinkedSlugs lets the sheet's links name work that it has no row for, as an export of some of the work does.
func (in *importRun) knowLinkedSlugs() error {
	var slugs []string
	for _, a := range in.items {
		slugs = append(slugs, a.Parent)
		slugs = append(slugs, a.DependsOn...)
	}
	slugs = slices.DeleteFunc(slugs, func(key string) bool { return !model.IsWorkSlug(key) })
	if err := in.load(slugs...); err != nil {
		return err
	}
	for _, slug := range slugs {
		if in.rows[slug] != nil {
			in.known[digest(slug)] = cmp.Or(in.known[digest(slug)], &importRecord{Entity: slug})
		}
	}
	return nil
}
