package store

import (
	"fmt"
	"slices"
	"strconv"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// isClaimable reports whether r can be claimed by its id now.
func (v *view) isClaimable(r *row) bool { return r.ReadyAt != 0 && r.ReadyAt <= v.wall }

// isReady reports whether r is claimable, and is not deferred.
func (v *view) isReady(r *row) (bool, error) {
	if !v.isClaimable(r) {
		return false, nil
	}
	until, err := v.deferredTo(&r.record)
	return until == "", err
}

// whyStatus explains a status that keeps r from being ready.
func (v *view) whyStatus(r *row) (string, error) {
	reason := "its status is " + r.Status
	if r.Status == model.InReview {
		return reason + ", until a verdict makes it " + proposedStatus(&r.record) + " or sends it back", nil
	}
	if r.Status != model.Blocked || r.Attempts == 0 {
		return reason, nil
	}
	policy, err := v.policyOf(r.ProjectID)
	if err != nil || r.Attempts < policy.AttemptLimit() {
		return reason, err
	}
	notes, err := v.failureNotes(r, 300)
	reason += fmt.Sprintf(" after %d failed attempts", r.Attempts)
	for i, note := range notes {
		separator := ", "
		if i == 0 {
			separator = ": "
		}
		reason += separator + strconv.Quote(note.Text)
	}
	return reason, err
}

// whyNotReady returns a clause for each thing that keeps r from being ready.
func (v *view) whyNotReady(r *row) (reasons []string, err error) {
	switch {
	case r.Claim != "" && r.ClaimExpiresAt > v.wall:
		reasons = append(reasons, "it is claimed by "+r.ClaimedBy+" until "+r.ClaimExpiresAt.String()+asWorker(&r.record))
	case r.Status == model.InProgress && r.Claim == "":
		reasons = append(reasons, "it is in-progress without a claim; set its status to todo to offer it again")
	case !model.StatusOf(r.Status).Offered && r.Claim == "":
		reason, err := v.whyStatus(r)
		if err != nil {
			return nil, err
		}
		reasons = append(reasons, reason)
	}
	until, err := v.deferredTo(&r.record)
	if err != nil {
		return nil, err
	}
	if until != "" {
		reasons = append(reasons, "it is deferred until "+until)
	}
	if r.Head != 0 {
		child, err := v.headOf(r)
		if err != nil {
			return nil, err
		}
		reasons = append(reasons, "it has unfinished children, the first being "+child)
	}
	if !r.Gated {
		return reasons, nil
	}
	ancestors, err := v.ancestors(r)
	if err != nil {
		return nil, err
	}
	for i, link := range append([]*row{r}, ancestors...) {
		who := "it"
		if i > 0 {
			who = "its ancestor " + link.Slug
			if holdsChildren(link.Status) {
				reasons = append(reasons, who+" is "+link.Status)
			}
		}
		waits, err := v.waitsOf(link)
		if err != nil {
			return nil, err
		}
		for _, wait := range waits {
			reasons = append(reasons, who+wait)
		}
	}
	return reasons, nil
}

// waitsOf says which prerequisites and which earlier sibling r itself waits for. Its parent must be loaded.
func (v *view) waitsOf(r *row) (waits []string, err error) {
	open, err := v.unfinishedPrerequisites(r)
	if err != nil {
		return nil, err
	}
	if len(open) > 0 {
		waits = append(waits, " waits for "+model.Some(open))
	}
	if parent := v.rows[r.ParentID]; parent != nil && waitsInQueue(&r.record, &parent.record) {
		sibling, err := v.headOf(parent)
		if err != nil {
			return nil, err
		}
		waits = append(waits, " comes after "+sibling+" in the ordered queue of "+parent.Slug)
	}
	return waits, nil
}

func (v *view) unfinishedPrerequisites(r *row) ([]string, error) {
	prerequisites, err := v.get(r.DependsOn...)
	return slugsOf(slices.DeleteFunc(prerequisites, func(p *row) bool { return !p.Open })), err
}

func (v *view) headOf(parent *row) (string, error) {
	return sqldb.One[string](v.Conn, `SELECT e.slug FROM entities e WHERE e.parent = ? AND e.parent <> '' AND e.open AND e.position = ? AND `+inEnterprise,
		parent.Slug, parent.Head, v.enterprise)
}
