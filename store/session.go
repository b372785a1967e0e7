package store

import (
	"context"
	"time"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

const (
	// sessionsPerHolder is how many sessions one credential keeps.
	sessionsPerHolder = 500
	// standingLife is how long a standing scope lasts without use.
	standingLife = 90 * 24 * time.Hour
	// maxSubscriptions is how many resources one session can subscribe to.
	maxSubscriptions = 1_000
)

// SessionLimits bound the live sessions.
type SessionLimits struct {
	// Expired is the time at or before which a session that was last seen has expired.
	Expired model.Time
	Max     int
	// PerHolder applies the limit for one credential at once. Without it, that limit waits until the server is full.
	PerHolder bool
	// Recycle lets a full server replace the holder's own idlest session, for clients that open one for each call.
	Recycle bool
}

// OpenSession stores a new session, in place of an idle one where its holder has too many.
func (s *Store) OpenSession(ctx context.Context, session model.Session, limits SessionLimits) error {
	return s.writeTx(ctx, func(c *sqldb.Conn) error {
		if err := c.LockAll(lockSessions); err != nil {
			return err
		}
		replaced, err := evictSession(c, session.Holder, limits)
		if err != nil {
			return err
		}
		if replaced != "" {
			c.Notify(SessionTopic(replaced))
		}
		return c.Exec(`INSERT INTO sessions (context_key, holder, principal, agent_name, scope, pinned, seen_at, revision) VALUES (?, ?, ?, ?, ?, ?, ?, ?)`,
			session.Key, session.Holder, session.Principal, session.AgentName, session.Scope, session.Pinned, session.SeenAt, session.Revision)
	})
}

// evictSession returns the key of the session that it ended, if any.
func evictSession(c *sqldb.Conn, holder string, limits SessionLimits) (string, error) {
	// On a full server, the largest holder gives one up if it has more than threshold.
	held := 0
	threshold := sessionsPerHolder
	if limits.PerHolder {
		var err error
		if held, err = sqldb.One[int](c, `SELECT count(*) FROM sessions WHERE holder = ? AND seen_at > ?`, holder, limits.Expired); err != nil {
			return "", err
		}
		if held >= sessionsPerHolder {
			return evictIdlest(c, holder, limits)
		}
		threshold = held + 1
	}
	live, err := sqldb.One[int](c, `SELECT count(*) FROM sessions WHERE seen_at > ?`, limits.Expired)
	if err != nil || live < limits.Max {
		return "", err
	}
	largestHolder, err := sqldb.One[string](c, `SELECT holder FROM sessions WHERE seen_at > ? GROUP BY holder HAVING count(*) > ? ORDER BY count(*) DESC LIMIT 1`,
		limits.Expired, threshold)
	if err != nil {
		return "", err
	}
	if largestHolder == "" && limits.Recycle && held > 0 {
		largestHolder = holder
	}
	if largestHolder == "" {
		return "", model.Errorf(model.Unavailable, "Maximum concurrent sessions reached (%d)", limits.Max).Because(model.ErrSessionsFull)
	}
	return evictIdlest(c, largestHolder, limits)
}

func evictIdlest(c *sqldb.Conn, holder string, limits SessionLimits) (string, error) {
	return sqldb.One[string](c, `DELETE FROM sessions WHERE context_key = (SELECT context_key FROM sessions
		WHERE holder = ? AND seen_at > ? ORDER BY scope <> '', seen_at LIMIT 1) RETURNING context_key`, holder, limits.Expired)
}

// Session returns the session with the given key, expired or not. Its Key is "" if there is none.
func (s *Store) Session(ctx context.Context, key string) (model.Session, error) {
	return lookUp[model.Session](ctx, s, `SELECT context_key, holder, principal, agent_name, scope, pinned, seen_at, revision, moved_at FROM sessions WHERE context_key = ?`, key)
}

// LiveSessions counts the sessions, of all replicas, that were last seen after expired.
func (s *Store) LiveSessions(ctx context.Context, expired model.Time) (int, error) {
	return lookUp[int](ctx, s, `SELECT count(*) FROM sessions WHERE seen_at > ?`, expired)
}

// TouchSession notes that a session is in use, and by which holder.
func (s *Store) TouchSession(ctx context.Context, session model.Session) {
	s.touch(ctx, `UPDATE sessions SET seen_at = ?, holder = ? WHERE context_key = ?`, s.Now(), session.Holder, session.Key)
}

// MoveSession sets a session's scope, as a move from another project.
func (s *Store) MoveSession(ctx context.Context, key, scope string) error {
	return s.SetSessionScope(ctx, key, model.SetScope{Scope: scope, MovedAt: s.Now()})
}

// SetSessionScope sets a session's scope.
func (s *Store) SetSessionScope(ctx context.Context, key string, set model.SetScope) error {
	return s.writeOne(ctx, []string{SessionTopic(key)}, `UPDATE sessions SET scope = ?, moved_at = ?, seen_at = ? WHERE context_key = ?`, set.Scope, set.MovedAt, s.Now(), key)
}

// EndSession removes a session with its subscriptions.
func (s *Store) EndSession(ctx context.Context, key string) error {
	return s.writeOne(ctx, []string{SessionTopic(key)}, `DELETE FROM sessions WHERE context_key = ?`, key)
}
