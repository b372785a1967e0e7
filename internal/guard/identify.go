package guard

import (
	"context"
	"strings"

	"project-mcp/internal/model"
)

// identify returns who a request is in an enterprise, or with "" in its own. The scope is that enterprise.
func (g *Guard) identify(ctx context.Context, req *model.Request, enterprise string) (by model.Caller, err error) {
	by.From = req
	if req.Credential != nil {
		return g.identifyByCredential(ctx, req, enterprise)
	}
	if req.Shared {
		return by, credentialRequired()
	}
	name := req.ClientName()
	if req.Owner {
		by.Agent, err = g.store.Actor(ctx, model.OwnerSlug)
	} else {
		by.Agent, err = g.approvedActor(ctx, name, enterprise)
	}
	if err != nil {
		return by, err
	}
	if by.Agent.Slug == "" {
		return by, notApproved(name, enterprise)
	}
	if !req.Owner {
		if err := g.checkIssuedTo(ctx, req, by.Agent, enterprise); err != nil {
			return by, err
		}
	}
	by.Role = by.Agent.Role
	by.Scope.Enterprise = enterprise
	if enterprise == "" {
		by.Scope.Enterprise = model.EnterpriseOf(by.Agent.Slug)
	}
	req.Trace.Agent = by.Agent.Slug
	return by, nil
}

// agentNameChanged reports whether a request gives another name than its session began with.
func agentNameChanged(req *model.Request) bool {
	return req.Session != nil && model.Fold(req.Session.AgentName) != model.Fold(req.ClientName())
}

// checkIssuedTo checks that a key is used by the agent that it was issued to, under any of its names.
func (g *Guard) checkIssuedTo(ctx context.Context, req *model.Request, agent model.Actor, enterprise string) error {
	if !agentNameChanged(req) {
		return nil
	}
	issuedTo, err := g.approvedActor(ctx, req.Session.AgentName, enterprise)
	if err == nil && issuedTo.Slug != agent.Slug {
		return noSession()
	}
	return err
}

// claudeCode is the one client whose name comes with a suffix of its user's choice.
const claudeCode = "claude code"

func (g *Guard) approvedActor(ctx context.Context, name, enterprise string) (model.Actor, error) {
	actor, err := g.store.Approved(ctx, name, enterprise)
	if err != nil || actor.Slug != "" {
		return actor, err
	}
	switch direct := withoutProxy(name); {
	case direct != name:
		return g.approvedActor(ctx, direct, enterprise)
	case strings.HasPrefix(model.Fold(name), claudeCode):
		return g.store.Approved(ctx, claudeCode, enterprise)
	case model.IsLateAgent(name):
		// If the database cannot be written to, the usual refusal says what to do.
		if g.store.AddWellKnownAgent(ctx, name) == nil {
			return g.store.Approved(ctx, name, enterprise)
		}
	}
	return actor, nil
}

// withoutProxy returns a client's name without the " (via mcp-remote VERSION)" that mcp-remote appends.
func withoutProxy(name string) string {
	direct, version, _ := strings.Cut(name, " (via mcp-remote ")
	if strings.HasSuffix(version, ")") {
		return direct
	}
	return name
}

func notApproved(name, enterprise string) *model.Error {
	if name == "" {
		return model.Errorf(model.Unauthorized, "%s The client gave no name in clientInfo; with one, run: project-mcp agent approve NAME", NotApproved).Because(model.ErrNotApproved)
	}
	command := "project-mcp agent approve "
	if enterprise != "" && enterprise != model.FirstEnterprise {
		command += "--scope " + enterprise + " "
	}
	return model.Errorf(model.Unauthorized, "%s To approve it, run: %s%s", NotApproved, command, shellQuote(withoutProxy(name))).Because(model.ErrNotApproved)
}

// shellQuote quotes a client's name so that a pasted command takes it as one argument, and as nothing else.
func shellQuote(name string) string {
	word := model.ShellWord(name)
	if strings.HasPrefix(name, "-") {
		return "-- " + word
	}
	return word
}
