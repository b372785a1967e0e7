package store

import (
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// applyFixes has each issue follow the work items that fix it: in progress when one is started, done when all are, and
// open again when one is reopened or added. It also keeps the issue's Gated, which says that a fix is unfinished.
func (t *txn) applyFixes() error {
	var slugs []string
	changed := map[string][]*row{}
	for _, r := range t.touched {
		was := r.before.values()
		is := r.values()
		if r.Kind == model.Issue && r.action() == model.Restored {
			slugs = append(slugs, r.Slug)
		}
		if was.Fixes == is.Fixes && (is.Fixes == "" || was.Status == is.Status) {
			continue
		}
		slugs = append(slugs, was.Fixes, is.Fixes)
		changed[is.Fixes] = append(changed[is.Fixes], r)
	}
	issues, err := t.get(distinct(slugs)...)
	if err != nil {
		return err
	}
	for _, issue := range issues {
		if issue.Deleted {
			continue
		}
		if err := t.followFixes(issue, changed[issue.Slug]); err != nil {
			return err
		}
	}
	return nil
}

// fixesOf returns the work items that fix an issue as they now stand, oldest first. added are those that the database
// may not know of.
func (v *view) fixesOf(issue *row, added ...*row) ([]*row, error) {
	stored, err := v.referrers(model.WorkItem.Relation("fixes"), []string{issue.Slug})
	if err != nil {
		return nil, err
	}
	fixes, err := v.get(distinct(append(sourcesOf(stored), slugsOf(added)...))...)
	return slices.DeleteFunc(fixes, func(r *row) bool { return r.values().Fixes != issue.Slug }), err
}

// followFixes is applyFixes for one issue. changed are its fixes that are new to it or have a new status.
func (t *txn) followFixes(issue *row, changed []*row) error {
	fixes, err := t.fixesOf(issue, changed...)
	if err != nil {
		return err
	}
	unfinished := slices.ContainsFunc(fixes, func(r *row) bool { return !r.Finished() })
	if issue.Gated != unfinished {
		t.markDirty(issue)
		issue.Gated = unfinished
	}
	state := impliedIssueState(issue, fixes, changed)
	setByCaller := issue.touched && issue.before != nil && issue.before.State != issue.State
	if state == issue.State || setByCaller {
		return nil
	}
	restores, err := t.undoRestoresState(issue, fixes)
	if err != nil || restores {
		return err
	}
	t.touch(issue)
	issue.State = state
	if state != model.IssueInProgress || issue.before.values().State == model.IssueDone {
		t.outcome.Remark("The issue %s follows its fixes, and is now %s.", issue.Slug, state)
	}
	return nil
}

func impliedIssueState(issue *row, fixes, changed []*row) string {
	isDone := func(r *row) bool { return r.Finished() && !model.StatusOf(r.Status).Dropped }
	isUnfinished := func(r *row) bool { return !r.Finished() }
	isStarted := func(r *row) bool { return model.StatusOf(r.Status).Started }
	isNewlyUnfinished := func(r *row) bool {
		return isUnfinished(r) && (r.before.values().Fixes != issue.Slug || !r.before.Open)
	}
	reopened := issue.State == model.IssueDone && slices.ContainsFunc(changed, isNewlyUnfinished)
	switch {
	case issue.Finished() && !reopened:
		return issue.State
	case slices.ContainsFunc(fixes, isDone) && !slices.ContainsFunc(fixes, isUnfinished):
		return model.IssueDone
	case slices.ContainsFunc(changed, isStarted):
		return model.IssueInProgress
	case reopened:
		return model.IssueOpen
	}
	return issue.State
}

// undoRestoresState reports whether this change is an undo that finds an issue and its fixes as the undone change left
// them. Such an undo puts back an earlier state of affairs exactly, so that the changes before it can be undone too.
func (t *txn) undoRestoresState(issue *row, fixes []*row) (bool, error) {
	if t.undoing == nil || t.undoing.combined {
		return t.undoing != nil, nil
	}
	same, err := t.isAsUndoneChangeLeft(issue, "state")
	for _, fix := range fixes {
		if err != nil || !same {
			break
		}
		same, err = t.isAsUndoneChangeLeft(fix, "status", "fixes")
	}
	return same, err
}

// isAsUndoneChangeLeft reports whether the undo found some fields of r as they were just after the change that it undoes.
func (t *txn) isAsUndoneChangeLeft(r *row, fields ...string) (bool, error) {
	later, err := sqldb.All[storedEdit](t.Conn, selectEdits+t.Dialect.IndexHint("edits_by_entity")+`
		WHERE entity = ? AND seq > ? AND (enterprise = ?) IS TRUE ORDER BY seq`, r.Slug, t.undoing.seqs[0], t.enterprise)
	if err != nil {
		return false, err
	}
	found := r.values()
	if r.touched {
		found = r.before.values()
	}
	for _, stored := range later {
		edit, err := stored.decode()
		if err != nil {
			return false, err
		}
		for _, e := range edit.Fields {
			if !slices.Contains(fields, e.Field) {
				continue
			}
			if e.Before != r.Kind.Family().Field(e.Field).Get(found) {
				return false, nil
			}
			fields = without(fields, []string{e.Field})
		}
	}
	return true, nil
}
