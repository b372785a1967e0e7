package exporter

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"project-mcp/internal/model"
)

// column is one value of each work item, under the header by which the import of a spreadsheet knows it.
type column struct {
	header string
	layout layout
	value  func(*model.WorkRecord) string
}

// layout says where Markdown puts a column.
type layout int

const (
	listed  layout = iota // in the item's list of short values
	quoted                // in a block quote under its header
	special               // in a place of its own
)

// releasedOrder is the order of the columns that programs may read by position. Other columns come after them.
var releasedOrder = []string{
	"ID", "Title", "Status", "Phase", "Priority", "Level", "Assignee", "Labels", "Parent", "Depends on", "Requirements",
	"Milestone", "Release", "Start date", "Due date", "Effort hours", "Source ID", "Created", "Updated", "Finished at",
	"Description", "Comments",
}

var columns = allColumns()

// allColumns returns a column for each Exported field of a work item, and for what is no field.
func allColumns() []column {
	all := []column{
		{"ID", special, func(w *model.WorkRecord) string { return w.Slug }},
		{"Created", listed, func(w *model.WorkRecord) string { return instant(w.CreatedAt) }},
		{"Updated", listed, func(w *model.WorkRecord) string { return instant(w.UpdatedAt) }},
		{"Comments", special, joinedComments},
	}
	for _, f := range model.WorkItem.Family().Fields {
		if f.Is(model.Exported) {
			all = append(all, column{headerOf(f), layoutOf(f), func(w *model.WorkRecord) string { return valueOf(f, w) }})
		}
	}
	slices.SortStableFunc(all, func(a, b column) int { return cmp.Compare(a.position(), b.position()) })
	return all
}

func (c column) position() int {
	if at := slices.Index(releasedOrder, c.header); at >= 0 {
		return at
	}
	return len(releasedOrder)
}

// headerOf returns "Depends on" for dependsOn.
func headerOf(f *model.Field) string {
	if f.Header != "" {
		return f.Header
	}
	var header []rune
	for i, r := range f.RelationName() {
		switch {
		case i == 0:
			header = append(header, unicode.ToUpper(r))
		case unicode.IsUpper(r):
			header = append(header, ' ', unicode.ToLower(r))
		default:
			header = append(header, r)
		}
	}
	return string(header)
}

func layoutOf(f *model.Field) layout {
	switch {
	case f.Name == "title" || f.Name == "description":
		return special
	case f.Type == model.Text:
		return quoted
	}
	return listed
}

func valueOf(f *model.Field, w *model.WorkRecord) string {
	switch f.Name { // People know these by their names, and other entities by their slugs.
	case "assignee":
		return w.AssigneeName
	case "milestoneId":
		return w.Milestone
	case "releaseId":
		return w.Release
	case "finishedAt":
		if w.FinishAssumedFrom != "" { // A sheet would pass it on as real.
			return ""
		}
	}
	text := f.Get(&w.Values)
	if text == "" {
		return ""
	}
	switch f.Type {
	case model.Lines, model.Refs, model.Labels:
		return strings.Join(f.List(&w.Values), ", ")
	case model.Hours:
		hours, _ := strconv.ParseFloat(text, 64) // Get wrote it, perhaps with an exponent.
		return strconv.FormatFloat(hours, 'f', -1, 64)
	case model.Instant:
		at, _ := model.ParseTime(f.Name, text) // Get wrote it.
		return instant(at)
	default:
		return text
	}
}

func joinedComments(w *model.WorkRecord) string {
	comments := make([]string, len(w.Comments))
	for i, c := range w.Comments {
		comments[i] = byline(c) + "\n" + c.Text
	}
	return strings.Join(comments, "\n\n")
}
