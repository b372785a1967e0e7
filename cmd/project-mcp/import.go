package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"

	"project-mcp/internal/importer"
	"project-mcp/internal/model"
	"project-mcp/internal/terminal"
	"project-mcp/store"
)

type importCmd struct {
	Path     string   `arg:"" help:"Another tracker's file or folder, or an export to restore into a new database; - is standard input."`
	Format   string   `env:"-" help:"beads, taskmaster, backlog-md, github, github-project, trello, json, jira, linear, csv, markdown, spec-kit, kiro or openspec. Default: what the file looks like."`
	Column   []string `env:"-" sep:"none" placeholder:"FIELD=HEADER" help:"Read a table's column as a field, such as title=Goal; the field text keeps it in the description. Repeat it for more."`
	Status   []string `env:"-" sep:"none" placeholder:"THEIRS=OURS" help:"Read a status as todo, in-progress, blocked, done or cancelled, such as Live=done. Repeat it for more."`
	Sheet    string   `env:"-" placeholder:"NAME" help:"The sheet of an .xlsx workbook. Default: the one that looks most like a backlog."`
	Source   string   `env:"-" placeholder:"NAME" help:"Where the file comes from. A newer file of the same source updates its items. Default: the source that has its items already, or else the file's full path."`
	Dates    string   `env:"-" enum:",day-first,month-first" default:"" placeholder:"ORDER" help:"How to read a date such as 01/02/2027: day-first or month-first. Default: as the other dates show."`
	Encoding string   `env:"-" placeholder:"NAME" help:"The file's encoding, such as windows-1250. Default: UTF-8, UTF-16 or Windows-1252, as it shows."`
	DryRun   bool     `env:"-" help:"Report what would happen, and change nothing."`
	JSON     bool     `env:"-" name:"json" help:"Print the summary as JSON."`
}

// exportFormat is the format of an export.
const exportFormat = "project-mcp"

// maxWarningsShown is how many warnings the text summary lists.
const maxWarningsShown = 50

func (c *importCmd) Run(ctx context.Context, s *settings) (err error) {
	file := os.Stdin
	if c.Path != "-" {
		if file, err = os.Open(c.Path); err != nil {
			return err
		}
		defer file.Close()
	}
	bar := startProgress(os.Stderr, "Reading")
	result, err := c.load(ctx, s, file, bar)
	bar.stop()
	if err != nil {
		return err
	}
	return c.printSummary(result)
}

func (c *importCmd) load(ctx context.Context, s *settings, file *os.File, bar *progress) (result model.Imported, err error) {
	info, err := file.Stat()
	if err != nil {
		return result, err
	}
	var size int64
	if info.Mode().IsRegular() {
		size = info.Size()
	}
	content := bufio.NewReader(bar.trackReader(file, size))
	// A folder has no start, and any other failure to read shows again below.
	start, _ := content.Peek(512)
	if store.IsExport(start) && (c.Format == "" || c.Format == exportFormat) {
		return c.restore(ctx, s, content, bar)
	}
	if os.Getenv("GOGC") == "" {
		// Nearly all that an import allocates stays in use, and the default would let the heap grow to twice that.
		debug.SetGCPercent(20)
	}
	backlog, err := c.read(content, size, info, bar)
	if err != nil {
		return result, fmt.Errorf("%s: %w", c.Path, err)
	}
	bar.setLabel(fmt.Sprintf("Storing %d items", len(backlog.Items)))
	err = s.asOwnerInProject(ctx, "import", func(a *app, by model.Caller) (err error) {
		result, err = a.store.Import(ctx, by, backlog, c.DryRun)
		return err
	})
	return result, err
}

func (c *importCmd) restore(ctx context.Context, s *settings, export io.Reader, bar *progress) (result model.Imported, err error) {
	location, err := s.database()
	if err != nil {
		return result, err
	}
	bar.setLabel("Restoring")
	if result, err = store.Restore(ctx, location, export, c.DryRun); err != nil {
		return result, fmt.Errorf("restore %s: %w", c.Path, err)
	}
	return result, nil
}

func (c *importCmd) read(content io.Reader, size int64, info os.FileInfo, bar *progress) (backlog *model.Backlog, err error) {
	opts := importer.Options{Dates: c.Dates, Encoding: c.Encoding, Columns: c.Column, Statuses: c.Status, Sheet: c.Sheet, Note: bar.printLine}
	if c.Format != "" {
		if opts.Format, err = importer.Formats.Parse("--format", c.Format); err != nil {
			return nil, err
		}
	}
	if c.Source == "" && (c.Path == "-" || !info.IsDir() && !info.Mode().IsRegular()) {
		return nil, errors.New("a pipe has no path by which a later import could know it; name it with --source")
	}
	path, err := filepath.Abs(c.Path)
	if err != nil {
		return nil, err
	}
	opts.Name = filepath.Base(path)
	if info.IsDir() {
		opts.Folder = filepath.ToSlash(c.Path)
		backlog, err = importer.ReadFolder(os.DirFS(c.Path), opts)
	} else {
		backlog, err = importer.Read(content, size, opts)
	}
	if err != nil {
		return nil, err
	}
	path = filepath.Join(path, backlog.Source)
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	backlog.Source = cmp.Or(c.Source, path)
	backlog.SourceIsDefault = c.Source == ""
	return backlog, nil
}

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
		data, err := model.Encode(result)
		if err == nil {
			_, err = fmt.Printf("%s\n", data)
		}
		return err
	}
	printColumns(result.Columns)
	for i, warning := range result.Warnings {
		if i == maxWarningsShown {
			fmt.Fprintf(os.Stderr, "warning: and %d more; --json lists them all\n", len(result.Warnings)-i)
			break
		}
		fmt.Fprintln(os.Stderr, "warning:", warning)
	}
	summary := fmt.Sprintf("%s: %d created, %d updated, %d unchanged, %d skipped, %d warnings.",
		result.Format, result.Created, result.Updated, result.Unchanged, result.Skipped, len(result.Warnings))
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
