package server

import "project-mcp/server/internal/front"

// Table shows the route table to the tests outside the package.
func (s *Server) Table() []front.Route { return s.routes() }
