package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"project-mcp/internal/client"
	"project-mcp/internal/git"
	"project-mcp/internal/model"
	"project-mcp/internal/runner"
	"project-mcp/internal/runner/agent"
	"project-mcp/internal/terminal"
	"project-mcp/store"
)

// agentTokenVariable holds the token that a runner gives its agents. They never get the runner's own.
const agentTokenVariable = "PROJECT_MCP_AGENT_TOKEN" //nolint:gosec // It is a name.

type runCmd struct {
	Command []string `arg:"" optional:"" sep:"none" help:"After --, the agent's command; or with --agent, more arguments for it."`
	Agent   string   `env:"-" placeholder:"NAME" help:"claude, codex, gemini or opencode."`
	Workers int      `env:"-" default:"1" placeholder:"N" help:"How many agents work at a time, up to 64. Default: 1."`
	Check   string   `env:"-" placeholder:"COMMAND" help:"A shell command that must pass on the rebased work before it lands."`
	Setup   string   `env:"-" placeholder:"COMMAND" help:"A shell command to run in each new worktree, before the agent."`
	Into    string   `env:"-" default:"project-mcp/run" placeholder:"BRANCH" help:"The integration branch, which starts at HEAD if it is new. Default: project-mcp/run, which also does once it is merged."`
	Prompt  string   `env:"-" placeholder:"FILE" help:"A Go template that replaces the default prompt."`
	Timeout string   `env:"-" default:"60m" placeholder:"DURATION" help:"How long the agent, the set-up or the check may take. Default: 60m."`
	workFilter
	MaxTasks int  `env:"-" placeholder:"N" help:"Take at most this many items."`
	Watch    bool `env:"-" help:"Keep waiting for work when none is ready."`
	DryRun   bool `env:"-" help:"Show the order and the first prompt, and change nothing."`
	outputFlags
}

func (cmd *runCmd) Run(ctx context.Context, s *settings, given givenArguments) error {
	config, err := cmd.config(given)
	if err != nil {
		return err
	}
	// The first interrupt ends ctx, and running agents must outlast that.
	config.Drain = ctx.Done()
	running, release := stopOnSecondInterrupt(context.WithoutCancel(ctx))
	defer release()
	return cmd.run(running, s, func(c *console) error {
		config.Client = c.client
		config.Out = c.out
		if c.json {
			config.Out = c.notes
		}
		if cmd.DryRun {
			preview, err := runner.DryRun(ctx, config)
			if err != nil {
				return err
			}
			return printOutcome(c, preview)
		}
		config.Tracker, err = s.trackerForAgents(c)
		if err != nil {
			return err
		}
		summary, err := runner.Run(running, config)
		if summary == nil {
			return err
		}
		if err := errors.Join(err, printOutcome(c, summary)); err != nil {
			return errors.New(err.Error()) // As a refusal, it would be a second JSON value.
		}
		if !summary.Finished {
			return errReported
		}
		return nil
	})
}

func printOutcome[T interface{ Print(*terminal.Writer) }](c *console, outcome T) error {
	if c.json {
		return printJSON(c.out, outcome)
	}
	outcome.Print(c.out)
	return c.out.Err()
}

func (cmd *runCmd) config(given givenArguments) (config runner.Config, err error) {
	for flag, value := range map[string]string{
		"agent": cmd.Agent, "check": cmd.Check, "setup": cmd.Setup, "prompt": cmd.Prompt, "timeout": cmd.Timeout, "label": cmd.Label, "parent": cmd.Parent, "milestone": cmd.Milestone,
	} {
		if given.hasFlag(flag) && strings.TrimSpace(value) == "" { // An unset variable in a script must not widen the range, or skip the check.
			return config, fmt.Errorf("--%s is empty", flag)
		}
	}
	if given.hasFlag("max-tasks") && cmd.MaxTasks < 1 {
		return config, fmt.Errorf("--max-tasks must be at least 1, not %d", cmd.MaxTasks)
	}
	config = runner.Config{
		Dir: ".", Env: slices.DeleteFunc(git.Environ(), isTrackerSetting),
		Agent: cmd.Agent, Command: cmd.Command, Setup: cmd.Setup, Check: cmd.Check, Into: cmd.Into,
		Filter:   model.WorkFilter{Label: cmd.Label, ParentID: cmd.Parent, MilestoneID: cmd.Milestone},
		MaxTasks: cmd.MaxTasks, Workers: cmd.Workers, Watch: cmd.Watch,
	}
	config.Timeout, err = positiveDuration("--timeout", cmd.Timeout)
	if err != nil || cmd.Prompt == "" {
		return config, err
	}
	config.Prompt, err = readPrompt(cmd.Prompt)
	if err != nil {
		return config, fmt.Errorf("--prompt: %w", err)
	}
	return config, nil
}

func readPrompt(path string) (string, error) {
	const maxBytes = 1 << 20
	file, err := os.Open(path) //nolint:gosec // The user named it.
	if err != nil {
		return "", err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	text := strings.TrimPrefix(string(data), "\ufeff")
	switch {
	case err != nil:
		return "", err
	case len(data) > maxBytes:
		return "", fmt.Errorf("%s is larger than 1 MB", path)
	case strings.TrimSpace(text) == "":
		return "", fmt.Errorf("%s is empty", path)
	case model.CheckText(path, text, maxBytes) != nil:
		return "", fmt.Errorf("%s must be text in UTF-8", path)
	}
	return text, nil
}

// isTrackerSetting reports whether an entry of the environment says where the runner calls, or as whom. The set-up and the
// check get none of these, and the agent gets its own.
func isTrackerSetting(entry string) bool {
	name, _, _ := strings.Cut(entry, "=")
	return slices.Contains(scopeVariables, name) || slices.Contains([]string{
		"PROJECT_MCP_DB", "PROJECT_MCP_SCOPE", "PROJECT_MCP_WORKER", "PROJECT_MCP_OIDC_CLIENT_SECRET", urlVariable, tokenVariable, agentTokenVariable,
	}, name)
}

// trackerForAgents says how an agent reaches the database or the server of a console.
func (s *settings) trackerForAgents(c *console) (tracker agent.Tracker, err error) {
	tracker.Binary, err = os.Executable()
	if err != nil {
		return tracker, err
	}
	if _, isRemote := c.client.(client.Remote); isRemote {
		tracker.Env = []string{urlVariable + "=" + c.client.PagesURL()}
		if token := strings.TrimSpace(os.Getenv(agentTokenVariable)); token != "" && os.Getenv(urlVariable) != "" {
			tracker.Env = append(tracker.Env, tokenVariable+"="+token)
		} else {
			c.note("Agents reach the server only with a login of their own. To give them a token, set " + agentTokenVariable + " and " + urlVariable + ".")
		}
		return tracker, nil
	}
	location, err := s.database()
	if err == nil && !store.IsPostgres(location) {
		location, err = filepath.Abs(location)
	}
	tracker.Env = []string{"PROJECT_MCP_DB=" + location}
	return tracker, err
}

// stopOnSecondInterrupt returns a context that ends at the second Ctrl-C, or at once when the process is told to end or
// loses its terminal. A signal after that ends the process.
func stopOnSecondInterrupt(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // As under nohup.
		signal.Notify(signals, syscall.SIGHUP)
	}
	// Ctrl-C also ends a reader such as tee, and the next line of progress would then end the runner.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	go func() {
		defer signal.Stop(signals)
		defer cancel()
		for range 2 {
			select {
			case received := <-signals:
				if received != os.Interrupt {
					return
				}
			case <-ctx.Done():
				return
			}
		}
	}()
	return ctx, cancel
}
