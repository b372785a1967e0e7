package store

import (
	"context"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// maxActivityEdits bounds how much history an Activity reads.
const maxActivityEdits = 50_000

// BriefSince is Brief with what has happened since a time, in any form that history takes.
func (s *Store) BriefSince(ctx context.Context, by model.Caller, since string) (model.Brief, error) {
	return read(ctx, s, by, func(v *view) (brief model.Brief, err error) {
		if since != "" {
			if brief.Since, err = v.activity(since, &brief.Remarks); err != nil {
				return brief, err
			}
		}
		err = v.brief(&brief)
		return brief, err
	})
}

// itemActivity is what the edits of one work item or issue add up to.
type itemActivity struct {
	slug                                 string
	created, finished, blocked, reopened bool
	// deleted and status are as the latest edits left them. status is an issue's state, and "" if no edit set it.
	deleted bool
	status  string
}

// add takes in an edit that is older than those before it.
func (a *itemActivity) add(edit model.Edit) {
	a.created = a.created || edit.Action == model.Created
	field := "status"
	if edit.Kind == model.Issue {
		field = "state"
	}
	isFinished := func(status string) bool {
		if edit.Kind == model.Issue {
			return (&model.Entity{Kind: model.Issue, Values: model.Values{State: status}}).Finished()
		}
		return model.StatusOf(status).Finished
	}
	for _, e := range edit.Fields {
		if e.Field != field {
			continue
		}
		if a.status == "" {
			a.status = e.After
		}
		a.finished = a.finished || isFinished(a.status) && !isFinished(e.Before)
		a.reopened = a.reopened || !isFinished(a.status) && isFinished(e.Before)
		a.blocked = a.status == model.Blocked
	}
}

func (v *view) activity(sinceText string, remarks *model.Remarks) (*model.Activity, error) {
	since, err := v.parseSince(sinceText)
	if err != nil {
		return nil, err
	}
	items, err := v.itemActivities(since, remarks)
	if err != nil {
		return nil, err
	}
	out := &model.Activity{From: since}
	for _, section := range []struct {
		has   func(*itemActivity) bool
		list  *[]model.Mention
		total *int64
	}{
		{func(a *itemActivity) bool { return a.finished }, &out.Finished, &out.Totals.Finished},
		{func(a *itemActivity) bool { return a.created }, &out.Created, &out.Totals.Created},
		{func(a *itemActivity) bool { return a.blocked }, &out.Blocked, &out.Totals.Blocked},
		{func(a *itemActivity) bool { return a.reopened }, &out.Reopened, &out.Totals.Reopened},
	} {
		var slugs []string
		for _, a := range items {
			if section.has(a) && !a.deleted {
				slugs = append(slugs, a.slug)
			}
		}
		*section.total = int64(len(slugs))
		slugs = first(slugs, briefEntries)
		mentions, err := v.mentions(slugs, model.MentionChars)
		if err != nil {
			return nil, err
		}
		for _, slug := range slugs {
			*section.list = append(*section.list, mentions[slug])
		}
	}
	return out, nil
}

// itemActivities returns what happened to each of the scope's work items and issues, the latest edited first.
func (v *view) itemActivities(since model.Time, remarks *model.Remarks) ([]*itemActivity, error) {
	from, err := v.firstChangeSince(since)
	if err != nil {
		return nil, err
	}
	w := where(`enterprise = ? AND seq >= ? AND kind IN ('work_item', 'issue')`, v.enterprise, from)
	if v.by.Scope.Project != "" {
		w.and(`project = ?`, v.by.Scope.Project)
	}
	edits, err := sqldb.All[storedEdit](v.Conn, `SELECT seq, entity, action, CASE WHEN action = 'updated' THEN fields ELSE '[]' END AS fields FROM edits`+
		w.whereSQL()+` ORDER BY seq DESC, n DESC LIMIT ?`, append(w.args, maxActivityEdits+1)...)
	if err != nil {
		return nil, err
	}
	if len(edits) > maxActivityEdits {
		remarks.Remark("since covers only the latest %d edits. Give a later time to see all of it.", maxActivityEdits)
	}
	var items []*itemActivity
	bySlug := map[string]*itemActivity{}
	for _, stored := range first(edits, maxActivityEdits) {
		edit, err := stored.decode()
		if err != nil {
			return nil, err
		}
		if bySlug[edit.Slug] == nil {
			bySlug[edit.Slug] = &itemActivity{slug: edit.Slug, deleted: edit.Action == model.Removed}
			items = append(items, bySlug[edit.Slug])
		}
		bySlug[edit.Slug].add(edit)
	}
	return items, nil
}
