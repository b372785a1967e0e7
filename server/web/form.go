package web

import (
	"context"
	"slices"

	"project-mcp/internal/model"
)

// form creates an entity, or edits the one that Slug names.
type form struct {
	Kind       model.Kind
	Tool, Slug string
	Version    int64
	// Main holds the title and the long texts.
	Main, Side []control
	// NeedsProject says that the scope has no project to create it in.
	NeedsProject bool
}

func (s *site) formFor(ctx context.Context, pc *pageContext, d *model.Detail, verb string) (form, error) {
	f := form{Kind: d.Kind, Tool: string(d.Kind) + "_" + verb, Slug: d.Slug, Version: d.Version}
	if !s.canCall(pc, d.Kind, verb) {
		return f, model.Errorf(model.Forbidden, "You may not %s %s here.", verb, d.Kind.A())
	}
	goals, err := s.Store.Goals(ctx, pc.By, model.MaxPageSize)
	if err != nil {
		return f, err
	}
	for i, field := range d.Kind.Family().Fields {
		c := fieldControl(field, d)
		c.useMilestoneSelect(goals)
		switch {
		case field.Managed || field.Type == model.Settings:
		case i == 0 || field.Type == model.Text || field.Type == model.JSON:
			f.Main = append(f.Main, c)
		default:
			f.Side = append(f.Side, c)
		}
	}
	// A work item's state mostly repeats its status, so it comes last.
	if at := slices.IndexFunc(f.Side, func(c control) bool { return c.Name == "state" }); at >= 0 && d.Kind == model.WorkItem {
		f.Side = slices.Concat(f.Side[:at], f.Side[at+1:], f.Side[at:at+1])
	}
	return f, nil
}

// createForm takes the first values of its fields from the query.
func (s *site) createForm(ctx context.Context, pc *pageContext) (form, error) {
	kind, err := parseKind(pc.request.PathValue("kind"))
	if err != nil {
		return form{}, err
	}
	d := model.Detail{Entity: model.Entity{Kind: kind}}
	for _, f := range kind.Family().Fields {
		if value := pc.Query.Get(f.Name); value != "" && f.Name != "scope" && (f.Target != "" || f.Type == model.Choice) {
			if f.Target != "" {
				f.SetList(&d.Values, model.Strings{value})
			} else if err := f.Set(&d.Values, value); err != nil {
				return form{}, err
			}
		}
	}
	if err := s.nameReferences(ctx, pc, &d); err != nil {
		return form{}, err
	}
	pc.Title = "New " + kind.Noun()
	f, err := s.formFor(ctx, pc, &d, "create")
	f.NeedsProject = kind.Family().Owner == model.OwnedByProject && pc.By.Scope.Project == ""
	return f, err
}

// nameReferences finds the titles of what a new entity refers to. A reference that names nothing is left for the tool
// to refuse.
func (s *site) nameReferences(ctx context.Context, pc *pageContext, d *model.Detail) error {
	d.Relations = map[string][]model.Mention{}
	for _, f := range d.Kind.Family().Fields {
		if f.Target == "" || f.Target.Family().Unique || !f.Has(&d.Values) {
			continue
		}
		ref := f.List(&d.Values)[0]
		named, err := s.Store.Get(ctx, pc.By, model.Target{Kind: f.Target, Ref: ref})
		if err == nil {
			d.Relations[f.RelationName()] = []model.Mention{{Slug: ref, Title: named.Mention().Title}}
		} else if model.Public(err).Code == model.Internal {
			return err
		}
	}
	return nil
}

func (s *site) editForm(ctx context.Context, pc *pageContext) (form, error) {
	d, err := s.Store.Detail(ctx, pc.By, model.Target{Ref: pc.request.PathValue("slug")})
	if err != nil {
		return form{}, err
	}
	pc.Title = "Edit " + shortSlug(d.Slug)
	return s.formFor(ctx, pc, &d, "update")
}
