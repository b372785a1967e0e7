package store

import (
	"iter"
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// awaitedCache loads the unfinished work that items wait for directly, a batch at a time. It follows the same edges as
// waitersOf, the other way.
type awaitedCache struct {
	v *view
	// own holds what an item waits for by its own place: its prerequisites, and the nearest sibling before it in an
	// ordered queue. An item's earlier record has an entry apart from its present one.
	own map[*record][]*row
	// children holds the children of an item, by its slug.
	children map[string][]*row
}

func newAwaitedCache(v *view) *awaitedCache {
	return &awaitedCache{v: v, own: map[*record][]*row{}, children: map[string][]*row{}}
}

// prefetch loads what beforeStart needs for the given places, and the children of the given parents.
func (c *awaitedCache) prefetch(places []*record, parents []*row) error {
	places = slices.DeleteFunc(slices.Clone(places), func(r *record) bool { return !r.Gated || r.Deleted })
	for len(places) > 0 {
		var unknown []*record
		var needed []string
		for _, r := range places {
			if _, known := c.own[r]; !known {
				c.own[r] = nil
				unknown = append(unknown, r)
				needed = append(append(needed, r.DependsOn...), r.ParentID)
			}
		}
		if err := c.v.load(needed...); err != nil {
			return err
		}
		if err := c.loadOwn(unknown); err != nil {
			return err
		}
		places = nil
		for _, r := range unknown {
			if parent := c.v.rows[r.ParentID]; parent != nil {
				places = append(places, &parent.record)
			}
		}
	}
	return c.loadChildren(parents)
}

// readAhead loads the next stretch of the chain of first prerequisites before r. Demand moves one item at a time, and
// would otherwise take a query for each.
func (c *awaitedCache) readAhead(r *row) error {
	if !r.Gated || len(r.DependsOn) == 0 || c.v.rows[r.DependsOn[0]] != nil {
		return nil
	}
	slugs, err := sqldb.All[string](c.v.Conn, `WITH RECURSIVE earlier (slug, depends_on, steps) AS (
		SELECT slug, depends_on, 1 FROM entities WHERE slug = ?
		UNION ALL SELECT e.slug, e.depends_on, earlier.steps + 1 FROM earlier`+
		c.v.Dialect.LookupJoin("entities", "e", `e.slug = `+c.v.Dialect.FirstOfList("earlier.depends_on"))+` WHERE e.open AND earlier.steps < ?
	) SELECT slug FROM earlier`, r.DependsOn[0], maxChain)
	if err != nil {
		return err
	}
	return c.v.load(slugs...)
}

func (c *awaitedCache) loadOwn(places []*record) error {
	siblings := map[*record]string{}
	var needed []string
	for _, r := range places {
		parent := c.v.rows[r.ParentID]
		if parent == nil || !waitsInQueue(r, &parent.record) {
			continue
		}
		sibling, err := sqldb.One[string](c.v.Conn, `SELECT e.slug FROM entities e`+c.v.Dialect.IndexHint("work_queue_open")+`
			WHERE e.parent = ? AND e.parent <> '' AND e.open AND e.position < ? AND `+inEnterprise+` ORDER BY e.position DESC LIMIT 1`, r.ParentID, r.Position, c.v.enterprise)
		if err != nil {
			return err
		}
		siblings[r] = sibling
		needed = append(needed, sibling)
	}
	if err := c.v.load(needed...); err != nil {
		return err
	}
	for _, r := range places {
		for _, slug := range append(slices.Clip(r.DependsOn), siblings[r]) {
			if awaited := c.v.rows[slug]; awaited != nil && awaited.Open {
				c.own[r] = append(c.own[r], awaited)
			}
		}
	}
	return nil
}

func (c *awaitedCache) loadChildren(parents []*row) error {
	var unknown []string
	for _, r := range parents {
		if _, known := c.children[r.Slug]; !known && r.Head != 0 {
			c.children[r.Slug] = nil
			unknown = append(unknown, r.Slug)
		}
	}
	slugs, err := sqldb.AllIn[string](c.v.Conn, `SELECT e.slug FROM entities e`+c.v.Dialect.IndexHint("work_queue_open")+`
		WHERE e.parent IN (%s) AND e.parent <> '' AND e.open AND `+inEnterprise, unknown, c.v.enterprise)
	if err != nil {
		return err
	}
	children, err := c.v.get(slugs...)
	for _, child := range children {
		c.children[child.ParentID] = append(c.children[child.ParentID], child)
	}
	return err
}

// beforeStart yields what an item at the given place waits for before it can start, by itself or through an ancestor.
func (c *awaitedCache) beforeStart(place *record) iter.Seq[*row] {
	return func(yield func(*row) bool) {
		if !place.Gated || place.Deleted {
			return
		}
		// A deleted ancestor keeps a parent that may since have moved below it, so the walk is bounded.
		for range 2 * model.MaxTreeDepth {
			for _, awaited := range c.own[place] {
				if !yield(awaited) {
					return
				}
			}
			parent := c.v.rows[place.ParentID]
			if parent == nil {
				return
			}
			place = &parent.record
		}
	}
}
