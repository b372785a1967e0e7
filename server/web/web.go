// Package web serves the pages on which people see and steer the work. They read through the guard and write through
// the catalogue, and have no rules of their own.
//
// The server renders every page whole. The scripts send forms to tools, move cards, and fetch the page again when
// something changes.
package web

import (
	"embed"
	"net/http"

	"project-mcp/internal/model"
	"project-mcp/server/internal/transport"
	"project-mcp/tools"
)

//go:embed static templates
var files embed.FS

// contentSecurityPolicy lets a page load only what this server has, and run no inline script or style.
const contentSecurityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

type site struct {
	*transport.Deps
	// toolset is not narrowed to core, which only spares a model's context.
	toolset tools.Toolset
}

// Routes returns the pages' part of the route table.
func Routes(deps *transport.Deps) []transport.Route {
	s := &site{Deps: deps, toolset: tools.Toolset{ReadOnly: deps.Toolset.ReadOnly}}
	return []transport.Route{
		{Pattern: "GET /ui/static/{file}", Handler: serveStatic, Public: true},
		pageRoute(s, "GET /{$}", "overview", s.overview),
		pageRoute(s, "GET /ui/{$}", "overview", s.overview),
		pageRoute(s, "GET /ui/inbox", "inbox", s.inbox),
		jsonRoute(s, "GET /ui/inbox/news", "inbox news", s.inboxNews),
		pageRoute(s, "GET /ui/workers", "workers", s.workers),
		pageRoute(s, "GET /ui/board", "board", s.board),
		pageRoute(s, "GET /ui/list", "list", s.list),
		pageRoute(s, "GET /ui/graph", "graph", s.graph),
		pageRoute(s, "GET /ui/timeline", "timeline", s.timeline),
		pageRoute(s, "GET /ui/trace", "trace", s.trace),
		pageRoute(s, "GET /ui/forecast", "forecast", s.forecast),
		pageRoute(s, "GET /ui/search", "search", s.search),
		pageRoute(s, "GET /ui/activity", "activity", s.activity),
		pageRoute(s, "GET /ui/settings", "settings", s.settings),
		pageRoute(s, "GET /ui/import", "import", s.importForm),
		pageRoute(s, "GET /ui/admin", "admin", s.admin),
		pageRoute(s, "GET /ui/new/{kind}", "form", s.createForm),
		pageRoute(s, "GET /ui/edit/{slug}", "form", s.editForm),
		pageRoute(s, "GET /ui/{slug}", "entity", s.entity),
		{Pattern: "GET /ui/events", Handler: s.events, WriteError: writeJSONError, Page: true},
		jsonRoute(s, "GET /ui/suggest", "suggest", s.suggest),
		{Pattern: "POST /ui/do/{action}", Handler: s.handleAction, WriteError: writeJSONError, Page: true},
	}
}

// request returns who is calling. The scope is the URL's, or else that of the entity that the page is about.
func request(r *http.Request) *model.Request {
	req := transport.RequestFrom(r.Context())
	req.Owner = true
	req.Pinned = r.URL.Query().Get("scope")
	req.Subject = r.PathValue("slug")
	return req
}
