package main

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/aymanbagabas/go-udiff"

	"project-mcp/internal/binding"
	"project-mcp/internal/importer"
	"project-mcp/internal/setup"
)

type initCmd struct {
	Client []string `env:"-" enum:"claude,codex,gemini,opencode,cursor,vscode" placeholder:"NAME" help:"The clients to set up: claude, codex, gemini, opencode, cursor or vscode. Default: those that are installed, or have files here."`
	Server string   `env:"-" placeholder:"URL" help:"Use a project on a team's server, after project-mcp login. Default: the binding's server, or PROJECT_MCP_URL."`
	DryRun bool     `env:"-" help:"Show the changes, and make none."`
	Remove bool     `env:"-" help:"Take out what init added, or with --client what it added for those. The project and its work stay."`
}

func (c *initCmd) Run(ctx context.Context, s *settings) error {
	repo, err := findRepository()
	if err != nil {
		return err
	}
	if isHome(repo.root) {
		return errors.New("init is for a repository, and in your home folder it would change the clients' settings for all of them; run it in the project's folder")
	}
	if c.DryRun {
		say("This is a dry run, which changes nothing.")
	}
	plan := setup.NewPlan(repo.root)
	if c.Remove {
		return c.remove(repo, plan)
	}
	if repo.damage != nil {
		return repo.damage
	}
	// No project is made for a binding that cannot be written.
	if err := setup.NewPlan(repo.root).Bind(repo.bound); err != nil {
		return err
	}
	file, err := c.chooseProject(ctx, s, repo)
	if err != nil {
		return err
	}
	clients := c.clients(repo.root, plan)
	connected := slices.DeleteFunc(slices.Clone(clients), func(client *setup.Client) bool { return !plan.Add(client, file) })
	if err := plan.Bind(file); err != nil {
		return err
	}
	if err := c.apply(plan); err != nil {
		return err
	}
	if !c.DryRun && len(connected) > 0 {
		say("\nStart a client here, and ask it to plan. Commit the files to share the set-up.")
	}
	printNextSteps(s, plan, file, clients, connected)
	printBacklogs(repo.root)
	return nil
}

func isHome(folder string) bool {
	home, err := os.UserHomeDir()
	if err == nil {
		home, err = filepath.EvalSymlinks(home)
	}
	return err == nil && home == folder
}

// clients includes those that init has set up before, which must follow the binding.
func (c *initCmd) clients(root string, plan *setup.Plan) (clients []*setup.Client) {
	for _, client := range setup.Clients {
		if slices.Contains(c.Client, client.Name) || len(c.Client) == 0 && client.Detected(root) || plan.Inspect(client).Ours {
			clients = append(clients, client)
		}
	}
	return clients
}

func (c *initCmd) remove(repo repository, plan *setup.Plan) error {
	if c.Server != "" {
		return errors.New("--remove takes no --server")
	}
	plan.Remove(slices.DeleteFunc(slices.Clone(setup.Clients), func(client *setup.Client) bool {
		return len(c.Client) > 0 && !slices.Contains(c.Client, client.Name)
	}))
	bindingIsHere := repo.path == filepath.Join(repo.root, binding.FileName)
	switch {
	case len(c.Client) == 0:
		plan.Unbind()
	case bindingIsHere && repo.damage == nil:
		if err := plan.Bind(repo.bound); err != nil {
			return err
		}
	}
	if err := c.apply(plan); err != nil {
		return err
	}
	if len(c.Client) > 0 || c.DryRun || repo.bound.Project == "" {
		return nil
	}
	say("The project %q and its work stay. To bind it again: project-mcp init --scope %s", repo.bound.Name, repo.bound.Project+serverFlag(repo.bound))
	if _, path, _ := binding.Find("."); path != "" {
		say("%s still applies here.", path)
	}
	return nil
}

func serverFlag(file binding.File) string {
	if file.Server == "" {
		return ""
	}
	return " --server " + file.Server
}

// apply makes a plan's changes and lists them, or in a dry run shows them.
func (c *initCmd) apply(plan *setup.Plan) error {
	if !c.DryRun {
		if err := plan.Apply(); err != nil {
			return err
		}
	}
	changes := plan.Changes()
	for _, change := range changes {
		verb := "changed"
		if change.Created {
			verb = "created"
		} else if change.Deleted {
			verb = "deleted"
		}
		if !c.DryRun {
			say("  %s %s", verb, change.Path)
			continue
		}
		say("\n%s would be %s:", change.Path, verb)
		for line := range strings.Lines(udiff.Unified("a/"+change.Path, "b/"+change.Path, change.Before, change.After)) {
			say("%s", strings.ReplaceAll(strings.TrimRight(line, "\r\n"), "\t", "    "))
		}
	}
	for _, skipped := range plan.Skipped {
		say("Left %s alone: %s.", skipped.Path, skipped.Reason)
	}
	if len(changes) == 0 {
		say("No file needs a change.")
	}
	return nil
}

func printNextSteps(s *settings, plan *setup.Plan, file binding.File, clients, connected []*setup.Client) {
	if len(clients) == 0 {
		say("\nNo client was found. Name yours, such as: project-mcp init --client claude")
	}
	var warnings []finding
	for _, client := range connected {
		say("  %s %s.", client.Title, client.Trust)
		if file.Server != "" {
			say("    To sign in to the server, %s.", client.SignIn)
			continue
		}
		for _, found := range checkStdioEntry(s, client, plan.Inspect(client)) {
			if !slices.Contains(warnings, found) {
				warnings = append(warnings, found)
			}
		}
	}
	for _, found := range warnings {
		say("Warning: %s %s", found.fact, found.remedy)
	}
}

func printBacklogs(root string) {
	offer := func(tracker, command string) {
		say("\nThere is a backlog of %s here. To bring it in, run this in the repository's root:\n  %s", tracker, command)
	}
	found := importer.Find(os.DirFS(root), filepath.Base(root))
	for _, backlog := range found {
		offer(backlog.Tracker, "project-mcp import "+backlog.Path)
	}
	if _, err := os.Stat(filepath.Join(root, ".beads")); err == nil && !slices.ContainsFunc(found, func(f importer.Found) bool { return f.Format == importer.Beads }) {
		offer("beads", importer.BeadsCommand)
	}
}
