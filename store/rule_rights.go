package store

import (
	"slices"

	"project-mcp/internal/model"
)

// checkRights checks each edit against the caller's role, whichever tool made it.
func (t *txn) checkRights() error {
	for _, r := range t.touched {
		onlyChildren := r.before != nil && r.Version == r.before.Version
		if !r.Kind.Family().Admin || onlyChildren {
			continue
		}
		if err := t.by.Need(model.RoleAdmin, "change "+r.Kind.A()); err != nil {
			return err
		}
		t.topics = []string{TopicAccess}
		if r.Kind == model.Resource {
			if err := t.checkAccess(r); err != nil {
				return err
			}
			if err := t.endAccess(r); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkAccess guards the fields that say who can get in.
func (t *txn) checkAccess(r *row) error {
	was := r.before.values()
	is := r.values()
	if err := t.by.Need(was.Role, "change "+r.Slug+", whose role is above its own"); err != nil {
		return err
	}
	if err := t.by.Need(is.Role, "grant a role above its own"); err != nil {
		return err
	}
	if r.Slug == model.OwnerSlug && (is.Role != model.RoleSudo || is.ResourceKind == model.Team) {
		return model.Errorf(model.Forbidden, "%s is the database's owner, which the commands act as. It cannot be deleted, lose the role sudo or become a team.", r.Slug)
	}
	if !t.by.NoAdmin || r.Deleted {
		return nil
	}
	plain := r.before.live() == nil && (is.Role == model.RoleMember || is.Role == model.RoleNone)
	if is.Role != was.Role && !plain || is.Email != was.Email || is.OAuth2Sub != was.OAuth2Sub || !slices.Equal(is.Aliases, was.Aliases) {
		return model.Errorf(model.Forbidden, "Changing a resource's role, email, aliases or oauth2Sub needs a credential with the scope admin. A person can do it on the admin page.")
	}
	return nil
}

// endAccess takes every way in from a resource that the change shuts out, so that neither an undo nor a new approval
// revives a secret that may have leaked.
func (t *txn) endAccess(r *row) error {
	if r.before.live() == nil || !r.Deleted && r.Role != model.RoleNone && r.ResourceKind != model.Team {
		return nil
	}
	if err := revokeCredentials(t.Conn, `holder = ? OR agent = ?`, r.Slug, r.Slug); err != nil {
		return err
	}
	return t.Exec(`DELETE FROM passwords WHERE person = ?`, r.Slug)
}

// checkPolicies lets only a person who is an admin change a policy, since it is what binds agents.
func (t *txn) checkPolicies() error {
	isPerson := t.by.IsPerson()
	for _, r := range t.touched {
		becomesPerson := r.before != nil && r.before.ResourceKind != model.Person && r.values().ResourceKind == model.Person
		if becomesPerson && !isPerson {
			return model.Errorf(model.Forbidden, "An agent cannot make %s a person, since people may do what agents may not. A person who is an admin can change its kind.", r.Slug)
		}
		if r.before.values().Policy == r.values().Policy {
			continue
		}
		if !isPerson {
			return model.Errorf(model.Forbidden, "Only a person who is an admin can change the policy of %s; an agent cannot. "+
				"Ask your user to run `project-mcp policy --scope %s`, whose --help lists the keys.", r.Slug, r.Slug)
		}
		if err := t.by.Need(model.RoleAdmin, "change a project's policy"); err != nil {
			return err
		}
	}
	return nil
}
