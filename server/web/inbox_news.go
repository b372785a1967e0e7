package web

import (
	"context"
	"net/url"

	"project-mcp/internal/model"
)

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

func (s *site) inboxNews(ctx context.Context, by model.Caller, query url.Values) (news inboxNews, err error) {
	const textChars = 200
	news.Arrivals = []inboxArrival{}
	news.Count, err = s.Store.InboxCount(ctx, by)
	if err != nil || query.Get("after") == "" || news.Count == 0 {
		return news, err
	}
	after, err := model.ParseTime("after", query.Get("after"))
	if err != nil {
		return news, err
	}
	page, err := s.Store.Inbox(ctx, by, model.InboxFilter{Paging: model.Paging{Limit: model.MaxPageSize}})
	for _, entry := range page.Items {
		if entry.Since > after {
			title := inboxKindOf(entry.Kind).Label + ": " + entry.Title
			news.Arrivals = append(news.Arrivals, inboxArrival{entry.ID, title, model.Cut(inboxExcerpt(entry.Kind, entry.Text), textChars), entry.Since})
		}
	}
	return news, err
}
