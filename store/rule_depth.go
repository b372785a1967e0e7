package store

import (
	"slices"

	"project-mcp/internal/model"
)

// depth counts the levels from the root down to r, which is a cycle if the walk comes back on itself.
func (t *txn) depth(r *row) (n int, err error) {
	path := []string{r.Slug}
	for r.parent() != "" && len(path) <= 2*model.MaxTreeDepth {
		if at := slices.Index(path, r.parent()); at >= 0 {
			return 0, t.cycleRefusal(r.Kind.A()+" its own ancestor", append(path[at:], r.parent()))
		}
		if r, err = t.getOne(r.parent()); err != nil {
			return 0, err
		}
		path = append(path, r.Slug)
	}
	return len(path), nil
}

func (t *txn) checkAncestry() error {
	for _, r := range t.moved() {
		depth, err := t.depth(r)
		if err != nil {
			return err
		}
		if depth > model.MaxTreeDepth {
			return t.tooDeep(r)
		}
	}
	return nil
}

// checkHeights checks the depth of what lies below each moved entity.
func (t *txn) checkHeights() error {
	for _, r := range t.moved() {
		if r.before.live() == nil {
			continue // All that lies below it has moved there in this change, and was checked by itself.
		}
		depth, err := t.depth(r)
		for level := []string{r.Slug}; err == nil && len(level) > 0; depth++ {
			if depth > model.MaxTreeDepth {
				return t.tooDeep(r)
			}
			var children []reference
			children, err = t.referrers(r.Kind.Relation(r.Kind.Family().Parent), level)
			level = sourcesOf(children)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (t *txn) tooDeep(r *row) error {
	return model.Errorf(model.TooLarge, "%s would make its tree deeper than the limit of %d levels.", t.nameOf(r.Slug), model.MaxTreeDepth)
}

// moved returns the live entities that the change gives a new parent.
func (t *txn) moved() []*row {
	var rows []*row
	for _, r := range t.touched {
		if r.parent() != "" && r.parent() != r.before.parent() {
			rows = append(rows, r)
		}
	}
	return rows
}
