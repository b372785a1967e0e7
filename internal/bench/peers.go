package main

import (
	"errors"
	"fmt"
	"time"
)

// peerItems is the size of the backlog on which trackers are compared.
const peerItems = 10_000

// tracker is one of the servers that are compared.
type tracker struct {
	name  string
	start func() (*client, error)
	// operations are get, list, next, search, create and update; nil where it has none.
	operations []operation
}

func (r *runner) benchPeers() error {
	w := workload{dataset: typicalDataset(peerItems)}
	location, err := r.prepareDataset(sqlite, w.dataset)
	if err != nil {
		return err
	}
	others, err := r.preparePeers()
	if err != nil {
		return err
	}
	printHeader("Against other trackers, with 10,000 tasks", "", "get", "list", "next", "search", "create", "update", "start", "memory, MB")
	own, err := r.measureTracker(tracker{
		name:       "project-mcp",
		start:      func() (*client, error) { return r.startStdio(r.binary, location) },
		operations: []operation{w.get, w.list, w.next, w.search, w.create, w.update},
	})
	if err != nil {
		return err
	}
	best := make([]float64, len(own))
	for _, other := range others {
		theirs, err := r.measureTracker(other)
		if err != nil {
			return fmt.Errorf("%s: %w", other.name, err)
		}
		for i, n := range theirs {
			if best[i] == 0 || n != 0 && n < best[i] {
				best[i] = n
			}
		}
	}
	printNumbers("the better peer ÷ project-mcp", ratios(best, own)...)
	return nil
}

// measureTracker prints and returns a tracker's medians, its startup time up to tools/list, and its memory after use.
func (r *runner) measureTracker(t tracker) ([]float64, error) {
	var startupTimes []float64
	var c *client
	for range 5 {
		if c != nil {
			c.close()
		}
		started, elapsed, err := timeStart(t.start)
		if err != nil {
			return nil, err
		}
		c = started
		startupTimes = append(startupTimes, elapsed)
	}
	defer c.close()
	times, err := r.sequentialMedians(c, t.operations...)
	if err != nil {
		return nil, err
	}
	times = append(times, median(startupTimes), c.residentMegabytes())
	printNumbers(t.name, times...)
	return times, nil
}

// timeStart starts a server, and returns the milliseconds until its client has the list of tools.
func timeStart(start func() (*client, error)) (*client, float64, error) {
	began := time.Now()
	c, err := start()
	if err != nil {
		return nil, 0, err
	}
	listed, err := c.ListTools(c.ctx, nil)
	if err == nil && len(listed.Tools) == 0 {
		err = errors.New("the list is empty")
	}
	if err != nil {
		c.close()
		return nil, 0, fmt.Errorf("no tools are listed: %w", err)
	}
	return c, millisecondsSince(began), nil
}
