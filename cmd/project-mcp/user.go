package main

import (
	"context"
	"fmt"
	"os"

	"project-mcp/internal/model"
)

type userCmd struct {
	Invite userInviteCmd `cmd:"" help:"Print a one-time link on which a person sets a password, or a new one."`
	Revoke userRevokeCmd `cmd:"" help:"End a person's access, with their password, tokens and connected apps. Their work stays."`
}

type userInviteCmd struct {
	Name  string `arg:"" help:"The person's name. One who is not there yet is created."`
	Email string `env:"-" help:"Their email address, with which they can sign in too."`
	Role  string `env:"-" help:"viewer, member, admin or sudo. Default: member, or the role that they have."`
}

func (c *userInviteCmd) Run(ctx context.Context, s *settings) error {
	return s.asOwner(ctx, "user invite", func(a *app, by model.Caller) error {
		invitation, err := a.store.Invite(ctx, by, model.Invitee{Name: c.Name, Email: c.Email, Role: model.Role(c.Role)})
		if err != nil {
			return err
		}
		fmt.Fprintf(os.Stderr, "%s is invited to %s as %s. The link works once, until %s.\n",
			model.Tidy(invitation.Holder.Name), invitation.Enterprise, invitation.Holder.Role, invitation.ExpiresAt.Day())
		if a.config.PublicURL == "" {
			fmt.Fprintln(os.Stderr, "If the server has a --public-url, give it here too, or put it in place of the link's host.")
		}
		_, err = fmt.Println(invitation.Link(a.config.PagesURL))
		return err
	})
}

type userRevokeCmd struct {
	Name string `arg:"" help:"The person's name or slug."`
}

func (c *userRevokeCmd) Run(ctx context.Context, s *settings) error {
	return s.revoke(ctx, "user revoke", c.Name, model.Person, "call resource_list")
}
