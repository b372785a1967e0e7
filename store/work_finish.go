package store

import (
	"cmp"
	"context"
	"encoding/json"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// Finish is End without options, evidence or usage.
func (s *Store) Finish(ctx context.Context, by model.Caller, finish model.Finish) (model.Finished, error) {
	return s.End(ctx, by, model.Ending{Finish: finish})
}

// End ends a claim. A repeat gets the first answer again, with the item as it now stands, and stores a note that is new.
func (s *Store) End(ctx context.Context, by model.Caller, finish model.Ending) (model.Finished, error) {
	finish.Outcome = cmp.Or(finish.Outcome, model.Done)
	if strings.TrimSpace(finish.Note) == "" {
		finish.Note = ""
	}
	if err := cmp.Or(checkOptions(finish), finish.Usage.Check()); err != nil {
		return model.Finished{}, sayNotStored(err, "note", finish.Note)
	}
	var (
		claim    storedClaim
		item     *row
		repeated bool
	)
	out, err := write(ctx, s, by,
		func(t *txn) (err error) {
			if claim, item, err = t.claimToFinish(finish); err != nil {
				return err
			}
			if claim.isReport(finish, item) {
				return t.report(item, finish)
			}
			if err := t.storeUsage(claim, finish.Usage); err != nil {
				return err
			}
			t.supervised = claim.Supervised
			repeated = claim.isRepeatedBy(finish, item)
			if err := claim.checkHeld(item); err != nil && !repeated {
				return err
			}
			if err := t.addReported(item, finish.EvidenceReport); err != nil {
				return err
			}
			if repeated {
				return t.addLateNote(claim, item, finish)
			}
			return t.finish(item, finish)
		},
		func(t *txn) (model.Finished, error) {
			if repeated {
				return t.repeatedAnswer(claim, item)
			}
			return t.finishAnswer(claim, item, finish.Outcome)
		})
	return out, sayNotStored(err, "note", finish.Note)
}

// sayNotStored adds to a refusal that the text which came with the call is lost.
func sayNotStored(err error, arg, text string) error {
	code := model.CodeOf(err)
	if code == "" || code == model.Unavailable || code == model.Internal || text == "" { // After a failure, it may have been stored.
		return err
	}
	refusal := *model.Public(err)
	refusal.Message += " Your " + arg + " was not stored."
	return &refusal
}

func checkOptions(finish model.Ending) error {
	switch {
	case len(finish.Options) == 0:
		return nil
	case finish.Outcome != model.Blocked || finish.Note == "":
		return model.Errorf(model.Invalid, "options belong to a question: give the outcome blocked, and the question as note.")
	case len(finish.Options) > model.MaxOptions:
		return model.Errorf(model.TooLarge, "options has %d entries; the limit is %d.", len(finish.Options), model.MaxOptions)
	}
	for _, option := range finish.Options {
		if err := model.CheckText("An entry of options", option, model.MaxOptionChars); err != nil {
			return err
		}
	}
	return nil
}

func (t *txn) claimToFinish(finish model.Ending) (claim storedClaim, item *row, err error) {
	var named *row
	if finish.ID != "" {
		if named, err = t.resolveWork(finish.ID); err != nil {
			return claim, nil, err
		}
	}
	switch {
	case finish.ClaimID != "":
		if claim, item, err = t.findClaim(finish.ClaimID); err != nil {
			return claim, nil, err
		}
		return claim, item, checkClaimIsOn(item, named)
	case named != nil:
		return t.findOwnClaim(named)
	}
	held, err := t.heldSlugs()
	if err != nil {
		return claim, nil, err
	}
	if held != "" {
		return claim, nil, model.Errorf(model.Invalid, "claimId is required, or else the item as id. Your worker holds %s.", held)
	}
	return claim, nil, model.Errorf(model.Invalid, "claimId is required. If you have lost it, give the item as id; project_brief lists yours under mine.")
}

// checkClaimIsOn refuses an id, if one was given, that names neither a claim's item nor the issue that it fixes.
func checkClaimIsOn(item, named *row) error {
	if named != nil && named != item && named.Slug != item.Fixes {
		return model.Errorf(model.Invalid, "claimId is a claim on %s, not on %s.", item.Slug, named.Slug)
	}
	return nil
}

// isRepeatedBy reports whether finish asks for what has happened already, and has not been undone.
func (c storedClaim) isRepeatedBy(finish model.Ending, item *row) bool {
	return item.Claim != c.ID && c.Outcome == finish.Outcome && !item.Deleted
}

func (t *txn) finish(item *row, finish model.Ending) (err error) {
	t.finishedClaim = item.Claim
	if item.Status == model.InReview {
		return t.finishReview(item, finish)
	}
	t.touch(item)
	status := finish.Outcome
	switch finish.Outcome {
	case model.Released:
		status = model.Todo
	case model.ForReview:
		status = model.InReview
	case model.Rejected:
		return model.Errorf(model.Invalid, "rejected ends a review, and this claim is on the work of %s itself. If you could not do it, the outcome is failed.", item.Slug)
	case model.Failed:
		if status, err = t.countAttempt(item); err != nil {
			return err
		}
	}
	if err := t.assign(item, model.Values{Status: status}); err != nil {
		return err
	}
	return t.addClosingNote(item, finish)
}

// countAttempt returns the status of an item, which must be touched, after one more attempt has failed.
func (t *txn) countAttempt(item *row) (status string, err error) {
	policy, err := t.policyOf(item.ProjectID)
	if err != nil {
		return "", err
	}
	item.Attempts++
	if item.Attempts < policy.AttemptLimit() {
		t.outcome.Remark("That was attempt %d of %d, so the item is offered again.", item.Attempts, policy.AttemptLimit())
		return model.Todo, nil
	}
	t.outcome.Remark("That was attempt %d, and the limit is %d, so the item is blocked until someone answers it in the inbox.", item.Attempts, policy.AttemptLimit())
	return model.Blocked, t.putInInbox(item, model.InboxFailed)
}

func (t *txn) addClosingNote(item *row, finish model.Ending) error {
	if finish.Note == "" {
		if finish.Outcome == model.Blocked {
			t.outcome.Remark("Without a note this asks nobody, and is not in the inbox. To ask a person, repeat the call with the question as note.")
		}
		return nil
	}
	t.touch(item)
	if finish.Outcome == model.Blocked && item.Status == model.Blocked && item.InboxKind == "" {
		if err := t.putInInbox(item, model.InboxQuestion); err != nil {
			return err
		}
	}
	comment, err := t.newComment(finish.Note)
	if err != nil {
		return err
	}
	comment.Closing = true
	comment.Outcome = finish.Outcome
	comment.Options = model.ListOf(finish.Options)
	return t.addComment(item, "note", &comment)
}

// addLateNote stores the note of a repeated finish, unless the claim has left that note already.
func (t *txn) addLateNote(claim storedClaim, item *row, finish model.Ending) error {
	if err := model.CheckText("note", finish.Note, model.MaxText); err != nil || finish.Note == "" {
		return err
	}
	known, err := sqldb.One[int64](t.Conn, `SELECT n FROM comments WHERE entity = ? AND enterprise = ? AND seq > ? AND body = ? LIMIT 1`,
		item.Slug, t.enterprise, claim.Seq, finish.Note)
	if err != nil || known != 0 {
		return err
	}
	t.outcome.Remark("This claim was finished before. The note is new, and has been added.")
	if finish.Outcome == model.Blocked && item.Status != model.Blocked {
		t.outcome.Remark("It is not in the inbox, since the item is no longer blocked. To ask it, claim the item again and finish with it.")
	}
	if claim.Review {
		return t.addReply(item, "", "note", finish.Note)
	}
	return t.addClosingNote(item, finish)
}

// finishedItem returns the item of a finish's answer.
func (t *txn) finishedItem(item *row) (model.Entity, error) {
	e, err := t.presentOne(item)
	e.Description = ""
	e.AcceptanceCriteria = ""
	return e, err
}

func (t *txn) repeatedAnswer(claim storedClaim, item *row) (out model.Finished, err error) {
	if err := json.Unmarshal([]byte(claim.Answer), &out); err != nil {
		return out, err
	}
	if out.Item.Status != item.Status {
		out.Remark("This claim was finished before, by %s. The item's status has since become %s.", out.ChangeID, item.Status)
	}
	out.ChangeID = cmp.Or(t.outcome.ChangeID, out.ChangeID)
	out.Item, err = t.finishedItem(item)
	return out, err
}

func (t *txn) finishAnswer(claim storedClaim, item *row, outcome string) (out model.Finished, err error) {
	out.Outcome = t.changeOutcome()
	out.Unblocked = t.unblockedSlugs(&out.Remarks)
	if out.Item, err = t.finishedItem(item); err != nil {
		return out, err
	}
	if item.Claim == claim.ID { // It was a report, and the claim goes on.
		return out, nil
	}
	answer, err := model.Encode(out)
	if err != nil {
		return out, err
	}
	return out, t.Exec(`UPDATE claims SET outcome = ?, answer = ? WHERE id = ? AND enterprise = ?`, outcome, string(answer), claim.ID, t.enterprise)
}

// unblockedSlugs returns the first of the items that the change has made ready.
func (t *txn) unblockedSlugs(remarks *model.Remarks) []string {
	slugs := append([]string{}, distinct(slugsOf(t.unblocked))...)
	if len(slugs) > maxListedSlugs {
		remarks.Remark("%d items became ready; the first %d are listed.", len(slugs), maxListedSlugs)
	}
	return first(slugs, maxListedSlugs)
}

// failureNotes returns the notes of an item's latest failed attempts, oldest first, each cut at chars.
func (v *view) failureNotes(item *row, chars int) ([]model.Comment, error) {
	if item.Attempts == 0 {
		return nil, nil
	}
	notes, _, err := v.latestCommentsWhere(item, `outcome IN ('failed', 'rejected')`, chars)
	return notes, err
}
