package store

import (
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// This file limits queries to the caller's scope.

const (
	isLiveProject = `e.enterprise = ? AND e.kind = 'project' AND NOT e.deleted`
	liveProjects  = `SELECT e.slug FROM entities e WHERE ` + isLiveProject
)

// projectsFor returns the query for the projects that w reads, in a scope that has none of its own.
func (v *view) projectsFor(w *clauses) (query string, args []any) {
	if w.group == nil {
		return liveProjects, []any{v.enterprise}
	}
	return liveProjects + ` AND (e.policy = ? AND e.status = ?) IS TRUE`, []any{v.enterprise, w.group.Policy, w.group.Status}
}

// projects returns the slugs of the projects that the scope covers.
func (v *view) projects() ([]string, error) {
	if v.by.Scope.Project != "" {
		return []string{v.by.Scope.Project}, nil
	}
	return sqldb.All[string](v.Conn, liveProjects+` ORDER BY `+byAge, v.enterprise)
}

// inScope returns w, filtering the entities e to the scope's project, or to all projects where it has none.
func (v *view) inScope(w *clauses) *clauses { return v.inProjects(w).with(inEnterprise, v.enterprise) }

// inProjects is as much of inScope as an index can answer without the rows.
func (v *view) inProjects(w *clauses) *clauses {
	if v.by.Scope.Project != "" {
		return w.with(`e.project = ?`, v.by.Scope.Project)
	}
	projects, args := v.projectsFor(w)
	return w.with(`e.project IN (`+projects+`)`, args...)
}

// projectRanges returns the FROM and WHERE of a query that reads, from an index that begins with the project, the entities e
// of each project in the scope that meet w. each follows ORDER BY for one project, where the engine needs to be told.
func (v *view) projectRanges(w *clauses, index, each string, eachArgs ...any) (query string, args []any) {
	if w.driving != "" || v.Dialect.MergesRanges {
		w = v.inProjects(w)
		return v.fromEntities(w, index) + w.whereSQL(), w.args
	}
	if v.by.Scope.Project != "" {
		w = v.inProjects(w)
	} else {
		query, args = v.projectsFor(w)
		query = `(` + query + `) p CROSS JOIN LATERAL `
		w = w.with(`e.project = p.slug`)
	}
	return query + `(SELECT * FROM entities e` + w.whereSQL() + ` ORDER BY ` + each + `) e`, slices.Concat(args, w.args, eachArgs)
}

// firstInScope returns the first of the scope's entities e that meet w, from an index that has each project's in that
// order. It reads no more than limit of them from any project.
func firstInScope[T any](v *view, columns string, w *clauses, index, order string, limit int) ([]T, error) {
	from, args := v.projectRanges(w.with(inEnterprise, v.enterprise), index, order+` LIMIT ?`, limit)
	return sqldb.All[T](v.Conn, `SELECT `+columns+` FROM `+from+` ORDER BY `+order+` LIMIT ?`, append(args, limit)...)
}

// restrictToSubtree filters the entities e to a work item and all that lies below it.
func (v *view) restrictToSubtree(w *clauses, root string) {
	w.restrictTo(`WITH RECURSIVE tree (num, slug) AS (
		SELECT num, slug FROM entities WHERE slug = ?
		UNION ALL SELECT c.num, c.slug FROM tree`+v.Dialect.LookupJoin("entities", "c", `c.parent = tree.slug AND c.parent <> '' AND NOT c.deleted`)+`
	) SELECT num FROM tree`, root)
}

// ownedBy returns w, filtering the entities e of a kind to those that the scope's enterprise has, or shares with its
// project.
func (v *view) ownedBy(w *clauses, kind model.Kind) *clauses {
	if v.by.Scope.Project == "" || kind.Family().Owner == model.OwnedByEnterprise {
		return w.with(`e.enterprise = ?`, v.enterprise)
	}
	return w.with(`e.enterprise = ? AND e.project IN (?, '')`, v.enterprise, v.by.Scope.Project)
}

// ofKindInScope returns w, filtering the entities e of a kind to those that the scope lists, and the index that has them.
func (v *view) ofKindInScope(w *clauses, kind model.Kind) (_ *clauses, index string) {
	if v.by.Scope.Project != "" && kind.Family().Owner == model.OwnedByProject {
		return v.inScope(w.with(`e.project <> ''`)), "entities_by_project"
	}
	return v.ownedBy(w, kind), "entities_by_enterprise"
}

// count returns how many of the scope's entities e meet w, from an index that begins with the project.
func (v *view) count(index string, w *clauses) (int64, error) {
	w = v.inProjects(w)
	return sqldb.One[int64](v.Conn, `SELECT count(*) FROM entities e`+v.Dialect.IndexHint(index)+w.whereSQL(), w.args...)
}
