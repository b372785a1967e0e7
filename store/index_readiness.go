package store

import (
	"math"
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// indexReadiness brings Head, Gated and ReadyAt up to date wherever the change bears on them. Its cost is in line with
// the number of items whose readiness may have changed.
func (t *txn) indexReadiness() error {
	var recheck, queues, flipped, holders []string
	for _, r := range t.touched {
		if r.Kind != model.WorkItem {
			continue
		}
		was := r.before.values()
		wasOpen := r.before != nil && r.before.Open
		placed := r.parent() != r.before.parent() || r.Position != was.Position
		if placed || !slices.Equal(was.DependsOn, r.DependsOn) {
			recheck = append(recheck, r.Slug)
		}
		if placed || r.Open != wasOpen {
			queues = append(queues, was.ParentID, r.parent())
		}
		if r.action() == model.Restored {
			queues = append(queues, r.Slug)
		}
		if r.action() != model.Updated {
			continue // Whatever refers to it has changed too, and is checked by itself.
		}
		if r.Open != wasOpen {
			flipped = append(flipped, r.Slug)
		}
		if holdsChildren(was.Status) != holdsChildren(r.Status) || was.Ordering != r.Ordering {
			holders = append(holders, r.Slug)
		}
	}
	passed, err := t.updateHeads(distinct(queues))
	if err != nil {
		return err
	}
	dependents, err := t.referrers(model.WorkItem.Relation("dependsOn"), flipped)
	if err != nil {
		return err
	}
	for recheck = slices.Concat(recheck, passed, sourcesOf(dependents)); len(recheck)+len(holders) > 0; recheck = nil {
		children, err := t.children(holders)
		if err != nil {
			return err
		}
		if holders, err = t.updateGated(distinct(append(recheck, sourcesOf(children)...))); err != nil {
			return err
		}
	}
	for _, r := range t.dirty {
		r.derive()
		if r.ReadyAt != readyNow || r.stored.ReadyAt == readyNow {
			continue
		}
		until, err := t.deferredTo(&r.record)
		if err != nil {
			return err
		}
		if until == "" {
			t.unblocked = append(t.unblocked, r)
		}
	}
	return nil
}

func holdsChildren(status string) bool { return model.StatusOf(status).HoldsChildren }

// updateHeads sets the Head of each parent, and returns the children that the head of an ordered queue has passed.
func (t *txn) updateHeads(parents []string) (passed []string, err error) {
	if err := t.load(parents...); err != nil {
		return nil, err
	}
	heads, err := sqldb.AllIn[struct {
		Slug string
		Head int64
	}](t.Conn, `SELECT e.slug, COALESCE((SELECT min(c.position) FROM entities c`+t.Dialect.IndexHint("work_queue_open")+`
		WHERE c.parent = e.slug AND c.parent <> '' AND c.open), 0) AS head FROM entities e WHERE e.slug IN (%s) AND `+inEnterprise, parents, t.enterprise)
	if err != nil {
		return nil, err
	}
	for _, h := range heads {
		parent := t.rows[h.Slug]
		if parent.Head == h.Head {
			continue
		}
		low := min(parent.Head, h.Head)
		high := max(parent.Head, h.Head)
		if low == 0 {
			low = high
			high = math.MaxInt64
		}
		t.markDirty(parent)
		parent.Head = h.Head
		if parent.Ordering != model.Ordered || parent.before == nil && parent.touched {
			continue
		}
		some, err := sqldb.All[string](t.Conn, `SELECT e.slug FROM entities e`+t.Dialect.IndexHint("work_queue")+`
			WHERE e.parent = ? AND e.parent <> '' AND NOT e.deleted AND e.position > ? AND e.position <= ? AND `+inEnterprise, h.Slug, low, high, t.enterprise)
		if err != nil {
			return nil, err
		}
		passed = append(passed, some...)
	}
	return passed, nil
}

// updateGated sets Gated for the given items, and returns those for which it changed.
func (t *txn) updateGated(slugs []string) (changed []string, err error) {
	rows, err := t.get(slugs...)
	if err != nil {
		return nil, err
	}
	rows = slices.DeleteFunc(rows, func(r *row) bool { return r.Deleted })
	var around []string
	for _, r := range rows {
		around = append(append(around, r.DependsOn...), r.ParentID)
	}
	if err := t.load(around...); err != nil {
		return nil, err
	}
	for _, r := range rows {
		gated := slices.ContainsFunc(r.DependsOn, func(slug string) bool { return t.rows[slug].Open })
		if parent := t.rows[r.ParentID]; parent != nil {
			gated = gated || parent.Gated || holdsChildren(parent.Status) || waitsInQueue(&r.record, &parent.record)
		}
		if gated != r.Gated {
			t.markDirty(r)
			r.Gated = gated
			changed = append(changed, r.Slug)
		}
	}
	return changed, nil
}

// waitsInQueue reports whether r stands behind an unfinished sibling in an ordered queue.
func waitsInQueue(r, parent *record) bool {
	return parent.Ordering == model.Ordered && parent.Head != 0 && parent.Head < r.Position
}
