package web

import (
	"context"
	"maps"
	"slices"
	"strconv"

	"project-mcp/internal/model"
)

// The most rows of each kind on an entity's page.
const (
	maxCommentsShown = 30
	maxChangesShown  = 10
	maxChildrenShown = 50
)

// textSection is one long text of an entity.
type textSection struct {
	Name, Text string
	Editor     *inlineEditor
}

// fact is a property on its entity's own page, with the form that edits it in place, if there is one.
type fact struct {
	property
	Editor *inlineEditor
}

type relation struct {
	Name    string
	Related []model.Mention
	// AllURL is the list of them all, where only the first are shown.
	AllURL string
}

type entity struct {
	model.Detail
	TitleEditor *inlineEditor
	Properties  []fact
	Sections    []textSection
	Related     []relation
	Thread      []model.Comment
	// EarlierURL is the URL of the comments before those of Thread, if there are any.
	EarlierURL         string
	History            history
	CanEdit, CanDelete bool
	// FilterArg is the argument that limits the board to this entity, if it can be.
	FilterArg string
}

func (s *site) entity(ctx context.Context, pc *pageContext) (e entity, err error) {
	ref := pc.request.PathValue("slug")
	if e.Detail, err = s.Store.Detail(ctx, pc.By, model.Target{Ref: ref}); err != nil {
		return e, err
	}
	pc.Title = e.Mention().Title
	e.CanEdit = s.canCall(pc, e.Kind, "update")
	e.CanDelete = s.canCall(pc, e.Kind, "delete")
	if e.Kind == model.Milestone {
		e.FilterArg = "milestoneId"
	}
	if e.Kind == model.WorkItem && len(e.Relations["children"]) > 0 {
		queue, err := s.Store.Queue(ctx, pc.By, e.Slug, model.Paging{Limit: maxChildrenShown})
		if err != nil {
			return e, err
		}
		e.FilterArg = "parentId"
		e.Relations["children"] = nil
		for i := range queue.Items {
			e.Relations["children"] = append(e.Relations["children"], queue.Items[i].Mention())
		}
	}
	e.groupFields(pc)
	if err := s.loadComments(ctx, pc, &e); err != nil {
		return e, err
	}
	e.History, err = s.history(ctx, pc, model.HistoryFilter{ID: e.Slug, Paging: model.Paging{Limit: maxChangesShown}})
	e.History.Of = e.Slug
	return e, err
}

// groupFields divides the entity into properties, text sections and relations.
func (e *entity) groupFields(pc *pageContext) {
	lists := maps.Clone(e.Relations)
	e.TitleEditor = e.editor(e.Kind.Family().Fields[0])
	for _, f := range e.Kind.Family().Fields[1:] {
		switch {
		case e.omits(f):
		case f.Type == model.Text:
			e.Sections = append(e.Sections, textSection{f.Name, f.Get(&e.Values), e.editor(f)})
		default:
			shown := newProperty(f, &e.Entity)
			if named := lists[f.RelationName()]; f.Type == model.Ref && len(named) > 0 {
				shown.Link = named[0]
				delete(lists, f.RelationName())
			}
			e.Properties = append(e.Properties, fact{shown, e.factEditor(f)})
		}
	}
	if at := slices.IndexFunc(e.Properties, func(shown fact) bool { return shown.Name == "status" }); at > 0 {
		e.Properties = slices.Concat(e.Properties[at:at+1], e.Properties[:at], e.Properties[at+1:])
	}
	if e.Kind == model.WorkItem && e.CanEdit { // These end with a field that adds to them, so they are shown when empty.
		for _, name := range []string{"children", "dependsOn"} {
			lists[name] = e.Relations[name]
		}
	}
	for _, name := range slices.Sorted(maps.Keys(lists)) {
		related := relation{Name: name, Related: lists[name]}
		if len(related.Related) == maxChildrenShown {
			related.AllURL = e.listURL(pc, name)
		}
		e.Related = append(e.Related, related)
	}
}

// omits reports whether the page leaves a field out of its properties and sections.
func (e *entity) omits(f *model.Field) bool {
	switch f.Name {
	case "assignee", "description":
		return !f.Has(&e.Values) && !e.CanEdit
	case "state": // A work item's default says nothing, and its status says Complete.
		return e.Kind == model.WorkItem && (e.State == f.Default || e.State == model.Complete)
	case "ordering":
		return e.FilterArg == ""
	case "claimedBy":
		return e.ClaimedBy == "" || e.Worker != ""
	case "landing", "finishAssumedFrom":
		return true
	case "finishedAt":
		return e.FinishedAt == 0 || e.FinishAssumedFrom != ""
	}
	return !f.Has(&e.Values) || f.Secret || f.Type == model.Ordinal || f.IsSet()
}

// HasLabels reports whether the entity's kind takes labels.
func (e entity) HasLabels() bool { return e.Kind.Family().Field("labels") != nil }

// listURL returns the URL of the list that has all of an incoming relation, or "" if no filter gives that.
func (e *entity) listURL(pc *pageContext, name string) string {
	for _, rel := range e.Kind.Incoming() {
		filter := map[string]string{"labels": "label", "requirementIds": "requirementId"}[rel.Field.Name]
		if rel.Field.Type == model.Ref {
			filter = rel.Field.Name
		}
		if rel.Field.Inverse == name && filter != "" && (rel.From == model.WorkItem || rel.From == model.Issue || rel.Field.Type == model.Ref && rel.From == model.Requirement) {
			return pc.Link("list", "of", string(rel.From), filter, e.Slug)
		}
	}
	return ""
}

// loadComments reads the latest comments whole, or those up to the number that the query gives.
func (s *site) loadComments(ctx context.Context, pc *pageContext, e *entity) error {
	if len(e.Comments) == 0 {
		return nil
	}
	last := e.Comments[len(e.Comments)-1].Number
	if until, err := strconv.ParseInt(pc.Query.Get("comments"), 10, 64); err == nil && until > 0 {
		last = min(last, until)
	}
	paging := model.Paging{Limit: maxCommentsShown}
	if skipped := last - maxCommentsShown; skipped > 0 {
		paging.Cursor = model.Cursor{List: "comments", Number: skipped}.String()
		e.EarlierURL = pc.SelfLink("comments", strconv.FormatInt(skipped, 10)) + "#comments"
	}
	page, err := s.Store.Comments(ctx, pc.By, e.Slug, paging)
	if err != nil {
		return err
	}
	e.Thread = slices.DeleteFunc(page.Items, func(c model.Comment) bool { return c.Number > last })
	return nil
}
