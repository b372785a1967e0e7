package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"project-mcp/internal/model"
	"project-mcp/internal/runner/agent"
)

// attempt is one claim's work, from its worktree to its finish.
type attempt struct {
	*runner
	tree  worktree
	claim model.Claimed
	held  *claimWatch
	log   *logFile
	// health is what the attempt has shown of the agent itself.
	health health
}

// failure is an error that counts as a failed attempt. Any other is the runner's own, and charges no item.
type failure struct {
	reason, output string
	timedOut       bool
}

func (f *failure) Error() string { return f.reason }

// givenBack ends an attempt whose agent has reported the outcome released.
type givenBack struct{ note string }

func (g *givenBack) Error() string { return "The agent gave it back." }

// run does the work and finishes the claim.
func (a *attempt) run(ctx context.Context) result {
	working, stop := context.WithCancelCause(ctx)
	watched := make(chan struct{})
	go func() {
		defer close(watched)
		stop(a.held.watch(working))
	}()
	err := a.work(working)
	if _, failed := errors.AsType[*failure](err); err != nil && !failed && working.Err() != nil {
		err = context.Cause(working)
	}
	stop(nil)
	<-watched

	end := a.endingFor(ctx, err)
	res := a.endAttempt(ctx, a.tree, end)
	res.health = a.health
	if a.log != nil {
		res.log = a.log.file.Name()
		_ = a.log.file.Close() // It is written without a buffer.
	}
	return res
}

// endingFor says how the claim is to end after the work's error.
func (a *attempt) endingFor(ctx context.Context, err error) ending {
	if a.tree.Landing.hasMoved() {
		return a.tree.Landing.ending()
	}
	if ended, ok := errors.AsType[*claimEnded](a.held.check(ctx)); ok {
		a.health = health{works: ended.asked}
		if ended.asked {
			return ending{outcome: model.Blocked}
		}
		return ending{reason: ended.Error()}
	}
	if failed, ok := errors.AsType[*failure](err); ok {
		return ending{outcome: model.Failed, reason: failed.reason, output: failed.output}
	}
	if back, ok := errors.AsType[*givenBack](err); ok {
		return ending{outcome: model.Released, reason: strings.TrimSpace(back.Error() + " " + back.note)}
	}
	if _, ended := errors.AsType[*claimEnded](err); ended || ctx.Err() != nil {
		return ending{outcome: model.Released, reason: "The attempt was interrupted."}
	}
	return ending{outcome: model.Released, reason: "The runner could not go on: " + err.Error(), err: err}
}

func (a *attempt) work(ctx context.Context) (err error) {
	earlierWork, err := a.repo.earlierWork(ctx, a.tree.Item)
	if err != nil {
		return err
	}
	prompt, err := a.prompt(*a.claim.Item, *a.claim.Context, earlierWork)
	if err != nil {
		return err
	}
	if err := os.WriteFile(a.promptFile(), []byte(prompt), 0o600); err != nil {
		return err
	}
	log, err := createLog(a.repo.path("logs"), a.tree.id)
	if err != nil {
		return err
	}
	a.log = log
	if err := a.tree.add(ctx); err != nil {
		return err
	}
	if err := a.setUp(ctx); err != nil {
		return err
	}
	head, said, err := a.runAgent(ctx)
	if err != nil {
		return err
	}
	a.display.setPhase(a.tree.Worker, "waiting to land")
	return a.repo.withLandingLock(ctx, func() error { return a.land(ctx, head, said) })
}

func (a *attempt) promptFile() string { return filepath.Join(a.tree.folder, "prompt.md") }

func (a *attempt) setUp(ctx context.Context) (err error) {
	if a.Setup != "" {
		a.display.setPhase(a.tree.Worker, "setting up")
		began := time.Now()
		if _, err := a.execute(ctx, "The set-up", shell(a.Setup), io.Discard); err != nil {
			a.health = healthAfter(err, began)
			return err
		}
		a.tree.SetupFiles, err = a.tree.untrackedFiles(ctx)
		if err != nil {
			return err
		}
	}
	a.tree.Uncommitted = true
	return a.tree.save()
}

// execute runs a command in the worktree, and returns the end of its output. subject begins a sentence about it.
func (a *attempt) execute(ctx context.Context, subject string, command *exec.Cmd, stdout io.Writer) (string, error) {
	output := &tail{limit: tailBytes}
	command.Dir = a.tree.Worktree
	command.Env = slices.Concat(a.Env, command.Env, []string{
		"PWD=" + a.tree.Worktree,
		"PROJECT_MCP_ITEM=" + a.tree.Item,
		"PROJECT_MCP_ATTEMPT=" + strconv.FormatInt(a.claim.Item.Attempts+1, 10),
		"PROJECT_MCP_PROMPT_FILE=" + a.promptFile(),
	})
	command.Stdout = io.MultiWriter(a.log, output, stdout)
	command.Stderr = io.MultiWriter(a.log, output)
	_, _ = fmt.Fprintf(a.log, "== %s, for %s, at %s\n", subject, a.tree.Item, time.Now().Format(time.RFC3339))
	err := runProcess(ctx, command, a.tree.journal, a.Timeout)
	if errors.Is(err, errTimeout) {
		return output.String(), &failure{reason: fmt.Sprintf("%s timed out after %s.", subject, a.Timeout), output: output.String(), timedOut: true}
	}
	if exit, exited := errors.AsType[*exec.ExitError](err); exited {
		return output.String(), &failure{reason: fmt.Sprintf("%s failed (%s).", subject, exit), output: output.String()}
	}
	return output.String(), err
}

// report is what an agent has said of its work.
type report struct{ outcome, note string }

// runAgent returns the commit with the agent's work, and its report, which is done or review.
func (a *attempt) runAgent(ctx context.Context) (head string, said report, err error) {
	a.display.setPhase(a.tree.Worker, "working")
	began := time.Now()
	words, output, err := a.executeAgent(ctx)
	if err != nil {
		a.health = healthAfter(err, began)
		return "", said, err
	}
	a.health = health{works: true}
	if err := a.held.check(ctx); err != nil {
		return "", said, err
	}
	said, err = a.held.lastReport(ctx)
	if err != nil {
		return "", said, err
	}
	if !strings.Contains(said.note, words) {
		said.note = strings.TrimSpace(said.note + "\n\n" + words)
	}
	switch said.outcome {
	case model.Failed, model.Rejected:
		return "", said, &failure{reason: "The agent reported that it failed.\n\n" + said.note}
	case model.Released:
		return "", said, &givenBack{said.note}
	}
	head, err = a.tree.commit(ctx)
	if err != nil {
		return "", said, &failure{reason: "The agent's work could not be committed.", output: err.Error()}
	}
	if head == a.tree.Start && said.note == "" && len(a.claim.Context.Children) == 0 {
		err = &failure{reason: "The agent ended with neither a change nor a word.", output: output}
		a.health = healthAfter(err, began)
	}
	return head, said, err
}

// executeAgent returns the agent's closing words, and the end of all its output.
func (a *attempt) executeAgent(ctx context.Context) (words, output string, err error) {
	line, err := a.agentCommand()
	if err != nil {
		return "", "", err
	}
	command := exec.Command(line.Args[0], line.Args[1:]...) //nolint:gosec,noctx // It is the user's own, and runProcess ends it.
	command.Env = line.Env
	prompt, err := os.Open(a.promptFile())
	if err != nil {
		return "", "", err
	}
	defer prompt.Close()
	command.Stdin = prompt
	if a.preset == nil {
		stdout := &tail{limit: wordsBytes}
		output, err = a.execute(ctx, "The agent", command, stdout)
		return stdout.String(), output, err
	}
	events := a.preset.NewOutput()
	output, err = a.execute(ctx, "The agent", command, events)
	err = cmp.Or(err, line.Tidy())
	said := events.Result()
	a.tree.Usage = said.Usage
	if err == nil && said.Failed {
		err = &failure{reason: "The agent reported an error.", output: output}
	}
	if failed, ok := errors.AsType[*failure](err); ok && said.Failed { // Its own words say more than the end of its events.
		failed.output = cmp.Or(model.Cut(said.Words, tailBytes), output)
	}
	return strings.TrimSpace(said.Words), output, err
}

func (a *attempt) agentCommand() (agent.Command, error) {
	access := a.Tracker
	access.Worker = a.tree.Worker
	if a.preset == nil {
		return agent.Command{Args: a.Command, Env: access.Variables()}, nil
	}
	scratch := filepath.Join(a.tree.folder, "scratch")
	if err := os.Mkdir(scratch, 0o700); err != nil {
		return agent.Command{}, err
	}
	return a.preset.Command(agent.Launch{Worktree: a.tree.Worktree, Scratch: scratch, Tracker: access, Args: a.Command})
}
