package main

import (
	"encoding/json"
	"strconv"
	"time"

	"project-mcp/internal/model"
)

// ours gives the calls that are measured on one of our data sets.
type ours struct {
	dataset
	// placed is added to the arguments of a create.
	placed arguments
}

// scattered returns the ith of a series of items that lie all over a backlog.
func scattered(i, items int) int { return 1 + (i*7919+13)*104729%items }

// novel returns text that no earlier call has written, so that an update has something to change.
func novel() string { return "Revised at " + strconv.FormatInt(time.Now().UnixNano(), 36) }

func (o ours) get(i int) call {
	n := scattered(i, o.items)
	return call{tool: "fetch", args: arguments{"id": itemSlug(n)}, wants: []string{title(n)}}
}

func (ours) list(int) call {
	return call{tool: "task_list", args: arguments{}, wants: []string{title(1), title(40), `"next_cursor":"`}}
}

func (ours) listOpen(int) call {
	return call{tool: "task_list", args: arguments{"status": "open", "sort": "priority"}, wants: []string{`"status":"todo"`}}
}

// next asks for one item, as the peers' does.
func (ours) next(int) call {
	return call{tool: "work_next", args: arguments{"limit": 1}, wants: []string{`"items":[{`, `"status":"todo"`}}
}

func (o ours) search(i int) call {
	n := scattered(i, o.items)
	return call{tool: "search", args: arguments{"query": rareWord(n)}, wants: []string{`"results":[{"id":"` + itemSlug(n) + `"`, `"next_cursor":null`}}
}

func (ours) searchCommon(int) call {
	return call{tool: "search", args: arguments{"query": everywhere}, wants: []string{everywhere, `"next_cursor":"`}}
}

func (o ours) create(i int) call {
	args := arguments{"title": "New " + phrase(i, 4), "description": description(i)}
	for name, value := range o.placed {
		args[name] = value
	}
	return call{tool: "task_create", args: args, wants: []string{description(i), `"change_id"`}}
}

func (o ours) update(i int) call {
	n := scattered(i, o.items)
	text := description(n) + " " + novel()
	return call{tool: "task_update", args: arguments{"id": itemSlug(n), "description": text}, wants: []string{text, `"change_id"`}}
}

func (ours) claim(int) call {
	return call{tool: "work_claim", args: arguments{}, wants: []string{`"claimed":true`}, then: func(c *client, answer string) error {
		var claimed model.Claimed
		if err := json.Unmarshal([]byte(answer), &claimed); err != nil {
			return err
		}
		return c.do(call{tool: "work_finish", args: arguments{"claimId": claimed.ClaimID, "outcome": model.Released}})
	}}
}

func (ours) brief(int) call {
	return call{tool: "project_brief", args: arguments{}, wants: []string{`"counts":{"total":`, `"ready":[{`}}
}

func (ours) trace(int) call {
	return call{tool: "requirement_trace", args: arguments{}, wants: []string{`"coverage":"`, `"counts":{`}}
}

var operationNames = []string{"get", "list", "open by priority", "next", "rare word", "common word", "brief", "trace", "claim", "create", "update"}

func (o ours) all() []operation {
	return []operation{o.get, o.list, o.listOpen, o.next, o.search, o.searchCommon, o.brief, o.trace, o.claim, o.create, o.update}
}

// stdio starts project-mcp on a database.
func (r *run) stdio(location string) (*client, error) {
	return r.overStdio(r.command(r.binary, "stdio", "--db", location))
}

// open starts project-mcp on a data set.
func (r *run) open(engine string, d dataset) (*client, error) {
	location, err := r.prepare(engine, d)
	if err != nil {
		return nil, err
	}
	return r.stdio(location)
}
