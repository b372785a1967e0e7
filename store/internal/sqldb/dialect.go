package sqldb

import (
	"context"
)

// Dialect holds what really differs between the engines. All other SQL is written once.
type Dialect struct {
	Name string
	// bind gives a query the engine's placeholders.
	bind                  func(query string) string
	beginRead, beginWrite string
	// preparesTxControl says that BEGIN and COMMIT are quicker as prepared statements.
	preparesTxControl bool
	// LockRow follows a SELECT that takes a row's lock. lockAll, if set, takes the database-wide lock of the given
	// number. SQLite needs neither, since a write locks the whole file.
	LockRow, lockAll string
	// notify, if set, tells other processes of a topic when the transaction commits.
	notify string
	// bulk, if set, readies a connection for writing a whole backlog. It lasts as long as the connection.
	bulk string
	// withWholeTables, if set, is Conn.WithWholeTables.
	withWholeTables func(c *Conn, fn func() error) error
	// hasTable counts the tables of the given name.
	hasTable string
	// SerialColumn is the type of a primary key that counts up, and KeyColumn that of a text that sorts by its bytes.
	// ClusteredTable follows the definition of a table that is stored in the order of its key.
	SerialColumn, KeyColumn, ClusteredTable string

	// IndexHint names the index that a query is written for. SQLite keeps no statistics here and would guess.
	IndexHint func(index string) string
	// join gives the SQL of LookupJoin, for a table with its alias.
	join func(aliased, alias, key string) string
	// MergesRanges says that a query for the first few rows of several ranges of an index stops early in each.
	MergesRanges bool
	// PlanFence ends a subquery that must be planned by itself.
	PlanFence string
	// FirstOfList gives the SQL for the first text of a column that holds a JSON list, or NULL if the column is empty.
	FirstOfList func(column string) string
	// publicError returns the public form of an error that says the database is unreachable or full, or nil.
	publicError func(error) error
	// checkWritable, if set, is Conn.CheckWritable.
	checkWritable func(*Conn) error
	// listen calls wake for what other processes commit, until ctx ends. No topic means any.
	listen func(ctx context.Context, wake func(topics ...string))
}

// LookupJoin joins a table by looking its rows up, by the given key, for each row that comes before. It leaves the planner no
// choice: with skewed or missing statistics, PostgreSQL would scan the table.
func (d *Dialect) LookupJoin(table, alias, key string) string {
	return d.join(table+" "+alias, alias, key)
}

// The names of the dialects.
const (
	SQLite   = "sqlite"
	Postgres = "postgres"
)
