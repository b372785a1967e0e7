package store

import (
	"context"

	"project-mcp/internal/model"
)

// NeighbourChanged reports whether a change after the one numbered since, and up to the one numbered until, touched a
// child or a prerequisite of a work item within the caller's scope. The item's progress and readiness follow from
// those, though no edit names it.
func (s *Store) NeighbourChanged(ctx context.Context, by model.Caller, slug string, since, until int64) (bool, error) {
	dependsOn := model.Relation{From: model.WorkItem, Field: model.WorkItem.Family().Field("dependsOn")}
	var w clauses
	w.and(`item.slug = ? AND (item.enterprise = ?) IS TRUE`, slug, by.Scope.Enterprise)
	if by.Scope.Project != "" {
		w.and(`(item.project = ?) IS TRUE`, by.Scope.Project)
	}
	w.and(`d.enterprise = ? AND d.seq > ? AND d.seq <= ? AND d.kind = 'work_item' AND e.slug = d.entity`, by.Scope.Enterprise, since, until)
	w.and(`(e.parent = item.slug OR EXISTS (SELECT 1 FROM links l WHERE l.target = e.slug AND l.rel = ? AND l.source = item.num))`, dependsOn.Key())
	seq, err := lookUp[int64](ctx, s, `SELECT d.seq FROM entities item CROSS JOIN edits d CROSS JOIN entities e`+w.where()+` LIMIT 1`, w.args...)
	return seq != 0, err
}
