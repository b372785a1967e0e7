package store

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// staleInScope returns the scope's stale requirements, oldest first.
func (v *view) staleInScope() ([]*traceNode, error) {
	w := v.inScope(where(`NOT e.deleted AND e.revised_at > 0 AND e.revised_at > e.accepted_at`))
	reworded, err := sqldb.All[*traceNode](v.Conn, `SELECT `+traceColumns+` FROM entities e`+v.Dialect.IndexHint("requirements_revised")+w.whereSQL(), w.args...)
	if err != nil {
		return nil, err
	}
	return v.staleAmong(reworded)
}

// staleOf returns those of the named requirements that are stale, oldest first.
func (v *view) staleOf(slugs []string) ([]*traceNode, error) {
	nodes, err := sqldb.AllIn[*traceNode](v.Conn, `SELECT `+traceColumns+` FROM entities e WHERE e.slug IN (%s) AND `+inEnterprise, slugs, v.enterprise)
	if err != nil {
		return nil, err
	}
	return v.staleAmong(nodes)
}

func (v *view) remarkIfStale(requirement *row, remarks *model.Remarks) error {
	stale, err := v.staleOf([]string{requirement.Slug})
	if len(stale) > 0 {
		remarks.Remark("This requirement is stale: it was reworded after its work was done. It needs new work, or the verdict accept from inbox_answer.")
	}
	return err
}

// staleAmong returns those of the given requirements that are stale, oldest first.
func (v *view) staleAmong(requirements []*traceNode) ([]*traceNode, error) {
	var nodes []*traceNode
	known := map[string]bool{}
	for level := requirements; len(level) > 0; {
		var parents []string
		for _, n := range level {
			if !known[n.Slug] {
				known[n.Slug] = true
				nodes = append(nodes, n)
				parents = append(parents, n.Slug)
			}
		}
		var err error
		level, err = sqldb.AllIn[*traceNode](v.Conn, `SELECT `+traceColumns+` FROM `+linksWithSources(v.Dialect)+` WHERE l.target IN (%s) AND l.rel = ? AND `+inEnterprise,
			parents, model.Requirement.Relation("parentRequirementId").Key(), v.enterprise)
		if err != nil {
			return nil, err
		}
	}
	if err := v.sumUp(nodes); err != nil {
		return nil, err
	}
	stale := slices.DeleteFunc(slices.Clone(requirements), func(n *traceNode) bool { return n.coverage() != model.Stale })
	slices.SortFunc(stale, func(a, b *traceNode) int { return cmp.Compare(a.Num, b.Num) })
	return stale, nil
}

// lastFinish is when some of a requirement's work was last finished.
type lastFinish struct {
	Target string
	At     model.Time
}

// lastFinishes reads one tally of each requirement, and none of its work.
func (v *view) lastFinishes(requirements []*traceNode) ([]lastFinish, error) {
	return sqldb.AllIn[lastFinish](v.Conn, `SELECT e.slug AS target, COALESCE((
			SELECT CAST(substr(t.bucket, `+strconv.Itoa(len(byFinishTime)+1)+`) AS BIGINT) FROM tallies t
			WHERE t.owner = e.slug AND t.bucket > '`+byFinishTime+`' AND t.bucket <= '`+finishBucket(math.MaxInt64)+`' AND t.n > 0
			ORDER BY t.bucket DESC LIMIT 1), 0) AS at
		FROM entities e WHERE e.slug IN (%s) AND `+inEnterprise, nodeSlugs(requirements), v.enterprise)
}

func nodeSlugs(nodes []*traceNode) []string {
	slugs := make([]string, len(nodes))
	for i, n := range nodes {
		slugs[i] = n.Slug
	}
	return slugs
}
