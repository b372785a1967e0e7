package store

import (
	"encoding/json"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// storedClaim is a row of the table claims. Outcome and Answer are those of its finish, if it has had one.
type storedClaim struct {
	ID, Enterprise, Item, Outcome, Answer string
	Seq                                   int64
	Supervised, Review                    bool
}

const selectClaim = `SELECT id, enterprise, item, outcome, answer, seq, review, supervised FROM claims `

// storeClaim records the claim that the change has started, if any.
func (t *txn) storeClaim() error {
	item := t.newClaim
	if item == nil {
		return nil
	}
	return t.Exec(`INSERT INTO claims (id, enterprise, item, worker, seq, review, supervised) VALUES (?, ?, ?, ?, ?, ?, ?)`,
		item.Claim, t.enterprise, item.Slug, item.Worker, t.ledger.Seq+1, item.Status == model.InReview, t.supervised)
}

func (t *txn) findClaim(claimID string) (claim storedClaim, item *row, err error) {
	// Like a UUID, a claim is looked up beyond the enterprise so that an attempt on another can be recorded.
	claim, err = sqldb.One[storedClaim](t.Conn, selectClaim+`WHERE id = ?`, strings.ToLower(strings.TrimSpace(claimID)))
	if err != nil {
		return claim, nil, err
	}
	if claim.Enterprise != t.enterprise {
		missing := model.Errorf(model.NotFound, "claimId: no claim %s was found. Pass the claimId that work_claim returned, not the item's id.", model.Quote(claimID))
		if claim.ID != "" {
			missing.Trespasses = []model.Trespass{{Ref: claim.Item, Enterprise: claim.Enterprise}}
		}
		return claim, nil, missing
	}
	if item, err = t.getOne(claim.Item); err != nil {
		return claim, nil, err
	}
	if err := t.checkInScope(item); err != nil {
		return claim, nil, err
	}
	err = t.forgetUndoneFinish(&claim)
	return claim, item, err
}

// forgetUndoneFinish treats a claim whose finish has been undone as one that never had any.
func (t *txn) forgetUndoneFinish(claim *storedClaim) error {
	if claim.Outcome == "" {
		return nil
	}
	var answer model.Outcome
	if err := json.Unmarshal([]byte(claim.Answer), &answer); err != nil {
		return err
	}
	_, seq, _ := model.ParseChangeID(answer.ChangeID)
	_, undone, err := t.lastUndo(seq)
	if undone {
		claim.Outcome = ""
	}
	return err
}

// findOwnClaim returns the claim of the caller's worker on a work item, or on a fix of an issue: the one that it holds,
// or else its latest.
func (t *txn) findOwnClaim(named *row) (claim storedClaim, item *row, err error) {
	items := []*row{named}
	if named.Kind == model.Issue {
		if items, err = t.fixesOf(named); err != nil {
			return claim, nil, err
		}
	}
	own, err := t.ownWorker()
	if err != nil {
		return claim, nil, err
	}
	var latest storedClaim
	for _, r := range items {
		s, err := t.supervisionOf(r.Claim)
		if err != nil {
			return claim, nil, err
		}
		if own != "" && r.Worker == own || s.runs(t.by) {
			return t.findClaim(r.Claim)
		}
		claim, err := sqldb.One[storedClaim](t.Conn, selectClaim+`WHERE item = ? AND worker = ? AND worker <> '' ORDER BY seq DESC LIMIT 1`, r.Slug, own)
		if err != nil {
			return claim, nil, err
		}
		if claim.Seq > latest.Seq {
			latest = claim
		}
	}
	if latest.ID != "" {
		return t.findClaim(latest.ID)
	}
	for _, r := range items {
		if r.Claim != "" {
			return claim, nil, model.Errorf(model.Conflict, `%s is claimed by %s, which is not your worker. Pass its claimId, or take it over first with work_claim {"id": "%s", "resume": true}.`,
				r.Slug, holderOf(&r.record), r.Slug)
		}
	}
	return claim, nil, model.Errorf(model.Conflict, "Nobody has a claim on %s. Claim it with work_claim first.", named.Slug)
}

func (c storedClaim) checkHeld(item *row) error {
	var why string
	switch {
	case item.Deleted:
		why = "the item was deleted"
	case item.Claim == c.ID:
		return nil
	case c.Outcome != "":
		why = "it was finished with the outcome " + c.Outcome + ", and the item's status is now " + item.Status
	case item.Claim != "":
		why = item.ClaimedBy + " has claimed the item since" + asWorker(&item.record)
	default:
		why = "the item's status is now " + item.Status
	}
	return model.Errorf(model.Conflict, "This claim on %s has ended: %s. Call work_claim for new work.", item.Slug, why)
}

// storeUsage records what a claim's attempt has used.
func (t *txn) storeUsage(claim storedClaim, usage model.Usage) error {
	if usage == (model.Usage{}) {
		return nil
	}
	return t.Exec(`UPDATE claims SET input_tokens = ?, output_tokens = ?, cost_usd = ? WHERE id = ? AND enterprise = ?`,
		usage.InputTokens, usage.OutputTokens, usage.CostUSD, claim.ID, t.enterprise)
}

// usageOf sums what all attempts at an item have used.
func (v *view) usageOf(item *row) (model.Usage, error) {
	return sqldb.One[model.Usage](v.Conn, `SELECT `+usageSums+` FROM claims`+v.Dialect.IndexHint("claims_by_item")+` WHERE item = ?`, item.Slug)
}

const usageSums = `CAST(COALESCE(sum(input_tokens), 0) AS BIGINT) AS input_tokens, CAST(COALESCE(sum(output_tokens), 0) AS BIGINT) AS output_tokens,
	COALESCE(sum(cost_usd), 0) AS cost_usd`
