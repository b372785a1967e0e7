package store

import (
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// restore brings r back as its deletion, whose edits are given, found it. The row itself may differ: the undo of a
// worker's changes can restore an entity and edit it at once, and may have been undone in turn.
func (t *txn) restore(r *row, edits []model.FieldEdit) error {
	r.Deleted = false
	if t.undoing.repeated { // A later change has deleted it again, and the edits before that one stay.
		return nil
	}
	var found model.Values
	if err := revertEdits(r.Kind, &found, edits); err != nil {
		return err
	}
	for _, f := range r.Kind.Family().Fields {
		if f.IsSet() {
			f.SetList(&r.Values, f.List(&found))
		} else if err := f.Set(&r.Values, f.Get(&found)); err != nil {
			return err
		}
	}
	return t.reverseChildEdits(r, edits)
}

// reverseChildEdits reverses those of the edits that are to child records.
func (t *txn) reverseChildEdits(r *row, edits []model.FieldEdit) error {
	for _, e := range edits {
		if r.Kind.Family().Field(e.Field) != nil {
			continue
		}
		if err := t.reverseChildEdit(r, e); err != nil {
			return err
		}
	}
	return nil
}

// deleteCreated deletes what a change made, unless something came to it later.
func (t *txn) deleteCreated(created []*row, seq int64) error {
	byKind := map[model.Kind][]string{}
	for _, r := range created {
		r.Deleted = true
		byKind[r.Kind] = append(byKind[r.Kind], r.Slug)
	}
	for _, family := range model.Families {
		slugs := byKind[family.Kind]
		for _, rel := range family.Kind.Incoming() {
			if err := t.checkUnlinked(rel, slugs); err != nil {
				return err
			}
		}
		if err := t.checkNoLaterChildren(family.Kind, slugs, seq); err != nil {
			return err
		}
	}
	for _, project := range byKind[model.Project] {
		held, err := sqldb.One[string](t.Conn, `SELECT e.slug FROM entities e WHERE e.project = ? AND e.project <> '' AND NOT e.deleted AND `+inEnterprise+` LIMIT 1`, project, t.enterprise)
		if err != nil {
			return err
		}
		if held != "" {
			return t.undoConflict(obstacleAt("", held), "the project %s now holds %s", project, held)
		}
	}
	return nil
}

func (t *txn) checkUnlinked(rel model.Relation, slugs []string) error {
	pairs, err := t.loadReferrers(rel, slugs)
	if err != nil {
		return err
	}
	for _, p := range pairs {
		target := t.rows[p.Target]
		switch {
		case !target.Deleted || !slices.Contains(rel.Field.List(t.rows[p.Source].values()), p.Target):
		case target.Kind == model.Keyword && target != t.touched[0]:
			// The change only happened to be the first to use the label.
			target.Deleted = false
			t.outcome.Remark("The label %s stays, since others have it now.", model.Quote(target.Label))
		default:
			return t.undoConflict(obstacleAt(rel.Field.Name, p.Source), "%s now has %s as its %s", p.Source, p.Target, rel.Field.Name)
		}
	}
	return nil
}
