package store

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// Verify works out afresh all that writes keep up to date, and reports the first thing that differs from what is
// stored. It reads each enterprise whole.
func (s *Store) Verify(ctx context.Context) error {
	return s.db.ReadTx(ctx, "", func(c *sqldb.Conn) error {
		enterprises, err := sqldb.All[string](c, `SELECT enterprise FROM ledgers`)
		if err != nil {
			return err
		}
		live := 0
		for _, enterprise := range enterprises {
			n, err := s.verifyEnterprise(c, enterprise)
			if err != nil {
				return err
			}
			live += n
		}
		indexed, err := sqldb.One[int](c, `SELECT count(*) FROM search`)
		if err == nil && indexed != live {
			err = fmt.Errorf("the text index has %d entries for %d entities", indexed, live)
		}
		return err
	})
}

// verifyEnterprise is Verify for one enterprise. It returns the number of its entities that are not deleted.
func (s *Store) verifyEnterprise(c *sqldb.Conn, enterprise string) (live int, err error) {
	t := s.newTxn(c, model.Caller{Scope: model.Scope{Enterprise: enterprise}})
	rows, err := t.getAll(`SELECT e.slug FROM entities e WHERE `+inEnterprise+` ORDER BY e.num`, enterprise)
	if err != nil {
		return 0, err
	}
	for _, check := range []func([]*row) error{
		t.verifyReadiness, t.verifyDemand, t.verifyInheritance, t.verifyIssues, t.verifyWorkers, t.verifyUndos, t.verifyInbox, t.verifyProofs,
		t.verifyLinks, t.verifyNames, t.verifyTallies, t.verifyText, t.verifyHistory, t.verifyIssuers, t.verifyImportSources,
	} {
		if err := check(rows); err != nil {
			return 0, fmt.Errorf("%s: %w", enterprise, err)
		}
	}
	return len(slices.DeleteFunc(rows, func(r *row) bool { return r.Deleted })), nil
}

// firstDifference reports the first key whose values differ.
func firstDifference[K, V comparable](what string, stored, fresh map[K]V) error {
	for _, side := range []map[K]V{stored, fresh} {
		for key := range side {
			if stored[key] != fresh[key] {
				return fmt.Errorf("%s %v is stored as %v, and should be %v", what, key, stored[key], fresh[key])
			}
		}
	}
	return nil
}

func (t *txn) verifyReadiness(rows []*row) error {
	heads := map[string]int64{}
	for _, r := range rows {
		if r.live() != nil && r.ParentID != "" && !r.Finished() && (heads[r.ParentID] == 0 || r.Position < heads[r.ParentID]) {
			heads[r.ParentID] = r.Position
		}
	}
	type derived struct {
		Hash, Rank, Head int64
		Open, Gated      bool
		ReadyAt, DueAt   model.Time
	}
	stored := map[string]derived{}
	fresh := map[string]derived{}
	for _, r := range rows {
		if r.Deleted {
			stored[r.Slug] = derived{Open: r.Open, ReadyAt: r.ReadyAt}
			continue
		}
		again := r.record
		again.Head = heads[r.Slug]
		again.Gated = r.Kind == model.Issue && r.Gated // verifyIssues checks that.
		for at := r; r.Kind == model.WorkItem && at != nil; at = t.rows[at.ParentID] {
			parent := t.rows[at.ParentID]
			again.Gated = again.Gated || slices.ContainsFunc(at.DependsOn, func(slug string) bool { return !t.rows[slug].Finished() }) ||
				parent != nil && (holdsChildren(parent.Status) || parent.Ordering == model.Ordered && heads[parent.Slug] != 0 && heads[parent.Slug] < at.Position)
		}
		again.derive()
		stored[r.Slug] = derived{r.NameHash, r.Rank, r.Head, r.Open, r.Gated, r.ReadyAt, r.DueAt}
		fresh[r.Slug] = derived{nameHash(r.Enterprise, r.Heading()), again.Rank, again.Head, again.Open, again.Gated, again.ReadyAt, again.DueAt}
	}
	return firstDifference("the readiness of", stored, fresh)
}

func (t *txn) verifyLinks(rows []*row) error {
	type storedLink struct{ Source, Rel, Target string }
	links, err := sqldb.All[storedLink](t.Conn, `SELECT e.slug AS source, l.rel, l.target FROM `+linksWithSources(t.Dialect)+` WHERE `+inEnterprise, t.enterprise)
	if err != nil {
		return err
	}
	stored := map[storedLink]bool{}
	fresh := map[storedLink]bool{}
	for _, l := range links {
		stored[l] = true
	}
	for _, r := range rows {
		for _, f := range r.Kind.Family().Fields {
			if f.Target == "" {
				continue
			}
			for _, target := range f.List(r.values()) {
				if to := t.rows[target]; to == nil || to.Deleted {
					return fmt.Errorf("%s refers to %s, which is not there", r.Slug, target)
				}
				fresh[storedLink{r.Slug, model.Relation{From: r.Kind, Field: f}.Key(), target}] = true
			}
		}
	}
	return firstDifference("the link", stored, fresh)
}

func (t *txn) verifyNames(rows []*row) error {
	names, err := sqldb.All[struct{ Digest, Entity string }](t.Conn, `SELECT digest, entity FROM names WHERE enterprise = ?`, t.enterprise)
	if err != nil {
		return err
	}
	stored := map[string]string{}
	fresh := map[string]string{}
	for _, name := range names {
		stored[name.Digest] = name.Entity
	}
	for _, r := range rows {
		if r.Kind.Family().Unique {
			for key := range uniqueNames(&r.record) {
				fresh[key] = r.Slug
			}
		}
	}
	return firstDifference("the name", stored, fresh)
}

func (t *txn) verifyTallies(rows []*row) error {
	counts, err := sqldb.AllIn[tallyRow](t.Conn, `SELECT owner, bucket, n FROM tallies WHERE owner IN (%s)`, slugsOf(rows))
	if err != nil {
		return err
	}
	stored := map[tally]int64{}
	for _, c := range counts {
		stored[c.tally] = c.N
	}
	for _, r := range rows {
		t.recount(r)
	}
	delete(t.tallies, tally{"", bySerial + model.Enterprise.Family().Code}) // All enterprises share that one.
	return firstDifference("the tally", stored, t.tallies)
}

// verifyText looks each entity up by the first and the last of its words.
func (t *txn) verifyText(rows []*row) error {
	childTexts, err := t.searchedChildTexts(rows)
	if err != nil {
		return err
	}
	d := t.text
	for _, r := range rows {
		terms := strings.Fields(t.document(r, childTexts[r.Slug]))
		if r.Deleted || len(terms) == 0 {
			continue
		}
		expression := d.join(d.and, "", slices.Concat(first(terms, 8), last(terms, 8))...)
		num, err := sqldb.One[int64](t.Conn, `SELECT num FROM (`+d.matches+`) m WHERE num = ?`, expression, r.Num)
		if err != nil {
			return err
		}
		if num == 0 {
			return fmt.Errorf("search does not find %s", r.Slug)
		}
	}
	return nil
}

// verifyHistory replays the change log, which must be whole and must lead to the stored values.
func (t *txn) verifyHistory(rows []*row) error {
	changes, err := sqldb.All[struct{ Seq, Entities int64 }](t.Conn, `SELECT seq, entities FROM changes WHERE enterprise = ? ORDER BY seq`, t.enterprise)
	if err != nil {
		return err
	}
	last, err := sqldb.One[int](t.Conn, selectLastChange, t.enterprise)
	if err != nil {
		return err
	}
	if len(changes) != last {
		return fmt.Errorf("history has %d of %d changes", len(changes), last)
	}
	edits, err := sqldb.All[storedEdit](t.Conn, selectEdits+` WHERE enterprise = ? ORDER BY seq, n`, t.enterprise)
	if err != nil {
		return err
	}
	claimed := map[int64]int64{}
	recorded := map[int64]int64{}
	replayed := map[string]*model.Values{}
	replayedChildren := map[string]string{}
	for _, c := range changes {
		claimed[c.Seq] = c.Entities
	}
	for _, e := range edits {
		edit, err := e.decode()
		if err != nil {
			return err
		}
		recorded[e.Seq]++
		if replayed[e.Entity] == nil {
			replayed[e.Entity] = &model.Values{}
		}
		for _, field := range edit.Fields {
			if edit.Kind.Family().Field(field.Field) == nil {
				replayedChildren[field.Ref] = field.After
			}
		}
		if err := applyEdits(edit.Kind, replayed[e.Entity], edit.Fields); err != nil {
			return err
		}
	}
	stored := map[string]string{}
	fresh := map[string]string{}
	for _, r := range rows {
		if replayed[r.Slug] == nil {
			return fmt.Errorf("%s has no history", r.Slug)
		}
		for _, f := range r.Kind.Family().Fields {
			if f.Derived && f.Secret { // A migration may have set it. verifyInbox checks these.
				continue
			}
			stored[r.Slug+"."+f.Name] = f.Get(r.values())
			fresh[r.Slug+"."+f.Name] = f.Get(replayed[r.Slug])
		}
	}
	if err := cmp.Or(firstDifference("the number of edits of change", recorded, claimed), firstDifference("by history,", stored, fresh)); err != nil {
		return err
	}
	return t.verifyChildren(rows, replayedChildren)
}

// verifyChildren compares the child records with the texts that history leaves them, by their ids.
func (t *txn) verifyChildren(rows []*row, replayed map[string]string) error {
	stored := map[string]string{}
	for _, tb := range childTables {
		texts, err := t.childTexts(tb, rows)
		if err != nil {
			return err
		}
		for _, child := range texts {
			stored[tb.kind.ID(child.Entity, child.N)] = child.Text
		}
	}
	return firstDifference("by history, the record", stored, replayed)
}
