package runner

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"project-mcp/internal/model"
)

// errLocked says that an attempt's runner, or a process of it, is alive.
var errLocked = errors.New("the attempt is locked")

// recoverAll ends the attempts whose runner has died. It reports whether any other in this project is under way.
func (d *dispatcher) recoverAll(ctx context.Context) (othersBusy bool, err error) {
	attempts := d.repo.path("attempts")
	entries, err := os.ReadDir(attempts)
	if err != nil {
		return false, err
	}
	for _, entry := range entries {
		if d.running[entry.Name()] != nil || d.passedOver[entry.Name()] {
			continue
		}
		busy, err := d.recoverOne(ctx, filepath.Join(attempts, entry.Name()))
		if err != nil {
			return false, err
		}
		othersBusy = othersBusy || busy
	}
	return othersBusy, nil
}

func (d *dispatcher) recoverOne(ctx context.Context, folder string) (busy bool, err error) {
	j, err := readJournal(folder)
	if errors.Is(err, fs.ErrNotExist) { // Its attempt is beginning or ending, or died while it was.
		if info, err := os.Stat(folder); err == nil && time.Since(info.ModTime()) > time.Minute {
			_ = removeTree(folder) // The next look tries again.
		}
		return false, nil
	}
	if err != nil {
		d.passedOver[filepath.Base(folder)] = true
		d.display.notice("The attempt in %s cannot be recovered; `git worktree list` shows its work: %v", folder, err)
		return false, nil
	}
	lock, err := tryLock(filepath.Join(folder, lockFile))
	if errors.Is(err, errLocked) || errors.Is(err, fs.ErrNotExist) {
		return j.Project == d.project.ID, nil
	}
	if err != nil {
		return false, err
	}
	j, err = readJournal(folder) // It may have gone on, or ended, before the lock came free.
	if err != nil {
		lock.release()
		return true, nil //nolint:nilerr // The next look finds it gone, or says what is wrong.
	}
	j.lock = lock
	if err := d.recoverLocked(ctx, worktree{j, d.repo}); err != nil {
		lock.release()
		return false, err
	}
	return false, nil
}

func (d *dispatcher) recoverLocked(ctx context.Context, tree worktree) error {
	if err := d.findLanding(ctx, tree.Landing); err != nil {
		return err
	}
	if tree.Project != d.project.ID { // Only a run in its own project can end its claim.
		d.passedOver[tree.id] = true
		defer tree.lock.release()
		hasWork, err := tree.keep(ctx)
		if err == nil {
			err = tree.remove(ctx, hasWork)
		}
		if err != nil {
			d.display.notice("The worktree %s of another project's run stays: %v", tree.Worktree, err)
		}
		return nil
	}
	if tree.ClaimID == "" {
		claimed, err := d.requestClaim(ctx, tree.journal)
		if err != nil && !isRefusal(err) && model.CodeOf(err) != model.Invalid {
			return err
		}
		if !claimed.Claimed {
			return tree.journal.remove()
		}
	}
	end := ending{outcome: model.Released, reason: "Its runner ended before the attempt did."}
	if tree.Landing.hasMoved() {
		end = tree.Landing.ending()
	}
	res := d.endAttempt(ctx, tree, end)
	if res.err == nil {
		d.display.notice("Recovered an attempt at %s, whose runner had ended.", model.ShortSlug(res.item))
		d.record(res)
	}
	return res.err
}

// findLanding finds out whether a dead runner had moved the branch, if it did not live to say so.
func (d *dispatcher) findLanding(ctx context.Context, l *landing) error {
	if l == nil || l.Moved {
		return nil
	}
	tip, err := d.repo.tipIfAny(ctx, l.Into)
	if err != nil || tip == "" {
		return err
	}
	shared := d.repo.shared(nil)
	known, err := shared.Resolve(ctx, []string{l.Tip}) // git collects a commit that never landed.
	if err != nil || len(known) == 0 {
		return err
	}
	l.Moved, err = shared.IsAncestor(ctx, l.Tip, tip)
	return err
}
