package web

import (
	"context"
	"strings"

	"project-mcp/internal/model"
)

// people holds the names of the enterprise's people.
type people map[string]bool

func (s *site) people(ctx context.Context, pc *pageContext) (people, error) {
	filter := model.Filter{Values: model.Values{ResourceKind: model.Person}, Paging: model.Paging{Limit: model.MaxPageSize}}
	page, err := s.Store.List(ctx, pc.By, model.Resource, filter)
	names := people{}
	for i := range page.Items {
		names[page.Items[i].Name] = true
	}
	return names, err
}

// isOwnWorker reports whether a worker is a person's pages or commands. One with a label may be an agent that they run.
func (p people) isOwnWorker(agent, worker string) bool {
	return p[agent] && strings.TrimRight(worker, digits) == model.WorkerStem(agent)+"-"
}
