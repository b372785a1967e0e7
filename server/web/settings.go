package web

import (
	"context"
	"slices"

	"project-mcp/internal/model"
)

// settings is the page of a project's policy and of the webhooks that hear of the scope.
type settings struct {
	Policy        model.Policy
	CanEditPolicy bool

	Webhooks                          []model.Webhook
	CanSeeWebhooks, CanManageWebhooks bool
}

func (s *site) settings(ctx context.Context, pc *pageContext) (page settings, err error) {
	isAdmin := pc.By.IsPerson() && pc.IsAdmin()
	if pc.By.Scope.Project != "" {
		project, err := s.Store.Get(ctx, pc.By, model.Target{Kind: model.Project, Ref: pc.By.Scope.Project})
		if err != nil {
			return page, err
		}
		page.Policy = project.Policy
		page.CanEditPolicy = isAdmin && pc.CanWrite
	}
	page.CanSeeWebhooks = isAdmin && pc.By.NeedAdminScope("") == nil
	if !page.CanSeeWebhooks {
		return page, nil
	}
	page.CanManageWebhooks = pc.CanWrite
	all, err := s.Store.Webhooks(ctx, pc.By)
	page.Webhooks = slices.DeleteFunc(all, func(w model.Webhook) bool {
		return w.Project != "" && pc.By.Scope.Project != "" && w.Project != pc.By.Scope.Project
	})
	return page, err
}
