package store

import (
	"fmt"
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// childTable stores one kind of child record. From its entry in childTables follow the record's history, undo, export,
// search and Verify. A deleted entity keeps its records, and has them again when it is restored.
//
// Besides its own columns the table has entity and n, which are its key, and enterprise, seq (the change that added the
// record) and withdrawn.
type childTable struct {
	kind *model.ChildKind
	name string
	// columns are the table's own, and text is the one of them that history shows and search reads.
	columns, text string
}

var childTables = []*childTable{commentTable, evidenceTable, stopTable}

// childTableFor returns the table of the child records that history calls field, on entities of the given kind.
func childTableFor(kind model.Kind, field string) (*childTable, error) {
	for _, tb := range childTables {
		if tb.kind.Name == field && kind.Takes(tb.kind) {
			return tb, nil
		}
	}
	return nil, fmt.Errorf("history gives %s the field %q, which this version does not know", kind.A(), field)
}

// newChild is a child record that waits to be stored.
type newChild struct {
	table  *childTable
	entity string
	n      int64
	// values are those of the table's own columns.
	values []any
}

// addChild appends a record to r, and returns its number. text is the value of the table's text column.
func (t *txn) addChild(r *row, tb *childTable, text string, values ...any) (n int64, err error) {
	if !r.Kind.Takes(tb.kind) {
		return 0, fmt.Errorf("%s takes no %s", r.Kind.A(), tb.kind.Name)
	}
	if r.Num != 0 {
		n, err = sqldb.One[int64](t.Conn, `SELECT COALESCE(max(n), 0) FROM `+tb.name+` WHERE entity = ? AND enterprise = ?`, r.Slug, t.enterprise)
		if err != nil {
			return 0, err
		}
	}
	n++
	for _, e := range r.childEdits {
		if e.Field == tb.kind.Name {
			n++
		}
	}
	t.touch(r)
	r.childEdits = append(r.childEdits, model.FieldEdit{Field: tb.kind.Name, After: text, Ref: tb.kind.ID(r.Slug, n)})
	t.newChildren = append(t.newChildren, newChild{tb, r.Slug, n, values})
	return n, nil
}

func (t *txn) storeChildren() error {
	for _, tb := range childTables {
		rows := t.InsertInto(tb.name, "entity, n, enterprise, seq, "+tb.columns)
		for _, child := range t.newChildren {
			if child.table == tb {
				rows.Add(append([]any{child.entity, child.n, t.enterprise, t.ledger.Seq + 1}, child.values...)...)
			}
		}
		if err := rows.Flush(); err != nil {
			return err
		}
	}
	return nil
}

// reverseChildEdit withdraws the record that an edit added, or restores the one that it withdrew.
func (t *txn) reverseChildEdit(r *row, e model.FieldEdit) error {
	tb, err := childTableFor(r.Kind, e.Field)
	if err != nil {
		return err
	}
	_, n, _ := tb.kind.ParseID(e.Ref)
	withdraw := e.After != ""
	changed, err := t.ExecCount(`UPDATE `+tb.name+` SET withdrawn = ? WHERE entity = ? AND n = ? AND enterprise = ? AND withdrawn <> ?`,
		withdraw, r.Slug, n, t.enterprise, withdraw)
	if err != nil {
		return err
	}
	if changed == 0 {
		return t.undoConflict(obstacleAt(tb.kind.Name, r.Slug), "the %s %s has been withdrawn or restored since", tb.kind.Name, e.Ref)
	}
	r.childEdits = append(r.childEdits, inverseOf(e))
	return nil
}

// checkNoLaterChildren refuses an undo if a change after the one numbered seq added a record to one of the entities,
// which are of one kind.
func (t *txn) checkNoLaterChildren(kind model.Kind, slugs []string, seq int64) error {
	for _, tb := range childTables {
		if !kind.Takes(tb.kind) {
			continue
		}
		later, err := sqldb.AllIn[string](t.Conn, `SELECT entity FROM `+tb.name+` WHERE entity IN (%s) AND enterprise = ? AND seq > ? AND NOT withdrawn`,
			slugs, t.enterprise, seq)
		if err != nil {
			return err
		}
		if len(later) > 0 {
			return t.undoConflict(obstacleAt(tb.kind.Name, later[0]), "%s got %s later", later[0], model.Kind(tb.kind.Name).A())
		}
	}
	return nil
}

// childText is the text of one child record.
type childText struct {
	Entity string
	N      int64
	Text   string
}

// childTexts returns the texts of the records that the given entities have in one table, oldest first.
func (v *view) childTexts(tb *childTable, rows []*row) ([]childText, error) {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r *row) bool { return !r.Kind.Takes(tb.kind) })
	return sqldb.AllIn[childText](v.Conn, `SELECT entity, n, `+tb.text+` AS text FROM `+tb.name+`
		WHERE entity IN (%s) AND enterprise = ? AND NOT withdrawn ORDER BY entity, n`, slugsOf(rows), v.enterprise)
}

// searchedChildTexts returns what search reads of the child records of each entity, by its slug.
func (v *view) searchedChildTexts(rows []*row) (map[string][]string, error) {
	bySlug := map[string][]string{}
	for _, tb := range childTables {
		if !tb.kind.Searched {
			continue
		}
		texts, err := v.childTexts(tb, rows)
		if err != nil {
			return nil, err
		}
		for _, child := range texts {
			bySlug[child.Entity] = append(bySlug[child.Entity], child.Text)
		}
	}
	return bySlug, nil
}
