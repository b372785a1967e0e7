package tools

import (
	"cmp"
	"context"

	"project-mcp/internal/args"
	"project-mcp/internal/model"
)

func (c *Catalog) addWorkLoop() {
	add(c, Tool{
		Name: "project_brief", Title: "Brief on the project", Core: true, Route: "GET /brief",
		Description: "Start here. Returns where the project stands, in a few kilobytes: counts, what needs a person (inbox), your claims (mine) and others', top ready work, blocked and overdue work, open issues, next milestones and latest changes.",
	}, c.projectBrief)
	add(c, Tool{
		Name: "work_next", Title: "See ready work", Core: true, Route: "GET /work/next", Kind: model.WorkItem, rows: true,
		Description: "List the work that you could start now, best first, without claiming it. If there is none, a note says what it waits for. To take work, call work_claim directly.",
	}, c.workNext)
	add(c, Tool{
		Name: "work_claim", Title: "Claim work", Core: true, Route: "POST /work/claim", Effect: Replaces, Retries: true,
		Description: "Take the best ready item so that no other agent gets it; or with id that item; or with claimId renew your lease. " +
			"Returns claimId, the item, and its context: parents, requirements, standards, prerequisites' notes. claimed is false if nothing is ready. End with work_finish.",
	}, c.workClaim)
	add(c, Tool{
		Name: "work_preview", Title: "Preview a claim", Route: "GET /work/preview", RouteOnly: true,
		Description: "Return a work item with the context that work_claim would give, without claiming it. project-mcp run --dry-run makes its prompt from this.",
	}, c.workPreview)
	add(c, Tool{
		Name: "work_range", Title: "List a range of work", Route: "GET /work/range", RouteOnly: true, Kind: model.WorkItem, rows: true,
		Description: "List the unfinished work that a claim with the same filter chooses from, a page at a time. Inherited labels and milestones count.",
	}, c.store.Range)
	finishParams := args.Of[model.Ending]()
	finishParams[args.Index(finishParams, "usage")].Unlisted = true // A model does not know what it has used.
	finishParams[args.Index(finishParams, "usage")].Strict = true
	add(c, Tool{
		Name: "work_finish", Title: "Finish claimed work", Core: true, Params: finishParams, Route: "POST /work/finish", Effect: Overwrites,
		Description: "End your claim, by claimId or id, with a note on what you did. Returns the item, and in unblocked the items that became ready. Safe to repeat.",
	}, c.store.End)
	add(c, Tool{
		Name: "requirement_trace", Title: "Trace requirements", Route: "GET /trace",
		Description: "Show whether requirements are met: each one's coverage and its proof by tests, with its work, issues and systems, and counts of both. " +
			"at-risk has an open issue, overdue work or a failing test; stale was reworded after its work was done. Only project-mcp verify --report FILE records proof.",
	}, c.store.Trace)
}

type workNextArgs struct {
	Limit int `json:"limit" help:"How many items: 10 by default, 200 at most."`
	model.WorkFilter
}

type readyWork struct {
	Items []model.Entity `json:"items" help:"Ready work, best first."`
	model.Remarks
}

func (r *readyWork) Len() int { return len(r.Items) }

func (r *readyWork) Keep(n int) { r.Items = r.Items[:n] }

func (c *Catalog) workNext(ctx context.Context, by model.Caller, in workNextArgs) (readyWork, error) {
	page, err := c.store.Next(ctx, by, in.WorkFilter, model.Paging{Limit: cmp.Or(in.Limit, 10)}.Size())
	return readyWork{Items: page.Items, Remarks: page.Remarks}, err
}

type workPreviewArgs struct {
	ID string `json:"id" need:"true" ref:"work_item" help:"The work item."`
}

func (c *Catalog) workPreview(ctx context.Context, by model.Caller, in workPreviewArgs) (model.WorkPreview, error) {
	return c.store.Preview(ctx, by, in.ID)
}
