package sqldb

import (
	"context"
	"fmt"
	"maps"
	"time"

	"github.com/lib/pq"
)

var (
	// A direct connection has prepared statements, so the last one is kept for a caller that comes now and then.
	directExpiry = expiry{idle: 10 * time.Second, lastIdle: 5 * time.Minute}
	// In session mode a connection holds one of the pooler's backends, for which another process may be waiting.
	pooledExpiry = expiry{idle: 2 * time.Second, lastIdle: 2 * time.Second, age: 10 * time.Second}
	// Processes take turns at a full pooler, and a standby must not go on answering once there is a primary again.
	briefExpiry = expiry{idle: time.Second, lastIdle: time.Second, age: time.Second}
)

// opened gives a new connection its expiry, its settings and its schema.
func (t *postgresTransport) opened(c *Conn) error {
	var s *session
	if err := c.raw.Raw(func(driverConn any) error {
		found, _ := t.sessions.LoadAndDelete(driverConn)
		s = found.(*session)
		return nil
	}); err != nil {
		return err
	}
	c.beforeClose = func() { clear(c.statements) } // They end with the backend, and a host that hangs would not answer for each.
	c.expiry = directExpiry
	if !s.state.Direct {
		c.expiry = pooledExpiry
		c.beginPooled = beginPooled(c, s.socket, t.config.settings)
	}
	if s.fallback || s.queued && !s.state.Direct {
		c.expiry = briefExpiry
	}
	if t.searchPath.Load() == nil {
		path, err := findSearchPath(c, t.ownTables)
		if err != nil {
			return err
		}
		t.searchPath.CompareAndSwap(nil, &path)
	}
	path := *t.searchPath.Load()
	if s.state.Direct {
		return c.ExecUnprepared(`SELECT set_config('search_path', ` + pq.QuoteLiteral(path) + `, false)`)
	}
	settings := maps.Clone(t.config.settings)
	settings["search_path"] = path
	c.beginPooled = beginPooled(c, s.socket, settings)
	return nil
}

// beginPooled returns a Conn.beginPooled. One round trip begins the transaction, applies the settings to it alone, and
// tells the socket which backend serves it.
func beginPooled(c *Conn, s *socket, settings parameters) func(begin string) error {
	apply := `; SELECT pg_backend_pid(), ` + setLocally(settings)
	return func(begin string) error {
		s.backend = 0
		var backend int
		err := c.raw.QueryRowContext(context.Background(), begin+apply).Scan(&backend, new(string))
		s.backend = backend
		return c.recordFailure(begin, err)
	}
}

// ownSchemaQuery gives the first schema of the search path, unless that is there only as "$user", lacks the given
// tables, and a later one has them. Such a schema can appear at any time, and nobody has chosen it.
const ownSchemaQuery = `SELECT coalesce(quote_ident(coalesce((
		SELECT path.name FROM unnest(current_schemas(false)) WITH ORDINALITY path (name, place)
		WHERE current_schema() = current_user AND current_setting('search_path') ~ '^[ "]*\$user' AND cardinality(own.tables) = (
			SELECT count(*) FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
			WHERE n.nspname = path.name AND c.relname = ANY (own.tables) AND has_table_privilege(c.oid, 'SELECT'))
		ORDER BY path.place LIMIT 1
	), current_schema())), '') AS schema, current_setting('search_path') AS path FROM (SELECT ?::name[] AS tables) own`

// findSearchPath returns the search path with the schema of the given tables put first.
func findSearchPath(c *Conn, tables []string) (string, error) {
	if err := c.begin(beginPlain); err != nil {
		return "", err
	}
	found, err := One[struct{ Schema, Path string }](c, ownSchemaQuery, pq.Array(tables))
	if err != nil {
		return "", err
	}
	if found.Schema == "" {
		return "", fmt.Errorf("no schema of the search_path (%s) exists and may be used by this role; create one, or give another search_path", found.Path)
	}
	return found.Schema + ", " + found.Path, c.execTxControl("COMMIT")
}

// wholeTableSettings undo the defaultSettings, which are for looking rows up. A lock is still waited for only so long.
var wholeTableSettings = parameters{
	"statement_timeout": "0", "lock_timeout": defaultSettings["statement_timeout"], "enable_seqscan": "on", "enable_mergejoin": "on", "enable_hashjoin": "on",
}

func withPostgresWholeTables(c *Conn, fn func() error) error {
	before := parameters{}
	for name := range wholeTableSettings {
		value, err := One[string](c, `SELECT current_setting(?)`, name)
		if err != nil {
			return err
		}
		before[name] = value
	}
	if err := c.ExecUnprepared(`SELECT ` + setLocally(wholeTableSettings)); err != nil {
		return err
	}
	if err := fn(); err != nil {
		return err
	}
	return c.ExecUnprepared(`SELECT ` + setLocally(before))
}
