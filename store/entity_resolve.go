package store

import (
	"context"
	"slices"
	"strings"

	"github.com/google/uuid"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// refSpec says what a reference must name.
type refSpec struct {
	// arg is the argument that holds the reference, for errors.
	arg string
	// kind is "" for any.
	kind model.Kind
	// anyProject admits what the scope does not reach, and deleted what has been deleted.
	anyProject, deleted bool
}

// resolve returns the entity that ref names: by UUID, slug, short slug, unique name, or as "me".
func (v *view) resolve(ref string, want refSpec) (*row, error) {
	ref = strings.TrimSpace(ref)
	if err := model.CheckText(want.arg, ref, model.MaxLine); err != nil {
		return nil, err
	}
	found, foreign, err := v.byID(ref, want)
	if err != nil {
		return nil, err
	}
	if len(found) == 0 || want.kind != "" && found[0].Kind != want.kind || found[0].Deleted && !want.deleted {
		named, err := v.byName(ref, want)
		if err != nil {
			return nil, err
		}
		if len(named) > 0 {
			found = withoutLabels(named)
		}
	}
	noun := "entity"
	if want.kind != "" {
		noun = want.kind.Noun()
	}
	switch home := model.EnterpriseOf(v.by.Agent.Slug); {
	case len(found) == 0 && isMe(ref, want) && home != v.enterprise:
		return nil, model.Errorf(model.NotFound, "%s: me is a resource of %s, and so cannot be named in %s. resource_list shows those that can.", want.arg, home, v.enterprise)
	case len(found) == 0 || found[0].Deleted && !want.deleted:
		refusal := model.Errorf(model.NotFound, "%s: no %s %s was found. Give its slug, its UUID or its exact name; search finds them.", want.arg, noun, model.Quote(ref))
		if foreign != "" {
			refusal.Trespasses = []model.Trespass{{Ref: ref, Enterprise: foreign}}
		}
		return nil, refusal
	case len(found) > 1:
		return nil, model.Errorf(model.Invalid, "%s: %s names more than one %s. Give the slug of one: %s.", want.arg, model.Quote(ref), noun, strings.Join(slugsOf(found), ", "))
	case want.kind != "" && found[0].Kind != want.kind:
		return nil, model.Errorf(model.NotFound, "%s: %s is %s, not %s.", want.arg, found[0].Slug, found[0].Kind.A(), want.kind.A())
	case !want.anyProject:
		return found[0], v.checkInScope(found[0])
	}
	return found[0], nil
}

// withoutLabels leaves the keywords out of entities that share a name, unless nothing else has it. A feature is often
// called what its work is labelled.
func withoutLabels(named []*row) []*row {
	isLabel := func(r *row) bool { return r.Kind == model.Keyword }
	if others := slices.DeleteFunc(slices.Clone(named), isLabel); len(others) > 0 {
		return others
	}
	return named
}

func (v *view) checkInScope(r *row) error {
	if v.by.Scope.Reaches(&r.Entity) {
		return nil
	}
	return outOfScope(r.Slug, r.ProjectID, v.by.Scope)
}

func outOfScope(what, project string, scope model.Scope) error {
	return model.Errorf(model.OutOfScope, `%s belongs to %s, and the scope is %s. To work there, call scope_set with {"scope_slug": "%s"}, or pass that to this call.`,
		what, project, scope.Slug(), project)
}

// byID returns what ref names as an id. foreign is the other enterprise that it points into, if any.
func (v *view) byID(ref string, want refSpec) (found []*row, foreign string, err error) {
	slugs, err := v.slugsFor(ref, want)
	if err != nil || len(slugs) == 0 {
		return nil, "", err
	}
	if enterprise := model.EnterpriseOf(slugs[0]); enterprise != v.enterprise {
		return nil, enterprise, nil
	}
	if err := v.load(slugs...); err != nil {
		return nil, "", err
	}
	for _, slug := range slugs {
		if r := v.rows[slug]; r != nil && (want.deleted || !r.Deleted) {
			found = append(found, r)
			if v.by.Scope.Project != "" || r.ProjectID == "" {
				break // The nearest wins. Only from an enterprise's scope are several equally near.
			}
		}
	}
	return found, "", nil
}

func isMe(ref string, want refSpec) bool {
	return strings.EqualFold(ref, "me") && (want.kind == "" || want.kind == model.Resource)
}

// slugsFor returns the slugs that ref can stand for, the nearest first.
func (v *view) slugsFor(ref string, want refSpec) ([]string, error) {
	if v.rows[ref] != nil {
		return []string{ref}, nil
	}
	if isMe(ref, want) && model.EnterpriseOf(v.by.Agent.Slug) == v.enterprise {
		return []string{v.by.Agent.Slug}, nil
	}
	if id, err := uuid.Parse(ref); err == nil {
		// This one query looks beyond the enterprise, so that an attempt on another can be recorded.
		return sqldb.All[string](v.Conn, `SELECT slug FROM entities WHERE id = ?`, id.String())
	}
	form, ok := model.ParseSlug(ref)
	if !ok {
		return nil, nil
	}
	slugs := form.In(v.enterprise, v.by.Scope.Project)
	if v.by.Scope.Project == "" && form.Enterprise == 0 && form.Project == 0 && form.Family.Owner != model.OwnedByEnterprise {
		projects, err := v.projects()
		if err != nil {
			return nil, err
		}
		for _, project := range projects {
			slugs = append(slugs, form.Family.Slug(project, form.Number))
		}
	}
	return slugs, nil
}

// byName returns the first few entities called name. Those of the scope's own project hide the others.
func (v *view) byName(name string, want refSpec) ([]*row, error) {
	if family := want.kind.Family(); family != nil && family.Unique {
		return v.getAll(`SELECT entity FROM names WHERE digest = ? AND enterprise = ?`, nameDigest(want.kind, name), v.enterprise)
	}
	var w clauses
	w.and(`e.name_hash = ? AND NOT e.deleted AND `+inEnterprise, nameHash(v.enterprise, name), v.enterprise)
	if want.kind != "" {
		w.and(`(e.kind = ?) IS TRUE`, want.kind)
	}
	tries := []*clauses{&w}
	if v.by.Scope.Project != "" {
		tries = slices.Insert(tries, 0, w.with(`(e.project IN (?, '')) IS TRUE`, v.by.Scope.Project))
	}
	for _, w := range tries {
		rows, err := v.getAll(`SELECT e.slug FROM entities e`+w.whereSQL()+` ORDER BY `+byAge+` LIMIT 8`, w.args...)
		if err != nil || len(rows) > 0 {
			return rows, err
		}
	}
	return nil, nil
}

// target returns the entity that a call is about.
func (v *view) target(t model.Target) (*row, error) {
	r, err := v.resolve(t.Ref, refSpec{arg: "id", kind: t.Kind})
	switch {
	case err != nil:
		return nil, err
	case t.Level != "" && r.Level != t.Level:
		return nil, model.Errorf(model.NotFound, "%s is not a task: its level is %s. Use the work_item tools for it.", r.Slug, r.Level)
	case t.ExpectedVersion != 0 && t.ExpectedVersion != r.Version:
		return nil, model.Errorf(model.Conflict, "%s is at version %d, not %d. Fetch it again, and repeat the edit if it still applies.",
			r.Slug, r.Version, t.ExpectedVersion).Because(model.ErrStaleVersion)
	}
	return r, nil
}

// editable is target for an update or a deletion.
func (t *txn) editable(target model.Target) (*row, error) {
	r, err := t.target(target)
	if err != nil {
		return nil, err
	}
	return r, t.checkOwned(&r.record)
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
		w.and(`e.slug >= ? AND e.slug < ? AND (e.kind = ?) IS TRUE AND NOT e.deleted AND `+inEnterprise, prefix, prefix+"~", kind, v.enterprise)
		if by.Scope.Project != "" {
			w.and(`(e.project IN (?, '')) IS TRUE`, by.Scope.Project)
		}
		return sqldb.All[string](v.Conn, `SELECT e.slug FROM entities e`+w.whereSQL()+` ORDER BY e.slug DESC LIMIT ?`, append(w.args, limit)...)
	})
}

// resolveOptional returns the slug for a reference that may be absent.
func (v *view) resolveOptional(arg, ref string, kind model.Kind) (string, error) {
	if ref == "" {
		return "", nil
	}
	r, err := v.resolve(ref, refSpec{arg: arg, kind: kind})
	if err != nil {
		return "", err
	}
	return r.Slug, nil
}
