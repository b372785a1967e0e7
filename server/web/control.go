package web

import (
	"cmp"
	"encoding/json"
	"net/url"
	"slices"
	"strings"
	"time"

	"project-mcp/internal/args"
	"project-mcp/internal/model"
)

// control is one field of a form. Type is select, textarea, members, or the type of an input.
type control struct {
	Name, Type, Value string
	Options           []option
	// Blank is the label of a select's option for no value, if it has one.
	Blank    string
	Required bool
	// Suggest is the kind of entity that the field names, and ByName says that it does so by name and not by slug.
	Suggest model.Kind
	ByName  bool
	// Caption is the title of what Value names. Members are the values of a list, with theirs.
	Caption string
	Members []model.Mention
	// ValueJSON is a text with carriage returns as JSON, since a browser drops those from a textarea.
	ValueJSON string
	// Advanced filters are folded away unless they are set.
	Advanced bool
}

type option struct{ Value, Label string }

func options(words []string) []option {
	offered := make([]option, len(words))
	for i, word := range words {
		offered[i] = option{word, humanize(word)}
	}
	return offered
}

func goalIndex(goals []model.Goal, slug string) int {
	return slices.IndexFunc(goals, func(g model.Goal) bool { return g.Slug == slug })
}

// useMilestoneSelect makes the control of a milestone a choice, if goals are all that there are and have its value.
func (c *control) useMilestoneSelect(goals []model.Goal) {
	if c.Suggest != model.Milestone || len(goals) == model.MaxPageSize || c.Value != "" && goalIndex(goals, c.Value) < 0 {
		return
	}
	c.Type = "select"
	c.Suggest = ""
	c.Blank = cmp.Or(c.Blank, "None")
	for _, goal := range goals {
		c.Options = append(c.Options, option{goal.Slug, model.Cut(goal.Title, 60)})
	}
}

func (c *control) setSuggestKind(kind model.Kind) {
	c.Suggest = kind
	c.ByName = kind != "" && kind.Family().Unique
}

var advancedFilters = []string{"level", "releaseId", "parentId", "requirementId", "workItemId", "updatedSince"}

func filterControl(p args.Param, query url.Values) control {
	c := control{Name: p.Name, Type: "text", Value: query.Get(p.Name), Blank: "Any"}
	c.Advanced = c.Value == "" && (slices.Contains(advancedFilters, p.Name) || p.Name == "state" && p.Enum == model.States && query.Get("of") != string(model.Milestone))
	switch {
	case p.Name == "sort":
		c.Type = "select"
		orders := options(p.Enum.Values)
		c.Blank = orders[0].Label // The default stays out of the address.
		c.Options = orders[1:]
	case p.Enum != nil:
		c.Type = "select"
		c.Options = options(p.Enum.Values)
	case p.Name == "updatedSince":
		c.Type = "date"
	case p.Name == "label":
		c.setSuggestKind(model.Keyword)
	default:
		c.setSuggestKind(p.Ref)
	}
	return c
}

// fieldControl returns the control of a field, filled from an entity. It is blank for a new one.
func fieldControl(f *model.Field, d *model.Detail) control {
	c := control{Name: f.Name, Type: "text", Value: f.Get(&d.Values), Required: f.Required}
	c.setSuggestKind(f.Target)
	titles := map[string]string{}
	for _, m := range d.Relations[f.RelationName()] {
		titles[m.Slug] = m.Title
	}
	switch f.Type {
	case model.Text, model.JSON:
		c.Type = "textarea"
		if strings.Contains(c.Value, "\r") {
			exact, _ := json.Marshal(c.Value) // Strings always encode.
			c.ValueJSON = string(exact)
		}
	case model.Choice:
		c.Type = "select"
		c.Options = options(f.Enum.Values)
		if d.Slug == "" || f.Clearable() {
			c.Blank = "None"
		}
		if d.Slug == "" && !f.Clearable() {
			c.Blank = humanize(cmp.Or(f.Default, "default"))
			c.Options = slices.DeleteFunc(c.Options, func(o option) bool { return o.Value == f.Default })
		}
	case model.Date:
		if len(c.Value) <= len(time.DateOnly) { // A date input would drop a time of day.
			c.Type = "date"
		}
	case model.Hours:
		c.Type = "number"
	case model.Lines, model.Refs, model.Labels:
		c.Type = "members"
		for _, member := range append(slices.Clone(f.List(&d.Values)), "") {
			c.Members = append(c.Members, model.Mention{Slug: member, Title: titles[member]})
		}
	default:
		c.Caption = titles[c.Value]
		if c.ByName && c.Value != "" {
			c.Value = cmp.Or(d.AssigneeName, c.Value)
			c.Caption = ""
		}
	}
	return c
}
