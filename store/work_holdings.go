package store

import (
	"context"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// Holdings returns the claims in the scope whose leases run longest.
func (s *Store) Holdings(ctx context.Context, by model.Caller, limit int) ([]model.Holding, error) {
	return read(ctx, s, by, func(v *view) ([]model.Holding, error) { return v.activeClaims(limit) })
}

func (v *view) activeClaims(limit int) ([]model.Holding, error) {
	return v.holdings(firstInScope[*row](v, holdingColumns, where(hasClaim), "work_claimed", `e.claim_expires_at DESC`, limit))
}

// ownHoldings returns the claims in the scope that meet w and are the caller's worker's, oldest item first.
func (v *view) ownHoldings(w *clauses) ([]model.Holding, error) {
	worker, err := v.ownWorker()
	if err != nil || worker == "" {
		return nil, err
	}
	w = w.with(`e.worker = ? AND e.worker <> '' AND e.enterprise = ? AND NOT e.deleted`, worker, v.enterprise)
	if v.by.Scope.Project != "" {
		w.and(`(e.project = ?) IS TRUE`, v.by.Scope.Project)
	}
	return v.holdings(sqldb.All[*row](v.Conn, `SELECT `+holdingColumns+` FROM `+v.fromEntities(w, "work_by_worker")+w.whereSQL()+` ORDER BY e.num + 0`, w.args...))
}

const holdingColumns = `e.slug, e.title, e.claimed_by, e.worker, e.claim_expires_at`

func (v *view) holdings(rows []*row, err error) ([]model.Holding, error) {
	holdings := make([]model.Holding, len(rows))
	for i, r := range rows {
		holdings[i] = model.Holding{Mention: r.Mention(), ClaimedBy: r.ClaimedBy, Worker: r.Worker, ExpiresAt: r.ClaimExpiresAt, Lapsed: r.ClaimExpiresAt <= v.wall}
	}
	return holdings, err
}

func holdingSlugs(holdings []model.Holding) []string {
	return mapped(holdings, func(h model.Holding) string { return h.Slug })
}

// Holders returns the names of the workers whose lease on some work in the scope is running, in order.
func (s *Store) Holders(ctx context.Context, by model.Caller) ([]string, error) {
	return read(ctx, s, by, func(v *view) (names []string, err error) {
		holdings, err := v.activeClaims(model.MaxCounted)
		for _, h := range holdings {
			if !h.Lapsed {
				names = append(names, h.Worker)
			}
		}
		return distinct(names), err
	})
}

// heldSlugs names the first items that the caller's worker holds in the scope, or is "".
func (v *view) heldSlugs() (string, error) {
	held, err := v.ownHoldings(&clauses{})
	return model.Some(holdingSlugs(held)), err
}

// ownClaims returns up to limit of the work items that the caller's worker holds, in any project.
func (v *view) ownClaims(limit int) ([]string, error) {
	name, err := v.ownWorker()
	if err != nil || name == "" {
		return nil, err
	}
	return v.claimsOf(name, limit)
}

// claimsOf is ownClaims for any worker.
func (v *view) claimsOf(name string, limit int) ([]string, error) {
	return sqldb.All[string](v.Conn, `SELECT e.slug FROM entities e`+v.Dialect.IndexHint("work_by_worker")+`
		WHERE e.worker = ? AND e.worker <> '' AND e.enterprise = ? AND NOT e.deleted LIMIT ?`, name, v.enterprise, limit)
}
