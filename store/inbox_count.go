package store

import (
	"context"

	"project-mcp/internal/model"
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

func (v *view) inboxTotal(requirements int) (int64, error) {
	each, err := v.projectTotals()
	return sumOf(each).Inbox + int64(requirements), err
}
