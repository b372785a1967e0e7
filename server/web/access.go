package web

import (
	"context"
	"time"

	"project-mcp/internal/args"
	"project-mcp/internal/model"
)

// accessResult is the response to an accessAction.
type accessResult struct {
	Secret string `json:"secret,omitempty"`
}

// accessAction is an operation on credentials or webhooks. These are no tools, so that no text can talk a model into one.
type accessAction func(*site, context.Context, model.Caller, []byte) (accessResult, error)

var accessActions = map[string]accessAction{
	"token_create":      withArguments((*site).createToken),
	"invitation_create": withArguments((*site).invite),
	"credential_revoke": withArguments((*site).revoke),
	"webhook_add":       withArguments((*site).addWebhook),
	"webhook_test":      withArguments((*site).testWebhook),
	"webhook_remove":    withArguments((*site).removeWebhook),
}

// withArguments reads an action's arguments as those of a tool are read.
func withArguments[In any](run func(*site, context.Context, model.Caller, In) (accessResult, error)) accessAction {
	return func(s *site, ctx context.Context, by model.Caller, body []byte) (accessResult, error) {
		sent, err := args.Parse(body)
		if err != nil {
			return accessResult{}, err
		}
		var in In
		if err := decode(args.Of[In](), sent, &in); err != nil {
			return accessResult{}, err
		}
		return run(s, ctx, by, in)
	}
}

type tokenArgs struct {
	For    string `json:"for" need:"true" help:"The person or agent."`
	Label  string `json:"label" help:"What it is for."`
	Rights string `json:"rights" enum:"read,write,admin" help:"Its widest scope."`
	ActAs  bool   `json:"actAs" help:"It may act for other people."`
	Days   int    `json:"days" help:"Its lifetime; none for ever."`
}

func (s *site) createToken(ctx context.Context, by model.Caller, in tokenArgs) (accessResult, error) {
	const maxDays = 36_500
	if in.Days > maxDays {
		return accessResult{}, model.Errorf(model.Invalid, "days must be at most %d. Leave it out for a token that never expires.", maxDays)
	}
	issued, err := s.Store.CreateToken(ctx, by, model.NewToken{
		For: in.For, Label: in.Label, ReadOnly: in.Rights == "read", Admin: in.Rights == "admin", ActAs: in.ActAs,
		Lifetime: time.Duration(in.Days) * 24 * time.Hour,
	})
	return accessResult{issued.Secret}, err
}

type invitationArgs struct {
	Name  string `json:"name" need:"true" help:"The person."`
	Email string `json:"email" help:"Their address."`
	Role  string `json:"role" enum:"viewer,member,admin,sudo" help:"Their role."`
}

func (s *site) invite(ctx context.Context, by model.Caller, in invitationArgs) (accessResult, error) {
	issued, err := s.Store.Invite(ctx, by, model.Invitee{Name: in.Name, Email: in.Email, Role: model.Role(in.Role)})
	return accessResult{issued.Link(by.From.BaseURL)}, err
}

type revokeArgs struct {
	ID string `json:"id" need:"true" help:"The credential."`
}

func (s *site) revoke(ctx context.Context, by model.Caller, in revokeArgs) (accessResult, error) {
	_, err := s.Store.Revoke(ctx, by, in.ID)
	return accessResult{}, err
}

func (s *site) manageAccess(ctx context.Context, req *model.Request, name string, body []byte) ([]byte, error) {
	if s.toolset.ReadOnly {
		return nil, errReadOnly()
	}
	var result accessResult
	err := s.Catalog.Guarded(ctx, req, name, func(by model.Caller) (err error) {
		result, err = accessActions[name](s, ctx, by, body)
		return err
	})
	if err != nil {
		return nil, err
	}
	return model.Encode(result)
}
