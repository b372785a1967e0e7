package web

import (
	"context"
	"strings"

	"project-mcp/internal/model"
)

type search struct {
	model.Page[model.Hit]
	Kinds []model.Kind
}

func (s *site) search(ctx context.Context, v *visit) (found search, err error) {
	found.Kinds = listedKinds
	query := model.Query{Text: v.Query.Get("q"), Paging: v.paging(25)}
	if strings.TrimSpace(query.Text) == "" {
		return found, nil
	}
	if name := v.Query.Get("kind"); name != "" {
		if query.Kind, err = kindNamed(name); err != nil {
			return found, err
		}
	}
	found.Page, err = s.Store.Search(ctx, v.By, query)
	return found, err
}

type trace struct {
	model.TracePage
	Coverages []string
	Goals     []model.Goal
}

func (s *site) trace(ctx context.Context, v *visit) (t trace, err error) {
	v.Title, t.Coverages = "Requirements", model.Coverages.Values
	filter := model.TraceFilter{ID: v.Query.Get("id"), MilestoneID: v.Query.Get("milestoneId"), Paging: v.paging(25)}
	if coverage := v.Query.Get("coverage"); coverage != "" {
		if filter.Coverage, err = model.Coverages.Parse("coverage", coverage); err != nil {
			return t, err
		}
	}
	if t.Goals, err = s.Store.Goals(ctx, v.By, model.MaxPageSize); err == nil {
		t.TracePage, err = s.Store.Trace(ctx, v.By, filter)
	}
	return t, err
}
