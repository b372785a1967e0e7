package main

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"project-mcp/internal/model"
	"project-mcp/internal/terminal"
)

type webhookCmd struct {
	Add    webhookAddCmd    `cmd:"" help:"Have serve post the scope's events to a URL. Its signing secret is printed alone on standard output, once."`
	List   webhookListCmd   `cmd:"" help:"List the enterprise's webhooks, with their last errors."`
	Remove webhookRemoveCmd `cmd:"" help:"Remove a webhook."`
	Test   webhookTestCmd   `cmd:"" help:"Send a test event from this process."`
}

type webhookAddCmd struct {
	URL    string   `arg:"" name:"url" help:"Where to post, or - to read it from standard input: other users can read a command line."`
	Events []string `env:"-" default:"inbox,finished,milestone" placeholder:"TYPE" help:"What to send: inbox, finished or milestone."`
}

func (c *webhookAddCmd) Run(ctx context.Context, s *settings) error {
	address, err := textArgument(ctx, c.URL)
	if err != nil {
		return err
	}
	return s.asOwnerInProject(ctx, "webhook add", func(a *app, by model.Caller) error {
		added, err := a.server.Webhooks().Add(ctx, by, strings.TrimSpace(address), c.Events)
		if err != nil {
			return err
		}
		fmt.Fprintf(os.Stderr, "%s posts the events of %s (%s) to %s while `project-mcp serve` runs. Its signing secret is shown only now:\n",
			added.ID, added.Scope().Slug(), strings.Join(added.Events, ", "), terminal.Line(added.Origin))
		_, err = fmt.Println(added.Secret)
		return err
	})
}

type webhookListCmd struct{}

func (webhookListCmd) Run(ctx context.Context, s *settings) error {
	return s.asOwner(ctx, "webhook list", func(a *app, by model.Caller) error {
		webhooks, err := a.store.Webhooks(ctx, by)
		if err != nil {
			return err
		}
		rows := []string{"ID\tSCOPE\tTO\tEVENTS\tDELIVERED\tBEHIND\tSTATE\tLAST ERROR"}
		for _, w := range webhooks {
			state := "ok"
			if w.Failures > 0 {
				state = fmt.Sprintf("failing (%d), next %s", w.Failures, formatSecond(max(w.DueAt, a.store.Now())))
			}
			lastError := ""
			if w.LastError != "" {
				lastError = formatSecond(w.FailedAt) + " " + w.LastError
			}
			rows = append(rows, strings.Join([]string{
				w.ID, w.Scope().Slug(), w.Origin, strings.Join(w.Events, ","), formatSecond(w.DeliveredAt), strconv.FormatInt(max(w.Behind, 0), 10), state, lastError,
			}, "\t"))
		}
		return printTable(rows)
	})
}

func formatSecond(t model.Time) string {
	if t == 0 {
		return "never"
	}
	return t.UTC().Format(time.RFC3339)
}

type webhookRemoveCmd struct {
	ID string `arg:"" help:"The id that webhook list shows."`
}

func (c *webhookRemoveCmd) Run(ctx context.Context, s *settings) error {
	return s.asOwner(ctx, "webhook remove", func(a *app, by model.Caller) error {
		removed, err := a.store.RemoveWebhook(ctx, by, c.ID)
		if err == nil {
			fmt.Printf("%s, to %s, is removed.\n", removed.ID, terminal.Line(removed.Origin))
		}
		return err
	})
}

type webhookTestCmd struct {
	ID string `arg:"" help:"The id that webhook list shows."`
}

func (c *webhookTestCmd) Run(ctx context.Context, s *settings) error {
	return s.asOwner(ctx, "webhook test", func(a *app, by model.Caller) error {
		tested, err := a.server.Webhooks().Test(ctx, by, c.ID)
		if err == nil {
			fmt.Printf("%s accepted the test.\n", terminal.Line(tested.Origin))
		}
		return err
	})
}
