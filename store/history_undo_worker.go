package store

import (
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// workerUndo reverses many changes as one. It first undoes them one by one, newest first, so that each is checked
// exactly as an undo of it alone would be. It then rolls all that back, and gives the entities the values that it found.
type workerUndo struct {
	*txn
	store   *Store
	skipped []model.SkippedChange
	// results holds what the single undos have left of each entity, and order their slugs as they were first met.
	results map[string]*undoResult
	order   []string
}

type undoResult struct {
	values     model.Values
	deleted    bool
	childEdits []model.FieldEdit
}

// addChildEdit keeps at most one edit of a record: a second can only reverse the first. A change that held both could
// not be undone.
func (r *undoResult) addChildEdit(e model.FieldEdit) {
	at := slices.IndexFunc(r.childEdits, func(earlier model.FieldEdit) bool { return earlier.Ref == e.Ref })
	if at < 0 {
		r.childEdits = append(r.childEdits, e)
		return
	}
	r.childEdits = slices.Delete(r.childEdits, at, at+1)
}

// undoWorker reverses the changes that a worker made in the scope. It returns those that it has left.
func (s *Store) undoWorker(t *txn, request model.UndoRequest) ([]model.SkippedChange, error) {
	seqs, err := t.changesToUndo(request)
	if err != nil {
		return nil, err
	}
	t.undoing = &undoing{combined: true, subjectSeqs: map[string]int64{}}
	u := &workerUndo{txn: t, store: s, results: map[string]*undoResult{}}
	if err := t.Exec(`SAVEPOINT all_undos`); err != nil {
		return nil, err
	}
	for _, seq := range seqs {
		if err := u.try(seq, request.SkipConflicts); err != nil {
			return nil, err
		}
	}
	if err := t.Exec(`ROLLBACK TO all_undos`); err != nil {
		return nil, err
	}
	return u.skipped, u.applyResults()
}

// changesToUndo returns the worker's changes in the scope that are in effect, newest first. It leaves out the worker's
// undos of those same changes, which would otherwise bring back what it had taken back.
func (t *txn) changesToUndo(request model.UndoRequest) ([]int64, error) {
	w, err := t.historyClauses(model.HistoryFilter{Worker: request.Worker, Since: request.Since})
	if err != nil {
		return nil, err
	}
	changes, err := t.scopeChanges(w, "DESC", model.MaxUndoneChanges+1, changesByWorker)
	if err != nil {
		return nil, err
	}
	if len(changes) > model.MaxUndoneChanges {
		return nil, model.Errorf(model.TooLarge, "The worker has made over %d changes in that time, which is the limit of one undo. Give a later since, such as %s.",
			model.MaxUndoneChanges, changes[model.MaxUndoneChanges-1].At)
	}
	if err := t.markUndone(changes); err != nil {
		return nil, err
	}
	own := make(map[int64]bool, len(changes))
	for _, c := range changes {
		own[c.Seq] = true
	}
	var seqs []int64
	for _, c := range changes {
		leftOut := c.UndoneBy != ""
		if !leftOut && c.Undoes != "" {
			if leftOut, err = t.undoesOnly(c.Seq, own); err != nil {
				return nil, err
			}
		}
		if !leftOut {
			seqs = append(seqs, c.Seq)
		}
	}
	return seqs, nil
}

// undoesOnly reports whether a change is an undo that leads back, through any other undos, to none but the given changes.
func (v *view) undoesOnly(seq int64, changes map[int64]bool) (bool, error) {
	targets, err := sqldb.All[int64](v.Conn, `SELECT undone FROM undos`+v.Dialect.IndexHint("undos_by_change")+` WHERE enterprise = ? AND seq = ?`, v.enterprise, seq)
	if err != nil {
		return false, err
	}
	for _, target := range targets {
		if changes[target] {
			continue
		}
		if only, err := v.undoesOnly(target, changes); err != nil || !only {
			return false, err
		}
	}
	return len(targets) > 0, nil
}

// try undoes one change as a change of its own, and notes the result.
func (u *workerUndo) try(seq int64, skipConflicts bool) error {
	if err := u.Exec(`SAVEPOINT one_undo`); err != nil {
		return err
	}
	step := u.store.newTxn(u.Conn, u.by)
	step.silent = true
	step.undoesWorker = true
	if err := step.lockLedger(); err != nil {
		return err
	}
	id := model.ChangeID(u.enterprise, seq)
	err := inOrder(func() error { return step.undo(id) }, step.applyChanges)
	switch code := model.CodeOf(err); {
	case err == nil:
		u.record(seq, step.touched)
	case code == model.Internal || code == model.Unavailable:
		return err
	case !skipConflicts:
		return model.Errorf(code, "Nothing was undone, because of %s. %s With skipConflicts, the rest is undone.", id, model.Public(err).Message)
	default:
		u.skipped = append(u.skipped, model.SkippedChange{ChangeID: id, Reason: model.Cut(model.Public(err).Message, 400), BlockedBy: step.undoing.blockedBy})
		if err := u.Exec(`ROLLBACK TO one_undo`); err != nil {
			return err
		}
	}
	return u.Exec(`RELEASE one_undo`)
}

func (u *workerUndo) record(seq int64, touched []*row) {
	u.undoing.seqs = append(u.undoing.seqs, seq)
	for _, r := range touched {
		result := u.results[r.Slug]
		if result == nil {
			result = &undoResult{}
			u.results[r.Slug] = result
			u.order = append(u.order, r.Slug)
		}
		result.values = r.Values
		result.deleted = r.Deleted
		for _, e := range r.childEdits {
			result.addChildEdit(e)
		}
		if r.OAuth2Sub != r.before.OAuth2Sub {
			u.undoing.subjectSeqs[r.Slug] = seq
		}
	}
}

func (u *workerUndo) applyResults() error {
	rows, err := u.get(u.order...)
	if err != nil {
		return err
	}
	for _, r := range rows {
		result := u.results[r.Slug]
		u.touch(r)
		r.Deleted = result.deleted
		if r.Deleted {
			continue // It keeps all that it has now, so that undoing this change brings that back.
		}
		r.Values = result.values
		for _, e := range result.childEdits {
			if err := u.reverseChildEdit(r, inverseOf(e)); err != nil { // e is the undo's own edit.
				return err
			}
		}
	}
	// The subject of a change decides in which project's history it is.
	if at := slices.IndexFunc(u.touched, func(r *row) bool { return r.ProjectID == u.by.Scope.Project }); at > 0 {
		u.touched[0], u.touched[at] = u.touched[at], u.touched[0]
	}
	return nil
}
