package guard

import "context"

// LiveSessions counts the sessions, of all replicas, that have not expired.
func (g *Guard) LiveSessions(ctx context.Context) (int, error) {
	return g.store.LiveSessions(ctx, g.expired())
}
