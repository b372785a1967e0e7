package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"

	"project-mcp/internal/model"
)

type tokenCmd struct {
	Create tokenCreateCmd `cmd:"" help:"Make a token, and print it alone on standard output. It is shown once. With --read-only it lacks the scope write."`
	List   tokenListCmd   `cmd:"" help:"List the enterprise's tokens, connected apps and open invitations."`
	Revoke tokenRevokeCmd `cmd:"" help:"End a token, a connected app or an invitation, with its sessions and streams."`
}

// tokenCreateCmd takes --read-only from the settings, which have that flag already.
type tokenCreateCmd struct {
	For     string `required:"" env:"-" placeholder:"NAME" help:"The person or agent that the token acts as."`
	Label   string `env:"-" help:"What the token is for, as token list shows it."`
	Admin   bool   `env:"-" help:"Add the scope admin, with which an admin changes who can get in."`
	ActAs   bool   `env:"-" help:"Let it act for a person, named by the header X-Act-As."`
	Verify  bool   `env:"-" help:"Let it record what project-mcp verify observes, as in CI."`
	Expires string `env:"-" placeholder:"DURATION" help:"How long it lasts, such as 90d or 12h. Default: until it is revoked."`
}

func (c *tokenCreateCmd) Run(ctx context.Context, s *settings) error {
	lifetime, err := positiveDuration("--expires", c.Expires)
	if err != nil {
		return err
	}
	return s.asOwner(ctx, "token create", func(a *app, by model.Caller) error {
		token, err := a.store.CreateToken(ctx, by, model.NewToken{For: c.For, Label: c.Label, ReadOnly: s.ReadOnly, Admin: c.Admin, ActAs: c.ActAs, Verify: c.Verify, Lifetime: lifetime})
		if err != nil {
			return err
		}
		fmt.Fprintf(os.Stderr, "%s acts as %s in %s, with the scopes: %s. A server on this database now starts in shared mode.\n",
			token.ID, model.Tidy(token.Holder.Name), token.Enterprise, rightsOf(token.Credential))
		_, err = fmt.Println(token.Secret)
		return err
	})
}

// rightsOf lists a credential's scopes, and what else it may do.
func rightsOf(c model.Credential) string {
	if c.Kind == model.Invitation {
		return ""
	}
	rights := c.Scopes()
	if c.ActAs {
		rights += " act-as"
	}
	if c.Verify {
		rights += " verify"
	}
	return rights
}

type tokenListCmd struct{}

func (tokenListCmd) Run(ctx context.Context, s *settings) error {
	return s.asOwner(ctx, "token list", func(a *app, by model.Caller) error {
		rows := []string{"ID\tFOR\tLABEL\tSCOPES\tCREATED\tUSED\tEXPIRES"}
		for _, kind := range []model.CredentialKind{model.Token, model.Grant, model.Invitation} {
			credentials, err := a.store.Credentials(ctx, by, kind)
			if err != nil {
				return err
			}
			for _, c := range credentials {
				rows = append(rows, strings.Join([]string{c.ID, model.Tidy(c.Holder.Name), model.Tidy(c.Label), rightsOf(c), formatDay(c.CreatedAt), formatDay(c.UsedAt), formatDay(c.ExpiresAt)}, "\t"))
			}
		}
		return printTable(rows)
	})
}

type tokenRevokeCmd struct {
	ID string `arg:"" help:"The id that token list shows, or the token itself."`
}

func (c *tokenRevokeCmd) Run(ctx context.Context, s *settings) error {
	return s.asOwner(ctx, "token revoke", func(a *app, by model.Caller) error {
		token, err := a.store.Prove(ctx, model.ForToken, c.ID)
		if err != nil {
			return err
		}
		by.Scope.Enterprise = cmp.Or(token.Enterprise, by.Scope.Enterprise) // The owner may enter any.
		revoked, err := a.store.Revoke(ctx, by, cmp.Or(token.ID, c.ID))
		if err == nil {
			fmt.Printf("%s, of %s, is revoked.\n", revoked.ID, model.Tidy(revoked.Holder.Name))
		}
		return err
	})
}
