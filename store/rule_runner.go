package store

import (
	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// A runner claims an item as supervised, starts an agent on it, and checks the result. It alone knows the claimId, and it
// hands its worker's label to the agent.

// supervision is what the rules need to know of a claim.
type supervision struct {
	Supervised bool
	// Worker is the claim's, and Label the one that made it. A label may also be a worker's name.
	Worker, Label string
}

func (v *view) supervisionOf(claimID string) (supervision, error) {
	if claimID == "" {
		return supervision{}, nil
	}
	return sqldb.One[supervision](v.Conn, `SELECT k.supervised, k.worker, w.stem AS label FROM claims k`+
		v.Dialect.LookupJoin("workers", "w", `w.enterprise = k.enterprise AND w.name = k.worker`)+` WHERE k.id = ?`, claimID)
}

// runs reports whether the caller is the runner's agent, under whichever identity it calls.
func (s supervision) runs(by model.Caller) bool {
	return s.Supervised && (by.From.Worker == s.Label || by.From.Worker == s.Worker)
}

// applySupervision keeps work in progress that a runner holds, whoever but the runner or a person calls it finished.
func (t *txn) applySupervision() error {
	for _, r := range t.touchedOf(model.WorkItem) {
		was := r.before.values()
		ends := model.StatusOf(r.Status).Finished || r.Status == model.InReview
		if !ends || was.Status != model.InProgress || was.Claim == t.finishedClaim {
			continue
		}
		s, err := t.supervisionOf(was.Claim)
		if err != nil {
			return err
		}
		if !s.Supervised || t.by.IsPerson() && !s.runs(t.by) {
			continue
		}
		r.Status = was.Status
		r.State = was.State
		t.remarkReported(r)
	}
	return nil
}

func (t *txn) remarkReported(r *row) {
	t.outcome.Remark("A runner holds %s, so this is only your report, and it stays in-progress. If your work is complete, end your turn: the runner then checks it and finishes the item.", r.Slug)
}

// isReport reports whether a finish is only what an agent tells its runner. A question is more: it blocks the item.
func (c storedClaim) isReport(finish model.Ending, item *row) bool {
	return c.Supervised && item.Claim == c.ID && finish.ClaimID == "" && finish.Outcome != model.Blocked
}

// report stores an agent's note for its runner. Its commits are left out, since the runner's rebase will replace them.
func (t *txn) report(item *row, finish model.Ending) error {
	t.remarkReported(item)
	if err := t.addReported(item, model.EvidenceReport{Links: finish.Links}); err != nil {
		return err
	}
	text := finish.Note
	if text == "" && finish.Outcome != model.Done {
		text = "The agent reported the outcome " + finish.Outcome + "."
	}
	return t.addReply(item, model.ReportPrefix+finish.Outcome, "note", text)
}
