package guard

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/google/uuid"

	"project-mcp/internal/model"
	"project-mcp/store"
)

// holder identifies the credential of a request. Local mode has none, and tells callers apart by name.
func holder(req *model.Request) string { return "local:" + model.Fold(agentName(req)) }

func noSession() error {
	return model.Errorf(model.Unauthorized, "This context_key is unknown or has expired. Call scope_set again without it, and use the key that it returns.").Because(model.ErrNoSession)
}

// TouchInterval is how stale a session's last use may be in the database, which saves a write for each request.
// Expiry allows for it, so a session never ends early.
func (g *Guard) TouchInterval() time.Duration { return min(g.config.SessionTimeout/10, 5*time.Minute) }

func (g *Guard) expired() model.Time {
	return g.store.Now().Add(-g.config.SessionTimeout - g.TouchInterval())
}

// Admit looks up the session that a request's key names, and keeps it alive. A key that is not valid is an error,
// never a fall-back.
func (g *Guard) Admit(ctx context.Context, req *model.Request) error {
	if req.Connection != nil && strings.EqualFold(req.Key, req.Connection.Key) {
		req.Key = ""
	}
	if req.Key == "" || req.Session != nil && req.Session.Key == req.Key {
		return nil
	}
	key, err := uuid.Parse(req.Key)
	if err != nil {
		return noSession()
	}
	session, err := g.store.Session(ctx, key.String())
	if err != nil {
		return err
	}
	if session.Key == "" || session.SeenAt <= g.expired() {
		return noSession()
	}
	req.Key, req.Session = session.Key, &session
	if session.SeenAt.Add(g.TouchInterval()) < g.store.Now() {
		// A read is answered even where this cannot be written; the next request tries again.
		_ = g.store.TouchSession(ctx, session.Key)
	}
	return nil
}

// Open starts a session for a request, and makes it the request's own.
func (g *Guard) Open(ctx context.Context, req *model.Request) error { return g.open(ctx, req, "") }

func (g *Guard) open(ctx context.Context, req *model.Request, scope string) error {
	session := model.Session{
		Key: uuid.NewString(), Holder: holder(req), AgentName: agentName(req),
		Scope: scope, Pinned: req.Pinned, SeenAt: g.store.Now(),
	}
	if err := g.store.OpenSession(ctx, session, store.SessionLimits{Expired: g.expired(), Max: g.config.MaxSessions}); err != nil {
		return err
	}
	req.Key, req.Session = session.Key, &session
	return nil
}

// End ends the session that a request's key names.
func (g *Guard) End(ctx context.Context, req *model.Request) error {
	if err := g.Admit(ctx, req); err != nil {
		return err
	}
	return g.store.EndSession(ctx, req.Key)
}

// Sweep removes what has expired, and returns the number of sessions among it.
func (g *Guard) Sweep(ctx context.Context) (int64, error) { return g.store.Sweep(ctx, g.expired()) }

func standingIdentity(req *model.Request) []string {
	return []string{holder(req), model.Fold(agentName(req)), model.Fold(req.Pinned), req.Conversation}
}

// chosenScope returns the scope that the caller has set or pinned, or "". movedAt is set for a standing scope.
func (g *Guard) chosenScope(ctx context.Context, req *model.Request) (scope string, movedAt model.Time, err error) {
	switch {
	case req.Session != nil:
		return cmp.Or(req.Session.Scope, req.Pinned, req.Session.Pinned), 0, nil
	case req.Connection != nil:
		return cmp.Or(req.Connection.Session().Scope, req.Pinned), 0, nil
	case req.Standing:
		standing, err := g.store.Standing(ctx, standingIdentity(req)...)
		return cmp.Or(standing.Scope, req.Pinned), standing.MovedAt, err
	}
	return req.Pinned, 0, nil
}

// Move makes the caller's scope that of its later requests. Where the request has no session, it moves the standing
// scope, and with issueKey also starts a session there.
func (g *Guard) Move(ctx context.Context, by model.Caller, issueKey bool) error {
	req, scope := by.From, by.Scope.Slug()
	switch {
	case req.Session != nil:
		return g.store.MoveSession(ctx, req.Key, scope)
	case req.Connection != nil:
		req.Connection.SetScope(scope)
		g.store.Wake(store.SessionTopic(req.Connection.Key))
	case req.Standing:
		if issueKey {
			if err := g.open(ctx, req, scope); err != nil {
				return err
			}
		}
		return g.store.MoveStanding(ctx, scope, standingIdentity(req)...)
	}
	return nil
}
