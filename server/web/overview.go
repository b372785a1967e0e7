package web

import (
	"context"

	"project-mcp/internal/model"
)

// The most milestones and claims on the overview.
const (
	overviewGoals  = 8
	overviewClaims = 8
)

type overview struct {
	model.Brief
	Goals    []model.Goal
	Holdings []model.Holding
	BurnUp   burnUp
	Latest   []change
	// Endpoint is the URL for a client that is to work in this scope.
	Endpoint string
}

// panelEnd is the link below a panel to the rest of its rows.
type panelEnd struct {
	More int64
	URL  string
}

// End returns the end of a panel that shows some of total rows.
func (overview) End(shown int, total int64, url string) panelEnd {
	return panelEnd{max(total-int64(shown), 0), url}
}

// Uncharted counts the work that the burn-up leaves out, because its finish date is assumed.
func (o overview) Uncharted() int64 { return max(o.Counts.Finished()-o.BurnUp.Last.Finished, 0) }

func (s *site) overview(ctx context.Context, pc *pageContext) (o overview, err error) {
	if o.Brief, err = s.Store.Brief(ctx, pc.By); err != nil {
		return o, err
	}
	if o.Goals, err = s.Store.Goals(ctx, pc.By, overviewGoals); err != nil {
		return o, err
	}
	if o.Holdings, err = s.Store.Holdings(ctx, pc.By, overviewClaims); err != nil {
		return o, err
	}
	latest, err := s.history(ctx, pc, model.HistoryFilter{Paging: model.Paging{Limit: 6}})
	if err != nil {
		return o, err
	}
	days, err := s.Store.BurnUp(ctx, pc.By)
	if err != nil {
		return o, err
	}
	pc.Title = o.Project.Title
	o.Latest = latest.Changes
	pc.InboxCount = o.Totals.Inbox
	o.Endpoint = pc.By.From.BaseURL + "/mcp?scope=" + pc.By.Scope.Slug()
	o.BurnUp = drawBurnUp(days, s.Store.Now())
	return o, nil
}
