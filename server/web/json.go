package web

import (
	"context"
	"net/http"
	"net/url"

	"project-mcp/internal/model"
	"project-mcp/server/internal/transport"
	"project-mcp/tools"
)

// jsonRoute returns the route of something that a script reads, and load finds for the request's query.
func jsonRoute[T any](s *site, pattern, name string, load func(context.Context, model.Caller, url.Values) (T, error)) transport.Route {
	return transport.Route{Pattern: pattern, Page: true, WriteError: writeJSONError, Handler: func(w http.ResponseWriter, r *http.Request) {
		var body []byte
		err := s.Catalog.Guarded(r.Context(), request(r), "page "+name, func(by model.Caller) error {
			if err := requireViewer(by); err != nil {
				return err
			}
			data, err := load(r.Context(), by, r.URL.Query())
			if err != nil {
				return err
			}
			body, err = model.Encode(data)
			return err
		})
		if err != nil {
			writeJSONError(w, r, model.Public(err))
			return
		}
		writeJSON(w, body)
	}}
}

func writeJSON(w http.ResponseWriter, body []byte) {
	w.Header().Set("Cache-Control", "no-store")
	transport.WriteJSON(w, http.StatusOK, body)
}

func writeJSONError(w http.ResponseWriter, _ *http.Request, err *model.Error) {
	transport.WriteJSON(w, transport.Status(err), tools.ErrorJSON(err))
}
