package store

import (
	"context"

	"project-mcp/internal/model"
)

// stretchLength bounds the work of one look at the change log, however few of its changes concern the scope.
const stretchLength = 200

// Stretch is a part of the change log, oldest first.
type Stretch struct {
	Changes []model.Change
	// Through is the number of the last change that was looked at, and More says that there are later ones.
	Through int64
	More    bool
}

// ChangesAfter returns the next changes after the one numbered after that edited something in the caller's scope,
// wherever they were made. Changes are numbered under the enterprise's lock, so none can appear behind a reader.
func (s *Store) ChangesAfter(ctx context.Context, by model.Caller, after int64) (Stretch, error) {
	last, err := s.LastChange(ctx, by)
	if err != nil || last <= after {
		return Stretch{Through: after}, err
	}
	through := min(last, after+stretchLength)
	changes, err := read(ctx, s, by, func(v *view) ([]model.Change, error) { return v.changesBetween(after, through) })
	return Stretch{Changes: changes, Through: through, More: through < last}, err
}

func (v *view) changesBetween(after, through int64) ([]model.Change, error) {
	var w clauses
	w.and(`c.enterprise = ? AND c.seq > ? AND c.seq <= ?`, v.enterprise, after, through)
	if project := v.by.Scope.Project; project != "" {
		// As a scalar subquery it is looked up by key on both engines; PostgreSQL may answer EXISTS from a whole scan.
		w.and(`(SELECT x.n FROM edits x WHERE x.enterprise = c.enterprise AND x.seq = c.seq AND x.project IN (?, '') ORDER BY x.n LIMIT 1) IS NOT NULL`, project)
	}
	changes, err := all[model.Change](v.conn, `SELECT `+changeColumns+` FROM changes c`+w.where()+` ORDER BY c.seq`, w.args...)
	if err != nil || len(changes) == 0 {
		return nil, err
	}
	if err := v.describe(changes, "", shownValueChars); err != nil {
		return nil, err
	}
	for i, change := range changes {
		if change.Entities > shownEdits && len(change.Edits) < shownEdits {
			if err := v.describeLateEdits(changes[i : i+1]); err != nil {
				return nil, err
			}
		}
	}
	return changes, nil
}

// describeLateEdits adds the scope's own edits to one large change whose first edits lie in another project.
func (v *view) describeLateEdits(change []model.Change) error {
	entities, err := all[string](v.conn, `SELECT entity FROM edits WHERE enterprise = ? AND seq = ? AND n >= ? AND project IN (?, '') ORDER BY n LIMIT ?`,
		v.enterprise, change[0].Seq, shownEdits, v.by.Scope.Project, shownEdits-len(change[0].Edits))
	for _, entity := range entities {
		if err := v.describe(change, entity, shownValueChars); err != nil {
			return err
		}
	}
	return err
}
