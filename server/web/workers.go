package web

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"project-mcp/internal/model"
)

const (
	workerRows = 50
	longIdle   = time.Hour
)

type workers struct {
	Rows []workerRow
	// Project is the scope's project, and empty where the page shows all.
	Project model.Mention
	Working int
	Usage   model.Usage
	// More is the limit of a longer list, if there are more workers and a list may be longer. Cut says that there are more.
	More int
	Cut  bool
}

type workerRow struct {
	model.Worker
	// State is working, lapsed, idle or stopped.
	State string
	// group is 1 for a worker that has done nothing for long, which is listed after the others.
	group int
}

var workerTones = map[string]string{"working": model.InProgress, "lapsed": "waiting", "stopped": model.Blocked, "idle": model.Todo}

// Tone returns the status whose mark the worker's state has.
func (w workerRow) Tone() string { return workerTones[w.State] }

// NoteIsElsewhere reports whether the worker's last note is about something other than the one item shown above it.
func (w workerRow) NoteIsElsewhere() bool {
	return w.LastNote != nil && (len(w.Claims) != 1 || w.Claims[0].Slug != w.LastNote.Entity)
}

func workerState(w model.Worker) string {
	switch {
	case w.Stopped:
		return "stopped"
	case len(w.Claims) == 0:
		return "idle"
	case w.Claims[0].Lapsed: // The longest lease is first.
		return "lapsed"
	}
	return "working"
}

func (s *site) workers(ctx context.Context, pc *pageContext) (shown workers, err error) {
	limit := workerRows
	if pc.Query.Get("limit") == strconv.Itoa(model.MaxPageSize) {
		limit = model.MaxPageSize
	}
	list, err := s.Store.Workers(ctx, pc.By, model.WorkerFilter{Since: pc.Query.Get("since"), Limit: limit})
	if err != nil {
		return shown, err
	}
	people, err := s.people(ctx, pc)
	if err != nil {
		return shown, err
	}
	shown.Cut = len(list.Said) > 0
	if shown.Cut && limit < model.MaxPageSize {
		shown.More = model.MaxPageSize
	}
	for _, w := range list.Items {
		row := workerRow{Worker: w, State: workerState(w)}
		if row.State == "idle" && people.isOwnWorker(w.Agent, w.Name) && w.Usage == (model.Usage{}) {
			continue
		}
		if len(w.Claims) == 0 && (w.LastChange == nil || w.LastChange.At < pc.ReadAt.Add(-longIdle)) {
			row.group = 1
		}
		if row.State == "working" {
			shown.Working++
		}
		shown.Usage.Add(w.Usage)
		shown.Rows = append(shown.Rows, row)
	}
	// The store's order changes with each write, and rows that are acted on must keep their places.
	slices.SortFunc(shown.Rows, func(a, b workerRow) int { return cmp.Or(a.group-b.group, compareWorkerNames(a.Name, b.Name)) })
	if pc.By.Scope.Project == "" {
		return shown, nil
	}
	project, err := s.Store.Detail(ctx, pc.By, model.Target{Ref: pc.By.Scope.Project})
	shown.Project = project.Mention()
	return shown, err
}

// compareWorkerNames puts claude-2 before claude-10.
func compareWorkerNames(a, b string) int {
	return cmp.Or(strings.Compare(strings.TrimRight(a, digits), strings.TrimRight(b, digits)), cmp.Compare(len(a), len(b)), strings.Compare(a, b))
}

const digits = "0123456789"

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

// formatUsage gives the cost where there is one, or else the tokens.
func formatUsage(u model.Usage) string {
	switch tokens := u.InputTokens + u.OutputTokens; {
	case u.CostUSD >= 0.005:
		return fmt.Sprintf("$%.2f", u.CostUSD)
	case u.CostUSD > 0:
		return "<$0.01"
	case tokens > 0:
		return formatCount(tokens) + " tokens"
	}
	return ""
}
