package rest_test

import (
	"testing"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

// BenchmarkREST times one request at a time over loopback on SQLite, with the client's own work.
func BenchmarkREST(b *testing.B) {
	app := testbed.Start(b, testdb.SQLite(b))
	api, cursor := v1(b, app), initialize(b, app, "cursor")
	for range 50 {
		api.want(201, "POST", "/tasks", obj{"title": "Listed"})
	}
	for _, request := range []struct {
		name string
		make func()
	}{
		{"get", func() { api.want(200, "GET", "/tasks/E1-P001-WI000025", nil) }},
		{"list", func() { api.want(200, "GET", "/tasks", nil) }},
		{"keyed-list", func() { cursor.call("task_list", nil) }},
		{"create", func() { api.want(201, "POST", "/tasks", obj{"title": "Created"}) }},
	} {
		b.Run(request.name, func(b *testing.B) {
			for b.Loop() {
				request.make()
				app.Logs.TakeAll()
			}
		})
	}
}
