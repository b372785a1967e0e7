package web

import (
	"cmp"
	"context"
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
