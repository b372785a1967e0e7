package web

import (
	"context"
	"encoding/json"
	"regexp"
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

// upToQuoted matches words up to and with an opening quote, and then the rest of that quotation.
var upToQuoted = regexp.MustCompile(`(?s)([^"]*"?)((?:[^"\\]|\\.)*"?)`)

// inFormsWords applies flagsAsFields to a message, except to what it quotes, which is the user's own text.
func inFormsWords(message string) string {
	var out strings.Builder
	for _, parts := range upToQuoted.FindAllStringSubmatch(message, -1) {
		out.WriteString(flagsAsFields.Replace(parts[1]) + parts[2])
	}
	return out.String()
}

// importUpload calls the tool, and puts what it says in the form's words.
func (s *site) importUpload(ctx context.Context, req *model.Request, body []byte) ([]byte, error) {
	tool, err := s.Catalog.Find(s.toolset.WithRouteOnly(), "backlog_import")
	if err != nil {
		return nil, errReadOnly()
	}
	answer, err := s.Catalog.Call(ctx, req, tool, body)
	if err != nil {
		return nil, model.Errorf(model.CodeOf(err), "%s", inFormsWords(model.Public(err).Message))
	}
	var result model.Uploaded
	if err := json.Unmarshal(answer, &result); err != nil {
		return nil, err
	}
	for _, texts := range [][]string{result.Assumptions, result.Warnings} {
		for i, text := range texts {
			texts[i] = inFormsWords(text)
		}
	}
	return model.Encode(result)
}
