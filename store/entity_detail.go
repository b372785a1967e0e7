package store

import (
	"context"
	"slices"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// shownRelations is how many entities a Detail names for each relation.
const shownRelations = 50

// Detail returns an entity with its relations from both ends, its progress, its readiness and its latest comments.
func (s *Store) Detail(ctx context.Context, by model.Caller, target model.Target) (model.Detail, error) {
	d, err := read(ctx, s, by, func(v *view) (*model.Detail, error) {
		r, err := v.target(target)
		if err != nil {
			return nil, err
		}
		return v.detail(r)
	})
	if err != nil {
		return model.Detail{}, err
	}
	return *d, nil
}

func (v *view) detail(r *row) (d *model.Detail, err error) {
	d = &model.Detail{Entity: r.entity(), EntityType: r.Kind}
	if err := v.present(&d.Entity); err != nil {
		return d, err
	}
	if err := v.addRelations(r, d); err != nil {
		return d, err
	}
	if len(d.Relations["workItems"]) > 0 && (r.Kind == model.Milestone || r.Kind == model.Requirement) ||
		len(d.Relations["children"]) > 0 && r.Kind == model.WorkItem {
		totals, err := v.totalsOf(r.Slug)
		if err != nil {
			return d, err
		}
		d.Progress = new(totals[r.Slug].Progress)
	}
	if r.Kind == model.WorkItem {
		if err := v.addWorkDetail(r, d); err != nil {
			return d, err
		}
	}
	if r.RevisedAt > r.AcceptedAt {
		if err := v.remarkIfStale(r, &d.Remarks); err != nil {
			return d, err
		}
	}
	return d, v.addRecords(r, d)
}

// addRecords adds an entity's usage, evidence and comments. Work that has not begun has none, which one query tells.
func (v *view) addRecords(r *row, d *model.Detail) (err error) {
	if r.Kind == model.WorkItem {
		hasAny, err := sqldb.One[bool](v.Conn, `SELECT EXISTS (SELECT 1 FROM claims`+v.Dialect.IndexHint("claims_by_item")+` WHERE item = ?)
			OR EXISTS (SELECT 1 FROM evidence WHERE entity = ?) OR EXISTS (SELECT 1 FROM comments WHERE entity = ?)`, r.Slug, r.Slug, r.Slug)
		if err != nil || !hasAny {
			return err
		}
		if d.Usage, err = v.usageOf(r); err != nil {
			return err
		}
	}
	if d.Evidence, err = v.evidenceOf(r, &d.Remarks); err != nil {
		return err
	}
	d.Comments, err = v.latestComments(r, &d.Remarks)
	return err
}

// addWorkDetail adds what a work item inherits, and if it is unfinished why it is urgent or not ready.
func (v *view) addWorkDetail(r *row, d *model.Detail) (err error) {
	if len(r.inheritedTargets()) > 0 {
		labelled := &model.Entity{Values: model.Values{Labels: r.InheritedLabels}}
		if err := v.present(labelled); err != nil {
			return err
		}
		d.Inherited = &model.Inherited{MilestoneID: r.InheritedMilestone, Labels: labelled.Labels, RequirementIDs: r.InheritedRequirements}
	}
	if r.Landing != "" && r.Landing != model.LandingUnknown {
		d.Landed = new(r.Landing == model.Landed)
	}
	if !r.Open {
		return nil
	}
	ready, err := v.isReady(r)
	if err != nil {
		return err
	}
	d.Ready = &ready
	if !ready {
		if d.NotReady, err = v.whyNotReady(r); err != nil {
			return err
		}
	}
	d.UrgentBecause, err = v.whyUrgent(r)
	return err
}

func (v *view) addRelations(r *row, d *model.Detail) error {
	d.Relations = map[string][]model.Mention{}
	outgoing := slices.DeleteFunc(slices.Clone(r.Kind.Family().Fields), func(f *model.Field) bool {
		return f.Target == "" || f.Type == model.Labels || f.Name == "assignee"
	})
	var targets []string
	for _, f := range outgoing {
		targets = append(targets, first(f.List(&r.Values), shownRelations+1)...)
	}
	mentions, err := v.mentions(targets, model.MentionChars)
	if err != nil {
		return err
	}
	for _, f := range outgoing {
		for _, slug := range first(f.List(&r.Values), shownRelations+1) {
			d.Relations[f.RelationName()] = append(d.Relations[f.RelationName()], mentions[slug])
		}
	}
	sources, err := v.referrersOf(r, shownRelations+1)
	if err != nil {
		return err
	}
	for _, source := range sources {
		f := relationOf(r.Kind.Incoming(), source.Rel).Field
		if v.showsReferrer(r, f, source) {
			d.Relations[f.Inverse] = append(d.Relations[f.Inverse], source.Mention)
		}
	}
	var long []string
	for name, related := range d.Relations {
		if len(related) > shownRelations {
			d.Relations[name] = related[:shownRelations]
			long = append(long, name)
		}
	}
	if len(long) > 0 {
		d.Remark("Only the first %d are shown of: %s. The list tools give them all.", shownRelations, strings.Join(distinct(long), ", "))
	}
	return nil
}

// showsReferrer reports whether the scope shows that source refers to r. What the enterprise shares does not show another
// project's use of it.
func (v *view) showsReferrer(r *row, f *model.Field, source referrer) bool {
	project := v.by.Scope.Project
	return project == "" || r.ProjectID == project || f.AnyProject || source.Project == "" || source.Project == project
}

// Get returns an entity's own fields.
func (s *Store) Get(ctx context.Context, by model.Caller, target model.Target) (model.Entity, error) {
	return read(ctx, s, by, func(v *view) (model.Entity, error) {
		r, err := v.target(target)
		if err != nil {
			return model.Entity{}, err
		}
		return v.presentOne(r)
	})
}
