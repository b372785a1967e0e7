package main

import (
	"fmt"
	"os"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/internal/terminal"
)

// maxWarningsShown is how many warnings the text summary lists.
const maxWarningsShown = 50

// printColumns says what each column became. It goes to standard error, where a script that reads the summary ignores it.
func printColumns(columns []model.ImportedColumn) {
	var fields, texts []string
	for _, c := range columns {
		if c.Field == model.KeptAsText {
			texts = append(texts, c.Column)
		} else {
			fields = append(fields, c.Column+" → "+c.Field)
		}
	}
	if len(fields) > 0 {
		fmt.Fprintln(os.Stderr, "Columns:", terminal.Line(strings.Join(fields, ", ")))
	}
	if len(texts) > 0 {
		fmt.Fprintln(os.Stderr, "Kept as text in the description:", terminal.Line(strings.Join(texts, ", ")))
	}
}

func (c *importCmd) printSummary(result model.Imported) error {
	if c.JSON {
		return printJSON(terminal.For(os.Stdout), result)
	}
	printColumns(result.Columns)
	for i, warning := range result.Warnings {
		if i == maxWarningsShown {
			fmt.Fprintf(os.Stderr, "warning: and %d more; --json lists them all\n", len(result.Warnings)-i)
			break
		}
		fmt.Fprintln(os.Stderr, "warning:", terminal.Line(warning))
	}
	summary := fmt.Sprintf("%s: %d created, %d updated, %d unchanged, %d skipped, %d warnings.",
		terminal.Line(result.Format), result.Created, result.Updated, result.Unchanged, result.Skipped, len(result.Warnings))
	if result.Format == exportFormat { // With that name in front, the line would look like an error.
		summary = fmt.Sprintf("Restored %d entities, with their history.", result.Created)
	}
	if r := result.Requirements; r != nil {
		summary += fmt.Sprintf("\nRequirements: %d created, %d updated, %d unchanged.", r.Created, r.Updated, r.Unchanged)
	}
	_, err := fmt.Println(summary)
	switch {
	case result.DryRun:
		fmt.Println("This was a dry run; nothing was changed.")
	case result.ChangeID != "":
		fmt.Printf("To reverse it: project-mcp call change_undo '{\"change_id\": %q}'\n", result.ChangeID)
	}
	return err
}
