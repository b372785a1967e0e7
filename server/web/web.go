// Package web serves the pages on which people see and steer the work. They read through the guard and write through
// the catalogue, and have no rules of their own.
package web

import (
	"embed"
	"net/http"

	"project-mcp/server/internal/front"
)

//go:embed static
var files embed.FS

// Routes returns the pages' part of the route table.
func Routes(*front.Core) []front.Route {
	return []front.Route{{Pattern: "GET /ui/static/{file}", Handler: http.StripPrefix("/ui", http.FileServerFS(files)).ServeHTTP, Public: true}}
}
