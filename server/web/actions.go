package web

import (
	"cmp"
	"context"
	"net/http"

	"project-mcp/internal/model"
	"project-mcp/server/internal/transport"
	"project-mcp/server/oauth"
	"project-mcp/tools"
)

// handleAction runs what a form or a card asks for. An error of the action itself is a normal response, with the
// status 200, as it is over MCP.
func (s *site) handleAction(w http.ResponseWriter, r *http.Request) {
	body, err := readSameOriginBody(r)
	if err != nil {
		writeJSONError(w, r, model.Public(err))
		return
	}
	result, err := s.call(r.Context(), request(r), r.PathValue("action"), body)
	if err != nil {
		result = tools.ErrorJSON(err)
	}
	writeJSON(w, result)
}

// readSameOriginBody returns the body of a request that one of our pages made. An origin that may call the APIs may not
// post here.
func readSameOriginBody(r *http.Request) ([]byte, error) {
	if err := cmp.Or(oauth.CheckSameOrigin(r), transport.CheckJSONType(r)); err != nil {
		return nil, err
	}
	return transport.ReadBody(r)
}

func (s *site) call(ctx context.Context, req *model.Request, name string, body []byte) ([]byte, error) {
	if name == "import" {
		return s.importUpload(ctx, req, body)
	}
	if accessActions[name] != nil {
		return s.manageAccess(ctx, req, name, body)
	}
	tool, err := s.Catalog.Find(tools.Toolset{}, name)
	switch {
	case err != nil:
		return nil, err
	case tool.Effect == tools.Reads:
		return nil, model.Errorf(model.Invalid, "%s changes nothing, and is no action of the pages.", name)
	case !s.toolset.Has(tool):
		return nil, errReadOnly()
	}
	return s.Catalog.Call(ctx, req, tool, body)
}

func errReadOnly() error {
	return model.Errorf(model.Forbidden, "This server was started with --read-only, and changes nothing.")
}
