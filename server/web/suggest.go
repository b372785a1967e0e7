package web

import (
	"context"
	"net/url"

	"project-mcp/internal/model"
)

const maxSuggestions = 12

// suggest lists the entities that a reference being typed may mean.
func (s *site) suggest(ctx context.Context, by model.Caller, query url.Values) ([]model.Mention, error) {
	text := query.Get("q")
	kind, err := parseKind(query.Get("kind"))
	anyKind := !query.Has("kind") && text != ""
	if err != nil && !anyKind {
		return nil, err
	}
	found := []model.Mention{}
	paging := model.Paging{Limit: maxSuggestions}
	if text != "" {
		hits, err := s.Store.Search(ctx, by, model.Query{Text: text, Kind: kind, Paging: paging})
		for _, hit := range hits.Items {
			found = append(found, model.Mention{Slug: hit.ID, Title: hit.Title})
		}
		return found, err
	}
	rows, err := s.Store.List(ctx, by, kind, model.Filter{Paging: paging})
	for i := range rows.Items {
		found = append(found, model.Mention{Slug: rows.Items[i].Slug, Title: rows.Items[i].Heading()})
	}
	return found, err
}
