// Package git runs the git program in a repository, and reads what it prints. Revisions reach git on its standard input
// or as checked hashes, so that no one's text becomes an option.
package git

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
)

// Repo is a repository, or one of its worktrees.
type Repo struct {
	// Dir is a folder in it.
	Dir string
	// ReadOnly keeps git from what it would do on its own account: refresh the index, fetch what a partial clone lacks,
	// or run a hook or a file system monitor. It does not stop a command whose job is to write.
	ReadOnly bool
	// Prepare, if set, adjusts each command before it starts.
	Prepare func(*exec.Cmd)
}

// Error is a run of git that ended with a status other than 0.
type Error struct {
	Command, Stderr string
	Status          int
}

func (e *Error) Error() string {
	return fmt.Sprintf("git %s ended with status %d: %s", e.Command, e.Status, e.Stderr)
}

// HasStatus reports whether err says that git ended with the status.
func HasStatus(err error, status int) bool {
	failure, ok := errors.AsType[*Error](err)
	return ok && failure.Status == status
}

// locatingVariables would point git at another repository than that of Dir. A hook has them set.
var locatingVariables = []string{"GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_INDEX_FILE", "GIT_PREFIX"}

// Environ returns this process's environment, without the variables that name a repository.
func Environ() []string {
	return slices.DeleteFunc(os.Environ(), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return slices.Contains(locatingVariables, name)
	})
}

// command returns git with arguments, not yet started. It never pages or prompts.
func (r Repo) command(ctx context.Context, args ...string) *exec.Cmd {
	options := []string{"--no-pager"}
	env := append(Environ(), "GIT_TERMINAL_PROMPT=0", "GIT_FLUSH=0")
	if r.ReadOnly {
		options = append(options, "-c", "core.fsmonitor=", "-c", "core.hooksPath="+os.DevNull)
		// The empty list of protocols stops a fetch in a git that is too old for GIT_NO_LAZY_FETCH.
		env = append(env, "GIT_OPTIONAL_LOCKS=0", "GIT_NO_LAZY_FETCH=1", "GIT_ALLOW_PROTOCOL=")
	}
	command := exec.CommandContext(ctx, "git", append(options, args...)...) //nolint:gosec // Callers pass only their own words and hashes.
	command.Dir = r.Dir
	command.Env = env
	if r.Prepare != nil {
		r.Prepare(command)
	}
	return command
}

// Stream runs git, and gives its output to read as it comes. input may be nil. args begins with git's command.
func (r Repo) Stream(ctx context.Context, input io.Reader, read func(io.Reader) error, args ...string) error {
	running, stop := context.WithCancel(ctx)
	defer stop()
	var stderr lastBytes
	command := r.command(running, args...)
	command.Stdin = input
	command.Stderr = &stderr
	output, err := command.StdoutPipe()
	if err != nil {
		return err
	}
	if err := command.Start(); err != nil {
		return fmt.Errorf("git cannot be run: %w", err)
	}
	readErr := read(output)
	if readErr != nil {
		stop()
	}
	_, _ = io.Copy(io.Discard, output) // Wait reports why it ended.
	err = command.Wait()
	exit, exited := errors.AsType[*exec.ExitError](err)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case readErr != nil:
		return readErr
	case exited:
		return &Error{Command: args[0], Stderr: string(bytes.TrimSpace(stderr)), Status: exit.ExitCode()}
	}
	return err
}

// Output runs git, and returns its output without the last line break.
func (r Repo) Output(ctx context.Context, args ...string) (string, error) {
	return r.output(ctx, nil, args...)
}

func (r Repo) output(ctx context.Context, input io.Reader, args ...string) (string, error) {
	var text strings.Builder
	err := r.Stream(ctx, input, func(output io.Reader) error {
		_, err := io.Copy(&text, output)
		return err
	}, args...)
	return strings.TrimSuffix(text.String(), "\n"), err
}

// maxStderr is how much of git's complaints an Error keeps.
const maxStderr = 2_000

// lastBytes keeps the end of what is written to it.
type lastBytes []byte

func (b *lastBytes) Write(data []byte) (int, error) {
	all := append(*b, data...)
	*b = all[max(0, len(all)-maxStderr):]
	return len(data), nil
}
