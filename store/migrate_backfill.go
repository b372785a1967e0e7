package store

import (
	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// The formats that added urgency, inheritance and due times, and the inbox.
const (
	firstWithDemand = 5
	firstWithInbox  = 7
)

// backfill works out the derived values that a database of an earlier format lacks, and that its migration's SQL cannot.
// It needs the present schema, with its indexes filled.
func (s *Store) backfill(c *sqldb.Conn, from int, report migrationReport) error {
	if from < firstWithDemand {
		if err := s.backfillDemand(c, report); err != nil {
			return err
		}
	}
	if from < firstWithInbox {
		return s.backfillInbox(c, report)
	}
	return nil
}

// backfillPages is eachEntityPage that reports how far it has come.
func (s *Store) backfillPages(c *sqldb.Conn, report migrationReport, step, condition string, fn func(*txn, []*row) error) error {
	total, err := sqldb.One[int64](c, `SELECT COALESCE(max(num), 0) FROM entities`)
	if err != nil {
		return err
	}
	report.tell(step, 0, total)
	return s.eachEntityPage(c, condition, func(t *txn, rows []*row) error {
		report.tell(step, rows[0].Num, total)
		return fn(t, rows)
	})
}

// backfillInbox finds the items that a finish with a note has blocked, and that have stayed so.
func (s *Store) backfillInbox(c *sqldb.Conn, report migrationReport) error {
	return s.backfillPages(c, report, "the inbox", `NOT deleted AND status = 'blocked'`, func(t *txn, rows []*row) error {
		for _, r := range rows {
			note, err := sqldb.One[model.Comment](c, `SELECT `+commentColumns+` FROM comments WHERE entity = ? AND closing AND NOT withdrawn AND seq = (
				SELECT seq FROM edits`+c.Dialect.IndexHint("edits_by_entity")+` WHERE entity = ? AND fields LIKE '%"field":"status"%' ORDER BY seq DESC LIMIT 1)`, r.Slug, r.Slug)
			if err != nil {
				return err
			}
			if note.Number == 0 {
				continue
			}
			t.markDirty(r)
			r.InboxKind = model.InboxQuestion
			if note.Outcome == model.Failed {
				r.InboxKind = model.InboxFailed
			}
			r.InboxWorker = note.Worker
			r.InboxAt = note.CreatedAt
		}
		return inOrder(t.flush, t.storeTallies)
	})
}

// backfillDemand only raises demand, so the pages can come in any order.
func (s *Store) backfillDemand(c *sqldb.Conn, report migrationReport) error {
	const condition = `NOT deleted AND (parent <> '' OR gated OR length(due_date) > 10 OR kind = 'issue')`
	return s.backfillPages(c, report, "urgency and inheritance", condition, func(t *txn, rows []*row) error {
		u := t.newDemandUpdate()
		for _, r := range rows {
			t.markDirty(r)
			r.derive()
			if r.Kind != model.WorkItem {
				continue
			}
			if _, err := t.inherit(r); err != nil {
				return err
			}
			d := r.demand
			if parent := t.rows[r.ParentID]; parent != nil && parent.Open {
				d = d.join(parent.onAwaited())
			}
			u.set(r, d)
		}
		return inOrder(u.run, t.flush, t.storeTallies)
	})
}
