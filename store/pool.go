package store

import (
	"context"
	"database/sql/driver"
	"errors"
	"sync"
	"time"

	"github.com/jmoiron/sqlx"

	"project-mcp/internal/model"
)

// poolWait is how long a call waits for a connection before it is refused.
const poolWait = 30 * time.Second

// pool lends connections that keep their prepared statements, in order of arrival. database/sql picks a random
// waiter, which starves some writers, and cannot prepare a lasting statement inside a transaction.
type pool struct {
	db      *sqlx.DB
	dialect *dialect
	slots   chan struct{}

	mu     sync.Mutex
	idle   []*conn
	closed bool
}

func newPool(db *sqlx.DB, d *dialect, size int) *pool {
	return &pool{db: db, dialect: d, slots: make(chan struct{}, size)}
}

// run calls fn on a connection, inside a transaction unless begin is "". Without one, fn must be safe to repeat.
func (p *pool) run(ctx context.Context, begin string, fn func(*conn) error) error {
	if err := p.enter(ctx); err != nil {
		return err
	}
	defer func() { <-p.slots }()
	for {
		c, reused, err := p.take(ctx)
		if err != nil {
			return p.explain(err)
		}
		began, err := p.attempt(c, begin, fn)
		// An idle connection may have died with a server that has since come back.
		if err == nil || began || !reused || !c.broken {
			return p.explain(err)
		}
	}
}

func (p *pool) enter(ctx context.Context) error {
	select {
	case p.slots <- struct{}{}:
		return nil
	default:
	}
	select {
	case p.slots <- struct{}{}:
		return nil
	case <-ctx.Done():
		return p.explain(ctx.Err())
	case <-time.After(poolWait):
		return model.Errorf(model.Unavailable, "The database is too busy. Try again shortly.")
	}
}

func (p *pool) attempt(c *conn, begin string, fn func(*conn) error) (began bool, err error) {
	open := false
	defer func() { // Also on a panic, so that no lock outlives its call.
		if open && c.command("ROLLBACK") != nil {
			c.broken = true
		}
		p.give(c)
	}()
	if begin == "" {
		return false, fn(c)
	}
	if err := c.command(begin); err != nil {
		return c.dialect.lockRow == "", err // SQLite's wait for another process is not worth repeating.
	}
	open = true
	if err := fn(c); err != nil {
		return true, err
	}
	err = c.command("COMMIT")
	open = err != nil
	return true, err
}

func (p *pool) take(ctx context.Context) (c *conn, reused bool, err error) {
	p.mu.Lock()
	if n := len(p.idle); n > 0 {
		c, p.idle = p.idle[n-1], p.idle[:n-1]
	}
	p.mu.Unlock()
	if c != nil {
		c.ctx = ctx
		return c, true, nil
	}
	raw, err := p.db.Connx(ctx)
	return &conn{raw: raw, dialect: p.dialect, ctx: ctx, statements: map[string]*sqlx.Stmt{}}, false, err
}

func (p *pool) give(c *conn) {
	c.ctx = nil
	p.mu.Lock()
	keep := !c.broken && !p.closed
	if keep {
		p.idle = append(p.idle, c)
	}
	p.mu.Unlock()
	if !keep {
		c.discard()
	}
}

func (p *pool) explain(err error) error {
	if _, public := errors.AsType[*model.Error](err); public || err == nil {
		return err
	}
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return model.Errorf(model.Unavailable, "The call was cancelled or ran out of time, and changed nothing.").Because(err)
	}
	if refusal := p.dialect.refusal(err); refusal != nil {
		return refusal
	}
	return err
}

func (p *pool) close() error {
	p.mu.Lock()
	idle := p.idle
	p.idle, p.closed = nil, true
	p.mu.Unlock()
	for _, c := range idle {
		c.discard()
	}
	return p.db.Close()
}

// discard closes the connection for good; database/sql does that when it is told that the connection is bad.
func (c *conn) discard() {
	c.forgetStatements()
	_ = c.raw.Raw(func(any) error { return driver.ErrBadConn })
}
