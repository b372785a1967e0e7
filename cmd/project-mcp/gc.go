package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// quietGoroutines is about how many a server with one client has.
	quietGoroutines = 16
	// Each further goroutine lets slackEach more garbage gather than Go's default would, up to mostSlack.
	slackEach = 256 << 10
	mostSlack = 16 << 20
)

// paceCollector collects garbage less often while the server is busy, unless GOGC is set. With 64 clients the heap is
// still so small that Go's default collects forty times a second. No one GOGC suits both that and a quiet process,
// which should stay small, or a large heap.
func paceCollector() {
	if os.Getenv("GOGC") == "" {
		afterCollection(struct{}{})
	}
}

func afterCollection(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(gcPercent(int(live[0].Value.Uint64()), runtime.NumGoroutine())) //nolint:gosec // No heap is that large.
	runtime.AddCleanup(new(*byte), afterCollection, struct{}{})
}

func gcPercent(live, goroutines int) int {
	slack := slackEach * min(max(goroutines-quietGoroutines, 0), mostSlack/slackEach)
	return 100 + 100*slack/max(live, 4<<20) // Go never reckons with less than that.
}
