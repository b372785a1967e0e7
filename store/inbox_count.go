package store

import (
	"cmp"
	"context"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// InboxCount returns the Total of Inbox, without reading its entries.
func (s *Store) InboxCount(ctx context.Context, by model.Caller) (int64, error) {
	return read(ctx, s, by, func(v *view) (int64, error) {
		failing, err := v.count("requirements_failing", where(isFailing))
		if err != nil {
			return 0, err
		}
		stale, err := v.staleInScope()
		if err != nil {
			return 0, err
		}
		return v.inboxTotal(int(failing) + len(stale))
	})
}

// InboxKinds returns, for those of some work items that are in the inbox, the kind of their entry by their slug.
func (s *Store) InboxKinds(ctx context.Context, by model.Caller, slugs []string) (map[string]string, error) {
	return read(ctx, s, by, func(v *view) (map[string]string, error) {
		rows, err := sqldb.AllIn[*row](v.Conn, `SELECT e.slug, e.project, e.inbox_kind FROM entities e WHERE e.slug IN (%s) AND `+inEnterprise, slugs, v.enterprise)
		kinds := map[string]string{}
		for _, r := range rows {
			if r.InboxKind != "" && cmp.Or(v.by.Scope.Project, r.ProjectID) == r.ProjectID {
				kinds[r.Slug] = r.InboxKind
			}
		}
		return kinds, err
	})
}
