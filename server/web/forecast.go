package web

import (
	"context"
	"strconv"
	"strings"

	"project-mcp/internal/model"
)

// forecast is the page that says when work will land. A simulation can take a second, so no page waits for one: it has a
// loaded-part element, which asks for this page again with the name of a part.
type forecast struct {
	workFilter
	model.Forecast
	// Show is summary, path or whole, or "" for the page around them.
	Show string
	// Problem says why there is no forecast.
	Problem    string
	MaxWorkers int
}

var forecastParts = model.OneOf("summary", "path", "whole")

func (s *site) forecast(ctx context.Context, pc *pageContext) (f forecast, err error) {
	f.MaxWorkers = model.MaxForecastWorkers
	if f.Show, err = pc.choice("part", forecastParts); err != nil {
		return f, err
	}
	if f.Show == "" {
		f.workFilter, err = s.loadWorkFilter(ctx, pc)
		return f, err
	}
	f.Forecast, err = s.runForecast(ctx, pc)
	if isBadFilter(err) {
		f.Problem = strings.Replace(err.Error(), "Choose less of it with milestoneId or parentId.", "Choose a milestone or an item with less.", 1)
		return f, nil
	}
	return f, err
}

func (s *site) runForecast(ctx context.Context, pc *pageContext) (f model.Forecast, err error) {
	request := model.ForecastRequest{ParentID: pc.Query.Get("parentId")}
	if request.ParentID == "" { // A graph may be limited to both, and a forecast to one.
		request.MilestoneID = pc.Query.Get("milestoneId")
	}
	if workers := pc.Query.Get("workers"); workers != "" {
		if request.Workers, err = strconv.Atoi(workers); err != nil {
			return f, model.Errorf(model.Invalid, "workers must be a whole number, not %s.", model.Quote(workers))
		}
	}
	return s.Store.Forecast(ctx, pc.By, request)
}

// Tone returns the colour of the chance to meet the due date.
func (f forecast) Tone() string {
	switch {
	case *f.OnTimePercent >= 85:
		return "done"
	case *f.OnTimePercent >= 50:
		return "waiting"
	}
	return "at-risk"
}

// ForecastPart returns the element for a part of a forecast. pairs alternates the names and values of its query.
func (pc *pageContext) ForecastPart(part string, pairs ...string) loadedPart {
	return loadedPart{pc.Link("forecast", append(pairs, "part", part, "scope", pc.By.Scope.Slug())...), pc.LastChange, "Working out the forecast…"}
}
