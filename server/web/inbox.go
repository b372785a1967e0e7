package web

import (
	"context"
	"encoding/json"

	"project-mcp/internal/args"
	"project-mcp/internal/model"
)

const inboxRows = 25

// inboxKind is how the pages name a kind of entry: one of them, a tab of them, and what a worker did to cause it.
type inboxKind struct{ Name, Label, Tab, Verb, Tone string }

var inboxKinds = []inboxKind{
	{model.InboxQuestion, "Question", "Questions", "asked", "waiting"},
	{model.InboxReview, "Review", "Reviews", "asked for a review", model.InReview},
	{model.InboxFailed, "Failed", "Failed work", "made the last attempt", model.Blocked},
	{model.InboxStale, "Reworded", "Reworded requirements", "reworded it", model.Stale},
	{model.InboxFailing, "Failing", "Failing tests", "", model.AtRisk},
}

func inboxKindOf(name string) inboxKind {
	for _, kind := range inboxKinds {
		if kind.Name == name {
			return kind
		}
	}
	return inboxKind{Name: name, Label: humanize(name)}
}

// inboxExcerpt returns the text of an entry as one line. That of failing tests is their names, and no Markdown.
func inboxExcerpt(kind, text string) string {
	if kind == model.InboxFailing {
		return text
	}
	return excerpt(text)
}

type inbox struct {
	Entries []model.InboxEntry
	Kinds   []inboxKind
	// Kind is the one that the list is limited to, if any.
	Kind string
	Next *string
	// Projects names the projects, where the inbox spans them.
	Projects projectNames
}

func (s *site) inbox(ctx context.Context, pc *pageContext) (inbox, error) {
	filter := model.InboxFilter{Paging: pc.paging(inboxRows)}
	kind, _ := json.Marshal(pc.Query.Get("kind")) // Strings always encode.
	if err := decode(args.Of[model.InboxFilter](), args.Sent{"kind": kind}, &filter); err != nil {
		return inbox{}, err
	}
	page, err := s.Store.Inbox(ctx, pc.By, filter)
	if err != nil {
		return inbox{}, err
	}
	pc.InboxCount = page.Total
	return inbox{Entries: page.Items, Kinds: inboxKinds, Kind: filter.Kind, Next: page.Next, Projects: namesOfProjects(pc)}, nil
}
