package web

import (
	"context"
	"slices"

	"project-mcp/internal/model"
)

// workFilter limits a board, a graph or a timeline to a parent or a milestone, and holds the milestones to choose from.
type workFilter struct {
	model.Part
	Parent model.Mention
	Goals  []model.Goal
}

func (s *site) loadWorkFilter(ctx context.Context, pc *pageContext) (c workFilter, err error) {
	c.Part = model.Part{ParentID: pc.Query.Get("parentId"), MilestoneID: pc.Query.Get("milestoneId")}
	if c.ParentID != "" {
		parent, err := s.Store.Get(ctx, pc.By, model.Target{Kind: model.WorkItem, Ref: c.ParentID})
		if err != nil {
			return c, err
		}
		c.Parent = parent.Mention()
	}
	c.Goals, err = s.Store.Goals(ctx, pc.By, model.MaxPageSize)
	return c, err
}

// workerOptions returns the workers to filter by: those that hold work, and the one that is chosen.
func (s *site) workerOptions(ctx context.Context, pc *pageContext) (offered []option, err error) {
	names, err := s.Store.Holders(ctx, pc.By)
	chosen := pc.Query.Get("worker")
	if chosen != "" && !slices.Contains(names, chosen) {
		names = append(names, chosen)
	}
	for _, name := range names {
		offered = append(offered, option{name, model.Cut(name, model.MaxWorkerLabel)})
	}
	return offered, err
}
