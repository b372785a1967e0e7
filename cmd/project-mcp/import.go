package main

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"

	"project-mcp/internal/importer"
	"project-mcp/internal/model"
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

// importInput is the file or folder that is imported.
type importInput struct {
	// content is a file's, and size its length if that is known.
	content  *bufio.Reader
	size     int64
	isFolder bool
	// path is absolute, or "" for a pipe.
	path string
}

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
	in, err := c.describe(file, bar)
	if err != nil {
		return result, err
	}
	// A folder has no start, and any other failure to read shows again below.
	start, _ := untilInterrupt(ctx, func() ([]byte, error) { return in.content.Peek(512) })
	if ctx.Err() != nil {
		return result, errInterrupted
	}
	if store.IsExport(start) && (c.Format == "" || c.Format == exportFormat) {
		return c.restore(ctx, s, in.content, bar)
	}
	opts, err := c.options(in, bar)
	if err != nil {
		return result, err
	}
	if root := s.serverBoundRoot(); root != "" {
		return c.upload(ctx, s, in, opts, root)
	}
	return c.importHere(ctx, s, in, opts, bar)
}

func (c *importCmd) describe(file *os.File, bar *progress) (in importInput, err error) {
	info, err := file.Stat()
	if err != nil {
		return in, err
	}
	in.isFolder = info.IsDir()
	if info.Mode().IsRegular() {
		in.size = info.Size()
	}
	in.content = bufio.NewReader(bar.trackReader(file, in.size))
	if c.Path != "-" && (in.isFolder || info.Mode().IsRegular()) {
		in.path, err = filepath.Abs(c.Path)
	}
	return in, err
}

func (c *importCmd) options(in importInput, bar *progress) (opts importer.Options, err error) {
	opts = importer.Options{Dates: c.Dates, Encoding: c.Encoding, Columns: c.Column, Statuses: c.Status, Sheet: c.Sheet, Note: bar.printLine}
	if c.Format != "" {
		if opts.Format, err = importer.Formats.Parse("--format", c.Format); err != nil {
			return opts, err
		}
	}
	if c.Source == "" && in.path == "" {
		return opts, fmt.Errorf("%s: a pipe has no path by which a later import could know it; name it with --source", c.Path)
	}
	opts.Name = filepath.Base(cmp.Or(in.path, c.Path))
	opts.Folder = filepath.ToSlash(c.Path)
	return opts, nil
}

// realPath returns the path of what was found within the input, with no symbolic link in it.
func (in importInput) realPath(within string) string {
	path := filepath.Join(in.path, within)
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	return path
}

func (c *importCmd) importHere(ctx context.Context, s *settings, in importInput, opts importer.Options, bar *progress) (result model.Imported, err error) {
	if os.Getenv("GOGC") == "" {
		// Nearly all that an import allocates stays in use, and the default would let the heap grow to twice that.
		debug.SetGCPercent(20)
	}
	backlog, err := untilInterrupt(ctx, func() (*model.Backlog, error) {
		if in.isFolder {
			return importer.ReadFolder(os.DirFS(c.Path), opts)
		}
		return importer.Read(in.content, in.size, opts)
	})
	if err != nil {
		return result, fmt.Errorf("%s: %w", c.Path, err)
	}
	backlog.Source = cmp.Or(c.Source, in.realPath(backlog.Source))
	backlog.SourceIsDefault = c.Source == ""
	bar.stop() // Opening the database may show a migration's.
	err = s.asOwnerInProject(ctx, "import", func(a *app, by model.Caller) (err error) {
		defer startProgress(os.Stderr, fmt.Sprintf("Storing %d items", len(backlog.Items))).stop()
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
	s.noteLocalDatabase(location)
	bar.setLabel("Restoring")
	if result, err = store.Restore(ctx, location, export, c.DryRun); err != nil {
		return result, fmt.Errorf("restore %s: %w", c.Path, err)
	}
	return result, nil
}
