package sqldb

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/jmoiron/sqlx"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"project-mcp/internal/model"
)

const (
	// sqliteBusyWait is how long a process waits for another's write, which may be a large import.
	sqliteBusyWait = 30 * time.Second
	// sqlitePoll is how soon a subscriber hears of another process's write.
	sqlitePoll = 50 * time.Millisecond

	// The suffixes of a database's log and of the log's index.
	walSuffix = "-wal"
	shmSuffix = "-shm"
)

// sqliteOptions are those of every connection. On macOS only fullfsync makes the disk write out its own cache.
var sqliteOptions = fmt.Sprintf("_pragma=busy_timeout(%d)&_pragma=fullfsync(1)", sqliteBusyWait.Milliseconds())

// sqliteURI returns the driver's name for the file at an absolute path.
func sqliteURI(path string, options ...string) string {
	file := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	return file.String() + "?" + strings.Join(append(options, sqliteOptions), "&")
}

func (db *DB) connectSQLite(ctx context.Context, path string) error {
	path, err := PreparePath(path)
	if err != nil {
		return err
	}
	_, _ = sqlite.Fdatasync(true) // It is as durable and cheaper. Where it is missing, fsync stays.
	file, err := openSQLiteFile(ctx, path)
	if err != nil {
		return err
	}
	uri := sqliteURI(path, file.mode(), "_pragma=foreign_keys(1)", "_pragma=synchronous(FULL)", "_pragma=temp_store(MEMORY)")
	writer, err := openChecked(file, uri+"&_pragma=journal_size_limit(67108864)")
	if err != nil {
		return errors.Join(err, file.close())
	}
	// Each write empties the readers' caches, and the system's has the pages too, so half the default does as well.
	readers, err := openChecked(file, uri+"&_pragma=query_only(1)&_pragma=cache_size(-1000)")
	if err != nil {
		return errors.Join(err, writer.Close(), file.close())
	}
	db.file = file
	db.Dialect = sqliteDialect()
	db.Dialect.listen = db.pollSQLite
	size := max(4, runtime.GOMAXPROCS(0))
	db.writers = newPool(writer, db.Dialect, &sqliteTransport{file: file, limit: statementLimit, writes: true}, 1, writeShare)
	db.readers = newPool(readers, db.Dialect, &sqliteTransport{file: file, limit: statementLimit}, size, size-1)
	return nil
}

// sqliteFile is a database's files as this process opened them.
type sqliteFile interface {
	// mode is the option with which a connection opens the file. None may create it.
	mode() string
	// checkAll returns an error if the paths no longer name what was opened.
	checkAll() error
	// checkLoan comes before each use of a connection. It may rely on a recent checkAll.
	checkLoan(writes bool) error
	// opened prepares a new connection, which may be the writer's.
	opened(c *Conn, writes bool) error
	// close follows the closing of all connections.
	close() error
}

func openSQLiteFile(ctx context.Context, path string) (sqliteFile, error) {
	if hasForeignLog(ctx, realPath(path)) {
		return nil, fmt.Errorf("%s is a copy, and the -wal file beside it belongs to the database that it replaced, and would damage it. "+
			"Stop every project-mcp that uses it, and move the -wal and -shm files away. `project-mcp restore COPY` needs neither step", path)
	}
	live, err := openLiveFile(ctx, path)
	if code := sqliteCode(err); code == sqlite3.SQLITE_READONLY || code == sqlite3.SQLITE_CANTOPEN {
		return openReadOnlyFile(ctx, path)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return live, nil
}

// checkedConnector keeps a connection from opening a file that has taken the place of ours, with our log.
type checkedConnector struct {
	driver.Connector
	file sqliteFile
}

func openChecked(file sqliteFile, uri string) (*sqlx.DB, error) {
	connector, err := sqlite.NewConnector(uri)
	if err != nil {
		return nil, err
	}
	return sqlx.NewDb(sql.OpenDB(checkedConnector{connector, file}), "sqlite"), nil
}

func (c checkedConnector) Connect(ctx context.Context) (driver.Conn, error) {
	if err := c.file.checkAll(); err != nil {
		return nil, err
	}
	return c.Connector.Connect(ctx)
}

// sqliteTransport is the transport to a file, which has no timeout of its own for a statement.
type sqliteTransport struct {
	file   sqliteFile
	limit  time.Duration
	writes bool
}

func (t *sqliteTransport) down() error   { return t.file.checkLoan(t.writes) }
func (*sqliteTransport) lost(error) bool { return false }

func (t *sqliteTransport) opened(c *Conn) (err error) {
	if err := t.file.opened(c, t.writes); err != nil {
		return err
	}
	c.alarm, err = newAlarm(c.raw, t.limit)
	return err
}

func sqliteCode(err error) int {
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		return e.Code() & 0xff
	}
	return sqlite3.SQLITE_OK
}

func sqliteDialect() *Dialect {
	d := &Dialect{
		Name: SQLite,
		// SQLite parses a statement again whenever a number bound to a bare ? changes, in case a better plan follows.
		bind:              func(query string) string { return strings.ReplaceAll(query, "?", "+?") },
		beginRead:         "BEGIN",
		beginWrite:        "BEGIN IMMEDIATE",
		preparesTxControl: true,
		bulk:              `PRAGMA cache_size = -8000`,
		hasTable:          `SELECT count(*) FROM sqlite_schema WHERE name = ?`,
		IndexHint:         func(index string) string { return " INDEXED BY " + index },
		join:              func(aliased, _, key string) string { return " CROSS JOIN " + aliased + " ON " + key },
		MergesRanges:      true,
		FirstOfList:       func(column string) string { return "(NULLIF(" + column + ", '') ->> 0)" },
		publicError: func(err error) error {
			switch sqliteCode(err) {
			case sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED:
				return model.Errorf(model.Unavailable, "Another process has held the database too long. Try again.").Because(err)
			case sqlite3.SQLITE_FULL:
				return diskFull(err)
			case sqlite3.SQLITE_INTERRUPT:
				return tooSlow(err)
			case sqlite3.SQLITE_READONLY:
				return model.Errorf(model.Unavailable, "The database's file or folder is read-only, and nothing was changed.").Because(err)
			case sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN:
				return model.Errorf(model.Unavailable, "The database file cannot be read or written: its disk may be full or faulty.").Because(err)
			}
			return nil
		},
	}
	d.SerialColumn = "INTEGER PRIMARY KEY"
	d.KeyColumn = "TEXT"
	d.ClusteredTable = " WITHOUT ROWID"
	return d
}

// pollSQLite watches data_version on the writer's connection, where only other processes' commits move it.
func (db *DB) pollSQLite(ctx context.Context, wake func(...string)) {
	var (
		seen   int64
		seenOn *Conn
	)
	for tick := time.Tick(sqlitePoll); ctx.Err() == nil; {
		// A failed poll is made up for by the next.
		_ = db.writers.run(ctx, "", func(c *Conn) error {
			version, err := One[int64](c, `PRAGMA data_version`)
			if err == nil && (version != seen || c != seenOn) {
				seen = version
				seenOn = c
				wake()
			}
			return err
		})
		select {
		case <-tick:
		case <-ctx.Done():
		}
	}
}
