package web

import (
	"context"
	"encoding/json"
	"net/http"

	"project-mcp/internal/args"
	"project-mcp/internal/model"
	"project-mcp/server/internal/transport"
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
	Entries []inboxEntry
	Kinds   []inboxKind
	// Kind is the one that the list is limited to, if any.
	Kind string
	Next *string
}

type inboxEntry struct {
	model.InboxEntry
	// Project is the name of its project, where the page shows several.
	Project string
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
	shown := inbox{Kinds: inboxKinds, Kind: filter.Kind, Next: page.Next}
	for _, entry := range page.Items {
		shown.Entries = append(shown.Entries, inboxEntry{entry, pc.otherProject(entry.ID)})
	}
	return shown, nil
}

// inboxNews is what a tab that is out of sight asks for.
type inboxNews struct {
	Count int64 `json:"count"`
	// Arrivals came after the time that the query gives as after. Without that, there are none.
	Arrivals []inboxArrival `json:"arrivals"`
}

type inboxArrival struct {
	ID    string     `json:"id"`
	Title string     `json:"title"`
	Text  string     `json:"text"`
	Since model.Time `json:"since"`
}

func (s *site) serveInboxNews(w http.ResponseWriter, r *http.Request) {
	news := inboxNews{Arrivals: []inboxArrival{}}
	err := s.Catalog.Guarded(r.Context(), request(r), "page inbox news", func(by model.Caller) (err error) {
		if err := requireViewer(by); err != nil {
			return err
		}
		news.Count, err = s.Store.InboxCount(r.Context(), by)
		after := r.URL.Query().Get("after")
		if err != nil || after == "" || news.Count == 0 {
			return err
		}
		return s.addArrivals(r.Context(), by, after, &news)
	})
	if err != nil {
		writeJSONError(w, r, model.Public(err))
		return
	}
	body, _ := model.Encode(news) // Strings and numbers always encode.
	w.Header().Set("Cache-Control", "no-store")
	transport.WriteJSON(w, http.StatusOK, body)
}

func (s *site) addArrivals(ctx context.Context, by model.Caller, afterText string, news *inboxNews) error {
	const textChars = 200
	after, err := model.ParseTime("after", afterText)
	if err != nil {
		return err
	}
	page, err := s.Store.Inbox(ctx, by, model.InboxFilter{Paging: model.Paging{Limit: model.MaxPageSize}})
	for _, entry := range page.Items {
		if entry.Since > after {
			title := inboxKindOf(entry.Kind).Label + ": " + entry.Title
			news.Arrivals = append(news.Arrivals, inboxArrival{entry.ID, title, model.Cut(inboxExcerpt(entry.Kind, entry.Text), textChars), entry.Since})
		}
	}
	return err
}
