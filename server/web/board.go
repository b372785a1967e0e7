package web

import (
	"context"
	"strings"

	"project-mcp/internal/model"
)

const boardCards = 40

type board struct {
	workFilter
	model.Board
	model.Match
	Workers []option
	// Projects names the projects, where the board spans them.
	Projects projectNames
	// InboxKinds tells, by slug, the blocked work that asks a question or has failed from that which is held.
	InboxKinds map[string]string

	pc *pageContext
}

// Overflow returns how many work items of a column have no card.
func (board) Overflow(column model.Column) int64 { return column.Count - int64(len(column.Cards)) }

// Filtered reports whether the board leaves some work out.
func (b board) Filtered() bool { return b.Part != model.Part{} || b.Match != model.Match{} }

// ListURL returns the URL of the list that has all the work of a column.
func (b board) ListURL(status string) string {
	inherited := ""
	if b.MilestoneID != "" || b.Label != "" {
		inherited = "true"
	}
	return b.pc.Link("list", "status", status, "under", b.ParentID, "milestoneId", b.MilestoneID,
		"keyword", b.Keyword, "label", b.Label, "worker", b.Worker, "inherited", inherited)
}

func (s *site) board(ctx context.Context, pc *pageContext) (b board, err error) {
	b.pc = pc
	b.Projects = namesOfProjects(pc)
	b.Match = model.Match{Keyword: strings.TrimSpace(pc.Query.Get("keyword")), Label: strings.TrimSpace(pc.Query.Get("label")), Worker: pc.Query.Get("worker")}
	if b.workFilter, err = s.loadWorkFilter(ctx, pc); err != nil {
		return b, err
	}
	if b.Workers, err = s.workerOptions(ctx, pc); err != nil {
		return b, err
	}
	if b.Board, err = s.Store.MatchingBoard(ctx, pc.By, b.Part, b.Match, boardCards); err != nil {
		return b, err
	}
	var blocked []string
	for _, column := range b.Columns {
		for _, card := range column.Cards {
			if card.Status == model.Blocked {
				blocked = append(blocked, card.Slug)
			}
		}
	}
	b.InboxKinds, err = s.Store.InboxKinds(ctx, pc.By, blocked)
	return b, err
}
