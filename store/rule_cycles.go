package store

import (
	"slices"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/store/internal/graph"
)

// cycleRefusal returns the refusal of a path that ends where it began. what completes "That would make ...".
func (t *txn) cycleRefusal(what string, path []string) *model.Error {
	names := make([]string, len(path))
	for i, slug := range path {
		names[i] = t.nameOf(slug)
	}
	if len(names) > 40 {
		names = slices.Concat(names[:20], []string{"…"}, names[len(names)-20:])
	}
	return model.Errorf(model.Conflict, "That would make %s, in the cycle %s. Remove one of those links first.",
		what, strings.Join(names, " -> ")).Because(obstacleAt("", path...))
}

// nameOf returns how the caller knows an entity: by its key while it is an item of a plan.
func (t *txn) nameOf(slug string) string {
	for key, planned := range t.keys {
		if planned == slug {
			return key
		}
	}
	return slug
}

func (t *txn) checkProjectCycles() error {
	starts := slugsOf(t.touchedOf(model.Project))
	edges := map[string][]string{}
	for level := starts; len(level) > 0; {
		rows, err := t.get(level...)
		if err != nil {
			return err
		}
		level = nil
		for _, r := range rows {
			if _, seen := edges[r.Slug]; !seen {
				edges[r.Slug] = r.DependsOn
				level = append(level, r.DependsOn...)
			}
		}
	}
	if cycle := graph.FindCycle(edges, starts); cycle != nil {
		return t.cycleRefusal("a project depend on itself", cycle)
	}
	return nil
}

// checkWaits refuses a change that makes a work item wait for itself.
func (t *txn) checkWaits() error {
	changed, err := t.itemsWithNewEdges()
	if err != nil {
		return err
	}
	cycle, err := graph.FindWaitCycle(storedLinks{t.view}, changed)
	if err != nil || cycle == nil {
		return err
	}
	refusal := t.cycleRefusal("a work item wait for itself", cycle.Path)
	if cycle.ThroughParent {
		refusal.Message += " A parent already waits for its children, and they wait for what it waits for."
	}
	return refusal
}

// itemsWithNewEdges returns the items at which the change adds edges to the graph.
func (t *txn) itemsWithNewEdges() ([]string, error) {
	var seeds, queues []string
	for _, r := range t.touchedOf(model.WorkItem) {
		was := r.before.values()
		_, gained := difference(was.DependsOn, r.DependsOn)
		// A new item at the end of its queue closes no cycle by its place alone.
		placed := r.before != nil && r.ParentID != "" && (r.ParentID != was.ParentID || r.Position != was.Position)
		if len(gained) > 0 || placed {
			seeds = append(seeds, r.Slug)
		}
		if r.before != nil && r.Ordering == model.Ordered && was.Ordering != model.Ordered {
			queues = append(queues, r.Slug)
		}
	}
	children, err := t.children(queues)
	return append(seeds, sourcesOf(children)...), err
}
