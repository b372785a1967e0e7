package tools

import (
	"context"

	"project-mcp/internal/model"
)

func (c *Catalog) addComments() {
	add(c, Tool{
		Name: "comment_add", Title: "Add a comment", Core: true, Route: "POST /entities/{id}/comments", Effect: Adds, Retries: true,
		Description: "Append a comment to a work item, an issue or a requirement: progress, a decision or a question. Returns it.",
	}, c.commentAdd)
	add(c, Tool{
		Name: "comment_list", Title: "List comments", Route: "GET /entities/{id}/comments",
		Description: "List all comments on a work item, an issue or a requirement, oldest first. fetch shows only the latest.",
	}, c.commentList)
}

type commentAddArgs struct {
	ID   string `json:"id" need:"true" ref:"any" help:"The work item, issue or requirement."`
	Text string `json:"text" need:"true" text:"true" help:"Markdown, up to 100,000 characters."`
}

func (c *Catalog) commentAdd(ctx context.Context, by model.Caller, in commentAddArgs) (model.Commented, error) {
	return c.store.AddComment(ctx, by, in.ID, in.Text)
}

type commentListArgs struct {
	ID string `json:"id" need:"true" ref:"any" help:"The work item, issue or requirement."`
	model.Paging
}

func (c *Catalog) commentList(ctx context.Context, by model.Caller, in commentListArgs) (model.Page[model.Comment], error) {
	return c.store.Comments(ctx, by, in.ID, in.Paging)
}
