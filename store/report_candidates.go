package store

import (
	"cmp"
	"math"
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

const (
	// maxCandidates is how many work items a view looks at in order to choose those that it shows.
	maxCandidates = 5_000
	// cardLabels is how many labels a card has, and cardLabelChars where each is cut.
	cardLabels     = 3
	cardLabelChars = 40
)

// candidate is as much of a work item as it takes to choose it for a view.
type candidate struct {
	Num, Rank                        int64
	Slug, Project, Milestone, Status string
	FinishedAt                       model.Time `db:"finished_at"`
	DueDate                          string     `db:"due_date"`
	Dated, Waits                     bool
}

const candidateColumns = `e.num, e.rank, e.slug, e.project, e.milestone || e.inherited_milestone AS milestone, e.status, e.finished_at, e.due_date,
	(e.start_date <> '' OR e.due_date <> '') AS dated, e.depends_on <> '' AS waits`

// boardColumns is as much of a candidate as sortForBoard and a column need. Reading is most of a filtered board's time.
const boardColumns = `e.num, e.rank, e.status, e.finished_at`

// sortForBoard sorts unfinished work first and by priority, then finished work with the latest first.
func sortForBoard(found []candidate) []candidate {
	slices.SortFunc(found, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(min(a.FinishedAt, 1), min(b.FinishedAt, 1)), cmp.Compare(b.FinishedAt, a.FinishedAt),
			cmp.Compare(a.Rank, b.Rank), cmp.Compare(a.Num, b.Num))
	})
	return found
}

// boardFilter is a model.Part as slugs. withRoot makes the root one of its members.
type boardFilter struct {
	root, milestone string
	withRoot        bool
	match           model.Match
}

func (p boardFilter) isEmpty() bool {
	return p.root == "" && p.milestone == "" && p.match == model.Match{}
}

func (v *view) boardFilter(of model.Part) (p boardFilter, err error) {
	if p.root, err = v.resolveOptional("parentId", cmp.Or(of.ParentID, v.by.Scope.Item), model.WorkItem); err != nil {
		return p, err
	}
	p.milestone, err = v.resolveOptional("milestoneId", of.MilestoneID, model.Milestone)
	return p, err
}

// candidates returns the work of a subtree or a milestone, in board order. It reads a bounded number of rows, and remarks
// on it if there are more.
func (v *view) candidates(p boardFilter, remarks *model.Remarks) ([]candidate, error) {
	if p.match != (model.Match{}) {
		return v.matching(p, remarks)
	}
	var (
		found []candidate
		err   error
	)
	if p.root != "" {
		found, err = v.subtree(p.root)
	} else {
		found, err = v.ofMilestone(p.milestone)
	}
	if len(found) > maxCandidates {
		remarks.Remark("There are over %d work items here, and only so many were looked at. Choose a smaller subtree or milestone to see all.", maxCandidates)
	}
	return sortForBoard(slices.DeleteFunc(first(found, maxCandidates), func(s candidate) bool {
		return s.Slug == p.root && !p.withRoot || cmp.Or(p.milestone, s.Milestone) != s.Milestone || cmp.Or(v.by.Scope.Project, s.Project) != s.Project
	})), err
}

// ofMilestone returns the newest work that has a milestone, of its own or inherited.
func (v *view) ofMilestone(milestone string) ([]candidate, error) {
	link := linkFilter{model.WorkItem.Relation("milestoneId"), milestone}
	return withLink[candidate](v, candidateColumns, where(inEnterprise, v.enterprise), link, newestBefore, math.MaxInt64, maxCandidates+1)
}

// subtree walks down from a work item, and stops once it has more than maxCandidates. A recursive query would read a
// whole level before it stopped.
func (v *view) subtree(root string) ([]candidate, error) {
	const parentsAtOnce = 256
	found, err := sqldb.All[candidate](v.Conn, `SELECT `+candidateColumns+` FROM entities e WHERE e.slug = ? AND `+inEnterprise, root, v.enterprise)
	for walked := 0; err == nil && walked < len(found) && len(found) <= maxCandidates; {
		var parents []string
		for _, s := range first(found[walked:], parentsAtOnce) {
			parents = append(parents, s.Slug)
		}
		var children []candidate
		children, err = sqldb.AllIn[candidate](v.Conn, `SELECT `+candidateColumns+` FROM entities e`+v.Dialect.IndexHint("work_queue")+`
			WHERE e.parent IN (%s) AND e.parent <> '' AND NOT e.deleted AND `+inEnterprise+` LIMIT ?`, parents, v.enterprise, maxCandidates+1-len(found))
		found = append(found, children...)
		walked += len(parents)
	}
	return found, err
}

// firstMatching returns the first n candidates that are wanted.
func firstMatching(found []candidate, n int, wanted func(candidate) bool) (some []candidate) {
	for _, s := range found {
		if len(some) < n && wanted(s) {
			some = append(some, s)
		}
	}
	return some
}

const cardColumns = `e.num, e.slug, e.version, e.title, e.status, e.priority, e.assignee, e.labels, e.claimed_by, e.claim_expires_at,
	e.ready_at, e.open, e.start_date, e.due_date, e.created_at, e.finished_at, e.finish_assumed_from, e.depends_on,
	e.project, e.parent, e.level, e.urgency, e.worker, e.due_at, e.deferred_date, e.deferred_at, e.inherited_labels`

// cards returns the cards of the given work, in the same order and each once.
func (v *view) cards(found []candidate) ([]model.Card, error) {
	var nums []int64
	place := map[int64]int{}
	for _, s := range found {
		if _, known := place[s.Num]; !known {
			place[s.Num] = len(nums)
			nums = append(nums, s.Num)
		}
	}
	rows, err := sqldb.AllIn[*row](v.Conn, `SELECT `+cardColumns+` FROM entities e WHERE e.num IN (%s) AND `+inEnterprise, nums, v.enterprise)
	if err != nil {
		return nil, err
	}
	slices.SortFunc(rows, func(a, b *row) int { return place[a.Num] - place[b.Num] })
	return v.asCards(rows)
}

func (v *view) asCards(rows []*row) ([]model.Card, error) {
	entities := make([]*model.Entity, len(rows))
	for i, r := range rows {
		r.Labels = first(slices.Concat(r.Labels, r.InheritedLabels), cardLabels)
		entities[i] = &r.Entity
	}
	if err := v.present(entities...); err != nil {
		return nil, err
	}
	cards := make([]model.Card, len(rows))
	for i, r := range rows {
		ready, err := v.isReady(r)
		if err != nil {
			return nil, err
		}
		overdue, err := v.isOverdue(&r.record)
		if err != nil {
			return nil, err
		}
		card := model.Card{
			Mention: r.Mention(), Version: r.Version, Ready: ready, Overdue: overdue, AssigneeName: model.Cut(r.AssigneeName, cardLabelChars),
			StartDate: r.StartDate, CreatedAt: r.CreatedAt, FinishedAt: r.FinishedAt, DependsOn: r.DependsOn,
		}
		if r.FinishAssumedFrom != "" { // A timeline would draw it as real.
			card.FinishedAt = 0
		}
		card.Parent.Slug = r.ParentID
		card.Priority = r.Priority
		card.Urgency = r.urgency()
		card.DueDate = r.DueDate
		card.Waiting = model.StatusOf(r.Status).Offered && !card.Ready
		if r.ClaimExpiresAt > v.wall {
			card.ClaimedBy = model.Cut(r.ClaimedBy, cardLabelChars)
			card.Worker = r.Worker
		}
		for _, label := range r.Labels {
			card.Labels = append(card.Labels, model.Cut(label, cardLabelChars))
		}
		cards[i] = card
	}
	return cards, nil
}
