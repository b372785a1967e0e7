package web

import (
	"context"

	"project-mcp/internal/model"
)

// choice is the part of the work that a board, a graph or a timeline is limited to, and the parts that it could be.
type choice struct {
	model.Part
	Parent model.Mention
	Goals  []model.Goal
}

func (s *site) choose(ctx context.Context, v *visit) (c choice, err error) {
	c.Part = model.Part{ParentID: v.Query.Get("parentId"), MilestoneID: v.Query.Get("milestoneId")}
	if c.ParentID != "" {
		parent, err := s.Store.Get(ctx, v.By, model.Target{Kind: model.WorkItem, Ref: c.ParentID})
		if err != nil {
			return c, err
		}
		c.Parent = parent.Mention()
	}
	c.Goals, err = s.Store.Goals(ctx, v.By, model.MaxPageSize)
	return c, err
}
