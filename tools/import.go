package tools

import (
	"context"

	"project-mcp/internal/args"
	"project-mcp/internal/importer"
	"project-mcp/internal/model"
	"project-mcp/store"
)

// How many items and warnings the result of an upload lists.
const (
	uploadedItems    = 8
	uploadedWarnings = 100
)

func (c *Catalog) addImport() {
	params := args.Of[importer.Upload]()
	params[args.Index(params, "files")].Items.Strict = true
	add(c, Tool{
		Name: "backlog_import", Title: "Import a backlog", Route: "POST /imports", RouteOnly: true, Effect: Overwrites, Params: params,
		Description: "Import another tracker's file, or a folder of specs, into the project as one change. It takes a person. The page for uploads and project-mcp import call this.",
	}, c.importBacklog)
}

func (c *Catalog) importBacklog(ctx context.Context, by model.Caller, upload importer.Upload) (model.Uploaded, error) {
	result := model.Uploaded{Assumptions: []string{}, First: []model.Mention{}}
	if err := by.NeedToImport(); err != nil {
		return result, err
	}
	if store.IsExport(upload.Start()) {
		return result, model.Errorf(model.Invalid, "That is an export of project-mcp. The command project-mcp import restores it into a new database.")
	}
	backlog, err := upload.Read(func(note string) { result.Assumptions = append(result.Assumptions, note) })
	if err != nil {
		return result, err
	}
	for _, item := range backlog.Items[:min(len(backlog.Items), uploadedItems)] {
		result.First = append(result.First, model.Mention{Title: model.Cut(item.Title, model.MentionChars), Status: item.Status})
	}
	by.Tool = "import" // History has one name for it, however the files came.
	result.Imported, err = c.store.Import(ctx, by, backlog, upload.DryRun)
	if model.CodeOf(err) == model.Forbidden && !by.Role.AtLeast(model.RoleAdmin) {
		return result, model.Errorf(model.Forbidden, "%s If the file names assignees who are not known here, only an admin can import it.", err)
	}
	result.WarningCount = len(result.Warnings)
	result.Warnings = result.Warnings[:min(len(result.Warnings), uploadedWarnings)]
	result.AllWarnings = nil
	return result, err
}
