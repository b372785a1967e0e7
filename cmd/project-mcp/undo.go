package main

import (
	"context"
	"fmt"
	"strings"

	"project-mcp/internal/model"
)

type undoCmd struct {
	Change        string `json:"change_id,omitempty" arg:"" optional:"" help:"A change such as CHG12. Default: your latest that still stands."`
	ByWorker      string `json:"worker,omitempty" env:"-" placeholder:"NAME" help:"Reverse all changes of this worker instead."`
	Since         string `json:"since,omitempty" env:"-" placeholder:"WHEN" help:"With --by-worker: only those since 2h, yesterday or a date."`
	SkipConflicts bool   `json:"skipConflicts,omitempty" env:"-" help:"With --by-worker: leave the changes that cannot be undone, and undo the rest."`
	DryRun        bool   `json:"dryRun,omitempty" env:"-" help:"Say what would be undone, and change nothing."`

	outputFlags `json:"-"`
}

// undoWindow is how many of the caller's changes undo looks through for one that still stands.
const undoWindow = 200

func (cmd *undoCmd) Run(ctx context.Context, s *settings, given givenArguments) error {
	return cmd.run(ctx, s, func(c *console) (err error) {
		if given.anyBlank() { // An unset variable in a script must not undo something else.
			return model.Errorf(model.Invalid, "The change or the worker to undo is empty.")
		}
		if cmd.Change == "" && cmd.ByWorker == "" {
			cmd.Change, err = c.latestOwnChange(ctx)
			if err != nil {
				return err
			}
		}
		return report(ctx, c, "change_undo", cmd, c.undone)
	})
}

// latestOwnChange passes over undos, so that a second undo goes further back.
func (c *console) latestOwnChange(ctx context.Context) (string, error) {
	own, err := collect[model.Change](ctx, c, "history_list", &historyArgs{Worker: "me"}, undoWindow)
	if err != nil {
		return "", err
	}
	for _, change := range own.values() {
		if change.Undoes == "" && change.UndoneBy == "" {
			return change.ID, nil
		}
	}
	return "", model.Errorf(model.NotFound, "You have no recent change to undo. `project-mcp log` shows all changes; name one of them.")
}

func (c *console) undone(u model.Undone) {
	what := c.short(u.Undoes)
	if u.ChangeCount > 1 {
		what = fmt.Sprintf("%d changes", u.ChangeCount)
	}
	if u.DryRun && what != "" {
		c.out.Linef("Would undo %s", what)
	} else if !u.DryRun {
		c.changed(u.ChangeID, plain("Undid "+what))
	}
	const valueChars = 200
	c.edits(u.Restored, u.Entities, valueChars)
	for _, skipped := range u.Skipped {
		c.note("Left " + c.short(skipped.ChangeID) + ": " + forPeople(strings.Replace(skipped.Reason, " Nothing was changed.", "", 1)))
	}
}
