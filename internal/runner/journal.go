package runner

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"

	"project-mcp/internal/model"
)

// journal is what the next run needs to know of an attempt, should this one die. It is saved before each step that it
// speaks of, in a folder that the attempt keeps locked.
type journal struct {
	// Project is a UUID, since a slug means something else in another database.
	Project string `json:"project"`
	Worker  string `json:"worker"`
	// Request gets the claim again, if its answer was lost.
	Request claimArgs `json:"request"`
	ClaimID string    `json:"claimId,omitempty"`
	Item    string    `json:"item,omitempty"`
	Title   string    `json:"title,omitempty"`

	Worktree string `json:"worktree,omitempty"`
	// Start is the commit at which the worktree began.
	Start string `json:"start,omitempty"`
	// SetupFiles are the untracked files that the set-up left, which are no part of the work.
	SetupFiles []string `json:"setupFiles,omitempty"`
	// Uncommitted says that the worktree may hold work that its branch lacks.
	Uncommitted bool        `json:"uncommitted,omitempty"`
	Usage       model.Usage `json:"usage,omitzero"`
	Landing     *landing    `json:"landing,omitempty"`

	// id names the attempt: its run's id, a hyphen and a number.
	id, folder string
	lock       *heldLock
}

// landing is checked work, for which the integration branch is about to move, or has moved.
type landing struct {
	Into    string                 `json:"into"`
	Tip     string                 `json:"tip"`
	Commits []model.ObservedCommit `json:"commits,omitempty"`
	Check   string                 `json:"check,omitempty"`
	// Outcome and Note are those of the finish.
	Outcome string `json:"outcome"`
	Note    string `json:"note"`
	Moved   bool   `json:"moved,omitempty"`
}

func (l *landing) hasMoved() bool { return l != nil && l.Moved }

func (l *landing) ending() ending { return ending{outcome: l.Outcome, reason: l.Note} }

const (
	journalFile = "journal.json"
	lockFile    = "lock"
)

// create makes the journal's folder, locks it, and saves the journal.
func (j *journal) create(attempts, id string) (err error) {
	j.id = id
	j.folder = filepath.Join(attempts, id)
	if err := os.MkdirAll(j.folder, 0o700); err != nil {
		return err
	}
	j.lock, err = tryLock(filepath.Join(j.folder, lockFile))
	if err != nil {
		return err
	}
	if err := j.save(); err != nil {
		return errors.Join(err, j.remove())
	}
	return nil
}

func readJournal(folder string) (*journal, error) {
	data, err := os.ReadFile(filepath.Join(folder, journalFile)) //nolint:gosec // It is in the user's own repository.
	if err != nil {
		return nil, err
	}
	j := &journal{id: filepath.Base(folder), folder: folder}
	return j, json.Unmarshal(data, j)
}

// save replaces the file in one step.
func (j *journal) save() error {
	data, err := json.Marshal(j)
	if err != nil {
		return err
	}
	path := filepath.Join(j.folder, journalFile)
	if err := os.WriteFile(path+".new", data, 0o600); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}

// remove ends the attempt. The file goes before the lock, so that whoever gets the lock next finds nothing to recover.
func (j *journal) remove() error {
	err := os.Remove(filepath.Join(j.folder, journalFile))
	j.lock.release()
	_ = removeTree(j.folder) // Recovery removes what is left of it.
	return err
}

func (j *journal) recordClaim(claim model.Claimed) error {
	j.ClaimID = claim.ClaimID
	j.Item = claim.Item.Slug
	j.Title = claim.Item.Title
	return j.save()
}

// branch names the branch of this attempt's work.
func (j *journal) branch() string { return branchPrefix(j.Item) + j.id }

// branchPrefix begins the names of the branches of all attempts at an item.
func branchPrefix(slug string) string { return workBranches + "/" + slug + "-" }
