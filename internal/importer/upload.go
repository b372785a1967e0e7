package importer

import (
	"cmp"
	"encoding/base64"
	"io/fs"
	"strings"
	"testing/fstest"

	"project-mcp/internal/model"
)

// The limits of an upload. Its bytes fit a request's body as base64, and its items hold up other writes for seconds only.
const (
	MaxUploadBytes = 3_000_000
	MaxUploadFiles = 2_000
	MaxUploadItems = 5_000

	maxUploadDepth   = 8
	maxUploadChoices = 200
	// maxUploadUnpacked is what a workbook may unpack to.
	maxUploadUnpacked = 32 << 20
)

// Upload is one file, or the files of a folder, on its way to a server.
type Upload struct {
	Files         []UploadedFile `json:"files" help:"One file, or those of a folder."`
	Folder        bool           `json:"folder,omitempty" help:"The files are a folder's."`
	Name          string         `json:"name,omitempty" help:"The name of the file or folder, from which its format may follow."`
	Source        string         `json:"source" help:"Where the files come from. A later import of the same source updates its items."`
	DefaultSource bool           `json:"defaultSource,omitempty" help:"Nobody chose that name, so an earlier source that has these items is recognised."`
	Format        string         `json:"format,omitempty" help:"As --format."`
	Dates         string         `json:"dates,omitempty" enum:"day-first,month-first" help:"As --dates."`
	Encoding      string         `json:"encoding,omitempty" help:"As --encoding."`
	Columns       []string       `json:"columns,omitempty" help:"Each as --column."`
	Statuses      []string       `json:"statuses,omitempty" help:"Each as --status."`
	Sheet         string         `json:"sheet,omitempty" text:"true" help:"As --sheet."`
	DryRun        bool           `json:"dryRun,omitempty" help:"Report what would happen, and change nothing."`
}

// UploadedFile is a file of an Upload.
type UploadedFile struct {
	Path    string `json:"path,omitempty" text:"true" help:"Its path within the folder."`
	Content string `json:"content,omitempty" help:"Its bytes, in base64."`
}

var errUploadTooLarge = model.Errorf(model.TooLarge, "An upload may have at most %d bytes in %d files. Where the server's database is, project-mcp import takes more.",
	MaxUploadBytes, MaxUploadFiles)

// Read returns the backlog in an upload. note is as in Options.
func (u Upload) Read(note func(string)) (*model.Backlog, error) {
	files, err := u.decode()
	if err != nil {
		return nil, err
	}
	opts := Options{
		Dates: u.Dates, Encoding: u.Encoding, Name: u.Name, Columns: u.Columns, Statuses: u.Statuses,
		Sheet: u.Sheet, MaxItems: MaxUploadItems, maxUnpackedBytes: maxUploadUnpacked, Note: note,
	}
	if u.Format != "" {
		if opts.Format, err = Formats.Parse("format", u.Format); err != nil {
			return nil, err
		}
	}
	var backlog *model.Backlog
	if u.Folder {
		backlog, err = ReadFolder(files, opts)
	} else {
		content := files[u.Files[0].Path].Data
		backlog, err = Read(strings.NewReader(string(content)), int64(len(content)), opts)
	}
	if err != nil {
		return nil, model.Errorf(model.Invalid, "That cannot be imported: %s.", strings.TrimSuffix(err.Error(), "."))
	}
	backlog.Source = u.Source
	backlog.SourceIsDefault = u.DefaultSource
	return backlog, nil
}

// Start returns the first bytes of an upload of one file.
func (u Upload) Start() []byte {
	if u.Folder || len(u.Files) == 0 {
		return nil
	}
	content := u.Files[0].Content
	start, _ := base64.StdEncoding.DecodeString(content[:min(len(content), 1024)]) // Read says what is wrong with it.
	return start
}

func (u Upload) decode() (fstest.MapFS, error) {
	switch {
	case len(u.Files) > MaxUploadFiles:
		return nil, errUploadTooLarge
	case len(u.Files) == 0 || len(u.Files) > 1 && !u.Folder:
		return nil, model.Errorf(model.Invalid, "Choose one file, or a folder with Markdown files in it.")
	case len(u.Columns)+len(u.Statuses) > maxUploadChoices:
		return nil, model.Errorf(model.TooLarge, "An upload may map at most %d columns and statuses.", maxUploadChoices)
	case strings.TrimSpace(u.Source) == "":
		return nil, model.Errorf(model.Invalid, "Give the source a name, by which a later import can know it.")
	}
	files := fstest.MapFS{}
	size := 0
	for _, file := range u.Files {
		if u.Folder && (!fs.ValidPath(file.Path) || strings.Count(file.Path, "/") > maxUploadDepth) {
			return nil, model.Errorf(model.Invalid, "%s is no path within a folder, or lies over %d folders deep.", model.Quote(file.Path), maxUploadDepth)
		}
		content, err := base64.StdEncoding.DecodeString(file.Content)
		if err != nil {
			return nil, model.Errorf(model.Invalid, "An upload must have each file's content in base64.").Because(err)
		}
		size += len(content)
		files[file.Path] = &fstest.MapFile{Data: content}
	}
	if size > MaxUploadBytes {
		return nil, errUploadTooLarge
	}
	return files, cmp.Or(model.CheckText("source", u.Source, model.MaxLine), model.CheckText("name", u.Name, model.MaxLine))
}
