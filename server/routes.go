package server

import (
	"net/http"
	"slices"

	"project-mcp/server/internal/front"
	"project-mcp/server/oauth"
	"project-mcp/server/rest"
	"project-mcp/server/web"
)

// routes is the route table: all that the server answers over HTTP.
func (s *Server) routes() []front.Route {
	return slices.Concat(
		s.mcp.routes(),
		oauth.Routes(s.core, s.config.OAuth, s.isShared(), mcpPaths),
		s.probeRoutes(),
		rest.Routes(s.core),
		web.Routes(s.core),
		[]front.Route{{Pattern: "/", Handler: http.NotFound, Public: true}},
	)
}

func (s *Server) handler() http.Handler {
	mux := http.NewServeMux()
	for _, route := range s.routes() {
		mux.Handle(route.Pattern, s.pipeline(route))
	}
	return s.withCORS(mux)
}
