package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/internal/terminal"
)

type logCmd struct {
	ID       string `arg:"" optional:"" help:"Only the changes of this entity; or one change, such as CHG12, in full."`
	By       string `env:"-" placeholder:"NAME" help:"Only those of this agent or person, or me."`
	ByWorker string `env:"-" placeholder:"NAME" help:"Only those of this worker, or me."`
	Since    string `env:"-" placeholder:"WHEN" help:"Only those since then: 24h, yesterday or a date."`
	Limit    int    `env:"-" short:"n" default:"20" placeholder:"N" help:"How many changes; 0 for all."`
	outputFlags
}

type historyArgs struct {
	ID     string `json:"id,omitempty"`
	Actor  string `json:"actor,omitempty"`
	Worker string `json:"worker,omitempty"`
	Since  string `json:"since,omitempty"`
	pageArgs
}

func (cmd *logCmd) Run(ctx context.Context, s *settings) error {
	return cmd.run(ctx, s, func(c *console) error {
		changes, err := collect[model.Change](ctx, c, "history_list", &historyArgs{ID: cmd.ID, Actor: cmd.By, Worker: cmd.ByWorker, Since: cmd.Since}, cmd.Limit)
		if err != nil {
			return err
		}
		show := c.changes
		if _, _, isChange := model.ParseChangeID(cmd.ID); isChange {
			show = c.changesInFull
		}
		return changes.print(c, "No change matches.", show)
	})
}

// author names who made a change.
func author(change model.Change) string {
	if change.PersonName != "" {
		return change.AgentName + " for " + change.PersonName
	}
	return change.AgentName
}

func (c *console) changes(changes []model.Change) {
	table := terminal.Table{Columns: []terminal.Column{
		{Header: "CHANGE"}, {Header: "WHEN"}, {Header: "WHO", Fit: terminal.Optional}, {Header: "WHAT", Fit: terminal.Shrinks}, {Header: "WORKER", Fit: terminal.Optional},
	}}
	for _, change := range changes {
		table.Add(c.id(change.ID), terminal.Dim.Of(relative(change.At)), plain(author(change)), plain(c.summary(change)), terminal.Dim.Of(change.Worker))
	}
	c.out.Table(&table)
}

// impliedFields change with a work item's status, and would crowd a summary.
var impliedFields = []string{"state", "claimedBy", "worker", "claimExpiresAt", "finishedAt"}

// summary says in a line what a change did.
func (c *console) summary(change model.Change) string {
	var parts []string
	if change.UndoneBy != "" {
		parts = append(parts, "(undone)")
	}
	if change.Undoes != "" {
		parts = append(parts, "undid "+c.short(change.Undoes)+":")
	}
	if len(change.Edits) == 0 {
		return strings.Join(append(parts, change.Tool), " ")
	}
	edit := change.Edits[0]
	for _, other := range change.Edits { // A new label is an entity too, and may come first.
		if edit.Kind == model.Keyword {
			edit = other
		}
	}
	parts = append(parts, edit.Action, c.short(edit.Slug))
	if change.Entities > 1 {
		parts = append(parts, fmt.Sprintf("and %d more", change.Entities-1))
	}
	what := edit.Title
	if edit.Action == "updated" {
		const valueChars = 60
		var fields []string
		for _, field := range edit.Fields {
			followsStatus := edit.Kind == model.WorkItem && len(fields) > 0 && slices.Contains(impliedFields, field.Field)
			if !followsStatus {
				fields = append(fields, c.fieldEdit(field, valueChars))
			}
		}
		what = cmp.Or(strings.Join(fields, "; "), what)
	}
	return strings.Join(parts, " ") + ": " + what
}

// fieldEdit shows a value before and after, each cut to chars.
func (c *console) fieldEdit(edit model.FieldEdit, chars int) string {
	before := model.Cut(c.short(edit.Before), chars)
	after := model.Cut(c.short(edit.After), chars)
	switch {
	case before == "":
		return edit.Field + " + " + after
	case after == "":
		return edit.Field + " - " + before
	}
	return edit.Field + " " + before + " → " + after
}

func (c *console) changesInFull(changes []model.Change) {
	for _, change := range changes {
		c.out.Line(c.id(change.ID), plain("  "+author(change)+", with "+change.Tool), terminal.Dim.Of("  "+relative(change.At)))
		c.edits(change.Edits, int(change.Entities), model.MaxText)
	}
}

// edits prints what a change did to the first few of total entities.
func (c *console) edits(edits []model.Edit, total, chars int) {
	for _, edit := range edits {
		c.out.Line(plain("  "+edit.Action+" "), c.id(edit.Slug), plain(" "+edit.Title))
		for _, field := range edit.Fields {
			c.out.Block(4, c.fieldEdit(field, chars))
		}
	}
	if total > len(edits) {
		c.out.Linef("  and %d more", total-len(edits))
	}
}
