package model

import (
	"cmp"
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

// Paragraphs joins the texts that are not empty, with a blank line between them.
func Paragraphs(texts ...string) (joined string) {
	for _, text := range texts {
		if joined != "" && text != "" {
			joined += "\n\n"
		}
		joined += text
	}
	return joined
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

// ImportCounts sorts entities by what an import did to them.
type ImportCounts struct {
	Created   int `json:"created" help:"How many are new."`
	Updated   int `json:"updated" help:"How many an earlier import had made, and have changed."`
	Unchanged int `json:"unchanged" help:"How many have not."`
}

// Imported is the result of an import. Its own counts are of work items.
type Imported struct {
	Format       string           `json:"format" help:"The format that was read."`
	Created      int              `json:"created" help:"How many are new."`
	Updated      int              `json:"updated" help:"How many an earlier import had made, and have changed."`
	Unchanged    int              `json:"unchanged" help:"How many have not."`
	Skipped      int              `json:"skipped" help:"How many rows are no items, or were deleted here."`
	Requirements *ImportCounts    `json:"requirements,omitempty" help:"The same counts of requirements."`
	Columns      []ImportedColumn `json:"columns,omitempty" help:"What became of each column of a table."`
	Warnings     []string         `json:"warnings" help:"One line for each kind of warning."`
	AllWarnings  []string         `json:"allWarnings,omitempty" help:"One line for each row, if that is more. An upload leaves it out."`
	DryRun       bool             `json:"dryRun,omitempty" help:"Nothing was changed."`
	Outcome
}

// Uploaded is the result of an import by upload, with what a preview shows.
type Uploaded struct {
	Imported
	WarningCount int       `json:"warningCount" help:"How many lines warnings would have; it has the first 100."`
	Assumptions  []string  `json:"assumptions" help:"What was assumed about the files, such as their encoding."`
	First        []Mention `json:"first" help:"The titles and statuses of the first items."`
}

// NeedToImport refuses agents too, since an import is exempt from a policy's review and evidence.
func (c Caller) NeedToImport() error {
	if !c.IsPerson() {
		return Errorf(Forbidden, "Only a person can import a backlog; an agent cannot.")
	}
	if c.Scope.Project == "" {
		return cmp.Or[error](c.NeedWrite(), Errorf(Invalid, "A backlog is imported into one project, and the scope is an enterprise. Choose a project."))
	}
	return c.NeedWrite()
}

// SplitCell returns the values of a cell that holds a list.
func SplitCell(cell string) (values []string) {
	for value := range strings.FieldsFuncSeq(cell, func(r rune) bool { return r == ',' || r == ';' || r == '\n' }) {
		value = strings.TrimSpace(value)
		if value != "" {
			values = append(values, value)
		}
	}
	return values
}

// WithLineFeeds ends each line of a text with a line feed alone.
func WithLineFeeds(text string) string {
	if !strings.Contains(text, "\r") {
		return text
	}
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
}

// ShortDate leaves out a date's time of day if that is midnight, as an import does.
func ShortDate(date string) string {
	if day, clock, _ := strings.Cut(date, "T"); strings.HasPrefix(clock, "00:00:00") {
		return day
	}
	return date
}
