package runner

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"project-mcp/internal/git"
	"project-mcp/internal/model"
	"project-mcp/internal/terminal"
)

// worktree is the checkout and the branch of one attempt. Its methods are not interrupted by the end of a context.
type worktree struct {
	*journal
	repo *repository
}

// adminFolder is where git keeps the worktree's index and HEAD. It has the worktree's own name, which is unique.
func (w worktree) adminFolder() string { return filepath.Join(w.repo.common, "worktrees", w.id) }

// git names both folders, so that it finds no other repository if an agent has removed the file .git.
func (w worktree) git() git.Repo {
	return w.repo.git(w.Worktree, w.lock, "--git-dir="+w.adminFolder(), "--work-tree="+w.Worktree)
}

func (w worktree) run(ctx context.Context, args ...string) (string, error) {
	return w.git().Output(context.WithoutCancel(ctx), args...)
}

func (w worktree) runShared(ctx context.Context, args ...string) error {
	_, err := w.repo.shared(w.lock).Output(context.WithoutCancel(ctx), args...)
	return err
}

func (w worktree) runWithInput(ctx context.Context, input string, args ...string) error {
	return w.git().Stream(context.WithoutCancel(ctx), strings.NewReader(input), func(io.Reader) error { return nil }, args...)
}

// add checks out the tip of the integration branch.
func (w worktree) add(ctx context.Context) (err error) {
	w.Start, err = w.repo.tip(ctx)
	if err != nil {
		return err
	}
	w.Worktree = filepath.Join(w.repo.worktrees, w.id)
	if err := w.save(); err != nil {
		return err
	}
	// git fails on a worktree that another git has half added. The checkout, which takes the time, needs no lock.
	err = w.repo.withLock(ctx, "worktrees.lock", func() error {
		return w.runShared(ctx, "worktree", "add", "--quiet", "--no-checkout", "--no-track", "-b", w.branch(), w.Worktree, w.Start)
	})
	if err != nil {
		return err
	}
	_, err = w.run(ctx, "reset", "--quiet", "--hard")
	return err
}

func (w worktree) untrackedFiles(ctx context.Context) ([]string, error) {
	text, err := w.run(ctx, "ls-files", "-z", "--others", "--exclude-standard")
	return strings.FieldsFunc(text, func(r rune) bool { return r == 0 }), err
}

// commit puts all that the agent left on the attempt's branch, and returns its tip. The agent must have ended.
func (w worktree) commit(ctx context.Context) (head string, err error) {
	for _, stale := range []string{filepath.Join(w.adminFolder(), "index"), filepath.Join(w.adminFolder(), "HEAD"), filepath.Join(w.repo.common, heads+w.branch())} {
		_ = os.Remove(stale + ".lock") // A git of the agent's leaves one if it is killed.
	}
	// Whichever branch the agent has switched to must not move.
	if _, err := w.run(ctx, "update-ref", "--no-deref", "HEAD", "HEAD"); err != nil {
		return "", err
	}
	if err := w.stage(ctx); err != nil {
		return "", err
	}
	_, err = w.run(ctx, "diff", "--cached", "--quiet", "--no-ext-diff", "--ignore-submodules=none")
	if git.HasStatus(err, 1) {
		message := model.ShortSlug(w.Item) + ": " + model.Cut(terminal.Line(w.Title), model.MentionChars) + "\n\nWork-Item: " + w.Item + "\n"
		err = w.runWithInput(ctx, message, "commit", "--quiet", "--cleanup=whitespace", "--file=-")
	}
	if err != nil {
		return "", err
	}
	head, err = w.run(ctx, "rev-parse", "HEAD")
	if err != nil {
		return "", err
	}
	if err := w.runShared(ctx, "update-ref", "--no-deref", heads+w.branch(), head); err != nil {
		return "", err
	}
	w.Uncommitted = false
	return head, w.save()
}

func (w worktree) stage(ctx context.Context) error {
	_, err := w.run(ctx, "add", "--all")
	if err != nil || len(w.SetupFiles) == 0 {
		return err
	}
	return w.runWithInput(ctx, strings.Join(w.SetupFiles, "\x00")+"\x00", "update-index", "--force-remove", "-z", "--stdin")
}

// rebase replays the commits up to head on another. HEAD is detached, so the branch keeps the work as it was. It returns
// the new tip and the commits that it adds, oldest first.
func (w worktree) rebase(ctx context.Context, head, onto string) (tip string, added []model.ObservedCommit, err error) {
	if _, err := w.run(ctx, "reset", "--quiet", "--hard", head); err != nil { // An earlier check may have changed files.
		return "", nil, err
	}
	if _, err := w.run(ctx, "rebase", "--quiet", "--merge", onto); err != nil {
		return "", nil, err
	}
	text, err := w.run(ctx, "log", "--reverse", "--no-show-signature", "--format=%H %s", onto+"..HEAD", "--")
	tip = onto
	for line := range strings.Lines(text) {
		hash, subject, _ := strings.Cut(line, " ")
		added = append(added, model.ObservedCommit{Hash: hash, Subject: model.Cut(terminal.Line(model.Storable(strings.TrimSpace(subject))), model.MentionChars)})
		tip = hash
	}
	return tip, added, err
}

// keep commits what is uncommitted, and reports whether the branch holds any work.
func (w worktree) keep(ctx context.Context) (bool, error) {
	if w.Worktree == "" {
		return false, nil
	}
	if _, missing := os.Stat(w.Worktree); w.Uncommitted && missing == nil {
		if _, err := w.commit(ctx); err != nil {
			return true, err
		}
	}
	tip, err := w.repo.tipIfAny(context.WithoutCancel(ctx), w.branch())
	return tip != "" && tip != w.Start, err
}

// remove deletes the worktree, in whatever state it is. `git worktree prune` would also drop the user's own.
func (w worktree) remove(ctx context.Context, keepBranch bool) error {
	if w.Worktree == "" {
		return nil
	}
	if filepath.Base(w.Worktree) != w.id {
		return errors.New(w.Worktree + " is not this attempt's worktree")
	}
	err := w.repo.withLock(context.WithoutCancel(ctx), "worktrees.lock", func() error {
		_ = os.Remove(filepath.Join(w.adminFolder(), "gitdir")) // Without it, any other git passes over the rest.
		return removeTree(w.adminFolder())
	})
	if err == nil && !keepBranch {
		err = w.runShared(ctx, "update-ref", "--no-deref", "-d", heads+w.branch())
	}
	return errors.Join(err, removeTree(w.Worktree))
}

// removeTree also removes folders that are read-only, as those of Go's module cache are.
func removeTree(folder string) error {
	if os.RemoveAll(folder) == nil {
		return nil
	}
	_ = filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() {
			_ = os.Chmod(path, 0o700) //nolint:gosec // The removal reports what this could not change.
		}
		return nil
	})
	return os.RemoveAll(folder)
}
