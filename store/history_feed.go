package store

import (
	"cmp"
	"context"
	"math"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// maxChangesPerRead bounds the work of one look at the change log, however few of its changes concern the scope.
const maxChangesPerRead = 200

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
	through := min(last, after+maxChangesPerRead)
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
	changes, err := sqldb.All[model.Change](v.Conn, `SELECT `+changeColumns+` FROM changes c`+w.whereSQL()+` ORDER BY c.seq`, w.args...)
	if err != nil || len(changes) == 0 {
		return nil, err
	}
	if err := v.loadEdits(changes, "", shownValueChars); err != nil {
		return nil, err
	}
	for i, change := range changes {
		if change.Entities > shownEdits && len(change.Edits) < shownEdits {
			if err := v.loadLateEdits(changes[i : i+1]); err != nil {
				return nil, err
			}
		}
	}
	return changes, nil
}

// loadLateEdits adds the scope's own edits to one large change whose first edits lie in another project.
func (v *view) loadLateEdits(change []model.Change) error {
	entities, err := sqldb.All[string](v.Conn, `SELECT entity FROM edits WHERE enterprise = ? AND seq = ? AND n >= ? AND project IN (?, '') ORDER BY n LIMIT ?`,
		v.enterprise, change[0].Seq, shownEdits, v.by.Scope.Project, shownEdits-len(change[0].Edits))
	for _, entity := range entities {
		if err := v.loadEdits(change, entity, shownValueChars); err != nil {
			return err
		}
	}
	return err
}

const selectLastChange = `SELECT seq FROM ledgers WHERE enterprise = ?`

// LastChange returns the number of the latest change in the caller's enterprise.
func (s *Store) LastChange(ctx context.Context, by model.Caller) (int64, error) {
	return lookUp[int64](ctx, s, selectLastChange, by.Scope.Enterprise)
}

// Bookmark is a place in the change log. A restore takes changes away, and their numbers are then given out again, so
// a bookmark also knows the time of its change.
type Bookmark struct {
	Seq int64      `db:"seq"`
	At  model.Time `db:"at"`
}

const findBookmark = `SELECT seq, at FROM changes WHERE enterprise = ? AND seq <= ? AND (at <= ?) IS TRUE ORDER BY seq DESC LIMIT 1`

// FindBookmark returns the latest change of the caller's enterprise that is neither numbered nor dated after b. That
// is b itself, unless a restore has taken it away. A bookmark without a time is found by its number alone.
func (s *Store) FindBookmark(ctx context.Context, by model.Caller, b Bookmark) (Bookmark, error) {
	return lookUp[Bookmark](ctx, s, findBookmark, by.Scope.Enterprise, b.Seq, cmp.Or(b.At, math.MaxInt64))
}

// ChangedSince reports whether a change after the one numbered since, and up to the one numbered until, is of
// interest, within the caller's scope.
func (s *Store) ChangedSince(ctx context.Context, by model.Caller, interest model.Interest, since, until int64) (bool, error) {
	var w clauses
	w.and(`seq > ? AND seq <= ?`, since, until)
	if interest.Slug != "" {
		w.and(`entity = ? AND (enterprise = ?) IS TRUE`, interest.Slug, by.Scope.Enterprise)
	} else {
		kinds := make([]string, len(interest.Kinds))
		for i, kind := range interest.Kinds {
			kinds[i] = string(kind)
		}
		w.and(`enterprise = ? AND kind IN ('`+strings.Join(kinds, `', '`)+`')`, by.Scope.Enterprise)
	}
	if by.Scope.Project != "" {
		w.and(`project IN (?, '')`, by.Scope.Project)
	}
	seq, err := lookUp[int64](ctx, s, `SELECT seq FROM edits`+w.whereSQL()+` LIMIT 1`, w.args...)
	if seq != 0 || err != nil {
		return seq != 0, err
	}
	// Labels and assignees are shown by their names, so a new name may change anything. The name is an edit's first field.
	seq, err = lookUp[int64](ctx, s, `SELECT seq FROM edits WHERE enterprise = ? AND seq > ? AND seq <= ? AND action = ?
		AND (kind = 'keyword' AND fields LIKE '[{"field":"label",%' OR kind = 'resource' AND fields LIKE '[{"field":"name",%') LIMIT 1`,
		by.Scope.Enterprise, since, until, model.Updated)
	return seq != 0, err
}

// NeighbourChanged reports whether a change after the one numbered since, and up to the one numbered until, touched a
// child or a prerequisite of a work item within the caller's scope. The item's progress and readiness follow from
// those, though no edit names it.
func (s *Store) NeighbourChanged(ctx context.Context, by model.Caller, slug string, since, until int64) (bool, error) {
	dependsOn := model.WorkItem.Relation("dependsOn")
	var w clauses
	w.and(`item.slug = ? AND (item.enterprise = ?) IS TRUE`, slug, by.Scope.Enterprise)
	if by.Scope.Project != "" {
		w.and(`(item.project = ?) IS TRUE`, by.Scope.Project)
	}
	w.and(`d.enterprise = ? AND d.seq > ? AND d.seq <= ? AND d.kind = 'work_item'`, by.Scope.Enterprise, since, until)
	w.and(`(e.parent = item.slug OR EXISTS (SELECT 1 FROM links l WHERE l.target = e.slug AND l.rel = ? AND l.source = item.num`+s.db.Dialect.PlanFence+`))`, dependsOn.Key())
	seq, err := lookUp[int64](ctx, s, `SELECT d.seq FROM entities item CROSS JOIN edits d`+
		s.db.Dialect.LookupJoin("entities", "e", "e.slug = d.entity")+w.whereSQL()+` LIMIT 1`, w.args...)
	return seq != 0, err
}

// firstChangeSince returns the number of the first change at or after a time, which is past the last if there is none.
// Changes are numbered in the order of their times, so it steps back from the latest and then bisects.
func (v *view) firstChangeSince(since model.Time) (int64, error) {
	last, err := sqldb.One[int64](v.Conn, selectLastChange, v.enterprise)
	if err != nil {
		return 0, err
	}
	older := int64(0)
	newer := last + 1
	for step := int64(16); newer-older > 1; step *= 16 {
		probe := (older + newer) / 2
		if older == 0 {
			probe = max(probe, newer-min(step, newer))
		}
		at, err := sqldb.One[model.Time](v.Conn, `SELECT at FROM changes WHERE enterprise = ? AND seq = ?`, v.enterprise, probe)
		if err != nil {
			return 0, err
		}
		if at >= since {
			newer = probe
		} else {
			older = probe
		}
		step = min(step, last)
	}
	return newer, nil
}
