package store

import (
	"testing"

	"project-mcp/internal/model"
	"project-mcp/internal/testdb"
)

func TestTheGuardsLookUpsRunNoQueryUntilSomethingIsCommitted(t *testing.T) {
	location := testdb.SQLite(t)
	db, other, ctx := openBench(t, location), openBench(t, location), t.Context()
	roles := []model.Role{model.RoleViewer, model.RoleMember}
	for i := range 40 {
		writer := []*bench{db, other, other}[i%3]
		must(writer.Update(ctx, owner(), model.Target{Ref: "claude"}, model.Update{Values: model.Values{Role: roles[i%2]}}))
		if i%5 == 0 { // The log starts anew, and its frames get the same numbers again.
			must(lookUp[struct{ Busy, Log, Checkpointed int }](ctx, writer.Store, `PRAGMA wal_checkpoint(TRUNCATE)`))
		}
		for again := range 3 {
			db.takeStatements()
			if got := must(db.Approved(ctx, "claude", "E1")).Role; got != roles[i%2] {
				t.Fatalf("after write %d the role is %s, want %s", i, got, roles[i%2])
			}
			if queries := db.takeStatements(); len(queries) != 1-min(again, 1) {
				t.Fatalf("look-up %d after write %d ran %q", again, i, queries)
			}
		}
	}
}

func TestNothingIsRecalledFromALogThatWasReplaced(t *testing.T) {
	location, ctx := testdb.SQLite(t), t.Context()
	grant := func(role model.Role) {
		other := must(Open(ctx, location, Options{}))
		must(other.Update(ctx, owner(), model.Target{Ref: "claude"}, model.Update{Values: model.Values{Role: role}}))
		must(0, other.Close()) // The last connection to close removes the log.
	}
	grant(model.RoleMember)
	db := openBench(t, location)
	must(db.Approved(ctx, "claude", "E1"))
	db.readers.dropIdle() // As after a statement that failed.
	db.writers.dropIdle()
	grant(model.RoleViewer)
	if got := must(db.Approved(ctx, "claude", "E1")).Role; got != model.RoleViewer {
		t.Errorf("the role is still %s", got)
	}
}
