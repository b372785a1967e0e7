package store

import (
	"testing"
	"time"

	"project-mcp/internal/model"
	"project-mcp/internal/testdb"
)

func TestAClockThatWasSetBackKeepsChangesInOrderAndLeasesLapsing(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		db, ctx, by := openBench(t, location), t.Context(), owner()
		db.ahead.Store(int64(1000 * time.Hour))
		created := must(db.Create(ctx, by, model.WorkItem, model.Values{Title: "Made while the clock was wrong"}))
		db.ahead.Store(0)
		first := must(db.Claim(ctx, by, model.ClaimRequest{}))
		if first.Item.UpdatedAt <= created.UpdatedAt {
			t.Errorf("the claim, at %s, is not after the creation, at %s", first.Item.UpdatedAt, created.UpdatedAt)
		}
		db.ahead.Store(int64(61 * time.Minute))
		if second := must(db.Claim(ctx, by, model.ClaimRequest{})); !second.Claimed {
			t.Errorf("the lease, until %s, has not lapsed", first.ExpiresAt)
		}
	})
}
