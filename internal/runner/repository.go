package runner

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"project-mcp/internal/git"
	"project-mcp/internal/model"
)

const (
	heads        = "refs/heads/"
	workBranches = "project-mcp/work"
	// ownBranch is the default integration branch. Any other may be one of the user's own.
	ownBranch = "project-mcp/run"
)

// gitSettings keep the runner's own git from running hooks, starting daemons or moving other branches.
var gitSettings = []string{
	"core.hooksPath=" + os.DevNull, "core.fsmonitor=", "gc.auto=0", "maintenance.auto=false", "submodule.recurse=false",
	"rebase.updateRefs=false", "rebase.autoSquash=false", "rebase.autoStash=false", "rerere.enabled=false",
	"core.filesRefLockTimeout=5000", "core.packedRefsTimeout=5000",
}

// repository is the user's repository, of which the runner changes only its own branches, worktrees and folder.
type repository struct {
	// common is the git folder that all worktrees share, and worktrees the folder for the runner's own.
	common, worktrees string
	into              string
	// head is the user's commit, or "" if there is none yet.
	head     string
	settings []string
	// landingTurn queues this process's landings in order of arrival, before they ask for the file's lock.
	landingTurn chan struct{}
}

func openRepository(ctx context.Context, dir, into string) (*repository, error) {
	user := git.Repo{Dir: dir, ReadOnly: true}
	common, err := user.Output(ctx, "rev-parse", "--path-format=absolute", "--git-common-dir")
	if err != nil {
		return nil, fmt.Errorf("a run needs a git repository: %w", err)
	}
	if !filepath.IsAbs(common) {
		return nil, errors.New("a run needs git 2.31 or later")
	}
	r := &repository{common: filepath.Clean(common), into: into, settings: gitSettings, landingTurn: make(chan struct{}, 1)}
	if _, err := user.Output(ctx, "var", "GIT_COMMITTER_IDENT"); err != nil {
		r.settings = append(slices.Clip(r.settings), "user.name=project-mcp", "user.email=project-mcp@localhost")
	}
	r.head, err = user.Head(ctx)
	if err != nil {
		return nil, err
	}
	top, _ := user.Output(ctx, "rev-parse", "--show-toplevel") // A bare repository has none.
	r.worktrees = worktreesFolder(r.common, top)
	return r, r.checkInto(ctx)
}

// worktreesFolder chooses the user's cache, unless that lies in the user's tree.
func worktreesFolder(common, top string) string {
	name := fmt.Sprintf("%.6x", sha256.Sum256([]byte(common)))
	cache := os.Getenv("XDG_CACHE_HOME")
	if !filepath.IsAbs(cache) {
		cache, _ = os.UserCacheDir() // Without one, it is the temporary folder.
	}
	within, err := filepath.Rel(top, cache)
	if !filepath.IsAbs(cache) || top != "" && err == nil && filepath.IsLocal(within) {
		return filepath.Join(os.TempDir(), fmt.Sprintf("project-mcp-%d-%s", os.Getuid(), name))
	}
	return filepath.Join(cache, "project-mcp", "worktrees", name)
}

// git returns the runner's git in a folder. Neither Ctrl-C nor the runner's death interrupts it, so it leaves no lock
// file behind. It shares the attempt's lock, if one is given, so that recovery waits for it.
func (r *repository) git(dir string, lock *heldLock, options ...string) git.Repo {
	for _, setting := range r.settings {
		options = append(options, "-c", setting)
	}
	return git.Repo{Dir: dir, Prepare: func(command *exec.Cmd) {
		command.Args = slices.Insert(command.Args, 1, options...)
		detach(command, lock)
	}}
}

// shared returns git for what all worktrees share.
func (r *repository) shared(lock *heldLock) git.Repo {
	return r.git(r.common, lock, "--git-dir="+r.common)
}

// path returns a place in the runner's own folder.
func (r *repository) path(name string) string { return filepath.Join(r.common, "project-mcp", name) }

func (r *repository) checkInto(ctx context.Context) error {
	_, err := r.shared(nil).Output(ctx, "check-ref-format", heads+r.into)
	if err != nil || strings.HasPrefix(r.into, "-") || strings.HasPrefix(r.into, "refs/") || r.into == "HEAD" || r.into == "@" {
		return fmt.Errorf("--into must be a branch's name, not %s", model.Quote(r.into))
	}
	if strings.HasPrefix(workBranches+"/", r.into+"/") || strings.HasPrefix(r.into, workBranches+"/") {
		return fmt.Errorf("--into cannot be %s: the branches of attempts are below %s", r.into, workBranches)
	}
	tip, err := r.tipIfAny(ctx, r.into)
	if err == nil && tip == "" && r.head == "" {
		return errors.New("the repository has no commit yet, at which the integration branch could start")
	}
	if err != nil {
		return err
	}
	return r.checkNotInUse(ctx)
}

// checkNotInUse refuses an integration branch that a worktree has checked out, or is rebasing or bisecting.
func (r *repository) checkNotInUse(ctx context.Context) error {
	// This costs less than `git worktree list`, which fails while another process is adding a worktree.
	others, _ := os.ReadDir(filepath.Join(r.common, "worktrees")) // There may be none.
	folders := []string{r.common}
	for _, other := range others {
		folders = append(folders, filepath.Join(r.common, "worktrees", other.Name()))
	}
	for _, folder := range folders {
		for _, file := range []string{"HEAD", "rebase-merge/head-name", "rebase-apply/head-name", "BISECT_START"} {
			data, _ := os.ReadFile(filepath.Join(folder, file)) //nolint:gosec // Most are absent, and all are git's own.
			name := strings.TrimPrefix(strings.TrimSpace(string(data)), "ref: ")
			if name == heads+".invalid" { // The refs are in a reftable.
				name, _ = r.git(folder, nil, "--git-dir="+folder).Output(ctx, "symbolic-ref", "--quiet", "HEAD") // It may be detached.
			}
			if strings.EqualFold(strings.TrimPrefix(name, heads), r.into) {
				return fmt.Errorf("the branch %s is checked out, and a run never moves such a branch; switch to another, or give another --into", r.into)
			}
		}
	}
	return nil
}

// prepare makes the runner's folders, and starts the integration branch at HEAD if it is new, or its own and merged.
func (r *repository) prepare(ctx context.Context) error {
	for _, folder := range []string{r.path("attempts"), r.path("logs"), r.worktrees} {
		if err := os.MkdirAll(folder, 0o700); err != nil {
			return err
		}
	}
	// In a folder that others can write to, this fails if another user made it first.
	if err := os.Chmod(r.worktrees, 0o700); err != nil { //nolint:gosec // It is a folder.
		return err
	}
	return r.withLock(ctx, "worktrees.lock", func() error {
		tip, err := r.tipIfAny(ctx, r.into)
		if err != nil || tip != "" && !r.isOwnAndMerged(ctx, tip) {
			return err
		}
		_, err = r.shared(nil).Output(ctx, "update-ref", "--create-reflog", "-m", "project-mcp run: start", heads+r.into, r.head, tip)
		if tip != "" { // Another run has landed work since, and announce warns of what the branch lacks.
			return nil
		}
		return err
	})
}

func (r *repository) isOwnAndMerged(ctx context.Context, tip string) bool {
	merged, _ := r.shared(nil).IsAncestor(ctx, tip, r.head) // There may be no HEAD.
	return r.into == ownBranch && tip != r.head && merged
}

// tipIfAny returns a branch's commit, or "" if there is no such branch.
func (r *repository) tipIfAny(ctx context.Context, branch string) (string, error) {
	text, err := r.shared(nil).Output(ctx, "for-each-ref", "--format=%(refname) %(objectname) %(symref)", heads+branch)
	fields := strings.Fields(text)
	if err != nil || len(fields) < 2 || fields[0] != heads+branch {
		return "", err
	}
	if len(fields) > 2 {
		return "", fmt.Errorf("the branch %s is only another name for %s", branch, fields[2])
	}
	return fields[1], nil
}

func (r *repository) tip(ctx context.Context) (string, error) {
	tip, err := r.tipIfAny(ctx, r.into)
	if err == nil && tip == "" {
		err = fmt.Errorf("the branch %s has been deleted", r.into)
	}
	return tip, err
}

// earlierWork returns the branches that attempts at an item have left, oldest first.
func (r *repository) earlierWork(ctx context.Context, slug string) ([]string, error) {
	text, err := r.shared(nil).Output(ctx, "for-each-ref", "--sort=version:refname", "--sort=committerdate", "--format=%(refname:lstrip=2)", heads+branchPrefix(slug)+"*")
	return strings.Fields(text), err
}

// withLock runs fn while no other attempt, of any run, has the named lock.
func (r *repository) withLock(ctx context.Context, name string, fn func() error) error {
	lock := flock.New(r.path(name))
	if _, err := lock.TryLockContext(ctx, 5*time.Millisecond); err != nil {
		return err
	}
	return errors.Join(fn(), lock.Unlock())
}

// withLandingLock runs fn while nothing else lands on the integration branch.
func (r *repository) withLandingLock(ctx context.Context, fn func() error) error {
	select {
	case r.landingTurn <- struct{}{}:
		defer func() { <-r.landingTurn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	return r.withLock(ctx, fmt.Sprintf("landing-%.6x.lock", sha256.Sum256([]byte(r.into))), fn)
}
