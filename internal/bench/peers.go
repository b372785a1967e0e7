package main

import (
	"fmt"
	"time"
)

// peerItems is the size of the backlog on which trackers are compared.
const peerItems = 10_000

// tracker is one contestant.
type tracker struct {
	name  string
	start func() (*client, error)
	// operations are get, list, next, search, create and update; nil where it has none.
	operations []operation
}

func (r *run) peers() error {
	o := ours{dataset: ordinary(peerItems)}
	location, err := r.prepare(sqlite, o.dataset)
	if err != nil {
		return err
	}
	others, err := r.preparePeers()
	if err != nil {
		return err
	}
	table("Against other trackers, with 10,000 tasks", "", "get", "list", "next", "search", "create", "update", "start", "memory, MB")
	own, err := r.contest(tracker{"project-mcp", func() (*client, error) { return r.stdio(location) }, []operation{o.get, o.list, o.next, o.search, o.create, o.update}})
	if err != nil {
		return err
	}
	best := make([]float64, len(own))
	for _, other := range others {
		theirs, err := r.contest(other)
		if err != nil {
			return fmt.Errorf("%s: %w", other.name, err)
		}
		for i, n := range theirs {
			if best[i] == 0 || n != 0 && n < best[i] {
				best[i] = n
			}
		}
	}
	figures("the better peer ÷ project-mcp", ratios(best, own)...)
	return nil
}

// contest prints and returns a tracker's medians, the time from its start to its list of tools, and its memory after use.
func (r *run) contest(t tracker) ([]float64, error) {
	var starts []float64
	var c *client
	for range 5 {
		if c != nil {
			c.close()
		}
		began := time.Now()
		var err error
		if c, err = t.start(); err != nil {
			return nil, err
		}
		if listed, err := c.ListTools(r.ctx, nil); err != nil || len(listed.Tools) == 0 {
			return nil, fmt.Errorf("no tools are listed: %w", err)
		}
		starts = append(starts, millisecondsSince(began))
	}
	defer c.close()
	times, err := r.medians(c, t.operations...)
	if err != nil {
		return nil, err
	}
	times = append(times, median(starts), c.megabytes())
	figures(t.name, times...)
	return times, nil
}
