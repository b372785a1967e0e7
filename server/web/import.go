package web

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"io/fs"
	"strings"
	"testing/fstest"

	"project-mcp/internal/importer"
	"project-mcp/internal/model"
	"project-mcp/store"
)

// The limits of an upload. Its bytes fit a request's body as base64, and its items hold up other writes for seconds only.
const (
	maxUploadBytes   = 3_000_000
	maxUploadFiles   = 2_000
	maxUploadItems   = 5_000
	maxUploadDepth   = 8
	maxUploadChoices = 200
	// maxUploadUnpacked is what a workbook may unpack to.
	maxUploadUnpacked = 32 << 20
	// How many items and warnings a preview lists.
	previewItems    = 8
	previewWarnings = 100
)

// importForm is the page on which a backlog is uploaded.
type importForm struct {
	Formats                      []string
	MaxBytes, MaxFiles, MaxItems int64
}

// mayImport refuses agents too, since an import is exempt from a policy's review and evidence.
func (s *site) mayImport(by model.Caller) error {
	if s.toolset.ReadOnly {
		return errReadOnly()
	}
	if !by.IsPerson() {
		return model.Errorf(model.Forbidden, "Only a person can import a backlog; an agent cannot.")
	}
	if by.Scope.Project == "" {
		return cmp.Or[error](by.NeedWrite(), model.Errorf(model.Invalid, "A backlog is imported into one project. Choose it in the menu."))
	}
	return by.NeedWrite()
}

func (s *site) importForm(_ context.Context, pc *pageContext) (importForm, error) {
	pc.Title = "Import a backlog"
	return importForm{importer.Formats.Values, maxUploadBytes, maxUploadFiles, maxUploadItems}, s.mayImport(pc.By)
}

// upload is one file, or the files of a folder.
type upload struct {
	Files []struct {
		Path    string `json:"path"`
		Content []byte `json:"content"`
	} `json:"files"`
	Folder   bool   `json:"folder"`
	Source   string `json:"source"`
	Format   string `json:"format"`
	Dates    string `json:"dates"`
	Encoding string `json:"encoding"`
	DryRun   bool   `json:"dryRun"`
	// DefaultSource says that Source is only the name of the file or folder, and Name is that name.
	DefaultSource bool     `json:"defaultSource"`
	Name          string   `json:"name"`
	Columns       []string `json:"columns"`
	Statuses      []string `json:"statuses"`
	Sheet         string   `json:"sheet"`
}

// uploaded is the result of an import, with what a preview shows.
type uploaded struct {
	model.Imported
	WarningCount int             `json:"warningCount"`
	Assumptions  []string        `json:"assumptions"`
	First        []model.Mention `json:"first"`
}

// flagsAsFields makes the readers' advice name the form's fields, and not the command's flags.
var flagsAsFields = strings.NewReplacer("Give --dates ", "Set Dates, under Options, to ", "or --dates ", "or ", "with --encoding", "with an Encoding, under Options", "--encoding ", "the encoding ",
	`--column "`, `Columns, under Options: "`, "--column", "Columns", `--status "`, `Statuses, under Options: "`, "--status", "Statuses",
	`--sheet "`, `Sheet, under Options: "`, "--sheet", "Sheet", "--source NAME", "a name as Source", "--source", "a Source", "--format", "the format")

func (s *site) importUpload(ctx context.Context, req *model.Request, body []byte) ([]byte, error) {
	result := uploaded{Assumptions: []string{}, First: []model.Mention{}}
	err := s.Catalog.Guarded(ctx, req, "import", func(by model.Caller) error {
		if err := s.mayImport(by); err != nil {
			return err
		}
		var sent upload
		if err := json.Unmarshal(body, &sent); err != nil {
			return model.Errorf(model.Invalid, "An upload must be JSON, with each file's content in base64.").Because(err)
		}
		if err := sent.check(); err != nil {
			return err
		}
		backlog, err := sent.read(func(note string) { result.Assumptions = append(result.Assumptions, flagsAsFields.Replace(note)) })
		if err != nil {
			return model.Errorf(model.Invalid, "That cannot be imported: %s.", flagsAsFields.Replace(strings.TrimSuffix(err.Error(), ".")))
		}
		backlog.Source = sent.Source
		backlog.SourceIsDefault = sent.DefaultSource
		for _, item := range backlog.Items[:min(len(backlog.Items), previewItems)] {
			result.First = append(result.First, model.Mention{Title: model.Cut(item.Title, model.MentionChars), Status: item.Status})
		}
		result.Imported, err = s.Store.Import(ctx, by, backlog, sent.DryRun)
		if model.CodeOf(err) == model.Forbidden && !by.Role.AtLeast(model.RoleAdmin) {
			return model.Errorf(model.Forbidden, "%s If the file names assignees who are not known here, only an admin can import it.", err)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	result.WarningCount = len(result.Warnings)
	result.Warnings = result.Warnings[:min(len(result.Warnings), previewWarnings)]
	for i, warning := range result.Warnings {
		result.Warnings[i] = flagsAsFields.Replace(warning)
	}
	result.AllWarnings = nil
	return model.Encode(result)
}

func (u *upload) check() (err error) {
	size := 0
	for _, file := range u.Files {
		size += len(file.Content)
		if u.Folder && (!fs.ValidPath(file.Path) || strings.Count(file.Path, "/") > maxUploadDepth) {
			return model.Errorf(model.Invalid, "%s is no path within a folder, or lies over %d folders deep.", model.Quote(file.Path), maxUploadDepth)
		}
	}
	switch {
	case size > maxUploadBytes || len(u.Files) > maxUploadFiles:
		return model.Errorf(model.TooLarge, "An upload may have at most %s bytes in %s files. The command project-mcp import takes more.",
			formatCount(maxUploadBytes), formatCount(maxUploadFiles))
	case len(u.Files) == 0 || len(u.Files) > 1 && !u.Folder:
		return model.Errorf(model.Invalid, "Choose one file, or a folder with Markdown files in it.")
	case len(u.Columns)+len(u.Statuses) > maxUploadChoices:
		return model.Errorf(model.TooLarge, "An upload may map at most %d columns and statuses.", maxUploadChoices)
	case strings.TrimSpace(u.Source) == "":
		return model.Errorf(model.Invalid, "Give the source a name, by which a later import can know it.")
	case !u.Folder && store.IsExport(u.Files[0].Content[:min(len(u.Files[0].Content), 512)]):
		return model.Errorf(model.Invalid, "That is an export of project-mcp. The command project-mcp import restores it into a new database.")
	}
	if u.Format != "" {
		if u.Format, err = importer.Formats.Parse("format", u.Format); err != nil {
			return err
		}
	}
	if u.Dates != "" {
		if u.Dates, err = model.OneOf(importer.DayFirst, importer.MonthFirst).Parse("dates", u.Dates); err != nil {
			return err
		}
	}
	return cmp.Or(model.CheckText("source", u.Source, model.MaxLine), model.CheckText("name", u.Name, model.MaxLine))
}

func (u *upload) read(note func(string)) (*model.Backlog, error) {
	opts := importer.Options{
		Format: u.Format, Dates: u.Dates, Encoding: u.Encoding, Name: u.Name, Columns: u.Columns, Statuses: u.Statuses,
		Sheet: u.Sheet, MaxItems: maxUploadItems, MaxUnpackedBytes: maxUploadUnpacked, Note: note,
	}
	if !u.Folder {
		return importer.Read(bytes.NewReader(u.Files[0].Content), int64(len(u.Files[0].Content)), opts)
	}
	folder := fstest.MapFS{}
	for _, file := range u.Files {
		folder[file.Path] = &fstest.MapFile{Data: file.Content}
	}
	return importer.ReadFolder(folder, opts)
}
