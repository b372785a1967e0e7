package web

import (
	"context"

	"project-mcp/internal/model"
)

const boardCards = 40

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

type board struct {
	choice
	model.Board
}

// Beyond returns how many work items of a column have no card.
func (board) Beyond(column model.Column) int64 { return column.Count - int64(len(column.Cards)) }

func (s *site) board(ctx context.Context, v *visit) (b board, err error) {
	if b.choice, err = s.choose(ctx, v); err == nil {
		b.Board, err = s.Store.Board(ctx, v.By, b.Part, boardCards)
	}
	return b, err
}
