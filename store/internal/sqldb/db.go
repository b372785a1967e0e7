// Package sqldb runs SQL on SQLite or PostgreSQL. It holds connections, pools, dialects, the drivers' errors and the
// wake-ups between processes, and knows no table and no entity.
package sqldb

import (
	"context"
	"errors"
	"time"

	sqlite3 "modernc.org/sqlite/lib"
)

// DB is an open database of either engine. It is safe for concurrent use.
type DB struct {
	Dialect *Dialect

	readers  *pool
	writers  *pool
	watchers watchers
	// file is nil on PostgreSQL.
	file sqliteFile
}

// Options are the settings of Open. Only PostgreSQL has any.
type Options struct {
	// MaxConnections bounds the connections that are open at once; 0 is the default.
	MaxConnections int
	// OwnTables are tables by which the caller's schema is known among those of the search path.
	OwnTables []string
}

// Open opens the database at location, which IsPostgres tells apart. It creates a SQLite file that is missing.
func Open(ctx context.Context, location string, opts Options) (db *DB, err error) {
	db = &DB{}
	if IsPostgres(location) {
		err = db.connectPostgres(location, opts)
	} else {
		err = db.connectSQLite(ctx, location)
	}
	if err != nil {
		return nil, err
	}
	return db, nil
}

// Close ends all watches and connections.
func (db *DB) Close() error {
	db.watchers.stop()
	err := errors.Join(db.readers.close(), db.writers.close())
	if db.file != nil {
		err = errors.Join(err, db.file.close())
	}
	return err
}

// WithReader runs statements that need no common snapshot. fn must be safe to repeat.
func (db *DB) WithReader(ctx context.Context, fn func(*Conn) error) error {
	return db.readers.run(ctx, "", fn)
}

// WithWriter runs statements that cannot be part of a transaction. fn must be safe to repeat.
func (db *DB) WithWriter(ctx context.Context, fn func(*Conn) error) error {
	return db.writers.run(ctx, "", fn)
}

// ReadTx runs fn on one snapshot. A tenant gets only a share of the connections; "" is no tenant.
func (db *DB) ReadTx(ctx context.Context, tenant string, fn func(*Conn) error) error {
	return db.readers.runFor(ctx, tenant, db.Dialect.beginRead, fn)
}

// WriteTx runs fn in a transaction, and commits it unless fn or a statement fails. It then wakes the watchers of the
// topics that fn gave to Notify. tenant is as for ReadTx.
func (db *DB) WriteTx(ctx context.Context, tenant string, fn func(*Conn) error) error {
	var topics []string
	err := db.writers.runFor(ctx, tenant, db.Dialect.beginWrite, func(c *Conn) error {
		c.topics = nil
		if err := fn(c); err != nil {
			return err
		}
		topics = c.topics
		return c.notifyOtherProcesses()
	})
	if err == nil {
		db.watchers.wake(topics...)
	}
	return err
}

// TryWriteTx is WriteTx for a write that is not worth a long wait for its turn.
func (db *DB) TryWriteTx(ctx context.Context, wait time.Duration, fn func(*Conn) error) error {
	waiting, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	return db.WriteTx(waiting, "", func(c *Conn) error {
		c.ctx = ctx
		return fn(c)
	})
}

// IsTimeout reports whether err says that a statement ran, or waited for a lock, for as long as it may.
func IsTimeout(err error) bool {
	return sqliteCode(err) == sqlite3.SQLITE_BUSY || sqlState(err) == "57014"
}

// IsDeadlock reports whether err says that PostgreSQL has ended a transaction to let another go on.
func IsDeadlock(err error) bool { return sqlState(err) == "40P01" }

// Pools returns the load of the pools.
func (db *DB) Pools() []PoolLoad {
	return []PoolLoad{db.readers.load("read"), db.writers.load("write")}
}

// Trace has fn called with each statement that takes arguments, before it runs. Set it while nothing runs.
func (db *DB) Trace(fn func(query string)) {
	db.readers.trace = fn
	db.writers.trace = fn
}
