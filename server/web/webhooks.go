package web

import (
	"context"

	"project-mcp/internal/model"
)

type addWebhookArgs struct {
	URL    string   `json:"url" need:"true" help:"Where to post."`
	Events []string `json:"events" help:"What to send."`
}

func (s *site) addWebhook(ctx context.Context, by model.Caller, in addWebhookArgs) (accessResult, error) {
	added, err := s.Webhooks.Add(ctx, by, in.URL, in.Events)
	return accessResult{Secret: added.Secret}, err
}

type webhookArgs struct {
	ID string `json:"id" need:"true" help:"The webhook."`
}

func (s *site) testWebhook(ctx context.Context, by model.Caller, in webhookArgs) (accessResult, error) {
	_, err := s.Webhooks.Test(ctx, by, in.ID)
	return accessResult{}, err
}

func (s *site) removeWebhook(ctx context.Context, by model.Caller, in webhookArgs) (accessResult, error) {
	_, err := s.Store.RemoveWebhook(ctx, by, in.ID)
	return accessResult{}, err
}
