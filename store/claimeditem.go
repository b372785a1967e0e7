package store

import (
	"context"
	"strings"

	"github.com/google/uuid"
)

// ClaimedItem returns the slug of the work item that a claim was made on, or "". Like Locate it looks in every
// enterprise, so its answer is for the guard, and never for the caller.
func (s *Store) ClaimedItem(ctx context.Context, claimID string) (slug string, err error) {
	id, unparsed := uuid.Parse(strings.TrimSpace(claimID))
	if unparsed != nil {
		return "", nil //nolint:nilerr // What is no UUID names no claim.
	}
	err = s.peek(ctx, func(c *conn) (err error) {
		slug, err = one[string](c, `SELECT item FROM claims WHERE id = ?`, id.String())
		return err
	})
	return slug, err
}
