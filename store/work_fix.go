package store

import (
	"slices"

	"project-mcp/internal/model"
)

// resolveWork returns the work item or the issue that the argument id names.
func (v *view) resolveWork(ref string) (*row, error) {
	item, err := v.resolve(ref, refSpec{arg: "id", kind: model.WorkItem})
	if model.CodeOf(err) != model.NotFound {
		return item, err
	}
	issue, issueErr := v.resolve(ref, refSpec{arg: "id", kind: model.Issue})
	if model.CodeOf(issueErr) != model.NotFound {
		return issue, issueErr
	}
	if requirement, _ := v.resolve(ref, refSpec{kind: model.Requirement}); requirement != nil { // If that fails too, the first error stands.
		return nil, model.Errorf(model.NotFound, "id: %s is a requirement, not a work item. Create work that has it in requirementIds, and claim that.", requirement.Slug)
	}
	return nil, err
}

// fixToClaim returns the unfinished fix of an issue that a claim should take, and makes one if there is none.
func (t *txn) fixToClaim(issue *row, resume bool) (*row, error) {
	if issue.Finished() {
		return nil, model.Errorf(model.Conflict, "%s cannot be claimed: its state is %s. Set its state to Open first, or call work_claim without an id.", issue.Slug, issue.State)
	}
	fixes, err := t.fixesOf(issue)
	if err != nil {
		return nil, err
	}
	fixes = slices.DeleteFunc(fixes, func(r *row) bool { return !r.Open })
	if len(fixes) == 0 {
		return t.createFix(issue)
	}
	own, err := t.ownWorker()
	if err != nil {
		return nil, err
	}
	for _, prefers := range []func(*row) bool{
		func(r *row) bool { return resume && r.Claim != "" && r.Worker == own },
		func(r *row) bool { return resume && r.Claim != "" && r.ClaimedBy == t.by.Agent.Name },
		t.isClaimable,
	} {
		if at := slices.IndexFunc(fixes, prefers); at >= 0 {
			return fixes[at], nil
		}
	}
	return fixes[0], nil
}

// priorityOfFix returns the higher of an issue's priority and severity.
func priorityOfFix(issue *row) string {
	return model.Priorities.Values[min(model.Priorities.Rank(issue.Priority), model.Priorities.Rank(issue.Severity))-1]
}

// createFix makes the task that fixes an issue, at the top of the issue's project.
func (t *txn) createFix(issue *row) (*row, error) {
	fix, err := t.newRow(model.WorkItem, issue.ProjectID)
	if err != nil {
		return nil, err
	}
	fix.ProjectID = issue.ProjectID
	fix.Position = t.nextPosition()
	fix.Level = model.LevelTask
	fix.Title = model.Cut("Fix: "+issue.Title, model.MaxLine)
	fix.Description = issue.Description
	fix.Priority = priorityOfFix(issue)
	fix.Assignee = issue.Assignee
	fix.Labels = issue.Labels
	fix.RequirementIDs = issue.RequirementIDs
	fix.Fixes = issue.Slug
	fix.derive()
	t.outcome.Remark("The task %s was made to fix %s. When it is done, so is the issue.", fix.Slug, issue.Slug)
	return fix, nil
}
