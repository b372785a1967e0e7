package sqldb

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jmoiron/sqlx"
)

// maxStatements bounds the prepared statements of one connection.
const maxStatements = 400

// Conn is a borrowed connection. Queries use ? for their arguments.
//
// The caller's context is checked between statements and not passed to the driver, which would start a goroutine for
// each. statementLimit bounds a statement.
type Conn struct {
	raw        *sqlx.Conn
	Dialect    *Dialect
	ctx        context.Context //nolint:containedctx // It lasts for one loan.
	statements map[string]*sqlx.Stmt
	// failure is the error of the first statement that failed. Either engine may have rolled back by itself then, so
	// no further statement runs, and the connection is not lent again.
	failure error
	// alarm, if set, stops a statement that runs too long. beforeClose, if set, comes before closing.
	alarm       *alarm
	beforeClose func()
	// afterCommit, if set, says why a transaction that has committed must not be acknowledged.
	afterCommit func() error
	// beginPooled is set behind a pooler, where nothing outlasts a transaction. It begins one, with its settings.
	beginPooled func(begin string) error
	// reused says that the connection has been lent or idle, and so may have died unnoticed.
	reused              bool
	expiry              expiry
	openedAt, idleSince time.Time
	// topics are those that the open transaction notifies.
	topics []string
	trace  func(query string)
}

// statement is a query that is ready to run.
type statement interface {
	ExecContext(ctx context.Context, args ...any) (sql.Result, error)
	GetContext(ctx context.Context, row any, args ...any) error
	SelectContext(ctx context.Context, rows any, args ...any) error
	QueryxContext(ctx context.Context, args ...any) (*sqlx.Rows, error)
}

func (c *Conn) prepare(query string) (statement, error) {
	if c.beginPooled != nil {
		return unprepared{c.raw, c.Dialect.bind(query)}, nil
	}
	if stmt := c.statements[query]; stmt != nil {
		return stmt, nil
	}
	if len(c.statements) >= maxStatements {
		c.closeStatements()
	}
	stmt, err := c.raw.PreparexContext(context.Background(), c.Dialect.bind(query))
	if err == nil {
		c.statements[query] = stmt
	}
	return stmt, err
}

func (c *Conn) closeStatements() {
	for _, stmt := range c.statements {
		_ = stmt.Close()
	}
	clear(c.statements)
}

// withStatement runs fn on the prepared form of query.
func (c *Conn) withStatement(query string, fn func(statement) error) error {
	if err := cmp.Or(c.failure, c.ctx.Err()); err != nil {
		return err
	}
	if c.trace != nil {
		c.trace(query)
	}
	if c.alarm != nil {
		c.alarm.set()
		defer c.alarm.clear()
	}
	stmt, err := c.prepare(query)
	if err == nil {
		err = fn(stmt)
	}
	return c.recordFailure(query, err)
}

func (c *Conn) recordFailure(query string, err error) error {
	if err == nil || errors.Is(err, sql.ErrNoRows) {
		return err
	}
	err = fmt.Errorf("%w (in %.120s)", err, strings.Join(strings.Fields(query), " "))
	c.failure = cmp.Or(c.failure, err)
	return err
}

// IsRejection reports whether err says that the database rejected a statement, and not that it is unavailable or that
// the caller has gone.
func (c *Conn) IsRejection(err error) bool {
	return err != nil && c.ctx.Err() == nil && c.Dialect.publicError(err) == nil
}

// HasTable reports whether the database has a table of the given name.
func (c *Conn) HasTable(name string) (bool, error) {
	n, err := One[int](c, c.Dialect.hasTable, name)
	return n > 0, err
}

// CheckWritable returns an error if the database is set up so that writes would fail.
func (c *Conn) CheckWritable() error {
	if c.Dialect.checkWritable == nil {
		return nil
	}
	return c.Dialect.checkWritable(c)
}

// ExecUnprepared runs SQL without arguments and without preparing it, whatever became of the caller.
func (c *Conn) ExecUnprepared(query string) error {
	_, err := c.raw.ExecContext(context.Background(), query)
	return c.recordFailure(query, err)
}

// beginPlain begins a transaction as the database would for a statement outside of one.
const beginPlain = "BEGIN"

func (c *Conn) begin(query string) error {
	if c.beginPooled != nil {
		return c.beginPooled(query)
	}
	return c.execTxControl(query)
}

// execTxControl begins or ends a transaction, whatever became of the caller.
func (c *Conn) execTxControl(query string) error {
	if !c.Dialect.preparesTxControl {
		return c.ExecUnprepared(query)
	}
	stmt, err := c.prepare(query)
	if err == nil {
		_, err = stmt.ExecContext(context.Background())
	}
	return c.recordFailure(query, err)
}

// Exec runs a statement that returns no rows.
func (c *Conn) Exec(query string, args ...any) error {
	_, err := c.ExecCount(query, args...)
	return err
}

// ExecCount runs a statement and returns the number of rows that it changed.
func (c *Conn) ExecCount(query string, args ...any) (n int64, err error) {
	err = c.withStatement(query, func(stmt statement) error {
		result, err := stmt.ExecContext(context.Background(), args...)
		if err == nil {
			n, err = result.RowsAffected()
		}
		return err
	})
	return n, err
}

// LockAll takes the database-wide lock of the given number, until the transaction ends.
func (c *Conn) LockAll(lock int64) error {
	if c.Dialect.lockAll == "" {
		return nil
	}
	return c.Exec(c.Dialect.lockAll, lock)
}

// PrepareBulkWrite readies the connection for a very large transaction.
func (c *Conn) PrepareBulkWrite() error {
	if c.Dialect.bulk == "" {
		return nil
	}
	return c.ExecUnprepared(c.Dialect.bulk)
}

// WithWholeTables runs fn, whose calls of ExecUnprepared read or rewrite whole tables and may take any time.
func (c *Conn) WithWholeTables(fn func() error) error {
	if c.Dialect.withWholeTables == nil {
		return fn()
	}
	return c.Dialect.withWholeTables(c, fn)
}

// Notify has the watchers of the topics woken, in all processes, if the transaction commits.
func (c *Conn) Notify(topics ...string) { c.topics = append(c.topics, topics...) }

func (c *Conn) notifyOtherProcesses() error {
	if c.Dialect.notify == "" {
		return nil
	}
	for _, topic := range c.topics {
		if err := c.Exec(c.Dialect.notify, topic); err != nil {
			return err
		}
	}
	return nil
}

// One returns the first row of a query, or the zero value if there is none.
func One[T any](c *Conn, query string, args ...any) (row T, err error) {
	err = c.withStatement(query, func(stmt statement) error { return stmt.GetContext(context.Background(), &row, args...) })
	if errors.Is(err, sql.ErrNoRows) {
		err = nil
	}
	return row, err
}

// All returns the rows of a query.
func All[T any](c *Conn, query string, args ...any) (rows []T, err error) {
	err = c.withStatement(query, func(stmt statement) error { return stmt.SelectContext(context.Background(), &rows, args...) })
	return rows, err
}

// WithRows hands the open result of a query to read.
func (c *Conn) WithRows(query string, args []any, read func(*sqlx.Rows) error) error {
	return c.withStatement(query, func(stmt statement) error {
		rows, err := stmt.QueryxContext(context.Background(), args...)
		if err != nil {
			return err
		}
		defer rows.Close()
		if err := read(rows); err != nil {
			return err
		}
		return rows.Err()
	})
}

// discard closes the connection for good; database/sql does that when it is told that the connection is bad.
func (c *Conn) discard() {
	if c.beforeClose != nil {
		c.beforeClose()
	}
	c.closeStatements()
	_ = c.raw.Raw(func(any) error { return driver.ErrBadConn })
}
