package runner

import (
	"context"
	"errors"
	"strings"

	"github.com/google/uuid"

	"project-mcp/internal/model"
)

// ending says how a claim is to end.
type ending struct {
	// outcome is that of work_finish, or "" if another has ended the claim.
	outcome string
	// reason begins the note, and output ends it.
	reason, output string
	// err is the runner's own fault, after which it claims no more.
	err error
}

// result is what has become of an attempt.
type result struct {
	ending
	item, title, worker string
	claimID             string
	// status is the item's afterwards, and changeID the change that gave it, if the runner made one.
	status, changeID string
	landing          *landing
	// unobserved says that the tracker took the commits only as reported.
	unobserved bool
	// kept is the branch or the folder that holds work which has not landed.
	kept   string
	log    string
	usage  model.Usage
	health health
}

// endAttempt keeps or records an attempt's work, finishes its claim, and removes its worktree and journal. Each step can
// be repeated. If the tracker cannot be told, the journal stays for recovery.
func (r *runner) endAttempt(ctx context.Context, tree worktree, end ending) result {
	res := result{ending: end, item: tree.Item, title: tree.Title, worker: tree.Worker, claimID: tree.ClaimID, usage: tree.Usage}
	var keepErr, err error
	if tree.Landing.hasMoved() {
		res.landing = tree.Landing
		err = r.finishLanded(ctx, tree.journal, &res)
	} else {
		res.kept, keepErr = keepWork(ctx, tree)
		err = r.finishUnlanded(ctx, &res)
	}
	if keepErr != nil {
		r.display.notice("The work on %s could not be committed, so its worktree stays at %s: %v", model.ShortSlug(tree.Item), tree.Worktree, keepErr)
	} else if err := tree.remove(ctx, res.kept != ""); err != nil {
		r.display.notice("The worktree %s could not be removed: %v", tree.Worktree, err)
	}
	if err != nil {
		tree.lock.release()
	} else {
		err = tree.journal.remove()
	}
	res.err = errors.Join(res.err, err)
	return res
}

// keepWork returns where the attempt's work is, or "" if there is none.
func keepWork(ctx context.Context, tree worktree) (string, error) {
	hasWork, err := tree.keep(ctx)
	switch {
	case err != nil:
		return "the folder " + tree.Worktree, err
	case hasWork:
		return "the branch " + tree.branch(), nil
	}
	return "", nil
}

func (res *result) note() string {
	note := res.reason
	if note != "" && res.kept != "" {
		note += "\n\nIts work is kept in " + res.kept + "."
	}
	if res.output != "" {
		note += "\n\nThe end of the output:\n\n    " + strings.ReplaceAll(res.output, "\n", "\n    ")
	}
	return note
}

func (r *runner) finish(ctx context.Context, res *result, commits []string) error {
	finished, err := r.tracker.as(res.worker).finish(ctx, finishArgs{ClaimID: res.claimID, Outcome: res.outcome, Note: res.note(), Commits: commits, Usage: res.usage})
	res.status = finished.Item.Status
	res.changeID = finished.ChangeID
	return err
}

func (r *runner) finishUnlanded(ctx context.Context, res *result) error {
	if res.outcome == "" {
		return nil
	}
	err := r.finish(ctx, res, nil)
	if isRefusal(err) { // Another has ended the claim meanwhile.
		res.outcome = ""
		return nil
	}
	return err
}

// finishLanded records the evidence, which the policy may ask for, and then finishes the claim.
func (r *runner) finishLanded(ctx context.Context, j *journal, res *result) error {
	reported, err := r.recordEvidence(ctx, j, res)
	if err != nil {
		return err
	}
	err = r.finish(ctx, res, reported)
	if !isRefusal(err) {
		return err
	}
	if len(j.Landing.Commits) == 0 { // Nothing has landed, and the policy may want something that has.
		res.landing = nil
		res.ending = ending{outcome: model.Failed, reason: "The agent changed nothing, and the tracker did not take that as done: " + err.Error()}
		return r.finishUnlanded(ctx, res)
	}
	return r.finishUnderNewClaim(ctx, res, reported)
}

// finishUnderNewClaim is for work that landed, and whose claim ended before its finish. It must not be done twice.
func (r *runner) finishUnderNewClaim(ctx context.Context, res *result, reported []string) error {
	res.worker = "run-" + r.id
	claim, err := r.tracker.as(res.worker).claim(ctx, claimArgs{ID: res.item, Key: uuid.NewSHA1(uuid.Nil, []byte(res.claimID)).String()})
	if err == nil {
		res.claimID = claim.ClaimID
		err = r.finish(ctx, res, reported)
	}
	if !isRefusal(err) {
		return err
	}
	r.display.notice("The work on %s has landed, but the item could not be finished: %v", model.ShortSlug(res.item), err)
	_, err = call[model.Outcome](ctx, r.tracker.as(res.worker), "comment_add", struct {
		idArgs
		Text string `json:"text"`
	}{idArgs{res.item}, "A runner's work on this has landed on " + res.landing.Into + " as " + res.landing.Tip + ", but its claim had ended."})
	if isRefusal(err) {
		return nil
	}
	return err
}

// recordEvidence returns the commits that the finish must report, if this caller may not record them as observed.
func (r *runner) recordEvidence(ctx context.Context, j *journal, res *result) (reported []string, err error) {
	landed := j.Landing
	seen := model.ObservedItem{ID: j.Item, Commits: landed.Commits[max(0, len(landed.Commits)-model.MaxReportedEvidence):]}
	if landed.Check != "" {
		seen.Checks = []model.ObservedCheck{{Name: strings.Join(strings.Fields(landed.Check), " "), Commit: landed.Tip}}
	}
	if len(seen.Commits)+len(seen.Checks) == 0 {
		return nil, nil
	}
	_, err = call[model.Outcome](ctx, r.tracker.as(j.Worker), "verification_record", model.Verification{Items: []model.ObservedItem{seen}})
	if !isRefusal(err) {
		return nil, err
	}
	res.unobserved = true
	for _, commit := range seen.Commits {
		reported = append(reported, commit.Hash)
	}
	return reported, nil
}
