package store

import (
	"context"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// CreateToken makes a token for a person or an agent of the caller's enterprise.
func (s *Store) CreateToken(ctx context.Context, by model.Caller, token model.NewToken) (issued model.Issued, err error) {
	if err := by.NeedAdmin("make a token"); err != nil {
		return issued, err
	}
	if token.Verify {
		if err := by.NeedObserver(); err != nil {
			return issued, err
		}
	}
	if token.Lifetime < 0 {
		return issued, model.Errorf(model.Invalid, "A token's lifetime must be positive.")
	}
	err = s.writeTx(ctx, func(c *sqldb.Conn) error {
		// The enterprise's lock keeps the holder from being shut out between the check and the insert.
		if _, err := sqldb.One[int64](c, selectLastChange+s.db.Dialect.LockRow, by.Scope.Enterprise); err != nil {
			return err
		}
		holder, err := s.newView(c, by).resolve(token.For, refSpec{arg: "for", kind: model.Resource})
		if err != nil {
			return err
		}
		if err := checkHolder(by, holder); err != nil {
			return err
		}
		issued, err = issueCredential(c, model.Credential{
			Kind: model.Token, Enterprise: by.Scope.Enterprise, Holder: holder.actor(), Label: model.Tidy(token.Label),
			ReadOnly: token.ReadOnly, Admin: token.Admin, ActAs: token.ActAs, Verify: token.Verify,
		}, model.ForToken, s.Now(), token.Lifetime)
		return err
	})
	return issued, err
}

// Credentials returns the enterprise's credentials of one kind to an admin, and to others their own, newest first.
func (s *Store) Credentials(ctx context.Context, by model.Caller, kind model.CredentialKind) ([]model.Credential, error) {
	if err := by.NeedAdminScope("list credentials"); err != nil {
		return nil, err
	}
	var w clauses
	w.and(`c.enterprise = ? AND c.kind = ? AND (c.expires_at = 0 OR c.expires_at > ?)`, by.Scope.Enterprise, kind, s.Now())
	if kind == model.Grant {
		w.and(`c.used_at > 0`) // Its client has come for the tokens.
	}
	if !by.Role.AtLeast(model.RoleAdmin) {
		w.and(`c.holder = ?`, by.Self().Slug)
	}
	return read(ctx, s, by, func(v *view) ([]model.Credential, error) {
		return sqldb.All[model.Credential](v.Conn, selectCredential(v.Dialect)+strings.Join(w.terms, " AND ")+` ORDER BY c.created_at DESC, c.id`, w.args...)
	})
}

// Revoke ends a credential with its sessions and streams. Anyone may revoke their own; an admin also those of others
// who are not above it.
func (s *Store) Revoke(ctx context.Context, by model.Caller, id string) (revoked model.Credential, err error) {
	if by.ReadOnly {
		return revoked, by.NeedWrite()
	}
	if err := by.NeedAdminScope("revoke a credential"); err != nil {
		return revoked, err
	}
	err = s.writeTx(ctx, func(c *sqldb.Conn) (err error) {
		if revoked, err = sqldb.One[model.Credential](c, selectCredential(c.Dialect)+`c.id = ? AND c.enterprise = ?`, model.Tidy(id), by.Scope.Enterprise); err != nil {
			return err
		}
		own := revoked.Holder.Slug == by.Self().Slug
		if revoked.ID == "" || !own && !by.Role.AtLeast(model.RoleAdmin) {
			return model.Errorf(model.NotFound, "%s has no token, invitation or grant with that id.", by.Scope.Enterprise)
		}
		if err := by.Need(revoked.Holder.Role, "revoke a credential of "+revoked.Holder.Slug+", whose role is above its own"); err != nil && !own {
			return err
		}
		return revokeCredentials(c, `id = ?`, revoked.ID)
	}, TopicAccess)
	return revoked, err
}

// Surrender ends a credential for someone who has shown its secret.
func (s *Store) Surrender(ctx context.Context, id string) error {
	return s.writeTx(ctx, func(c *sqldb.Conn) error { return revokeCredentials(c, `id = ?`, id) }, TopicAccess)
}
