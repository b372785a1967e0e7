package store

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// obstacle is the cause of a refusal that some edit to one of these entities has brought about.
type obstacle struct {
	slugs []string
	// field is what was edited, or "" for anything.
	field string
}

func obstacleAt(field string, slugs ...string) *obstacle { return &obstacle{slugs, field} }

func (o *obstacle) Error() string { return fmt.Sprintf("an edit to %v", o.slugs) }

// undoConflict refuses an undo, and names the change that stands in its way.
func (t *txn) undoConflict(cause *obstacle, format string, args ...any) error {
	later, err := t.blockingChange(cause)
	if err != nil {
		return err
	}
	return model.Errorf(model.Conflict, "%s cannot be undone: %s. Nothing was changed.%s Undo the later changes first; history_list or project_brief shows them.",
		t.undoneID(), fmt.Sprintf(format, args...), later)
}

// explainBrokenRule adds to a rule's refusal of an undo the change that stands in its way.
func (t *txn) explainBrokenRule(refusal error) error {
	cause, caused := errors.AsType[*obstacle](refusal)
	if !caused || t.undoing == nil || t.undoing.combined {
		return refusal
	}
	later, err := t.blockingChange(cause)
	if err != nil {
		return err
	}
	return model.Errorf(model.CodeOf(refusal), "%s%s", refusal, later)
}

// blockingChange finds the latest change since the one being undone that made the obstacle, and is still in effect. It
// returns a sentence on it, after a space, or "".
func (t *txn) blockingChange(cause *obstacle) (string, error) {
	const mostEdits = 200
	undone := t.undoing.seqs[0]
	edits, err := sqldb.AllIn[storedEdit](t.Conn, selectEdits+t.Dialect.IndexHint("edits_by_entity")+`
		WHERE entity IN (%s) AND seq > ? AND (enterprise = ?) IS TRUE ORDER BY seq DESC LIMIT ?`, first(distinct(cause.slugs), 256), undone, t.enterprise, mostEdits)
	if err != nil {
		return "", err
	}
	for _, stored := range edits {
		edit, err := stored.decode()
		if err != nil {
			return "", err
		}
		hasField := slices.ContainsFunc(edit.Fields, func(e model.FieldEdit) bool { return e.Field == cause.field })
		if cause.field != "" && !hasField {
			continue
		}
		change, err := t.changeInEffect(stored.Seq, undone)
		if err != nil {
			return "", err
		}
		if change.ID != "" {
			t.undoing.blockedBy = change.ID
			return fmt.Sprintf(" The later change %s (%s by %s) stands in the way.", change.ID, change.Tool, cmp.Or(change.Worker, change.AgentName)), nil
		}
	}
	return "", nil
}

// changeInEffect returns the change numbered seq, unless it is undone or only undoes what came after the one numbered
// after. Its ID is "" otherwise.
func (v *view) changeInEffect(seq, after int64) (model.Change, error) {
	change, err := v.changeNumbered(seq)
	if err != nil {
		return change, err
	}
	if _, target, _ := model.ParseChangeID(change.Undoes); target > after {
		return change, nil
	}
	_, undone, err := v.lastUndo(seq)
	if !undone {
		change.ID = model.ChangeID(v.enterprise, seq)
	}
	return change, err
}

// explainRepeat rewords the refusal of a change that is undone already, since the usual advice would undo the undo.
func (t *txn) explainRepeat(refusal error) error {
	if model.CodeOf(refusal) != model.Conflict {
		return refusal
	}
	last, undone, err := t.lastUndo(t.undoing.seqs[0])
	if err != nil {
		return err
	}
	if !undone {
		return refusal
	}
	return model.Errorf(model.Conflict, "%s was already undone by %s. Nothing was changed.", t.undoneID(), model.ChangeID(t.enterprise, last))
}

// lastUndo returns the latest of a change, its undos, their undos and so on, and whether that leaves it undone.
func (v *view) lastUndo(seq int64) (last int64, undone bool, err error) {
	undos, err := sqldb.All[int64](v.Conn, `SELECT seq FROM undos WHERE enterprise = ? AND undone = ?`, v.enterprise, seq)
	last = seq
	for _, undo := range undos {
		latest, reversed, err := v.lastUndo(undo)
		if err != nil {
			return 0, false, err
		}
		if latest > last {
			last = latest
			undone = !reversed
		}
	}
	return last, undone, err
}

// markUndone sets UndoneBy in those of the changes that are undone.
func (v *view) markUndone(changes []model.Change) error {
	hadUndo, err := sqldb.AllIn[int64](v.Conn, `SELECT undone FROM undos WHERE undone IN (%s) AND enterprise = ?`, seqsOf(changes), v.enterprise)
	if err != nil {
		return err
	}
	slices.Sort(hadUndo)
	for i, c := range changes {
		if _, had := slices.BinarySearch(hadUndo, c.Seq); !had {
			continue
		}
		last, undone, err := v.lastUndo(c.Seq)
		if err != nil {
			return err
		}
		if undone {
			changes[i].UndoneBy = model.ChangeID(v.enterprise, last)
		}
	}
	return nil
}
