package store

import (
	"slices"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/store/internal/graph"
	"project-mcp/store/internal/sqldb"
)

// proposedLink is a link that the source has and did not have before.
type proposedLink struct {
	graph.Proposal
	from *importItem
	// key names the other end in the source, and slug here.
	key, slug string
}

// mergeLinks removes the parents and prerequisites that the source has dropped, and adds those that it has gained, but
// for any that the rules forbid. Such a link is left out of the snapshot, so the next import tries it again. reimport
// says that the links may meet work that is already here.
func (in *importRun) mergeLinks(reimport bool) error {
	var parents, prerequisites []*proposedLink
	for _, a := range in.items {
		for _, key := range a.Related {
			in.linkTarget(a, "the related item", key)
		}
		in.mergeRequirements(a)
		parents = append(parents, in.proposeParent(a)...)
		prerequisites = append(prerequisites, in.proposePrerequisites(a)...)
	}
	if len(parents)+len(prerequisites) == 0 {
		return nil
	}
	g, err := in.existingLinks(reimport)
	if err != nil {
		return err
	}
	for _, p := range parents {
		g.ProposeParent(p.from.row.Slug, p.slug, &p.Proposal)
	}
	for _, p := range prerequisites {
		g.ProposePrerequisite(p.from.row.Slug, p.slug, &p.Proposal)
	}
	g.RefuseInvalid(model.MaxTreeDepth)
	for _, p := range parents {
		r := p.from.row
		if in.accepted(p, "the parent") {
			r.ParentID = p.slug
			p.from.current.Parent = p.slug
			if parent := in.rows[p.slug]; parent.Num != 0 && parent.Status == model.Done && !r.Finished() {
				in.warn(p.from, "it is unfinished, and its parent %s is done and stays so", parent.Slug)
			}
			if r.Num != 0 || in.rows[p.slug].Ordering == model.Ordered {
				r.Position = in.nextPosition()
			}
		}
	}
	for _, p := range prerequisites {
		r := p.from.row
		if in.accepted(p, "the dependency on") {
			r.DependsOn = append(r.DependsOn, p.slug)
			p.from.current.DependsOn = append(p.from.current.DependsOn, p.slug)
		}
	}
	for _, a := range in.items {
		slices.Sort(a.current.DependsOn)
		if a.row.touched {
			a.row.DependsOn = distinct(a.row.DependsOn)
		}
	}
	return nil
}

func (in *importRun) accepted(p *proposedLink, what string) bool {
	if p.Refusal != "" {
		// Warnings are gathered by their format, and one cause must not hide another.
		in.warn(p.from, "%s %s is left out, since it would "+p.Refusal, what, quoteKey(p.key))
	}
	return p.Refusal == ""
}

// quoteKey leaves out the count that keeps the keys of duplicates apart.
func quoteKey(key string) string {
	key, _, _ = strings.Cut(key, "\x00")
	return model.Quote(key)
}

// mergeRequirements adds and removes the links to requirements that the source has, and leaves the others.
func (in *importRun) mergeRequirements(a *importItem) {
	for _, key := range a.Requirements {
		if slug := in.linkTarget(a, "the requirement", key); slug != "" {
			a.current.Requirements = append(a.current.Requirements, slug)
		}
	}
	a.current.Requirements = distinct(a.current.Requirements)
	lost, gained := difference(a.previous.Requirements, a.current.Requirements)
	if len(lost)+len(gained) == 0 {
		return
	}
	in.touch(a.row)
	linked := distinct(append(without(a.row.RequirementIDs, lost), gained...))
	if len(linked) > model.MaxReferences {
		in.warn(a, "%d links to requirements are left out, since an item has at most %d", len(linked)-model.MaxReferences, model.MaxReferences)
		linked = linked[:model.MaxReferences]
	}
	a.row.RequirementIDs = linked
}

// linkTarget returns the entity for a key, of this import or an earlier one of the source, or warns that there is none.
func (in *importRun) linkTarget(a *importItem, what, key string) string {
	known := in.known[digest(key)]
	if known == nil {
		in.warn(a, "%s %s is dangling: the source has no such item", what, quoteKey(key))
		return ""
	}
	if in.rows[known.Entity].Deleted {
		return ""
	}
	return known.Entity
}

// proposeParent takes the item from its parent if the source has moved it. It returns at most one proposal.
func (in *importRun) proposeParent(a *importItem) []*proposedLink {
	parent := ""
	if a.Parent != "" {
		parent = in.linkTarget(a, "the parent", a.Parent)
		if parent == "" {
			a.current.Parent = a.previous.Parent // A file with only some of the source's items does not say that it moved.
			return nil
		}
	}
	if parent == a.previous.Parent || parent == a.row.ParentID {
		a.current.Parent = parent
		return nil
	}
	in.touch(a.row)
	a.row.ParentID = ""
	if parent == "" {
		return nil
	}
	return []*proposedLink{{from: a, key: a.Parent, slug: parent}}
}

// proposePrerequisites removes the prerequisites that the source has dropped, and proposes those that it has gained.
func (in *importRun) proposePrerequisites(a *importItem) (proposals []*proposedLink) {
	r := a.row
	for _, key := range a.DependsOn {
		slug := in.linkTarget(a, "the dependency on", key)
		_, saidBefore := slices.BinarySearch(a.previous.DependsOn, slug)
		_, present := slices.BinarySearch(r.DependsOn, slug)
		switch {
		case slug == "":
		case saidBefore || present:
			a.current.DependsOn = append(a.current.DependsOn, slug)
		default:
			proposals = append(proposals, &proposedLink{from: a, key: key, slug: slug})
		}
	}
	slices.Sort(a.current.DependsOn)
	if lost := without(a.previous.DependsOn, a.current.DependsOn); len(lost)+len(proposals) > 0 {
		in.touch(r)
		r.DependsOn = without(r.DependsOn, lost)
	}
	if room := model.MaxReferences - len(r.DependsOn); len(proposals) > room {
		in.warn(a, "%d dependencies are left out, since an item has at most %d", len(proposals)-room, model.MaxReferences)
		return proposals[:room]
	}
	return proposals
}

// existingLinks returns the links that the import leaves as they are. A prerequisite may lie in another project, so a
// cycle may run through any of the enterprise's work.
func (in *importRun) existingLinks(reimport bool) (*graph.Graph, error) {
	g := graph.New()
	if !reimport {
		return g, nil
	}
	items, err := sqldb.All[struct {
		Slug, Parent, Ordering string
		DependsOn              model.Strings `db:"depends_on"`
	}](in.Conn, `SELECT e.slug, e.parent, e.ordering, e.depends_on FROM entities e
		WHERE e.enterprise = ? AND e.kind = 'work_item' AND NOT e.deleted AND (e.parent <> '' OR e.depends_on <> '' OR e.ordering = 'ordered')
		ORDER BY e.position`, in.enterprise)
	for _, item := range items {
		if r := in.rows[item.Slug]; r != nil {
			item.Parent = r.ParentID
			item.DependsOn = r.DependsOn
		}
		g.Add(item.Slug, item.Parent, item.DependsOn, item.Ordering == model.Ordered)
	}
	return g, err
}
