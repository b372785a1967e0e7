package store

import (
	"cmp"
	"context"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// tracedLinks is how many work items, issues and systems a traced requirement names.
const tracedLinks = 10

// traceNode is a requirement with the sums of its subtree.
type traceNode struct {
	Num                                int64
	ID, Slug, Title, Parent, Milestone string
	RevisedAt                          model.Time `db:"revised_at"`
	AcceptedAt                         model.Time `db:"accepted_at"`

	// Proof is its own until sumUp makes it the worst of its subtree. It is "" for none.
	Proof string

	parent *traceNode
	sum    totals
	// finishedAt is when the last work of its subtree was finished, if that matters.
	finishedAt model.Time
}

// eachAncestorOrSelf calls visit for n and each of its ancestors.
func (n *traceNode) eachAncestorOrSelf(visit func(*traceNode)) {
	for ; n != nil; n = n.parent {
		visit(n)
	}
}

func (n *traceNode) coverage() string {
	switch sum := n.sum; {
	case n.Proof == model.ProofFailing:
		return model.AtRisk
	case sum.Total == sum.Dropped():
		return model.Unplanned
	case sum.OpenIssues > 0 || sum.Overdue > 0:
		return model.AtRisk
	case sum.Started() == 0:
		return model.HasPlan
	case sum.Finished() < sum.Total:
		return model.InDelivery
	case n.RevisedAt > max(n.finishedAt, n.AcceptedAt):
		return model.Stale
	}
	return model.Delivered
}

func (n *traceNode) proof() string { return cmp.Or(n.Proof, model.ProofNone) }

// rollUpProofs gives each requirement the worst proof of its subtree. One with children needs no tests of its own.
func rollUpProofs(nodes []*traceNode) {
	isParent := map[*traceNode]bool{}
	for _, n := range nodes {
		isParent[n.parent] = true
	}
	for _, n := range nodes {
		own := n.Proof
		if !isParent[n] {
			own = n.proof()
		}
		n.eachAncestorOrSelf(func(a *traceNode) { a.Proof = model.WorseProof(a.Proof, own) })
	}
}

// Trace says how far each requirement is met.
func (s *Store) Trace(ctx context.Context, by model.Caller, filter model.TraceFilter) (model.TracePage, error) {
	return read(ctx, s, by, func(v *view) (model.TracePage, error) { return v.trace(filter) })
}

func (v *view) trace(filter model.TraceFilter) (model.TracePage, error) {
	page := model.TracePage{Page: model.NewPage[model.Traced](), Counts: map[string]int{}}
	for _, coverage := range model.Coverages.Values {
		page.Counts[coverage] = 0
	}
	after, err := filter.After("trace")
	if err != nil {
		return page, err
	}
	root, err := v.resolveOptional("id", filter.ID, model.Requirement)
	if err != nil {
		return page, err
	}
	milestone, err := v.resolveOptional("milestoneId", filter.MilestoneID, model.Milestone)
	if err != nil {
		return page, err
	}
	nodes, err := v.requirementTree()
	if err != nil {
		return page, err
	}
	for _, n := range nodes {
		chosen := root == ""
		n.eachAncestorOrSelf(func(a *traceNode) { chosen = chosen || a.Slug == root })
		if !chosen || milestone != "" && n.Milestone != milestone {
			continue
		}
		coverage := n.coverage()
		page.Counts[coverage]++
		page.ProofCounts.Add(n.proof())
		passes := cmp.Or(filter.Coverage, coverage) == coverage && cmp.Or(filter.Proof, n.proof()) == n.proof()
		if n.Num <= after.Number || !passes || page.Len() > filter.Size() {
			continue
		}
		traced := model.Traced{ID: n.ID, Slug: n.Slug, Title: n.Title, Parent: n.Parent, Coverage: coverage, Proven: model.Proven{Proof: n.proof()}}
		if n.sum.Total > 0 {
			traced.Progress = &n.sum.Progress
		}
		page.Add(traced, model.Cursor{List: after.List, Number: n.Num})
	}
	page.Keep(filter.Size())
	return page, v.traceLinks(page.Items)
}

// requirementTree returns the scope's requirements in order of creation, summed up. It reads their tallies and not
// their work.
func (v *view) requirementTree() ([]*traceNode, error) {
	w := v.inScope(where(`e.kind = 'requirement' AND e.project <> '' AND NOT e.deleted`))
	nodes, err := sqldb.All[*traceNode](v.Conn, `SELECT `+traceColumns+` FROM entities e`+v.Dialect.IndexHint("entities_by_project")+w.whereSQL()+` ORDER BY `+byAge, w.args...)
	if err != nil {
		return nil, err
	}
	return nodes, v.sumUp(nodes)
}

const traceColumns = `e.num, e.id, e.slug, e.title, e.parent_requirement AS parent, e.milestone, e.revised_at, e.accepted_at, e.proof`

// sumUp gives each requirement the sums of its subtree, all of which must be among nodes.
func (v *view) sumUp(nodes []*traceNode) error {
	bySlug := map[string]*traceNode{}
	for _, n := range nodes {
		bySlug[n.Slug] = n
	}
	for _, n := range nodes {
		n.parent = bySlug[n.Parent]
	}
	rollUpProofs(nodes)
	own, err := v.totalsWithOverdue(nodeSlugs(nodes))
	if err != nil {
		return err
	}
	for slug, sum := range own {
		bySlug[slug].eachAncestorOrSelf(func(a *traceNode) { a.sum.plus(sum) })
	}

	// Only a requirement that was revised and is otherwise delivered needs the times of its work.
	var maybeStale []*traceNode
	for _, n := range nodes {
		matters := false
		n.eachAncestorOrSelf(func(a *traceNode) { matters = matters || a.coverage() == model.Stale })
		if matters {
			maybeStale = append(maybeStale, n)
		}
	}
	finishes, err := v.lastFinishes(maybeStale)
	for _, last := range finishes {
		bySlug[last.Target].eachAncestorOrSelf(func(a *traceNode) { a.finishedAt = max(a.finishedAt, last.At) })
	}
	return err
}

func (v *view) traceLinks(items []model.Traced) error {
	slugs := make([]string, len(items))
	bySlug := map[string]*model.Traced{}
	for i := range items {
		slugs[i] = items[i].Slug
		bySlug[items[i].Slug] = &items[i]
	}
	results, err := v.resultsBySlug(slugs)
	if err != nil {
		return err
	}
	for slug, own := range results {
		own.describe(&bySlug[slug].Proven)
	}
	work := model.WorkItem.Relation("requirementIds")
	issues := model.Issue.Relation("requirementIds")
	included := model.System.Relation("requirementIds")
	needed := model.System.Relation("dependencyRequirementIds")
	sources, err := v.firstReferrers([]model.Relation{work, issues, included, needed}, slugs, tracedLinks)
	for _, source := range sources {
		switch traced := bySlug[source.Target]; source.Rel {
		case work.Key():
			traced.Work = append(traced.Work, source.Mention)
		case issues.Key():
			traced.Issues = append(traced.Issues, source.Mention)
		default:
			source.Status = "included"
			if source.Rel == needed.Key() {
				source.Status = "dependency"
			}
			traced.Systems = append(traced.Systems, source.Mention)
		}
	}
	return err
}
