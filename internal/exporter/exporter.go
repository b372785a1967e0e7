// Package exporter writes work items for people to read: as CSV and as Markdown. The lossless export is the store's.
package exporter

import (
	"strconv"
	"strings"
	"time"

	"project-mcp/internal/model"
)

// Format is a way to write work items: its Head once, and then each Item.
type Format struct {
	Head func(scope string) string
	Item func(model.WorkRecord) string
}

type fact struct{ name, value string }

// factsOf returns an item's short fields, under the names by which the import of a spreadsheet knows them.
func factsOf(w model.WorkRecord) []fact {
	effort := ""
	if w.EffortHours != 0 {
		effort = strconv.FormatFloat(w.EffortHours, 'f', -1, 64)
	}
	return []fact{
		{"Status", w.Status},
		{"Phase", w.State},
		{"Priority", w.Priority},
		{"Level", w.Level},
		{"Assignee", w.AssigneeName},
		{"Labels", strings.Join(w.Labels, ", ")},
		{"Parent", w.ParentID},
		{"Depends on", strings.Join(w.DependsOn, ", ")},
		{"Requirements", strings.Join(w.RequirementIDs, ", ")},
		{"Milestone", w.Milestone},
		{"Release", w.Release},
		{"Start date", w.StartDate},
		{"Due date", w.DueDate},
		{"Effort hours", effort},
		{"Source ID", w.SourceID},
		{"Created", instant(w.CreatedAt)},
		{"Updated", instant(w.UpdatedAt)},
		{"Finished at", instant(w.FinishedAt)},
	}
}

func instant(t model.Time) string {
	if t == 0 {
		return ""
	}
	return t.UTC().Format(time.RFC3339)
}

func byline(c model.Comment) string {
	return strings.TrimPrefix(c.AuthorName+", "+instant(c.CreatedAt)+":", ", ")
}
