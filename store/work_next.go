package store

import (
	"cmp"
	"context"
	"strings"

	"project-mcp/internal/model"
)

// Next returns the ready work that is offered to the caller, best first. If there is none, a remark says why.
func (s *Store) Next(ctx context.Context, by model.Caller, filter model.WorkFilter, limit int) (model.Page[model.Entity], error) {
	return read(ctx, s, by, func(v *view) (page model.Page[model.Entity], err error) {
		w, err := v.workClauses(filter)
		if err != nil {
			return page, err
		}
		var remarks model.Remarks
		rows, _, err := v.explainedOffers(w, limit, &remarks)
		if err != nil {
			return page, err
		}
		page, err = v.entityPage(rows, model.Cursor{}, limit)
		page.Remarks = remarks
		return page, err
	})
}

// Range lists unfinished work, oldest first. As in a claim and unlike in a list, what an item inherits counts.
func (s *Store) Range(ctx context.Context, by model.Caller, in model.WorkRange) (model.Page[model.Entity], error) {
	return read(ctx, s, by, func(v *view) (page model.Page[model.Entity], err error) {
		after, err := in.After("range")
		if err != nil {
			return page, err
		}
		w, err := v.workClauses(in.WorkFilter)
		if err != nil {
			return page, err
		}
		w = w.with(`e.kind = 'work_item' AND e.open AND e.num > ?`, after.Number)
		rows, err := firstInScope[*listRow](v, rowColumns[model.WorkItem]+", "+waitColumns, w, "entities_open", byAge, in.Size()+1)
		if err != nil {
			return page, err
		}
		if err := v.setWaitsFor(rows); err != nil {
			return page, err
		}
		return v.entityPage(rows, after, in.Size())
	})
}

// HasOffer reports whether a claim without an id would get any work. It costs less than a claim that finds none.
func (s *Store) HasOffer(ctx context.Context, by model.Caller, request model.ClaimRequest) (bool, error) {
	return read(ctx, s, by, func(v *view) (bool, error) {
		w, err := v.workClauses(request.WorkFilter)
		if err != nil {
			return false, err
		}
		if request.Review {
			slug, err := v.nextReview(w)
			return slug != "", err
		}
		groups, err := v.projectGroups()
		if err != nil {
			return false, err
		}
		rows, err := v.topReady(activeOnly(groups), w, 1)
		return len(rows) > 0, err
	})
}

// workClauses filters the entities e to the filter, and to the scope's work item if it has one.
func (v *view) workClauses(filter model.WorkFilter) (*clauses, error) {
	w := &clauses{}
	if v.by.Scope.Item != "" {
		v.restrictToSubtree(w, v.by.Scope.Item)
	}
	if filter.ParentID != "" {
		parent, err := v.resolve(filter.ParentID, refSpec{arg: "parentId", kind: model.WorkItem})
		if err != nil {
			return nil, err
		}
		v.restrictToSubtree(w, parent.Slug)
		w.and(`e.slug <> ?`, parent.Slug)
	}
	if filter.MilestoneID != "" {
		milestone, err := v.resolve(filter.MilestoneID, refSpec{arg: "milestoneId", kind: model.Milestone})
		if err != nil {
			return nil, err
		}
		if err := v.filterByOwnOrInherited(w, model.WorkItem.Relation("milestoneId"), milestone.Slug); err != nil {
			return nil, err
		}
	}
	if filter.Label != "" {
		keyword, err := v.keywordFor("label", filter.Label)
		if err != nil {
			return nil, err
		}
		if keyword == nil {
			keyword = &row{}
		}
		return w, v.filterByOwnOrInherited(w, model.WorkItem.Relation("labels"), keyword.Slug)
	}
	return w, nil
}

// explainedOffers is offers with the remarks that go with them. If there are none, reason says why.
func (v *view) explainedOffers(w *clauses, limit int, remarks *model.Remarks) (rows []*listRow, reason string, err error) {
	groups, err := v.projectGroups()
	if err != nil {
		return nil, "", err
	}
	if rows, err = v.offers(groups, w, limit); err != nil {
		return nil, "", err
	}
	if len(rows) > 0 {
		return rows, "", v.remarkOnIssue(activeOnly(groups), rows[0], remarks)
	}
	if reason, err = v.explainNothingReady(groups, w, remarks); err != nil {
		return nil, "", err
	}
	if err := v.remarkOnIssue(activeOnly(groups), nil, remarks); err != nil {
		return nil, "", err
	}
	return nil, reason, cmp.Or(v.remarkOnOwnClaims(remarks), v.remarkOnInbox(remarks))
}

// remarkOnOwnClaims reminds a worker that gets no work of the work that it has.
func (v *view) remarkOnOwnClaims(remarks *model.Remarks) error {
	held, err := v.heldSlugs()
	if held != "" {
		remarks.Remark("Your worker holds %s. If you have lost track of that, work_claim with resume: true gives it again.", held)
	}
	return err
}

// heldSlugs names the first items that the caller's worker holds in the scope, or is "".
func (v *view) heldSlugs() (string, error) {
	held, err := v.ownHoldings(&clauses{})
	return model.Some(holdingSlugs(held)), err
}

// remarkOnInbox gives a worker that gets no work what it should tell its user.
func (v *view) remarkOnInbox(remarks *model.Remarks) error {
	const most = 3
	stale, err := v.staleInScope()
	if err != nil {
		return err
	}
	requirements, err := v.requirementsInInbox(stale)
	if err != nil {
		return err
	}
	rows, err := v.inboxRows("", requirements, model.Cursor{}, most)
	if err != nil || len(rows) == 0 {
		return err
	}
	entries := make([]string, len(rows))
	for i, r := range rows {
		entries[i] = r.Slug + " (" + inboxKindOf(r) + ")"
	}
	remarks.Remark("The inbox waits for a person, first with %s; project-mcp inbox shows it to them.", strings.Join(entries, ", "))
	return nil
}

// explainNothingReady returns the reason, and says what the first few unfinished items wait for.
func (v *view) explainNothingReady(groups []projectGroup, w *clauses, remarks *model.Remarks) (reason string, err error) {
	if v.by.Scope.Project != "" && len(activeOnly(groups)) == 0 {
		remarks.Remark("Nothing is offered: the project %s is %s. project_update can set its status to active.", v.by.Scope.Project, groups[0].Status)
		return model.ReasonPaused, nil
	}
	w = w.with(`e.kind = 'work_item' AND e.open`)
	waiting, err := v.firstUnfinished(activeOnly(groups), w)
	if err != nil {
		return "", err
	}
	if len(waiting) == 0 {
		return v.explainNothingLeft(w, remarks)
	}
	examples := make([]string, len(waiting))
	for i, r := range waiting {
		reasons, err := v.whyNotReady(r)
		if err != nil {
			return "", err
		}
		if len(reasons) == 0 {
			reasons = []string{"it is assigned to " + r.Assignee}
		}
		examples[i] = r.Slug + ": " + model.Cut(strings.Join(first(reasons, 2), ", and "), 400) + "."
	}
	remarks.Remark("Nothing is ready for you, though work remains. %s", strings.Join(examples, " "))
	return model.ReasonWaiting, nil
}

// explainNothingLeft is explainNothingReady where no active project has unfinished work.
func (v *view) explainNothingLeft(w *clauses, remarks *model.Remarks) (reason string, err error) {
	if v.by.Scope.Project == "" {
		paused, err := firstInScope[string](v, `e.project`, w, "entities_open", byAge, 1)
		if err != nil {
			return "", err
		}
		if len(paused) > 0 {
			remarks.Remark("Nothing is offered: all work that remains is in projects that are on hold or archived, such as %s.", paused[0])
			return model.ReasonPaused, nil
		}
	}
	remarks.Remark("Nothing is ready: no unfinished work matches. plan_apply adds some.")
	return model.ReasonFinished, nil
}

// firstUnfinished returns a few of the items that meet w, by choice those without unfinished children.
func (v *view) firstUnfinished(groups []projectGroup, w *clauses) ([]*row, error) {
	for _, w := range []*clauses{w.with(`e.head = 0`), w} {
		for _, group := range groups {
			slugs, err := firstInScope[string](v, `e.slug`, w.inGroup(group), "entities_open", byAge, 3)
			if err != nil {
				return nil, err
			}
			if len(slugs) > 0 {
				return v.get(slugs...)
			}
		}
	}
	return nil, nil
}
