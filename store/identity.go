package store

import (
	"cmp"
	"context"
	"strings"

	"github.com/google/uuid"

	"project-mcp/internal/model"
)

// This file answers the guard, which asks before there is a caller.

// lookUp returns the first row of one query, or the zero value.
func lookUp[T any](ctx context.Context, s *Store, query string, args ...any) (row T, err error) {
	err = s.peek(ctx, func(c *conn) (err error) {
		row, err = one[T](c, query, args...)
		return err
	})
	return row, err
}

const (
	selectActor  = `SELECT e.slug, e.name, e.resource_kind, e.role FROM `
	actorsByName = selectActor + `names n CROSS JOIN entities e WHERE n.digest = ? AND e.slug = n.entity AND e.resource_kind <> 'team' AND e.role <> 'none'`
)

// Actor returns the resource with the given slug. Its Slug is "" if there is none.
func (s *Store) Actor(ctx context.Context, slug string) (model.Actor, error) {
	return lookUp[model.Actor](ctx, s, selectActor+`entities e WHERE e.slug = ? AND e.kind = 'resource' AND NOT e.deleted`, slug)
}

// Approved returns the resource that a client's name stands for in an enterprise: one of its own, or else a sudo of
// any. With no enterprise, it is the first enterprise's, or else the oldest anywhere. Its Slug
// is "" if there is none.
func (s *Store) Approved(ctx context.Context, name, enterprise string) (model.Actor, error) {
	key := nameDigest(model.Resource, name)
	actor, err := lookUp[model.Actor](ctx, s, actorsByName+` AND n.enterprise = ?`, key, cmp.Or(enterprise, model.FirstEnterprise))
	if err != nil || actor.Slug != "" {
		return actor, err
	}
	if enterprise == "" {
		return lookUp[model.Actor](ctx, s, actorsByName+` ORDER BY e.num LIMIT 1`, key)
	}
	return lookUp[model.Actor](ctx, s, actorsByName+` AND e.role = 'sudo' ORDER BY e.num LIMIT 1`, key)
}

// Place is an entity as far as a scope needs to know it.
type Place struct {
	ID, Slug            string
	Kind                model.Kind
	Enterprise, Project string
}

// Scope returns the scope that p is, or else the one that owns it.
func (p Place) Scope() model.Scope {
	scope := model.Scope{Enterprise: p.Enterprise, Project: p.Project}
	switch p.Kind {
	case model.Project:
		scope.Project = p.Slug
	case model.WorkItem:
		scope.Item = p.Slug
	default:
	}
	return scope
}

const selectPlace = `SELECT id, slug, kind, enterprise, project FROM entities WHERE NOT deleted AND `

// Locate finds an entity of any enterprise by its UUID or whole slug. Its Slug is "" if there is none.
func (s *Store) Locate(ctx context.Context, ref string) (Place, error) {
	ref = strings.TrimSpace(ref)
	if id, err := uuid.Parse(ref); err == nil {
		return lookUp[Place](ctx, s, selectPlace+`id = ?`, id.String())
	}
	if form, ok := model.ParseSlug(ref); ok && form.Enterprise != 0 {
		for _, slug := range form.In("", "") {
			return lookUp[Place](ctx, s, selectPlace+`slug = ?`, slug)
		}
	}
	return Place{}, nil
}

// FirstProject returns the oldest project of an enterprise, or "".
func (s *Store) FirstProject(ctx context.Context, enterprise string) (string, error) {
	return lookUp[string](ctx, s, `SELECT e.slug FROM entities e WHERE e.enterprise = ? AND e.kind = 'project' AND NOT e.deleted ORDER BY `+byAge+` LIMIT 1`, enterprise)
}

// Suggest returns the slugs of the latest entities of a kind in the caller's scope whose slug, short or whole, begins
// with prefix.
func (s *Store) Suggest(ctx context.Context, by model.Caller, kind model.Kind, prefix string, limit int) ([]string, error) {
	return read(ctx, s, by, func(v *view) ([]string, error) {
		prefix = strings.ToUpper(model.Tidy(prefix))
		owner := v.enterprise
		if kind.Family().Owner == model.OwnedByProject && by.Scope.Project != "" {
			owner = by.Scope.Project
		}
		code := owner + "-" + kind.Family().Code
		switch {
		case strings.HasPrefix(code, prefix):
			prefix = code
		case !strings.HasPrefix(prefix, code):
			prefix = owner + "-" + prefix
		}
		var w clauses
		w.and(`e.slug >= ? AND e.slug < ? AND (e.kind = ?) IS TRUE AND NOT e.deleted AND `+mine, prefix, prefix+"~", kind, v.enterprise)
		return all[string](v.conn, `SELECT e.slug FROM entities e`+w.where()+` ORDER BY e.slug DESC LIMIT ?`, append(w.args, limit)...)
	})
}
