package store

import (
	"context"
	"embed"
	"fmt"
	"io/fs"
	"path"
	"strings"
	"text/template"

	"project-mcp/store/internal/sqldb"
)

// migrations are numbered from 1, and never edited once released. Each is a template that both engines share.
//
//go:embed migrations/*.sql
var migrations embed.FS

var migrationFiles, _ = fs.Glob(migrations, "migrations/*.sql") // The pattern is well formed.

// ownTables tell a tracker's schema from another program's. Every format has them.
var ownTables = []string{"schema_version", "ledgers"}

// migrationReport is Options.Migrating.
type migrationReport func(step string, done, total int64)

func (report migrationReport) tell(step string, done, total int64) {
	if report != nil {
		report(step, done, total)
	}
}

// migrate brings the schema up to date, and sets up an empty database. It is one transaction under one lock, so
// processes that start together wait for each other, and none sees a database without its first enterprise.
func (s *Store) migrate(ctx context.Context, report migrationReport) error {
	var version int
	err := s.db.WithReader(ctx, func(c *sqldb.Conn) (err error) {
		version, err = knownSchemaVersion(c)
		return err
	})
	if err != nil || version == len(migrationFiles) {
		return err
	}
	if version == 0 {
		report = nil
	}
	for {
		report.tell("waiting for other processes", 0, 0)
		locked := false
		err := s.writeTx(ctx, func(c *sqldb.Conn) error {
			if err := c.LockAll(lockSchema); err != nil {
				return err
			}
			locked = true
			return s.migrateLocked(c, report)
		})
		// Another's migration may take minutes. A process of the older format may take its locks in another order.
		waitedOut := !locked && sqldb.IsTimeout(err)
		if !waitedOut && !sqldb.IsDeadlock(err) {
			return err
		}
	}
}

func (s *Store) migrateLocked(c *sqldb.Conn, report migrationReport) error {
	version, err := knownSchemaVersion(c)
	if err != nil || version == len(migrationFiles) {
		return err
	}
	if err := upgradeSchema(c, version, len(migrationFiles), report); err != nil {
		return err
	}
	if version == 0 {
		return s.setUp(c)
	}
	if err := s.backfill(c, version, report); err != nil {
		return err
	}
	report.tell("committing", 0, 0)
	return nil
}

// knownSchemaVersion refuses a format that is newer than ours.
func knownSchemaVersion(c *sqldb.Conn) (int, error) {
	version, err := schemaVersion(c)
	if err != nil {
		return 0, err
	}
	return version, checkSchema(version)
}

func checkSchema(version int) error {
	if version > len(migrationFiles) {
		return fmt.Errorf("its format is %d, and this version of project-mcp knows formats up to %d; run a newer project-mcp", version, len(migrationFiles))
	}
	return nil
}

// upgradeSchema takes the schema from one version to another.
func upgradeSchema(c *sqldb.Conn, from, to int, report migrationReport) error {
	if from == 0 {
		if err := c.CheckWritable(); err != nil {
			return err
		}
		if err := c.ExecUnprepared(`CREATE TABLE schema_version (version BIGINT NOT NULL); INSERT INTO schema_version VALUES (0)`); err != nil {
			return err
		}
	}
	err := c.WithWholeTables(func() error {
		for i, file := range migrationFiles[from:to] {
			report.tell(fmt.Sprintf("format %d of %d", from+i+1, to), 0, 0)
			if err := applyMigration(c, file); err != nil {
				return fmt.Errorf("%s: %w", file, err)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return c.Exec(`UPDATE schema_version SET version = ?`, to)
}

func schemaVersion(c *sqldb.Conn) (int, error) {
	if exists, err := c.HasTable("schema_version"); !exists {
		return 0, err
	}
	return sqldb.One[int](c, `SELECT version FROM schema_version`)
}

func applyMigration(c *sqldb.Conn, file string) error {
	d := c.Dialect
	script, err := template.New(path.Base(file)).Funcs(template.FuncMap{
		"serial":    func() string { return d.SerialColumn },
		"key":       func() string { return d.KeyColumn },
		"clustered": func() string { return d.ClusteredTable },
		"sqlite":    func() bool { return d.Name == sqldb.SQLite },
	}).ParseFS(migrations, file)
	if err != nil {
		return err
	}
	var text strings.Builder
	if err := script.Execute(&text, nil); err != nil {
		return err
	}
	return c.ExecUnprepared(text.String())
}

// The database-wide locks.
const (
	lockSchema int64 = 0x706d6370_0000 + iota
	lockEnterprises
	lockSessions
)
