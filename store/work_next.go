package store

import (
	"context"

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
