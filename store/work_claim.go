package store

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"project-mcp/internal/model"
)

// Claim takes a ready item for the caller, or renews or resumes a claim.
func (s *Store) Claim(ctx context.Context, by model.Caller, request model.ClaimRequest) (model.Claimed, error) {
	lease := cmp.Or(request.LeaseMinutes, model.DefaultLeaseMinutes)
	if lease < 1 || lease > model.MaxLeaseMinutes {
		return model.Claimed{}, model.Errorf(model.Invalid, "leaseMinutes must be from 1 to %d, not %d.", model.MaxLeaseMinutes, lease)
	}
	if request.Supervised && (request.Review || request.Resume || by.From.Worker == "") {
		return model.Claimed{}, model.Errorf(model.Invalid, "supervised needs a worker's label, for the runner to hand to its agent, and cannot be combined with review or resume.")
	}
	var (
		item   *row
		reason string
	)
	return write(ctx, s, by,
		func(t *txn) (err error) {
			t.supervised = request.Supervised
			item, reason, err = t.claim(request)
			if item != nil && err == nil {
				t.touch(item)
				item.ClaimExpiresAt = t.wall.Add(time.Duration(lease) * time.Minute)
			}
			return err
		},
		func(t *txn) (out model.Claimed, err error) {
			if item == nil && request.Provisional {
				return model.Claimed{Reason: reason}, errRollBack
			}
			if item == nil {
				return model.Claimed{Reason: reason}, nil
			}
			out = model.Claimed{Claimed: true, Worker: item.Worker, ClaimID: item.Claim, ExpiresAt: item.ClaimExpiresAt, Item: &model.Entity{}, Outcome: t.changeOutcome()}
			if t.supervised && request.Resume {
				out.ClaimID = ""
				out.Remark("A runner holds this item for you, and keeps its claimId. work_finish takes the id.")
			}
			if *out.Item, err = t.presentOne(item); err != nil {
				return out, err
			}
			out.Context, err = t.claimContext(item, &out.Remarks)
			return out, err
		})
}

// claim returns the item that the request now holds, or else why nothing is ready.
func (t *txn) claim(request model.ClaimRequest) (item *row, reason string, err error) {
	w, err := t.workClauses(request.WorkFilter)
	if err != nil {
		return nil, "", err
	}
	if request.ID != "" {
		if item, err = t.resolveWork(request.ID); err != nil {
			return nil, "", err
		}
	}
	if request.WorkFilter != (model.WorkFilter{}) && request.ID+request.ClaimID != "" {
		return nil, "", model.Errorf(model.Invalid, "label, parentId and milestoneId choose among ready work, and cannot be combined with id or claimId.")
	}
	if request.ClaimID != "" {
		item, err = t.renewClaim(request.ClaimID, item)
		return item, "", err
	}
	if item == nil && request.Resume {
		if item, err = t.firstOwnClaim(w); err != nil {
			return nil, "", err
		}
	}
	switch {
	case item != nil && (request.Review || request.Resume && item.Status == model.InReview && item.Claim != ""):
		return item, "", t.claimReview(item, request.Resume)
	case item != nil:
		item, err = t.claimNamed(item, request.Resume)
		return item, "", err
	case request.Review:
		return t.claimNextReview(w)
	}
	offers, reason, err := t.explainedOffers(w, 1, &t.outcome.Remarks)
	if err != nil || len(offers) == 0 {
		return nil, reason, err
	}
	if item, err = t.getOne(offers[0].Slug); err != nil {
		return nil, "", err
	}
	return item, "", t.claimReady(item)
}

// firstOwnClaim returns the oldest item that meets w and that the caller's worker holds, or nil.
func (t *txn) firstOwnClaim(w *clauses) (*row, error) {
	held, err := t.ownHoldings(w)
	if err != nil || len(held) == 0 {
		return nil, err
	}
	return t.getOne(held[0].Slug)
}

// claimNamed claims a work item, or the fix of an issue, whether or not it is offered.
func (t *txn) claimNamed(item *row, resume bool) (_ *row, err error) {
	if item.Kind == model.Issue {
		if item, err = t.fixToClaim(item, resume); err != nil {
			return nil, err
		}
	}
	if resume && item.Claim != "" && item.Status != model.InReview {
		resumed, err := t.resume(item)
		if err != nil || resumed {
			return item, err
		}
	}
	if !t.isClaimable(item) {
		return nil, t.refuseClaim(item, resume)
	}
	if err := t.remarkNotOffered(item); err != nil {
		return nil, err
	}
	return item, t.claimReady(item)
}

// resume gives the caller's worker an item that it holds, or that another worker of the same agent and person does.
func (t *txn) resume(item *row) (resumed bool, err error) {
	own, err := t.ownWorker()
	if err != nil {
		return false, err
	}
	s, err := t.supervisionOf(item.Claim)
	t.supervised = s.runs(t.by)
	switch {
	case err != nil:
		return false, err
	case s.Supervised && !t.supervised && !t.isClaimable(item):
		return false, model.Errorf(model.Conflict, "A runner holds %s as %s. To end that, stop the worker or set the item's status to todo.", item.Slug, item.Worker)
	case s.Supervised:
		return t.supervised, nil
	case own != "" && item.Worker == own:
		return true, nil
	}
	resumable, err := t.isResumable(item)
	if err != nil || !resumable {
		return false, err
	}
	t.outcome.Remark("You have taken this claim over from %s, whose claimId has ended. Some of the work may be done already.", holderOf(&item.record))
	return true, t.startClaim(item)
}

// isResumable reports whether an item's claim is that of the caller's agent and person.
func (v *view) isResumable(item *row) (bool, error) {
	if item.Worker == "" { // The claim is from before there were workers.
		return item.ClaimedBy == v.by.Agent.Name, nil
	}
	holder, err := v.workerNamed(item.Worker)
	return holder.actsAs(v.by), err
}

// holderOf names who has the claim on an item: its worker, unless the claim is from before there were workers.
func holderOf(item *record) string { return cmp.Or(item.Worker, item.ClaimedBy) }

// asWorker ends a sentence that names the agent of a claim.
func asWorker(item *record) string {
	if item.Worker == "" {
		return ""
	}
	return " (worker " + item.Worker + ")"
}

func (t *txn) refuseClaim(item *row, resume bool) error {
	reasons, err := t.whyNotReady(item)
	if err != nil {
		return err
	}
	advice, err := t.adviseOnClaim(item, resume)
	if err != nil {
		return err
	}
	return model.Errorf(model.Conflict, "%s cannot be claimed: %s. %s", item.Slug, strings.Join(reasons, "; "), advice)
}

// adviseOnClaim says what to do about an item that cannot be claimed. A restarted agent must find the way back to its
// claim, and another copy must not take it for its own.
func (t *txn) adviseOnClaim(item *row, resume bool) (string, error) {
	const takeOther = "work_claim without an id for what is ready."
	if item.Claim == "" {
		return "Call " + takeOther, nil
	}
	if resume {
		return "resume takes over only a claim of the same agent and person. Call " + takeOther, nil
	}
	own, err := t.ownWorker()
	if err != nil {
		return "", err
	}
	if item.Worker == "" || item.Worker == own {
		return "If that claim is your own and you have lost its claimId, call again with resume: true. Otherwise call " + takeOther, nil
	}
	holder, err := t.workerNamed(item.Worker)
	if err != nil || !holder.actsAs(t.by) {
		return "Call " + takeOther, err
	}
	return "That is another copy of your agent, which may still be at work: it last changed something " + t.lastSeen(holder) +
		". Only if you were that worker before a restart, call again with resume: true, which ends its claim. Otherwise call " + takeOther, nil
}

// remarkNotOffered says why an item that is claimed by its id would not have been offered.
func (t *txn) remarkNotOffered(item *row) error {
	until, err := t.deferredTo(&item.record)
	if err != nil {
		return err
	}
	if until != "" {
		t.outcome.Remark("This item is deferred until %s, and is not offered before then.", until)
	}
	project, err := t.getOne(item.ProjectID)
	if err != nil {
		return err
	}
	if project.Status != model.Active {
		t.outcome.Remark("The project %s is %s, so its work is not offered.", project.Slug, project.Status)
	}
	if item.Assignee == "" {
		return nil
	}
	assignees, err := t.assignees()
	if err != nil {
		return err
	}
	if !slices.Contains(assignees, item.Assignee) {
		t.outcome.Remark("This item is assigned to %s, not to you.", item.Assignee)
	}
	return nil
}

func (t *txn) claimReady(item *row) error {
	if item.Claim != "" {
		t.outcome.Remark("The claim of %s on this item lapsed at %s. Some of the work may be done already.", item.ClaimedBy, item.ClaimExpiresAt.String()+asWorker(&item.record))
	}
	return t.startClaim(item)
}

func (t *txn) startClaim(item *row) (err error) {
	t.touch(item)
	if item.Status != model.InReview {
		item.Status = model.InProgress
	}
	item.Claim = uuid.NewString()
	item.ClaimedBy = t.by.Agent.Name
	if item.Worker, err = t.ensureWorker(); err != nil {
		return err
	}
	t.newClaim = item
	return nil
}

func (t *txn) renewClaim(claimID string, named *row) (*row, error) {
	claim, item, err := t.findClaim(claimID)
	if err != nil {
		return nil, err
	}
	if err := checkClaimIsOn(item, named); err != nil {
		return nil, err
	}
	return item, claim.checkHeld(item)
}
