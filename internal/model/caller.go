package model

import (
	"cmp"
	"strings"
)

// Role says what a Resource may do.
type Role string

// The roles, each of which may do all that those before it may.
const (
	RoleNone   Role = "none"
	RoleViewer Role = "viewer"
	RoleMember Role = "member"
	RoleAdmin  Role = "admin"
	RoleSudo   Role = "sudo"
)

// AtLeast reports whether r may do all that other may.
func (r Role) AtLeast(other Role) bool { return Roles.Rank(string(r)) >= Roles.Rank(string(other)) }

// AtMost returns the lower of two roles.
func (r Role) AtMost(other Role) Role {
	if r.AtLeast(other) {
		return other
	}
	return r
}

// Scope is where a call runs, as slugs. Project and Item are "" in a wider scope.
type Scope struct {
	Enterprise string
	Project    string
	Item       string
}

// Slug returns the slug of the scope's own entity.
func (s Scope) Slug() string {
	switch {
	case s.Item != "":
		return s.Item
	case s.Project != "":
		return s.Project
	}
	return s.Enterprise
}

// Reaches reports whether e may be read and updated from the scope. A milestone is the enterprise's even where it
// was made in a project.
func (s Scope) Reaches(e *Entity) bool {
	return e.Enterprise == s.Enterprise &&
		(s.Project == "" || e.ProjectID == "" || e.ProjectID == s.Project || e.Kind == Milestone)
}

// Actor is a Resource that acts, or is acted for.
type Actor struct {
	Slug string `db:"slug"`
	Name string `db:"name"`
	Kind string `db:"resource_kind"`
	Role Role   `db:"role"`
}

// Caller is who makes a call, with what rights and where. Only the guard makes one.
type Caller struct {
	Agent Actor
	// Person is whom the agent acts for, if anyone.
	Person Actor
	// Role is the lower of the two roles.
	Role Role
	// ReadOnly and NoAdmin are set where the credential lacks the scope write or admin.
	ReadOnly, NoAdmin bool
	Scope             Scope
	// StandingMoved is when scope_set last moved the scope from another project, if the call runs in that scope.
	StandingMoved Time
	// Doubt is set if the caller may not know that Scope is where its call runs.
	Doubt ScopeDoubt

	// Tool names the operation in history.
	Tool string
	// Retry is set if the call carries an idempotency key.
	Retry Retry
	// From is the request that the caller was made from.
	From *Request
}

// ScopeDoubt says why a scope may not be the one that its caller means. It completes "This ran in E1-P001, ...".
type ScopeDoubt string

// The doubts.
const (
	ScopeFallback ScopeDoubt = "the first project, since nothing has chosen one"
	ScopeShared   ScopeDoubt = "which scope_set chose, perhaps in another conversation"
	ScopeMoved    ScopeDoubt = "to which scope_set moved within the last hour"
	ScopeLeft     ScopeDoubt = "where the server starts; a scope_set from before a restart or resume no longer holds"
)

// IsClient reports whether the caller's client, or its agent where the client gives no name, has a name with the prefix.
func (c Caller) IsClient(prefix string) bool {
	return strings.HasPrefix(Fold(cmp.Or(c.From.ClientName(), c.Agent.Name)), prefix)
}

// Retry makes a write safe to repeat.
type Retry struct {
	Key string
	// Arguments is the rest of the call, which a repeat must match.
	Arguments string
}

// Need refuses a caller whose role is below the given one. what completes "may not ...".
func (c Caller) Need(role Role, what string) error {
	if c.Role.AtLeast(role) {
		return nil
	}
	who := c.Agent.Name
	if c.Person.Slug != "" {
		who += ", acting for " + c.Person.Name + ","
	}
	return Errorf(Forbidden, "%s has the role %s and may not %s. That needs the role %s.", who, c.Role, what, role)
}

// NeedWrite refuses a caller that may change nothing.
func (c Caller) NeedWrite() error {
	if c.ReadOnly {
		return Errorf(Forbidden, "This credential is read-only. Changes need one with the scope write.").Because(ErrReadOnlyAccess)
	}
	return c.Need(RoleMember, "change anything")
}

// NeedAdminScope refuses a credential that lacks the scope admin. what completes "to ...".
func (c Caller) NeedAdminScope(what string) error {
	if c.NoAdmin {
		return Errorf(Forbidden, "To %s, a credential needs the scope admin. A person can do it on the admin page.", what)
	}
	return nil
}

// NeedAdmin refuses a caller that may not change who can get in.
func (c Caller) NeedAdmin(what string) error {
	return cmp.Or(c.Need(RoleAdmin, what), c.NeedWrite(), c.NeedAdminScope(what))
}

// IsPerson reports whether the caller is a person, and not an agent that acts for one.
func (c Caller) IsPerson() bool { return c.Agent.Kind == Person && c.Person.Slug == "" }

// MayObserve reports whether what the caller records can count as observed.
func (c Caller) MayObserve() bool {
	return c.IsPerson() || c.From.Credential != nil && c.From.Credential.Verify
}

// NeedObserver refuses a caller that may not record observations.
func (c Caller) NeedObserver() error {
	if c.MayObserve() {
		return nil
	}
	return Errorf(Forbidden, "Recording what was observed takes a person, or a token from: project-mcp token create --verify. An agent reports evidence with evidence_add.")
}

// Self returns the person that the agent acts for, or else the agent.
func (c Caller) Self() Actor { return cmp.Or(c.Person, c.Agent) }

// NeedProject refuses a scope that has no project. what completes "to ...".
func (c Caller) NeedProject(what string) error {
	if c.Scope.Project != "" {
		return nil
	}
	return Errorf(ScopeRequired, `The scope %s is a whole enterprise. To %s, pass a project's slug to this call or to scope_set, such as {"scope_slug": "%s-P001"}; project_list shows them.`,
		c.Scope.Enterprise, what, c.Scope.Enterprise)
}

// NeedToImport refuses agents too, since an import is exempt from a policy's review and evidence.
func (c Caller) NeedToImport() error {
	if !c.IsPerson() {
		return Errorf(Forbidden, "Only a person can import a backlog; an agent cannot.")
	}
	if c.Scope.Project == "" {
		return cmp.Or[error](c.NeedWrite(), Errorf(Invalid, "A backlog is imported into one project, and the scope is an enterprise. Choose a project."))
	}
	return c.NeedWrite()
}
