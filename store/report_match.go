package store

import (
	"cmp"
	"math"
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// matching is candidates for a board that is filtered by words, a label or a worker. Its bound is on the work that
// matches, of which it takes the newest.
func (v *view) matching(p boardFilter, remarks *model.Remarks) ([]candidate, error) {
	l, err := v.newListQuery(model.WorkItem, model.Filter{
		Values: model.Values{MilestoneID: p.milestone, Worker: p.match.Worker}, Keyword: p.match.Keyword, Label: p.match.Label, Inherited: true,
	})
	if err != nil || l.empty {
		return nil, err
	}
	if p.root != "" {
		v.restrictToSubtree(&l.clauses, p.root)
		l.and(`e.slug <> ?`, p.root)
	}
	l.testsMany = true
	found, err := v.newestCandidates(l, maxCandidates+1)
	slices.SortFunc(found, func(a, b candidate) int { return cmp.Compare(b.Num, a.Num) })
	if len(found) > maxCandidates {
		remarks.Remark("Over %d work items match, and only the newest of them were looked at. Narrow the filters to see all.", maxCandidates)
	}
	return sortForBoard(first(found, maxCandidates)), err
}

// newestCandidates returns at least the newest limit of the work that passes l, which has a link, words or a driving set.
func (v *view) newestCandidates(l *listQuery, limit int) ([]candidate, error) {
	order := `e.num + 0 DESC`
	switch {
	case l.driving != "":
		if err := v.applyFilters(l); err != nil {
			return nil, err
		}
	case len(l.links) > 0:
		leading, err := v.applyAllButFirstLink(l)
		if err != nil {
			return nil, err
		}
		if l.driving == "" {
			return withLink[candidate](v, boardColumns, v.inScope(&l.clauses), leading, newestBefore, math.MaxInt64, limit)
		}
	default:
		if err := v.driveByMatches(&l.clauses, l.words, true, newestBefore, math.MaxInt64); err != nil {
			return nil, err
		}
		order = `m.num DESC`
	}
	w := v.inScope(l.with(`NOT e.deleted`))
	return sqldb.All[candidate](v.Conn, `SELECT `+boardColumns+` FROM `+v.fromEntities(w, "")+w.whereSQL()+` ORDER BY `+order+` LIMIT ?`, append(w.args, limit)...)
}
