package main

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"os"
	"strings"

	"github.com/google/uuid"

	"project-mcp/internal/binding"
	"project-mcp/internal/client"
	"project-mcp/internal/model"
	"project-mcp/internal/terminal"
)

// The variables that name a team's server and its token. They have no flags: other users can read a command line.
const (
	urlVariable   = "PROJECT_MCP_URL"
	tokenVariable = "PROJECT_MCP_TOKEN" //nolint:gosec // It is a name.
)

// withClient runs fn with a client of the team's server, if there is one, and else of the database. The flag --db
// chooses the database; otherwise PROJECT_MCP_URL comes before the binding's server.
func (s *settings) withClient(ctx context.Context, fn func(client.Client) error) error {
	server, project, err := s.teamServer()
	if err != nil {
		return err
	}
	if server == "" {
		return s.withApp(ctx, nil, func(a *app) error { return fn(a.client()) })
	}
	worker := strings.TrimSpace(s.Worker)
	if err := model.CheckWorkerLabel(worker); err != nil {
		return fmt.Errorf("--%w", err)
	}
	remote, err := remoteClient(server)
	if err != nil {
		return err
	}
	scope, err := remoteScope(ctx, remote, cmp.Or(strings.TrimSpace(s.Scope), project))
	if err != nil {
		return err
	}
	return fn(remote.WithWorker(worker).WithScope(scope))
}

// remoteScope returns a scope as the routes take it, which is as a whole slug or a UUID.
func remoteScope(ctx context.Context, remote client.Remote, ref string) (string, error) {
	form, _ := model.ParseSlug(ref)
	if ref == "" || form.Enterprise != 0 || uuid.Validate(ref) == nil {
		return ref, nil
	}
	result, err := remote.Do(ctx, http.MethodGet, "/v1/projects/"+client.PathSegment(ref), nil, nil)
	if err != nil {
		return "", fmt.Errorf("--scope: %w", err)
	}
	project, err := client.Decode[model.Entity](result)
	return project.Slug, err
}

// client returns a client that calls as the owner, in the default scope.
func (a *app) client() client.Client {
	return client.Local{Catalog: a.server.Catalog(), Toolset: a.config.Toolset, Request: *a.ownerRequest()}
}

// teamServer returns the URL of the server that the commands call, or "" for the database, and the binding's project.
func (s *settings) teamServer() (server, project string, err error) {
	if s.dbFlagGiven {
		return "", "", nil
	}
	bound, _, err := binding.Find(".")
	return cmp.Or(os.Getenv(urlVariable), bound.Server), bound.Project, err
}

// noteLocalDatabase tells someone whose other commands go to a team's server that this one does not.
func (s *settings) noteLocalDatabase(location string) {
	if server, _, _ := s.teamServer(); server != "" { // The guard reports a damaged binding.
		terminal.For(os.Stderr).Block(0, "This command uses the database "+describeDatabase(location)+", and not the team's server. "+
			"To use that server's database, run it on its machine, with its --db.")
	}
}

// remoteClient returns a client of a server, with the user's credential for it.
func remoteClient(server string) (client.Remote, error) {
	login, err := client.LoginFor(server)
	if err != nil {
		return client.Remote{}, err
	}
	if token := tokenFor(login.Origin()); token != "" {
		return client.NewRemote(server, client.Token(token))
	}
	if os.Getenv(tokenVariable) != "" { // The login may have greater rights than the token.
		terminal.For(os.Stderr).Block(0, tokenVariable+" is not used, since "+urlVariable+" does not name "+login.Origin()+". Your own login is used, if you have one.")
	}
	return client.NewRemote(server, login)
}

// tokenFor returns PROJECT_MCP_TOKEN for the origin of PROJECT_MCP_URL alone: any other may have come from a cloned file.
func tokenFor(origin string) string {
	named, err := client.Origin(os.Getenv(urlVariable))
	if err != nil || named != origin {
		return ""
	}
	return strings.TrimSpace(os.Getenv(tokenVariable))
}
