// Package store keeps all state, on SQLite or PostgreSQL, and holds the rules that the data must obey. SQL lives
// here and nowhere else.
//
// Exported methods own a transaction and take the caller. Reads get a view, writes a txn; every write of an entity
// goes through write, which records it.
package store

import (
	"context"
	"errors"
	"fmt"
	"time"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// Store is an open database. It is safe for concurrent use, and any number of processes may share one database.
type Store struct {
	db    *sqldb.DB
	clock func() time.Time
}

// Options are the rarely needed settings of Open.
type Options struct {
	// Clock replaces time.Now.
	Clock func() time.Time
	// MayBeReadOnly accepts a SQLite database in a folder that cannot be written to. Writes then fail.
	MayBeReadOnly bool
	// MaxConnections bounds the connections to PostgreSQL. It is at least 4, or 0 for the default of 22.
	MaxConnections int
	// Migrating hears of each step of an older database's migration, and of how many of its entities that step has
	// passed. total is 0 for a step that cannot tell.
	Migrating func(step string, done, total int64)
}

// IsPostgres reports whether location is a PostgreSQL URL, and not a path.
func IsPostgres(location string) bool { return sqldb.IsPostgres(location) }

// Open opens the database at location, a path or a postgres:// URL. It migrates an old one and sets up an empty one.
func Open(ctx context.Context, location string, opts Options) (*Store, error) {
	s, err := connect(ctx, location, opts)
	if err != nil {
		return nil, err
	}
	if err := s.checkWritable(ctx, opts); err != nil {
		return nil, errors.Join(fmt.Errorf("open the database: %w", err), s.Close())
	}
	if err := s.migrate(ctx, opts.Migrating); err != nil {
		if cause := model.Public(err).Cause; cause != nil {
			err = cause // Whoever starts the process may see what a caller may not.
		}
		return nil, errors.Join(fmt.Errorf("open the database: %w", err), s.Close())
	}
	return s, nil
}

// checkWritable refuses a database that can only be read, unless that will do.
func (s *Store) checkWritable(ctx context.Context, opts Options) error {
	unwritable := s.db.Unwritable()
	if unwritable == nil {
		return nil
	}
	if !opts.MayBeReadOnly {
		return fmt.Errorf("%w; make it writable, or read it with --read-only, export or backup", unwritable)
	}
	return s.db.WithReader(ctx, func(c *sqldb.Conn) error {
		version, err := schemaVersion(c)
		if err == nil && version < len(migrationFiles) {
			return fmt.Errorf("%w, and the database must be migrated; copy it to a folder that you can write to", unwritable)
		}
		return err
	})
}

// connect opens a database as it is.
func connect(ctx context.Context, location string, opts Options) (*Store, error) {
	db, err := sqldb.Open(ctx, location, sqldb.Options{MaxConnections: opts.MaxConnections, OwnTables: ownTables})
	if err != nil {
		return nil, fmt.Errorf("open the database: %w", err)
	}
	s := &Store{db: db, clock: opts.Clock}
	if s.clock == nil {
		s.clock = time.Now
	}
	return s, nil
}

// Close ends the store's connections.
func (s *Store) Close() error { return s.db.Close() }

// PoolLoad is how busy one of the store's pools of connections is.
type PoolLoad = sqldb.PoolLoad

// Pools returns the load of the store's pools.
func (s *Store) Pools() []PoolLoad { return s.db.Pools() }

// Now returns the time by the store's clock.
func (s *Store) Now() model.Time { return model.TimeOf(s.clock()) }

// Ping reports whether the database answers.
func (s *Store) Ping(ctx context.Context) error {
	// SQLite's file is checked at the end of a transaction.
	return s.db.ReadTx(ctx, "", func(c *sqldb.Conn) error {
		_, err := sqldb.One[int64](c, `SELECT version FROM schema_version`)
		return err
	})
}

// PingWritable is Ping for a process that must write. It also fails on a PostgreSQL that is read-only, or whose encoding
// cannot hold all text.
func (s *Store) PingWritable(ctx context.Context) error {
	if err := s.Ping(ctx); err != nil {
		return err
	}
	return s.db.WithReader(ctx, (*sqldb.Conn).CheckWritable)
}

// lookUp returns the first row of one query, or the zero value.
func lookUp[T any](ctx context.Context, s *Store, query string, args ...any) (row T, err error) {
	err = s.db.WithReader(ctx, func(c *sqldb.Conn) (err error) {
		row, err = sqldb.One[T](c, query, args...)
		return err
	})
	return row, err
}

// lookUpAll returns the rows of one query.
func lookUpAll[T any](ctx context.Context, s *Store, query string, args ...any) (rows []T, err error) {
	err = s.db.WithReader(ctx, func(c *sqldb.Conn) (err error) {
		rows, err = sqldb.All[T](c, query, args...)
		return err
	})
	return rows, err
}

// read runs fn on one snapshot of the caller's enterprise.
func read[T any](ctx context.Context, s *Store, by model.Caller, fn func(*view) (T, error)) (out T, err error) {
	err = s.db.ReadTx(ctx, by.Scope.Enterprise, func(c *sqldb.Conn) (err error) {
		out, err = fn(s.newView(c, by))
		return err
	})
	return out, err
}

// writeTx runs a transaction that changes no entity, and so has no place in history: sessions and the like. It wakes
// the watchers of the given topics.
func (s *Store) writeTx(ctx context.Context, fn func(*sqldb.Conn) error, topics ...string) error {
	return s.db.WriteTx(ctx, "", func(c *sqldb.Conn) error {
		c.Notify(topics...)
		return fn(c)
	})
}

// writeOne is writeTx for one statement.
func (s *Store) writeOne(ctx context.Context, topics []string, query string, args ...any) error {
	return s.writeTx(ctx, func(c *sqldb.Conn) error { return c.Exec(query, args...) }, topics...)
}

// touch notes a use. A read is answered even where that cannot be written, or must wait behind a long write; the
// next use tries again.
func (s *Store) touch(ctx context.Context, query string, args ...any) {
	_ = s.db.TryWriteTx(ctx, 250*time.Millisecond, func(c *sqldb.Conn) error { return c.Exec(query, args...) })
}
