package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/google/uuid"

	"project-mcp/internal/binding"
	"project-mcp/internal/client"
	"project-mcp/internal/guard"
	"project-mcp/internal/model"
	"project-mcp/internal/terminal"
	"project-mcp/store"
)

// maxProjectNameChars leaves room for the number that tells two projects of one name apart.
const maxProjectNameChars = 100

// projectRef is what init and doctor read of a project in a tool's result.
type projectRef struct {
	ID     string       `json:"id"`
	Slug   string       `json:"slug"`
	Name   string       `json:"name"`
	Policy model.Policy `json:"policy"`
}

// chooseProject finds or creates the repository's project, says which, and returns the binding for it.
func (c *initCmd) chooseProject(ctx context.Context, s *settings, repo repository) (binding.File, error) {
	if strings.EqualFold(s.Scope, guard.NoScope) {
		return binding.File{}, errors.New("--scope must name a project, not none")
	}
	file := repo.bound
	file.Name = cmp.Or(strings.TrimSpace(file.Name), model.Cut(strings.TrimSpace(terminal.Line(binding.FolderName(repo.root))), maxProjectNameChars), "Project")
	server := cmp.Or(c.Server, file.Server)
	if server == "" && repo.path == "" && !s.dbFlagGiven {
		server = os.Getenv(urlVariable)
	}
	if server == "" {
		return c.localProject(ctx, s, file)
	}
	server, err := binding.ServerURL(server)
	if err != nil {
		return file, fmt.Errorf("--server %w", err)
	}
	if server, err = client.Origin(server); err != nil {
		return file, fmt.Errorf("--server: %w", err)
	}
	return c.serverProject(ctx, s, file, server)
}

func (c *initCmd) localProject(ctx context.Context, s *settings, file binding.File) (binding.File, error) {
	location, err := s.database()
	if err != nil {
		return file, err
	}
	place := describeDatabase(location)
	if isMissingFile(location) && s.Scope != "" && c.DryRun {
		return file, fmt.Errorf("--scope: there is no database at %s yet", place)
	}
	if isMissingFile(location) && c.DryRun { // To open it would create it.
		return c.create(file, nil, place, nil)
	}
	s.ReadOnly = c.DryRun
	err = s.asOwner(ctx, "init", func(a *app, by model.Caller) error {
		owner := client.Local{Catalog: a.server.Catalog(), Request: *a.ownerRequest()}
		var scope string
		if s.Scope != "" {
			scope = by.Scope.Slug()
		}
		project, err := findProject(ctx, owner, scope, file.Project)
		if err != nil || project != nil {
			file = useProject(file, project, place)
			return err
		}
		projects, err := listProjects(ctx, owner.WithScope(by.Scope.Enterprise))
		if err != nil {
			return err
		}
		file, err = c.create(file, projects, place, func(values model.Values) (projectRef, error) {
			by.Scope = model.Scope{Enterprise: by.Scope.Enterprise}
			var saved model.Saved
			var err error
			if file.Project == "" {
				saved, err = a.store.Create(ctx, by, model.Project, values)
			} else {
				saved, err = a.store.CreateProjectWithID(ctx, by, uuid.MustParse(file.Project), values)
			}
			return projectRef{ID: saved.ID, Slug: saved.Slug, Name: saved.Name, Policy: saved.Policy}, err
		})
		return err
	})
	return file, err
}

func isMissingFile(location string) bool {
	if store.IsPostgres(location) {
		return false
	}
	_, err := os.Stat(location)
	return errors.Is(err, fs.ErrNotExist)
}

func (c *initCmd) serverProject(ctx context.Context, s *settings, file binding.File, server string) (binding.File, error) {
	remote, err := remoteClient(server)
	if err != nil {
		return file, err
	}
	wasThere := file.Server == server && s.Scope == ""
	file.Server = server
	projects, err := listProjects(ctx, remote)
	if err != nil && wasThere { // The clients sign in by themselves.
		say("The project %q is on %s, and could not be checked. %v", file.Name, server, err)
		return file, nil
	}
	if err != nil {
		return file, err
	}
	project, err := findProject(ctx, remote, slugAmong(projects, s.Scope), file.Project)
	switch {
	case err != nil || project != nil:
		return useProject(file, project, server), err
	case wasThere:
		return file, fmt.Errorf("%s has no project %s that you can see; bind another with --scope, or start anew with --remove and then --server", server, file.Project)
	case file.Project != "":
		say("The work of the project that was bound here stays where it is. To copy its work items here:\n"+
			"  project-mcp export --scope %s --format csv -o work.csv && project-mcp import work.csv", file.Project)
		file.Project = ""
	}
	return c.create(file, projects, server, func(values model.Values) (projectRef, error) {
		type arguments struct {
			Name   string       `json:"name"`
			Policy model.Policy `json:"policy,omitzero"`
		}
		saved, err := client.Call[projectRef](ctx, remote, "project_create", arguments{values.Name, values.Policy})
		if model.CodeOf(err) == model.Forbidden {
			return client.Call[projectRef](ctx, remote, "project_create", arguments{Name: values.Name})
		}
		return saved, err
	})
}

// findProject returns the project of scope, which must have one. With no scope, it returns the one with the given
// UUID, or nil.
func findProject(ctx context.Context, c client.Client, scope, id string) (*projectRef, error) {
	if scope == "" && id == "" {
		return nil, nil
	}
	info, err := client.Call[projectRef](ctx, c.WithScope(cmp.Or(scope, id)), "project_get_info", struct{}{})
	missing := model.CodeOf(err) == model.ScopeRequired || model.CodeOf(err) == model.NotFound || err == nil && info.ID == ""
	switch {
	case missing && scope != "":
		return nil, fmt.Errorf("--scope: %q is no project; `project-mcp call project_list` shows them", scope)
	case missing:
		return nil, nil
	case err != nil:
		return nil, err
	}
	return &info, nil
}

func listProjects(ctx context.Context, c client.Client) (projects []projectRef, err error) {
	var paging struct {
		Cursor string `json:"cursor,omitempty"`
	}
	for {
		page, err := client.Call[model.Page[projectRef]](ctx, c, "project_list", paging)
		projects = append(projects, page.Items...)
		if err != nil || page.Next == nil {
			return projects, err
		}
		paging.Cursor = *page.Next
	}
}

// slugAmong returns the whole slug for a project's name or short slug, and any other ref as it is.
func slugAmong(projects []projectRef, ref string) string {
	form, isSlug := model.ParseSlug(ref)
	for _, project := range projects {
		if isSlug && slices.Contains(form.In(model.EnterpriseOf(project.Slug), ""), project.Slug) || !isSlug && model.Fold(project.Name) == model.Fold(ref) {
			return project.Slug
		}
	}
	return ref
}

// useProject binds an existing project, if there is one. A binding that has it already keeps its name, since the
// project may be called otherwise in a colleague's database.
func useProject(file binding.File, project *projectRef, place string) binding.File {
	if project == nil {
		return file
	}
	say("The project is %s %q, in %s.", project.Slug, project.Name, place)
	if file.Project != project.ID {
		file.Project = project.ID
		file.Name = terminal.Line(project.Name)
	}
	return file
}

// create makes the project of a binding, under a name that none of the other projects has: one of the same name may
// belong to another repository.
func (c *initCmd) create(file binding.File, others []projectRef, place string, save func(model.Values) (projectRef, error)) (binding.File, error) {
	named := func(name string) int {
		return slices.IndexFunc(others, func(other projectRef) bool { return model.Fold(other.Name) == model.Fold(name) })
	}
	name := file.Name
	for n := 2; named(name) >= 0; n++ {
		name = fmt.Sprintf("%s (%d)", file.Name, n)
	}
	saved := projectRef{ID: uuid.Nil.String()}
	if c.DryRun {
		say("Would create the project %q, in %s.", name, place)
	} else {
		var err error
		if saved, err = save(model.Values{Name: name, Policy: model.Policy{Order: model.OrderCriticalPath}}); err != nil {
			return file, err
		}
		say("Created the project %s %q, in %s.", saved.Slug, name, place)
		if saved.Policy.Order != model.OrderCriticalPath {
			say("It offers work in queue order, since only a person who is an admin may set a policy. One can run:\n"+
				`  project-mcp call project_update '{"id": "%s", "policy": {"order": "critical-path"}}'`, saved.Slug)
		}
	}
	if i := named(file.Name); i >= 0 {
		say("%s is called %q already. To use that one instead: project-mcp init --scope %[1]s", others[i].Slug, others[i].Name)
	}
	if file.Project == "" {
		file.Project = saved.ID
		file.Name = name
	}
	return file, nil
}
