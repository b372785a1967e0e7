package store

import (
	"slices"

	"project-mcp/internal/model"
)

// applyChanges turns the edits made in memory into one change. Every rule is checked here, on the result, so that it holds
// alike for an update, a plan, an import and an undo.
func (t *txn) applyChanges() error {
	if err := inOrder(t.applySupervision, t.checkEvidence, t.applyReview, t.applyFixes, t.applyProofs); err != nil {
		return err
	}
	t.touched = slices.DeleteFunc(t.touched, func(r *row) bool { return !t.finalizeRow(r) })
	if len(t.touched) == 0 {
		return nil
	}
	return t.explainBrokenRule(inOrder(
		t.checkRights, t.checkPolicies, t.checkStops, t.checkObserver, t.checkProjects, t.checkReferences, t.checkAncestry,
		t.inheritTouched, t.seedDemand, t.flush, t.storeChildren, t.storeClaim, t.indexNames,
		t.checkHeights, t.checkProjectCycles, t.checkWaits,
		t.inheritBelow, t.indexReadiness, t.indexUrgency, t.flush, t.indexText, t.storeTallies,
		t.recordChange, t.recordEffects, t.forgetScans, t.bindSubjects, t.remarkOnEffects,
	))
}

// inOrder runs steps until one fails.
func inOrder(steps ...func() error) error {
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// finalizeRow sets what follows from the edits to r, and reports whether there are any.
func (t *txn) finalizeRow(r *row) bool {
	was := r.before.values()
	if r.Kind == model.WorkItem {
		// Finished work and its review are two claims, so none lasts from one status into another.
		outlived := r.Status != was.Status && r.Claim == was.Claim
		if !model.StatusOf(r.Status).KeepsClaim || r.Claim == "" || outlived {
			r.Claim = ""
			r.ClaimedBy = ""
			r.Worker = ""
			r.ClaimExpiresAt = 0
		}
		if r.Status != model.Done {
			r.Landing = ""
		}
		if !r.Finished() {
			r.FinishedAt = 0
			r.FinishAssumedFrom = ""
		} else if r.FinishedAt == 0 {
			r.FinishedAt = t.now
		}
	}
	if r.before == nil || r.Heading() != was.Heading() {
		r.NameHash = nameHash(r.Enterprise, r.Heading())
	}
	r.derive()
	if r.before == nil {
		return true
	}
	edited := r.Deleted != r.before.Deleted
	raisesVersion := r.Deleted != r.before.Deleted
	for _, f := range r.Kind.Family().Fields {
		if f.Get(&r.before.Values) != f.Get(&r.Values) {
			edited = true
			raisesVersion = raisesVersion || !f.Quiet
		}
	}
	if raisesVersion {
		r.Version = r.before.Version + 1
		r.UpdatedAt = t.now
	}
	return edited || len(r.childEdits) > 0
}

// action says what the change does to r.
func (r *row) action() string {
	switch {
	case r.before == nil:
		return model.Created
	case r.Deleted:
		return model.Removed
	case r.before.Deleted:
		return model.Restored
	}
	return model.Updated
}

// touchedOf returns the entities of one kind that the change leaves alive.
func (t *txn) touchedOf(kind model.Kind) []*row {
	var rows []*row
	for _, r := range t.touched {
		if r.Kind == kind && !r.Deleted {
			rows = append(rows, r)
		}
	}
	return rows
}
