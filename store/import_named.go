package store

import (
	"cmp"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// assignee returns the resource with the given email address, or else with the name as its name, alias or address. One
// that is made can only be assigned work, and one that exists is left as it is.
func (in *importRun) assignee(name, email string) (string, error) {
	const byDigest = `SELECT entity FROM names WHERE digest IN (?, ?) AND enterprise = ? ORDER BY entity`
	byEmail := digest(emailSpace, model.Fold(cmp.Or(email, name)))
	if slug := in.assignees[model.Fold(email)]; slug != "" {
		return slug, nil
	}
	slug, err := in.findOrCreateNamed(in.assignees, name, func() ([]*row, error) {
		found, err := in.getAll(byDigest, nameDigest(model.Resource, name), byEmail, in.enterprise)
		if at := slices.IndexFunc(found, func(r *row) bool { return email != "" && strings.EqualFold(r.Email, email) }); at > 0 {
			found = found[at:]
		}
		return found, err
	}, model.Resource, model.Values{Name: name, Email: email, Role: model.RoleNone})
	if email != "" {
		in.assignees[model.Fold(email)] = slug
	}
	return slug, err
}

// milestone returns the project's or the enterprise's milestone with m's title.
func (in *importRun) milestone(m model.BacklogMilestone) (string, error) {
	return in.findOrCreateNamed(in.milestones, m.Title, func() ([]*row, error) {
		rows, err := in.byName(m.Title, refSpec{kind: model.Milestone})
		return slices.DeleteFunc(rows, func(r *row) bool { return r.ProjectID != "" && r.ProjectID != in.by.Scope.Project }), err
	}, model.Milestone, model.Values{Title: m.Title, Description: m.Description, DueDate: m.DueDate})
}

// findOrCreateNamed returns the slug of the first entity that find gives, or else of a new one. It is "" for no name.
func (in *importRun) findOrCreateNamed(slugs map[string]string, name string, find func() ([]*row, error), kind model.Kind, values model.Values) (string, error) {
	key := model.Fold(name)
	if key == "" || slugs[key] != "" {
		return slugs[key], nil
	}
	found, err := find()
	if err != nil {
		return "", err
	}
	r, err := in.firstOrCreate(found, kind, values)
	if err != nil {
		return "", err
	}
	slugs[key] = r.Slug
	return r.Slug, nil
}
