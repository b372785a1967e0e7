package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"project-mcp/internal/binding"
	"project-mcp/internal/guard"
	"project-mcp/internal/model"
	"project-mcp/store"
)

// scopeVariables name the default scope where --scope does not, each within the one before.
var scopeVariables = []string{"PROJECT_MCP_ENTERPRISE_ID", "PROJECT_MCP_PROJECT_ID"}

// defaultScope returns the full slug of the scope that the settings name, which must exist.
func (s *settings) defaultScope(ctx context.Context, db *store.Store) (string, error) {
	if strings.EqualFold(s.Scope, guard.NoScope) {
		return guard.NoScope, nil
	}
	if s.Scope != "" {
		return locateScope(ctx, db, "--scope", s.Scope, "")
	}
	var scope string
	for _, variable := range scopeVariables {
		if ref := os.Getenv(variable); ref != "" {
			var err error
			if scope, err = locateScope(ctx, db, variable, ref, model.EnterpriseOf(scope)); err != nil {
				return "", err
			}
		}
	}
	return scope, nil
}

// locateScope returns the full slug for a setting's UUID, slug or project name. within is an enterprise, or "".
func locateScope(ctx context.Context, db *store.Store, setting, ref, within string) (string, error) {
	home := cmp.Or(within, model.FirstEnterprise)
	form, isSlug := model.ParseSlug(ref)
	switch {
	case isSlug && form.Enterprise == 0 && form.Family.Kind == model.Project:
		ref = form.In(home, "")[0]
	case uuid.Validate(ref) != nil && (!isSlug || form.Enterprise == 0):
		owner := model.Caller{Role: model.RoleSudo, Scope: model.Scope{Enterprise: home}, From: &model.Request{Owner: true}}
		named, err := db.Get(ctx, owner, model.Target{Kind: model.Project, Ref: ref})
		if err == nil {
			return named.Slug, nil
		}
		if model.CodeOf(err) != model.NotFound && !isSlug {
			return "", fmt.Errorf("%s: %w", setting, err)
		}
	}
	place, err := db.Locate(ctx, ref)
	if err == nil && (place.Slug == "" || place.Scope().Slug() != place.Slug || place.Enterprise != cmp.Or(within, place.Enterprise)) {
		err = fmt.Errorf("%s: %s has no enterprise, project or work item %q; `project-mcp call project_list` shows the projects", setting, cmp.Or(within, "the database"), ref)
	}
	return place.Slug, err
}

// bindingUse says which calls of a process run in the project of the repository that it was started in.
type bindingUse int

const (
	// bindAll is for the commands that work in a project.
	bindAll bindingUse = iota
	// bindStdio is for a process that serves HTTP, whose callers are in no repository.
	bindStdio
	// bindIfUsable is for the commands that need only an enterprise, and so must work whatever the binding says.
	bindIfUsable
)

// boundScope finds the project of the working folder. It reads the binding for each call until that project has been
// found, so that a running server works as soon as init has run. From then on, no checkout moves it.
type boundScope struct {
	store *store.Store
	use   bindingUse
	found atomic.Pointer[binding.File]
	// absentAt is when there last was no binding.
	absentAt atomic.Pointer[time.Time]
}

// bindingRecheck is how long the absence of a binding is relied on. The search for one takes a dozen system calls, and
// init takes longer than this to start.
const bindingRecheck = 10 * time.Millisecond

// Resolve implements guard.Binding.
func (b *boundScope) Resolve(ctx context.Context, req *model.Request) (string, error) {
	if b.use == bindStdio && req.Connection == nil {
		return "", nil
	}
	slug, err := b.locate(ctx)
	if b.use == bindIfUsable && model.CodeOf(err) != model.Unavailable {
		return slug, nil
	}
	return slug, err
}

func (b *boundScope) locate(ctx context.Context) (string, error) {
	file := b.found.Load()
	if file == nil {
		if at := b.absentAt.Load(); at != nil && time.Since(*at) < bindingRecheck {
			return "", nil
		}
		began := time.Now()
		read, path, err := binding.Find(".")
		if path == "" { // Also a working folder that is gone binds nothing.
			b.absentAt.Store(&began)
			return "", nil
		}
		if err != nil {
			return "", model.Errorf(model.ScopeRequired, "%v.", err)
		}
		file = &read
	}
	if file.Server != "" {
		return "", model.Errorf(model.Invalid, "This repository's project %s is on the server %s, and this process uses a local database. "+
			"Run `project-mcp init` in the repository, which connects its clients to that server. To use a project of this database here, give --scope.",
			model.Quote(file.Name), file.Server)
	}
	place, err := b.store.Locate(ctx, file.Project)
	if err != nil {
		return "", err
	}
	if place.Kind != model.Project {
		return "", model.Errorf(model.ScopeRequired, "This repository's project %s (%s, from %s) is not in this database. "+
			"Run `project-mcp init` in the repository, which creates it; if it should be there already, run `project-mcp doctor`. Do not use another project in its place.",
			model.Quote(file.Name), file.Project, binding.FileName)
	}
	b.found.Store(file)
	return place.Slug, nil
}
