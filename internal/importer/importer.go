// Package importer reads other trackers' files, sheets, checklists and folders of specs into a model.Backlog. A file's
// prefix names its format; the others hold what the readers share. Nothing here touches the store.
package importer

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// MaxBytes is the size limit of a file, or of all the files of a folder.
const MaxBytes = 1 << 30

// The supported formats.
const (
	Beads         = "beads"
	TaskMaster    = "taskmaster"
	BacklogMD     = "backlog-md"
	GitHub        = "github"
	Jira          = "jira"
	Linear        = "linear"
	CSV           = model.SheetFormat
	GitHubProject = "github-project"
	Trello        = "trello"
	JSON          = "json"
	Markdown      = "markdown"
	SpecKit       = "spec-kit"
	Kiro          = "kiro"
	OpenSpec      = "openspec"
)

// Formats lists the supported formats.
var Formats = model.OneOf(Beads, TaskMaster, BacklogMD, GitHub, Jira, Linear, CSV, GitHubProject, Trello, JSON, Markdown, SpecKit, Kiro, OpenSpec)

// Options override what is otherwise detected from the file. Each may be empty.
type Options struct {
	Format string
	// Name is that of the file or folder, without its path. Folder is the folder's path as a message should have it.
	Name, Folder string
	// Columns are of the form FIELD=HEADER, and Statuses of the form THEIRS=OURS.
	Columns, Statuses []string
	// Sheet names a workbook's sheet.
	Sheet string
	// Dates is DayFirst or MonthFirst.
	Dates string
	// Encoding is a label of the WHATWG Encoding Standard, such as shift_jis.
	Encoding string
	// MaxItems, if it is set, refuses a file that has more items.
	MaxItems int
	// Note is called with each assumption that was made about the file.
	Note func(string)
	// maxUnpackedBytes replaces defaultUnpackedBytes.
	maxUnpackedBytes int64
	// didRead is called with each file of a folder that is part of the backlog.
	didRead func(name, raw string)
}

var errTooLarge = model.Errorf(model.TooLarge, "it is over the limit of 1 GiB (%d bytes); split it, and import the parts with one --source", MaxBytes)

var errMergeConflict = errors.New("the file has an unresolved merge conflict")

// Read reads one file. size is its length, or 0 if that is not known.
func Read(file io.Reader, size int64, opts Options) (*model.Backlog, error) {
	b, err := newBuilder(opts)
	if err != nil {
		return nil, err
	}
	raw, err := b.readRaw(file, size)
	if err != nil {
		return nil, err
	}
	if err := b.read(raw); err != nil {
		return nil, err
	}
	return b.finish()
}

func isFolderFormat(format string) bool {
	return slices.Contains([]string{BacklogMD, SpecKit, Kiro, OpenSpec}, format)
}

// read reads a file's bytes in the format that is asked for, or else in the one that they show.
func (b *builder) read(raw string) error {
	isJSONFormat := slices.Contains([]string{Beads, TaskMaster, GitHub, Trello, JSON}, b.Format)
	mayBeJSON := slices.Contains([]string{"", Jira, GitHubProject}, b.Format)
	switch {
	case b.Format == BacklogMD:
		return errors.New("Backlog.md is a folder; give the one that holds config.yml and tasks") //nolint:staticcheck // It is a name.
	case isFolderFormat(b.Format):
		return fmt.Errorf("the format %s is a folder; give the one that holds the specs", b.Format)
	case strings.HasPrefix(raw, zipSignature) && !isJSONFormat && b.Format != Markdown:
		return b.readWorkbook(raw)
	case b.opts.Sheet != "":
		return errors.New("--sheet is for an .xlsx workbook, which this is not")
	}
	whole, err := b.toText(raw)
	if err != nil {
		return err
	}
	text := stripCodeFence(whole)
	switch {
	case isJSONFormat || mayBeJSON && looksLikeJSON(text) && !leadingBox().MatchString(text):
		return b.readJSON(text)
	case strings.TrimSpace(text) == "":
		return errors.New("it is empty")
	case b.Format == Markdown || b.Format == "" && isMarkdownName(b.opts.Name) && len(text) == len(whole):
		return b.readMarkdown(text)
	}
	grids := csvGrids(text)
	t := b.findHeader(grids...)
	split := grids[0]
	if t != nil {
		split = t.grid
	}
	switch {
	case b.Format == "" && looksLikeMarkdown(split, t):
		return b.readMarkdown(text)
	case t == nil:
		return b.noHeader(grids...)
	}
	return b.readTable(t)
}

func unknownFormat(cause string) error {
	return fmt.Errorf("it is of no known format: %s. The formats are CSV and .xlsx, Markdown checklists and tables, the JSON of beads, "+
		"Task Master, GitHub, Jira and Trello, and the folders of Backlog.md, Spec Kit, Kiro and OpenSpec", cause)
}
