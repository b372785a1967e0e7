package model

import (
	"fmt"
	"strings"
)

// Backlog is another tracker's work in this one's words. Every text in it is within the limits.
type Backlog struct {
	Format string
	// Source names where it came from. A later backlog of the same source updates the same items.
	Source string
	// SourceIsDefault says that nobody chose the name, so the items may be those of another source or of an export.
	SourceIsDefault bool
	// Items are work items. The keys of Items and of Requirements differ.
	Items, Requirements []*BacklogItem
	// Columns are those of a table.
	Columns []ImportedColumn
	// Skipped counts the rows that are no items.
	Skipped int
	// Warnings concern no one row.
	Warnings    []string
	RowWarnings []RowWarning
}

// SheetFormat is the format of a table that is of no particular tracker.
const SheetFormat = "csv"

// TitleKeyPrefix begins the key of a row that has no id.
const TitleKeyPrefix = "title:"

// ImportedColumn says what became of a table's column.
type ImportedColumn struct {
	Column string `json:"column" help:"Its header."`
	Field  string `json:"field" help:"The field that it became, or text if it is only listed in the description."`
}

// KeptAsText is the Field of a column that is no field.
const KeptAsText = "text"

// BacklogItem is one row of a Backlog.
type BacklogItem struct {
	// Key is unique in the source. Parent, DependsOn, Requirements and Related hold keys, which may name nothing.
	Key string
	// FormerKeys are the keys that an earlier import may have given it.
	FormerKeys []string
	// Group names the document that it is in, if that is a plan which people renumber and tick off. Its title then
	// counts for more than its key, and a status that was changed here stays.
	Group string
	// Place says where the row is, such as "line 12".
	Place string

	SourceID, Title string
	// Text and Extras make the description. Extras is a section that begins with ExtrasHeading, or "".
	Text, Extras       string
	AcceptanceCriteria string
	// ExportedText is the description's cell as it is, in a row that may be of our own export.
	ExportedText       string
	Level              string
	Status, Priority   string
	Assignee           string
	AssigneeEmail      string
	Milestone          BacklogMilestone
	StartDate, DueDate string
	DeferUntil         string
	EffortHours        float64
	Labels             []string
	Comments           []*Comment

	Parent       string
	DependsOn    []string
	Requirements []string
	// Related are the other ends of links that hold nothing back. Extras has their text.
	Related []string

	CreatedAt, UpdatedAt, FinishedAt Time
}

// BacklogMilestone is a milestone as an item names it.
type BacklogMilestone struct{ Title, Description, DueDate string }

// ExtrasHeading begins the list of the fields that have no home but the description.
const ExtrasHeading = "## Imported fields\n\n"

// Description joins the item's text and extras.
func (i *BacklogItem) Description() string { return Paragraphs(i.Text, i.Extras) }

// Warning returns a sentence about the item that names its row.
func (i *BacklogItem) Warning(format string, args ...any) string {
	row := i.Place
	if i.SourceID != "" {
		row += " (" + Cut(i.SourceID, 80) + ")"
	}
	return Tidy(row) + ": " + fmt.Sprintf(format, args...)
}

// RowWarning is Warning, with the format for its kind.
func (i *BacklogItem) RowWarning(format string, args ...any) RowWarning {
	return RowWarning{Kind: format, Text: i.Warning(format, args...)}
}

// SplitExtras finds the list of extras in a description, which people may have written before and after.
func SplitExtras(description string) (before, extras, after string) {
	start := strings.LastIndex("\n"+description, "\n"+ExtrasHeading)
	if start < 0 {
		return description, "", ""
	}
	end := start + len(ExtrasHeading)
	for line := range strings.Lines(description[end:]) {
		if !strings.HasPrefix(line, "- ") && !strings.HasPrefix(line, "  ") {
			break
		}
		end += len(line)
	}
	return strings.TrimSuffix(description[:start], "\n\n"), strings.TrimSuffix(description[start:end], "\n"), strings.TrimPrefix(description[end:], "\n")
}
