package web

import (
	"context"
	"fmt"
	"net/http"

	"project-mcp/internal/guard"
	"project-mcp/internal/model"
	"project-mcp/server/internal/front"
	"project-mcp/tools"
)

func refuseJSON(w http.ResponseWriter, _ *http.Request, err *model.Error) {
	front.WriteJSON(w, front.Status(err), tools.ErrorJSON(err))
}

// act runs what a form or a card asks for. A refusal of the action itself is an answer like any other, with the
// status 200, as it is over MCP.
func (s *site) act(w http.ResponseWriter, r *http.Request) {
	body, err := ownPost(r)
	if err != nil {
		refuseJSON(w, r, model.Public(err))
		return
	}
	result, err := s.call(r.Context(), request(r), r.PathValue("action"), body)
	if err != nil {
		result = tools.ErrorJSON(err)
	}
	w.Header().Set("Cache-Control", "no-store")
	front.WriteJSON(w, http.StatusOK, result)
}

// ownPost returns the body of a request that one of our pages made. An origin that may call the APIs may not post here.
func ownPost(r *http.Request) ([]byte, error) {
	if err := new(http.CrossOriginProtection).Check(r); err != nil {
		return nil, model.Errorf(model.Forbidden, "Only this server's own pages may post here.")
	}
	if err := front.CheckJSONType(r); err != nil {
		return nil, err
	}
	return front.ReadBody(r)
}

func (s *site) call(ctx context.Context, req *model.Request, name string, body []byte) ([]byte, error) {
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

// events streams the number of the enterprise's latest change: at once, and whenever it rises.
func (s *site) events(w http.ResponseWriter, r *http.Request) {
	req := request(r)
	err := s.Catalog.Guarded(r.Context(), req, "page events", func(by model.Caller) error { return by.Need(model.RoleViewer, "see the pages") })
	if err == nil {
		err = s.ServeStream(w, r, func(ctx context.Context, stream *front.Stream) {
			sent := int64(-1)
			// However it ends, the browser asks again, and is then told why.
			_ = s.Guard.Tail(ctx, *req, func(by model.Caller) (guard.Reading, error) {
				latest, err := s.Store.LastChange(ctx, by)
				if err != nil || latest == sent {
					return guard.Reading{}, err
				}
				sent = latest
				return guard.Reading{Deliver: func() error { return stream.Send("change", "", fmt.Appendf(nil, `{"latest":%d}`, latest)) }}, nil
			})
		})
	}
	if err != nil {
		refuseJSON(w, r, model.Public(err))
	}
}

const suggestions = 12

// suggest lists the entities that a reference being typed may mean.
func (s *site) suggest(w http.ResponseWriter, r *http.Request) {
	found := []model.Mention{}
	err := s.Catalog.Guarded(r.Context(), request(r), "page suggest", func(by model.Caller) error {
		if err := by.Need(model.RoleViewer, "see the pages"); err != nil {
			return err
		}
		kind, err := kindNamed(r.URL.Query().Get("kind"))
		if err != nil {
			return err
		}
		paging := model.Paging{Limit: suggestions}
		if text := r.URL.Query().Get("q"); text != "" {
			hits, err := s.Store.Search(r.Context(), by, model.Query{Text: text, Kind: kind, Paging: paging})
			for _, hit := range hits.Items {
				found = append(found, model.Mention{Slug: hit.ID, Title: hit.Title})
			}
			return err
		}
		rows, err := s.Store.List(r.Context(), by, kind, model.Filter{Paging: paging})
		for i := range rows.Items {
			found = append(found, model.Mention{Slug: rows.Items[i].Slug, Title: rows.Items[i].Heading()})
		}
		return err
	})
	if err != nil {
		refuseJSON(w, r, model.Public(err))
		return
	}
	body, _ := model.Encode(found) // Strings always encode.
	w.Header().Set("Cache-Control", "no-store")
	front.WriteJSON(w, http.StatusOK, body)
}

func kindNamed(name string) (model.Kind, error) {
	word, err := model.Kinds().Parse("kind", name)
	return model.Kind(word), err
}
