package store

import (
	"context"
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// How much the graph and the timeline draw.
const (
	graphNodes        = 120
	datedRows         = 80
	undatedRowsOfEach = 12
)

// Board returns work by status, with up to the given number of cards in each column.
func (s *Store) Board(ctx context.Context, by model.Caller, of model.Part, cards int) (model.Board, error) {
	return s.MatchingBoard(ctx, by, of, model.Match{}, cards)
}

// MatchingBoard is Board for the work that has some words, a label or a worker.
func (s *Store) MatchingBoard(ctx context.Context, by model.Caller, of model.Part, match model.Match, cards int) (model.Board, error) {
	return read(ctx, s, by, func(v *view) (board model.Board, err error) {
		p, err := v.boardFilter(of)
		if err != nil {
			return board, err
		}
		p.match = match
		found, counts, err := v.candidatesByStatus(p, cards, &board.Remarks)
		if err != nil {
			return board, err
		}
		policy, err := v.policyOf(v.by.Scope.Project)
		if err != nil {
			return board, err
		}
		for _, status := range model.Statuses.Values {
			if status == model.InReview && counts[status] == 0 && !policy.Reviews() {
				continue
			}
			column := model.Column{Status: status, Count: counts[status]}
			if column.Cards, err = v.cards(withStatus(found, status, cards)); err != nil {
				return board, err
			}
			if err := v.addFamily(column.Cards); err != nil {
				return board, err
			}
			board.Columns = append(board.Columns, column)
		}
		return board, nil
	})
}

func withStatus(found []candidate, status string, n int) []candidate {
	return firstMatching(found, n, func(s candidate) bool { return s.Status == status })
}

// candidatesByStatus returns, in board order, at least the first n of each status, and how many have each.
func (v *view) candidatesByStatus(p boardFilter, n int, remarks *model.Remarks) (found []candidate, counts map[string]int64, err error) {
	counts = map[string]int64{}
	if !p.isEmpty() {
		found, err = v.candidates(p, remarks)
		for _, s := range found {
			counts[s.Status]++
		}
		return found, counts, err
	}
	totals, err := v.projectTotals()
	if err != nil {
		return nil, nil, err
	}
	for project, sum := range totals {
		for status, count := range sum.ByStatus() {
			counts[status] += count
			if count == 0 {
				continue
			}
			some, err := sqldb.All[candidate](v.Conn, `SELECT `+candidateColumns+` FROM entities e`+v.Dialect.IndexHint("work_board")+`
				WHERE e.project = ? AND e.status = ? AND `+isWorkItem+` AND `+inEnterprise+`
				ORDER BY e.finished_at DESC, e.rank, e.num LIMIT ?`, project, status, v.enterprise, n)
			if err != nil {
				return nil, nil, err
			}
			found = append(found, some...)
		}
	}
	return sortForBoard(found), counts, nil
}

// Graph returns the work that has prerequisites, the most urgent first, together with those. Of a whole project it
// takes unfinished work alone.
func (s *Store) Graph(ctx context.Context, by model.Caller, of model.Part) (model.Cards, error) {
	return read(ctx, s, by, func(v *view) (graph model.Cards, err error) {
		p, err := v.boardFilter(of)
		if err != nil {
			return graph, err
		}
		p.withRoot = true
		dependents, err := v.dependents(p, &graph.Remarks)
		if err != nil {
			return graph, err
		}
		var slugs []string
		for _, card := range dependents {
			for _, slug := range append([]string{card.Slug}, first(card.DependsOn, graphNodes)...) {
				if len(slugs) <= graphNodes && !slices.Contains(slugs, slug) {
					slugs = append(slugs, slug)
				}
			}
		}
		if len(slugs) > graphNodes {
			graph.Remark("The graph is limited to %d work items, the most urgent first. Choose a subtree or a milestone to see the rest.", graphNodes)
		}
		rows, err := sqldb.AllIn[*row](v.Conn, `SELECT `+cardColumns+` FROM entities e WHERE e.slug IN (%s) AND `+inEnterprise+` ORDER BY e.num`, first(slugs, graphNodes), v.enterprise)
		if err != nil {
			return graph, err
		}
		for _, r := range rows {
			if !slices.ContainsFunc(dependents, func(c model.Card) bool { return c.Slug == r.Slug }) {
				r.DependsOn = nil // It is here only as a prerequisite.
			}
		}
		graph.Cards, err = v.asCards(rows)
		return graph, err
	})
}

// dependents returns one more than a graph can hold of the work that has prerequisites.
func (v *view) dependents(p boardFilter, remarks *model.Remarks) ([]model.Card, error) {
	var (
		found []candidate
		err   error
	)
	if p.isEmpty() {
		found, err = v.unfinished("work_dependent", `e.depends_on <> ''`, `e.rank, e.num`, graphNodes+1)
	} else {
		found, err = v.candidates(p, remarks)
	}
	if err != nil {
		return nil, err
	}
	return v.cards(firstMatching(found, graphNodes+1, func(s candidate) bool { return s.Waits }))
}

// unfinished returns the first of the scope's unfinished work from an index that begins with the project.
func (v *view) unfinished(index, condition, order string, limit int) ([]candidate, error) {
	return firstInScope[candidate](v, candidateColumns, where(`e.open AND `+condition), index, order, limit)
}

// timelineStatuses returns the statuses that a timeline shows: work under way, then offered and then finished work.
func timelineStatuses() []string {
	var underWay, offered, finished []string
	for _, status := range model.StatusTable {
		switch {
		case status.Dropped:
		case status.Finished:
			finished = append(finished, status.Name)
		case status.Offered:
			offered = append(offered, status.Name)
		default:
			underWay = append(underWay, status.Name)
		}
	}
	return slices.Concat(underWay, offered, finished)
}

// Timeline returns the work that has dates, and after it the top of each column of the board but cancelled.
func (s *Store) Timeline(ctx context.Context, by model.Caller, of model.Part) (model.Cards, error) {
	return read(ctx, s, by, func(v *view) (timeline model.Cards, err error) {
		p, err := v.boardFilter(of)
		if err != nil {
			return timeline, err
		}
		p.withRoot = true
		found, counts, err := v.candidatesByStatus(p, datedRows, &timeline.Remarks)
		if err != nil {
			return timeline, err
		}
		var shown []candidate
		if p.isEmpty() {
			shown, err = v.unfinished("work_due", `e.due_date <> ''`, `e.due_date`, datedRows)
			if err != nil {
				return timeline, err
			}
		}
		due := slices.Clone(shown)
		shown = append(shown, firstMatching(found, datedRows-len(due), func(s candidate) bool {
			return s.Dated && !model.StatusOf(s.Status).Dropped && !slices.ContainsFunc(due, func(d candidate) bool { return d.Num == s.Num })
		})...)
		var total int64
		for _, status := range timelineStatuses() {
			shown = append(shown, withStatus(found, status, undatedRowsOfEach)...)
			total += counts[status]
		}
		timeline.Cards, err = v.cards(shown)
		if total > int64(len(timeline.Cards)) {
			timeline.Remark("%d of %d work items are drawn: those with dates, and the top of each status. Choose a subtree or a milestone to see others.", len(timeline.Cards), total)
		}
		return timeline, err
	})
}
