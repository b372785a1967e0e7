package web

import (
	"context"
	"slices"
	"strings"
	"unicode"

	"project-mcp/internal/model"
)

// maxEditsShown is how many entities of a change a list shows.
const maxEditsShown = 4

// history is a list of changes.
type history struct {
	Changes []change
	Next    *string
	CanUndo bool
	// Of is the entity that the list is about, if it is about one.
	Of string
}

type change struct {
	model.Change
	URL string
	// Actor is the worker, or the person who made it by hand. ActorURL lists their changes.
	Actor, ActorURL string
	// UndoneURL is the change that reversed this one.
	UndoneURL string
	// Lead is the edit that the change's sentence is about, and Others are more of them.
	Lead   edit
	Others []edit
	// More counts the entities that are not shown.
	More int64
	// Whole says that the list is of this change alone, and leaves out none of its values.
	Whole bool
}

// OtherCount returns the number of entities besides that of the sentence.
func (c change) OtherCount() int64 { return c.Entities - 1 }

type edit struct {
	model.Edit
	deed
	// Notes are the comments that it added.
	Notes []string
	Diffs []fieldDiff
}

// fieldDiff is a value before and after. Of two long texts, Prefix and Suffix are what they share.
type fieldDiff struct{ Field, Prefix, Before, After, Suffix string }

func (s *site) activity(ctx context.Context, pc *pageContext) (history, error) {
	return s.history(ctx, pc, model.HistoryFilter{
		ID: pc.Query.Get("id"), Actor: pc.Query.Get("actor"), Worker: pc.Query.Get("worker"), Since: pc.Query.Get("since"), Paging: pc.paging(30),
	})
}

func (s *site) history(ctx context.Context, pc *pageContext, filter model.HistoryFilter) (history, error) {
	page, err := s.Store.History(ctx, pc.By, filter)
	if err != nil {
		return history{}, err
	}
	people, err := s.people(ctx, pc)
	if err != nil {
		return history{}, err
	}
	link := func(name, value string) string { return pc.Link("activity", name, value, "scope", pc.By.Scope.Slug()) }
	h := history{Next: page.Next, CanUndo: pc.CanWrite}
	for _, c := range page.Items {
		shown := change{Change: c, URL: link("id", c.ID), Actor: c.Worker, ActorURL: link("worker", c.Worker), Whole: strings.EqualFold(filter.ID, c.ID)}
		if c.Worker == "" || people.isOwnWorker(c.AgentName, c.Worker) {
			shown.Actor = c.AgentName
			shown.ActorURL = link("actor", c.Agent)
		}
		if c.UndoneBy != "" {
			shown.UndoneURL = link("id", c.UndoneBy)
		}
		shown.describeEdits()
		h.Changes = append(h.Changes, shown)
	}
	return h, nil
}

func (c *change) describeEdits() {
	var edits []edit
	for _, e := range c.Edits {
		edits = append(edits, c.describe(e))
	}
	if len(edits) == 0 { // All that it edited lies in other projects.
		c.Lead.deed = deed{Verb: "changed", Object: "other projects"}
		return
	}
	// A stop comes after the claims that it has released.
	lead := max(slices.IndexFunc(edits, func(e edit) bool { return e.Object != "" }), 0)
	c.Lead = edits[lead]
	c.Others = slices.Delete(edits, lead, lead+1)
	if !c.Whole {
		c.Others = c.Others[:min(len(c.Others), maxEditsShown-1)]
	}
	c.More = c.OtherCount() - int64(len(c.Others))
}

func (c *change) describe(e model.Edit) edit {
	shown := edit{Edit: e, deed: deedOf(&c.Change, e)}
	for _, field := range ownFields(e) {
		f := e.Kind.Family().Field(field.Field)
		d := fieldDiff{Field: field.Field, Before: readableValue(f, field.Before), After: readableValue(f, field.After)}
		if f != nil && f.Type == model.Text {
			d.splitCommon()
		}
		switch {
		case field.Field == model.CommentField && field.After != "" && e.Action == model.Updated:
			shown.Notes = append(shown.Notes, c.note(field.After))
		case c.Whole || !slices.Contains(shown.said, field.Field):
			shown.Diffs = append(shown.Diffs, d)
		}
	}
	return shown
}

// note returns a comment as it was written where the change is shown whole, and else as an excerpt.
func (c *change) note(text string) string {
	if c.Whole {
		return text
	}
	return excerpt(text)
}

// splitCommon moves the whole words that both texts begin and end with into Prefix and Suffix.
func (d *fieldDiff) splitCommon() {
	before := []rune(d.Before)
	after := []rune(d.After)
	if d.Before == d.After { // They differ beyond where a list truncates them.
		d.Prefix = d.Before
		d.Before = ""
		d.After = ""
		return
	}
	prefix := 0
	suffix := 0
	for i := 0; i < min(len(before), len(after)) && before[i] == after[i]; i++ {
		if unicode.IsSpace(before[i]) {
			prefix = i + 1
		}
	}
	for i := 1; i <= min(len(before), len(after))-prefix && before[len(before)-i] == after[len(after)-i]; i++ {
		if unicode.IsSpace(before[len(before)-i]) {
			suffix = i
		}
	}
	d.Prefix = string(before[:prefix])
	d.Suffix = string(before[len(before)-suffix:])
	d.Before = string(before[prefix : len(before)-suffix])
	d.After = string(after[prefix : len(after)-suffix])
}
