package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// Replaced says what became of the database that RestoreBackup has replaced.
type Replaced = sqldb.Replaced

// RestoreBackup replaces the SQLite database at location with the backup in file, which it checks first and never
// changes. Other processes may have the database open: they see all of the old one or all of the new.
func RestoreBackup(ctx context.Context, location, file string) (Replaced, error) {
	if IsPostgres(location) {
		return Replaced{}, errors.New("restore replaces a SQLite database. For PostgreSQL use pg_restore, or `project-mcp import` of an export, on an empty database")
	}
	path, err := sqldb.PreparePath(location)
	if err != nil {
		return Replaced{}, fmt.Errorf("--db: %w", err)
	}
	if err := checkDistinct(path, file); err != nil {
		return Replaced{}, err
	}
	folder, err := os.MkdirTemp(filepath.Dir(path), filepath.Base(path)+".restoring-")
	if err != nil {
		return Replaced{}, fmt.Errorf("the folder %s cannot be written to: %w", filepath.Dir(path), err)
	}
	defer os.RemoveAll(folder)
	staged := filepath.Join(folder, "copy.db")
	if err := stageBackup(ctx, file, staged); err != nil {
		return Replaced{}, fmt.Errorf("%s cannot be restored, and nothing was changed: %w", file, err)
	}
	return sqldb.Replace(ctx, path, staged, func(kept string) error { return carrySessions(ctx, kept, staged) })
}

func checkDistinct(path, file string) error {
	backup, err := os.Stat(file)
	if err != nil {
		return err
	}
	database, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case database.IsDir():
		return fmt.Errorf("--db: %s is a folder; give the path of a file in it", path)
	case os.SameFile(backup, database):
		return fmt.Errorf("%s is the database itself; give a copy that `project-mcp backup` has made", file)
	}
	return nil
}

// stageBackup makes a checked copy of a backup, in the current format.
func stageBackup(ctx context.Context, file, staged string) error {
	if err := copyDatabase(file, staged); err != nil {
		return err
	}
	if err := sqldb.CheckIntegrity(ctx, staged); err != nil {
		return fmt.Errorf("it is damaged, or no SQLite database; try another copy (%w)", err)
	}
	s, err := connect(ctx, staged, Options{})
	if err != nil {
		return err
	}
	err = s.db.WithReader(ctx, func(c *sqldb.Conn) error {
		hasLedgers, err := c.HasTable("ledgers")
		if err != nil {
			return err
		}
		version, err := schemaVersion(c)
		if !hasLedgers || err == nil && version == 0 {
			return errors.New("it is no database of project-mcp; give a copy that `project-mcp backup` has made")
		}
		return err
	})
	if err == nil {
		err = s.migrate(ctx, nil)
	}
	return errors.Join(err, s.Close())
}

// copyDatabase copies a SQLite file, with its log if it has one. Opening it with SQLite could change it.
func copyDatabase(from, to string) error {
	from, err := filepath.EvalSymlinks(from)
	if err != nil {
		return err
	}
	before, err := os.Stat(from)
	if err != nil {
		return err
	}
	if err := copyFile(from, to); err != nil {
		return err
	}
	if err := copyFile(from+"-wal", to+"-wal"); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	after, err := os.Stat(from)
	if err == nil && !after.ModTime().Equal(before.ModTime()) {
		return errors.New("it is being written to; copy it with `project-mcp backup` first")
	}
	return err
}

func copyFile(from, to string) error {
	in, err := os.Open(from) //nolint:gosec // The operator names it.
	if err != nil {
		return err
	}
	defer in.Close()
	out, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600) //nolint:gosec // It is in our own folder.
	if err != nil {
		return err
	}
	_, err = io.Copy(out, in)
	return errors.Join(err, out.Close())
}

// carrySessions gives the staged database the sessions of the one that it replaces, so that clients stay connected.
// Those whose scope it lacks end. Subscriptions start from the first change, since anything may differ now.
func carrySessions(ctx context.Context, old, staged string) error {
	s, err := connect(ctx, staged, Options{})
	if err != nil {
		return err
	}
	defer s.Close()
	var version int
	err = s.db.WithWriter(ctx, func(c *sqldb.Conn) (err error) {
		if err := c.Exec(`ATTACH ? AS old`, old); err != nil {
			return err
		}
		if version, err = sqldb.One[int](c, `SELECT version FROM old.schema_version`); err != nil {
			return err
		}
		columns, err := sqldb.One[string](c, `SELECT group_concat(name) FROM pragma_table_info('sessions', 'old')
			WHERE name IN (SELECT name FROM pragma_table_info('sessions', 'main'))`)
		if err != nil {
			return err
		}
		return c.ExecUnprepared(`BEGIN;
			DELETE FROM main.sessions;
			INSERT INTO main.sessions (` + columns + `) SELECT ` + columns + ` FROM old.sessions s
				WHERE s.scope = '' OR (SELECT id FROM main.entities WHERE slug = s.scope) = (SELECT id FROM old.entities WHERE slug = s.scope);
			INSERT INTO main.subscriptions (context_key, uri, enterprise, entity, since)
				SELECT context_key, uri, enterprise, entity, 0 FROM old.subscriptions WHERE context_key IN (SELECT context_key FROM main.sessions);
			COMMIT`)
	})
	if err := checkSchema(version); err != nil {
		return fmt.Errorf("the database is not replaced, since %w, or stop its servers and move it away", err)
	}
	if model.CodeOf(err) == model.Unavailable {
		return err
	}
	return nil // The sessions of a damaged database are no reason to keep it.
}
