package store

import (
	"cmp"
	"maps"
	"slices"

	"project-mcp/internal/model"
)

// naive is the rules of ready work, written as plainly as they are stated and with no index.
type naive map[string]naiveItem

type naiveItem struct {
	Status, Priority, Parent string
	Ordered                  bool
	DependsOn                []string
	// Place orders an item among its siblings, and among ready work.
	Place   int
	Claim   string
	Expires model.Time
}

func (n naive) slugs() []string { return slices.Sorted(maps.Keys(n)) }

func (n naive) edit(slug string, change func(*naiveItem)) {
	item := n[slug]
	change(&item)
	if item.Status != model.InProgress {
		item.Claim, item.Expires = "", 0
	}
	n[slug] = item
}

func (n naive) finished(slug string) bool {
	return n[slug].Status == model.Done || n[slug].Status == model.Cancelled
}

func (n naive) children(parent string) []string {
	children := slices.DeleteFunc(n.slugs(), func(slug string) bool { return n[slug].Parent != parent })
	slices.SortFunc(children, func(a, b string) int { return cmp.Compare(n[a].Place, n[b].Place) })
	return children
}

// lineage is the item and its ancestors. It stops where it would go round.
func (n naive) lineage(slug string) (chain []string) {
	for ; slug != "" && !slices.Contains(chain, slug); slug = n[slug].Parent {
		chain = append(chain, slug)
	}
	return chain
}

// awaited is all that must be finished before the item is ready.
func (n naive) awaited(slug string) []string {
	awaited := n.children(slug)
	for _, link := range n.lineage(slug) {
		awaited = append(awaited, n[link].DependsOn...)
		if parent := n[link].Parent; n[parent].Ordered {
			siblings := n.children(parent)
			awaited = append(awaited, siblings[:slices.Index(siblings, link)]...)
		}
	}
	return awaited
}

func (n naive) hasCycle() bool {
	for _, start := range n.slugs() {
		for reached, i := n.awaited(start), 0; i < len(reached); i++ {
			if reached[i] == start {
				return true
			}
			for _, next := range n.awaited(reached[i]) {
				if !slices.Contains(reached, next) {
					reached = append(reached, next)
				}
			}
		}
	}
	return false
}

func (n naive) ready(now model.Time) []string {
	ready := slices.DeleteFunc(n.slugs(), func(slug string) bool {
		item := n[slug]
		open := item.Status == model.Todo || item.Claim != "" && item.Expires <= now
		waits := slices.ContainsFunc(n.awaited(slug), func(other string) bool { return !n.finished(other) })
		held := slices.ContainsFunc(n.lineage(slug)[1:], func(ancestor string) bool {
			return n[ancestor].Status == model.Blocked || n[ancestor].Status == model.Cancelled
		})
		return !open || waits || held
	})
	slices.SortFunc(ready, func(a, b string) int {
		return cmp.Or(cmp.Compare(model.Priorities.Rank(n[a].Priority), model.Priorities.Rank(n[b].Priority)), cmp.Compare(n[a].Place, n[b].Place))
	})
	return ready
}

func (n naive) remove(root string) {
	doomed := slices.DeleteFunc(n.slugs(), func(slug string) bool { return !slices.Contains(n.lineage(slug), root) })
	for _, slug := range doomed {
		delete(n, slug)
	}
	for _, slug := range n.slugs() {
		n.edit(slug, func(item *naiveItem) { item.DependsOn = without(item.DependsOn, doomed) })
	}
}

func (n naive) reorder(parent string, firsts []string) {
	children := n.children(parent)
	places := make([]int, len(children))
	for i, child := range children {
		places[i] = n[child].Place
	}
	for i, child := range slices.Concat(firsts, without(children, firsts)) {
		n.edit(child, func(item *naiveItem) { item.Place = places[i] })
	}
}

// reverted returns n with what lies between before and after taken back.
func (n naive) reverted(before, after naive) naive {
	n = maps.Clone(n)
	for slug, is := range after {
		was, existed := before[slug]
		if _, exists := n[slug]; !existed || !exists {
			delete(n, slug)
			continue
		}
		n.edit(slug, func(item *naiveItem) {
			revert(&item.Status, was.Status, is.Status)
			revert(&item.Priority, was.Priority, is.Priority)
			revert(&item.Parent, was.Parent, is.Parent)
			revert(&item.Ordered, was.Ordered, is.Ordered)
			revert(&item.Place, was.Place, is.Place)
			revert(&item.Claim, was.Claim, is.Claim)
			revert(&item.Expires, was.Expires, is.Expires)
			lost, gained := difference(was.DependsOn, is.DependsOn)
			item.DependsOn = distinct(append(without(item.DependsOn, gained), lost...))
		})
	}
	for slug, was := range before {
		if _, survived := after[slug]; !survived {
			n[slug] = was
		}
	}
	return n
}

func revert[T comparable](field *T, was, is T) {
	if *field == is {
		*field = was
	}
}
