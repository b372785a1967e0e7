package web

import (
	"strings"

	"project-mcp/internal/model"
)

// property is one short value of an entity. Style says how it is drawn: status, priority, date, time, link, code or
// text.
type property struct {
	Name, Style, Text string
	Link              model.Mention
	At                model.Time
}

func newProperty(f *model.Field, e *model.Entity) property {
	shown := property{Name: f.Name, Style: "text", Text: f.Get(&e.Values)}
	switch {
	case shown.Text == "":
	case f.Name == "status" || f.Name == "state" && e.Kind != model.WorkItem && e.Status == "":
		shown.Style = "status"
	case f.Enum == model.Priorities:
		shown.Style = "priority"
	case f.Type == model.Choice:
		shown.Text = humanize(shown.Text)
	case f.Type == model.Date:
		shown.Style = "date"
	case f.Type == model.Instant:
		shown.Style = "time"
		shown.At, _ = model.ParseTime(f.Name, shown.Text) // Get wrote it.
	case f.Type == model.JSON || f.Type == model.Settings:
		shown.Style = "code"
	case f.Type == model.Lines:
		shown.Text = strings.Join(f.List(&e.Values), ", ")
	case f.Name == "assignee":
		shown.Style = "link"
		shown.Link = model.Mention{Slug: e.Assignee, Title: e.AssigneeName}
	case f.Type == model.Ref || f.Name == "projectId":
		shown.Style = "link"
		shown.Link = model.Mention{Slug: shown.Text, Title: shortSlug(shown.Text)}
	}
	return shown
}
