//go:build linux

package faults

import (
	"fmt"
	"sync/atomic"
	"testing"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

// BenchmarkOnePostgres has 16 clients create tasks through two replicas, with every commit flushed to the disk.
func BenchmarkOnePostgres(b *testing.B) {
	cluster := testdb.NewCluster(b)
	replicas := []*testbed.Process{testbed.Serve(b, cluster.URL, "--log-level", "warn"), testbed.Serve(b, cluster.URL, "--log-level", "warn")}
	for _, enterprises := range []int{1, 8} {
		clients := make([]*testbed.Client, 16)
		var project string
		for i := range clients {
			c := testbed.Connect(b, replicas[i%2].URL+"/mcp", "owner")
			if i%(len(clients)/enterprises) == 0 {
				c.Call("scope_set", obj{"scope_slug": c.Call("enterprise_create", obj{"name": fmt.Sprint(enterprises, "-", i)}).Slug()})
				project = c.Call("project_create", obj{"name": "Busy"}).Slug()
			}
			c.Call("scope_set", obj{"scope_slug": project})
			clients[i] = c
		}
		b.Run(fmt.Sprint("enterprises=", enterprises), func(b *testing.B) {
			var begun atomic.Int64
			testbed.Together(len(clients), func(i int) {
				for begun.Add(1) <= int64(b.N) {
					if _, err := clients[i].Try("task_create", obj{"title": "One of many"}); err != nil {
						b.Error(err)
						return
					}
				}
			})
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "writes/s")
		})
	}
}
