package store

import (
	"context"
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// undoing is what a txn knows of the undo that it is.
type undoing struct {
	// seqs are the changes that it reverses, newest first.
	seqs []int64
	// combined says that each of them has been tried by itself: see workerUndo. subjectSeqs then holds, for a resource,
	// the earliest of them that edited its oauth2Sub.
	combined    bool
	subjectSeqs map[string]int64
	// repeated says that the one change has been undone before.
	repeated bool
	// blockedBy is the change that a refusal has named.
	blockedBy string
}

// undoneID returns the id of the latest change that this one reverses, or "".
func (t *txn) undoneID() string {
	if t.undoing == nil || len(t.undoing.seqs) == 0 {
		return ""
	}
	return model.ChangeID(t.enterprise, t.undoing.seqs[0])
}

// Undo reverses one change whole, as a new change. It changes nothing if later work stands in the way.
func (s *Store) Undo(ctx context.Context, by model.Caller, changeID string) (model.Undone, error) {
	return s.UndoChanges(ctx, by, model.UndoRequest{ChangeID: changeID})
}

// UndoChanges is Undo for one change, or for those of a worker.
func (s *Store) UndoChanges(ctx context.Context, by model.Caller, request model.UndoRequest) (model.Undone, error) {
	switch {
	case request.ChangeID == "" && request.Worker == "":
		return model.Undone{}, model.Errorf(model.Invalid, "change_id is required: each write returns its own, and project_brief lists the latest. To reverse all changes of a worker, give worker instead.")
	case request.ChangeID != "" && request.Worker+request.Since != "":
		return model.Undone{}, model.Errorf(model.Invalid, "worker and since choose many changes, and cannot be combined with change_id.")
	}
	var skipped []model.SkippedChange
	return write(ctx, s, by,
		func(t *txn) (err error) {
			if request.Worker == "" {
				return t.explainRepeat(t.undo(request.ChangeID))
			}
			skipped, err = s.undoWorker(t, request)
			return err
		},
		func(t *txn) (model.Undone, error) {
			out := t.undoAnswer(skipped)
			if request.DryRun {
				out.Remark("This was a dry run: the result says what would happen, and nothing was changed.")
				out.DryRun = true
				out.ChangeID = ""
				return out, errRollBack
			}
			return out, nil
		})
}

// mostSkipped is how many of the changes that it has left an undo lists.
const mostSkipped = 50

func (t *txn) undoAnswer(skipped []model.SkippedChange) model.Undone {
	out := model.Undone{Undoes: t.undoneID(), Entities: len(t.touched), Restored: []model.Edit{}, Skipped: first(skipped, mostSkipped), Outcome: t.changeOutcome()}
	for _, r := range first(t.touched, shownEdits) {
		edit := model.Edit{Slug: r.Slug, Kind: r.Kind, Title: r.Mention().Title, Action: r.action()}
		if edit.Action == model.Updated {
			edit.Fields = t.fieldEdits(r)
		}
		out.Restored = append(out.Restored, truncateEdit(edit, shownValueChars))
	}
	if !t.undoing.combined {
		return out
	}
	if len(skipped) > 0 {
		out.Remark("Changes that could not be undone are left as they are: %d in all.", len(skipped))
	}
	if len(t.touched) == 0 {
		out.Undoes = ""
		out.Remark("Nothing was changed: in this scope and time, the worker has no change that can be undone.")
		return out
	}
	out.ChangeCount = len(t.undoing.seqs)
	for _, seq := range first(t.undoing.seqs, maxListedSlugs) {
		out.Changes = append(out.Changes, model.ChangeID(t.enterprise, seq))
	}
	return out
}

func (t *txn) undo(changeID string) error {
	change, err := t.change("change_id", changeID)
	t.undoing = &undoing{seqs: []int64{change.Seq}}
	if err != nil {
		return err
	}
	if _, t.undoing.repeated, err = t.lastUndo(change.Seq); err != nil {
		return err
	}
	var created []*row
	for from := int64(0); from < change.Entities; from += 256 {
		stored, err := sqldb.All[storedEdit](t.Conn, selectEdits+`
			WHERE enterprise = ? AND seq = ? AND n >= ? AND n < ? ORDER BY n`, t.enterprise, change.Seq, from, from+256)
		if err != nil {
			return err
		}
		some, err := t.reverseAll(stored)
		if err != nil {
			return err
		}
		created = append(created, some...)
	}
	return t.deleteCreated(created, change.Seq)
}

// reverseAll takes back edits, and returns the entities that they made or restored, which are yet to be deleted.
func (t *txn) reverseAll(stored []storedEdit) (created []*row, err error) {
	rows, err := t.get(editedSlugs(stored)...)
	if err != nil {
		return nil, err
	}
	for i, r := range rows {
		edit, err := stored[i].decode()
		if err != nil {
			return nil, err
		}
		t.touch(r)
		switch {
		case r.Kind == model.Enterprise && edit.Action == model.Created:
			return nil, model.Errorf(model.Conflict, "%s cannot be undone: it created the enterprise %s, and an enterprise cannot be deleted. Nothing was changed.", t.undoneID(), r.Slug)
		case edit.Action == model.Removed && !r.Deleted:
			return nil, t.undoConflict(obstacleAt("", r.Slug), "%s has already been restored", r.Slug)
		case edit.Action == model.Removed:
			err = t.restore(r, edit.Fields)
		case r.Deleted:
			return nil, t.undoConflict(obstacleAt("", r.Slug), "%s has been deleted since", r.Slug)
		case edit.Action == model.Updated:
			err = t.reverse(r, edit.Fields)
		default:
			created = append(created, r)
			err = t.checkUnedited(r, edit.Fields)
			if err == nil && edit.Action == model.Restored {
				err = t.reverseChildEdits(r, edit.Fields)
			}
		}
		if err != nil {
			return nil, err
		}
	}
	return created, nil
}

// reverse puts back the values that an update replaced.
func (t *txn) reverse(r *row, edits []model.FieldEdit) error {
	// Stopping a worker releases its claims, which must not stand in the way of undoing its work.
	released := t.undoesWorker && r.Claim == "" && slices.ContainsFunc(edits, func(e model.FieldEdit) bool { return e.Field == "claim" && e.After != "" })
	for _, e := range edits {
		f := r.Kind.Family().Field(e.Field)
		switch added := e.After != ""; {
		case f == nil:
			if err := t.reverseChildEdit(r, e); err != nil {
				return err
			}
		case f.IsSet():
			if slices.Contains(f.List(&r.Values), e.Member()) != added {
				return t.undoConflict(obstacleAt(f.Name, r.Slug), "the link from %s to %s (%s) has changed since", r.Slug, e.Member(), f.Name)
			}
			t.setMember(r, f, e.Member(), !added)
		case f.Get(&r.Values) == e.After:
			if err := f.Set(&r.Values, e.Before); err != nil {
				return err
			}
		case f.Derived, released && f.Get(&r.Values) == e.Before:
		case f.Secret:
			return t.undoConflict(obstacleAt(f.Name, r.Slug), "the %s of %s has changed since", f.Name, r.Slug)
		default:
			return t.undoConflict(obstacleAt(f.Name, r.Slug), "%s of %s is now %s, and the change left it as %s", f.Name, r.Slug, model.Quote(f.Get(&r.Values)), model.Quote(e.After))
		}
	}
	return nil
}

// checkUnedited checks that r still has the values with which it was made.
func (t *txn) checkUnedited(r *row, edits []model.FieldEdit) error {
	var created model.Values
	if err := applyEdits(r.Kind, &created, edits); err != nil {
		return err
	}
	for _, f := range r.Kind.Family().Fields {
		if !f.Derived && f.Get(&created) != f.Get(&r.Values) {
			return t.undoConflict(obstacleAt(f.Name, r.Slug), "%s of %s was edited later", f.Name, r.Slug)
		}
	}
	return nil
}

// applyEdits gives values what edits left.
func applyEdits(kind model.Kind, values *model.Values, edits []model.FieldEdit) error {
	came := map[*model.Field][]string{}
	went := map[*model.Field][]string{}
	for _, e := range edits {
		switch f := kind.Family().Field(e.Field); {
		case f == nil:
			if _, err := childTableFor(kind, e.Field); err != nil {
				return err
			}
		case !f.IsSet():
			if err := f.Set(values, e.After); err != nil {
				return err
			}
		case e.After != "":
			came[f] = append(came[f], e.Member())
		default:
			went[f] = append(went[f], e.Member())
		}
	}
	for _, f := range kind.Family().Fields {
		if len(came[f])+len(went[f]) > 0 {
			f.SetList(values, distinct(append(without(f.List(values), went[f]), came[f]...)))
		}
	}
	return nil
}

// revertEdits gives values what edits found.
func revertEdits(kind model.Kind, values *model.Values, edits []model.FieldEdit) error {
	return applyEdits(kind, values, mapped(edits, inverseOf))
}
