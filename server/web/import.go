package web

import (
	"context"
	"encoding/json"
	"strings"

	"project-mcp/internal/importer"
	"project-mcp/internal/model"
)

// importForm is the page on which a backlog is uploaded.
type importForm struct {
	Formats                      []string
	MaxBytes, MaxFiles, MaxItems int64
}

func (s *site) importForm(_ context.Context, pc *pageContext) (importForm, error) {
	pc.Title = "Import a backlog"
	form := importForm{importer.Formats.Values, importer.MaxUploadBytes, importer.MaxUploadFiles, importer.MaxUploadItems}
	if s.toolset.ReadOnly {
		return form, errReadOnly()
	}
	return form, pc.By.NeedToImport()
}

// flagsAsFields makes the readers' advice name the form's fields, and not the command's flags.
var flagsAsFields = strings.NewReplacer("Give --dates ", "Set Dates, under Options, to ", "or --dates ", "or ", "with --encoding", "with an Encoding, under Options", "--encoding ", "the encoding ",
	`--column "`, `Columns, under Options: "`, "--column", "Columns", `--status "`, `Statuses, under Options: "`, "--status", "Statuses",
	`--sheet "`, `Sheet, under Options: "`, "--sheet", "Sheet", "--source NAME", "a name as Source", "--source", "a Source", "--format", "the format")

// importUpload calls the tool, and puts what it says in the form's words.
func (s *site) importUpload(ctx context.Context, req *model.Request, body []byte) ([]byte, error) {
	tool, err := s.Catalog.Find(s.toolset.WithRouteOnly(), "backlog_import")
	if err != nil {
		return nil, errReadOnly()
	}
	answer, err := s.Catalog.Call(ctx, req, tool, body)
	if err != nil {
		return nil, model.Errorf(model.CodeOf(err), "%s", flagsAsFields.Replace(model.Public(err).Message))
	}
	var result model.Uploaded
	if err := json.Unmarshal(answer, &result); err != nil {
		return nil, err
	}
	for _, texts := range [][]string{result.Assumptions, result.Warnings} {
		for i, text := range texts {
			texts[i] = flagsAsFields.Replace(text)
		}
	}
	return model.Encode(result)
}
