package store

import (
	"cmp"
	"math"
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// maxCandidates is how many work items a view looks at in order to choose those that it shows.
const maxCandidates = 5_000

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
