package store

import (
	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// policyOf returns the policy of a project, or the default for "".
func (v *view) policyOf(project string) (model.Policy, error) {
	if project == "" {
		return model.Policy{}, nil
	}
	r, err := v.getOne(project)
	if err != nil {
		return model.Policy{}, err
	}
	return r.Policy, nil
}

// projectGroup is those of the scope's projects that have the same policy and status. One query serves them all.
type projectGroup struct {
	Policy model.Policy
	Status string
}

// projectGroups returns the scope's projects in groups.
func (v *view) projectGroups() ([]projectGroup, error) {
	if v.by.Scope.Project == "" {
		return sqldb.All[projectGroup](v.Conn, `SELECT DISTINCT e.policy, e.status FROM entities e WHERE `+isLiveProject, v.enterprise)
	}
	r, err := v.getOne(v.by.Scope.Project)
	if err != nil {
		return nil, err
	}
	return []projectGroup{{r.Policy, r.Status}}, nil
}

// parseSince reads a time in the past, in the time zone of the scope's project.
func (v *view) parseSince(text string) (model.Time, error) {
	policy, err := v.policyOf(v.by.Scope.Project)
	if err != nil {
		return 0, err
	}
	return model.ParseSince(text, v.wall, policy)
}

// isOverdue reports whether r is unfinished past its due time, or past the end of its due date.
func (v *view) isOverdue(r *record) (bool, error) {
	if !r.Open || r.DueDate == "" {
		return false, nil
	}
	if r.DueAt != 0 {
		return r.DueAt < v.wall, nil
	}
	policy, err := v.policyOf(r.ProjectID)
	return r.DueDate < policy.Date(v.wall), err
}

// notDeferred filters the entities e to those that are not deferred. It takes today's date and the time.
const notDeferred = `e.deferred_date <= ? AND e.deferred_at <= ?`

// deferredTo returns the date or the time before which r is not offered, or "" if there is none or it has come.
func (v *view) deferredTo(r *record) (string, error) {
	until := ""
	if r.DeferredAt > v.wall {
		until = r.DeferredAt.String()
	}
	if r.DeferredDate == "" {
		return until, nil
	}
	policy, err := v.policyOf(r.ProjectID)
	if r.DeferredDate > policy.Date(v.wall) {
		until = max(until, r.DeferredDate)
	}
	return until, err
}
