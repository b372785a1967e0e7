package web

import (
	"context"

	"project-mcp/internal/model"
)

type trace struct {
	model.TracePage
	Coverages []string
	Proofs    []proofCount
	Goals     []model.Goal
}

type proofCount struct {
	Proof string
	Count int
}

var proofs = model.OneOf(model.ProofPassing, model.ProofFailing, model.ProofOutdated, model.ProofNone)

func (s *site) trace(ctx context.Context, pc *pageContext) (t trace, err error) {
	pc.Title = "Requirements"
	t.Coverages = model.Coverages.Values
	filter := model.TraceFilter{ID: pc.Query.Get("id"), MilestoneID: pc.Query.Get("milestoneId"), Paging: pc.paging(25)}
	if filter.Coverage, err = pc.choice("coverage", model.Coverages); err != nil {
		return t, err
	}
	if filter.Proof, err = pc.choice("proof", proofs); err != nil {
		return t, err
	}
	if t.Goals, err = s.Store.Goals(ctx, pc.By, model.MaxPageSize); err != nil {
		return t, err
	}
	t.TracePage, err = s.Store.Trace(ctx, pc.By, filter)
	counts := t.ProofCounts
	t.Proofs = []proofCount{
		{model.ProofPassing, counts.Passing}, {model.ProofFailing, counts.Failing}, {model.ProofOutdated, counts.Outdated}, {model.ProofNone, counts.None},
	}
	return t, err
}
