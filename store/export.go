package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"
	"strings"

	"github.com/jmoiron/sqlx"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// An export is a header, a line for each row, and a line that counts them. docs/reference/export.md describes it.
const (
	exportFormat  = "project-mcp"
	exportVersion = 1
	// exportPage is how many rows are held at once.
	exportPage = 256
)

type exportHeader struct {
	Format string `json:"format"`
	// Version is that of the lines' layout, and Schema that of the tables.
	Version     int  `json:"version"`
	Schema      int  `json:"schema"`
	Credentials bool `json:"credentials"`
}

var exportStart = regexp.MustCompile(`^\W*\{[^{}]*"format":\s*"` + exportFormat + `"`)

// IsExport reports whether the first bytes of a file, in UTF-8 or UTF-16, are those of an export.
func IsExport(start []byte) bool { return exportStart.Match(bytes.ReplaceAll(start, []byte{0}, nil)) }

// withoutMigrating runs fn on a database that exists, and neither migrates it nor sets it up: a copy is what one makes before an
// upgrade.
func withoutMigrating(ctx context.Context, location string, fn func(s *Store) error) error {
	if !IsPostgres(location) {
		if err := sqldb.CheckPath(location); err != nil {
			return fmt.Errorf("--db: %w", err)
		}
		if _, err := os.Stat(location); err != nil {
			return fmt.Errorf("there is no database: %w", err)
		}
	}
	s, err := connect(ctx, location, Options{})
	if err != nil {
		return err
	}
	var version int
	err = s.db.WithReader(ctx, func(c *sqldb.Conn) (err error) {
		version, err = schemaVersion(c)
		return err
	})
	switch {
	case err != nil:
	case version == 0:
		err = errors.New("the database is empty: project-mcp has never used it")
	default:
		err = fn(s)
	}
	return errors.Join(err, s.Close())
}

// Export writes one snapshot of the whole database at location. Equal data gives equal bytes, on either engine.
func Export(ctx context.Context, location string, out io.Writer, credentials bool) error {
	return withoutMigrating(ctx, location, func(s *Store) error {
		write := func(data []byte) error {
			_, err := out.Write(data)
			return err
		}
		return streamTx(ctx, s, "", write, func(c *sqldb.Conn, write func([]byte) error) error { return writeExport(c, write, credentials) })
	})
}

// streamTx runs fn on one snapshot, from which it hands things to sink. A failure of sink is returned as it is: the pool
// would take a closed pipe for a lost database.
func streamTx[T any](ctx context.Context, s *Store, tenant string, sink func(T) error, fn func(c *sqldb.Conn, sink func(T) error) error) error {
	var sinkErr error
	err := s.db.ReadTx(ctx, tenant, func(c *sqldb.Conn) error {
		return fn(c, func(item T) error {
			sinkErr = sink(item)
			return sinkErr
		})
	})
	if sinkErr != nil {
		return sinkErr
	}
	return err
}

func writeExport(c *sqldb.Conn, write func([]byte) error, credentials bool) error {
	schema, err := knownSchemaVersion(c)
	if err != nil {
		return err
	}
	header, err := model.Encode(exportHeader{exportFormat, exportVersion, schema, credentials})
	if err == nil {
		err = write(append(header, '\n'))
	}
	total := 0
	for _, tb := range tables {
		if err == nil && (tb.class == exported || tb.class == credential && credentials) {
			var n int
			n, err = exportTable(c, tb, write)
			total += n
		}
	}
	if err != nil {
		return err
	}
	return write(fmt.Appendf(nil, "{\"end\":true,\"rows\":%d}\n", total))
}

// exportTable pages by key, so that no statement waits for a slow reader of the export.
func exportTable(c *sqldb.Conn, tb table, write func([]byte) error) (total int, err error) {
	columns, err := tb.columns(c)
	if err != nil || len(columns) == 0 {
		return 0, err
	}
	keys := strings.Count(tb.key, ",") + 1
	values := make([]any, len(columns)+keys)
	targets := make([]any, len(values))
	for i := range values {
		targets[i] = &values[i]
	}
	var page []byte
	var after []any
	for where := ""; ; where = ` WHERE (` + tb.key + `) > (` + sqldb.Placeholders(keys) + `)` {
		n := 0
		page = page[:0]
		err := c.WithRows(`SELECT `+columnNames(columns)+`, `+tb.key+` FROM `+tb.name+where+
			` ORDER BY `+tb.name+`.`+strings.ReplaceAll(tb.key, ", ", ", "+tb.name+".")+` LIMIT `+strconv.Itoa(exportPage), after,
			func(rows *sqlx.Rows) (err error) {
				for ; err == nil && rows.Next(); n++ {
					if err = rows.Scan(targets...); err == nil {
						page, err = appendRow(page, tb.name, columns, values)
					}
				}
				return err
			})
		if err == nil {
			err = write(page)
		}
		total += n
		if err != nil || n < exportPage {
			return total, err
		}
		after = append(after[:0], values[len(columns):]...)
	}
}

// appendRow leaves out the columns that have their zero value.
func appendRow(line []byte, table string, columns []tableColumn, values []any) ([]byte, error) {
	line = append(append(append(line, `{"table":"`...), table...), `","row":{`...)
	for i, c := range columns {
		value := values[i]
		_, isBool := c.zero.(bool)
		if n, isNumber := value.(int64); isNumber && isBool {
			value = n != 0 // SQLite has no booleans.
		}
		if value == c.zero {
			continue
		}
		encoded, err := model.Encode(value)
		if err != nil {
			return nil, err
		}
		line = append(append(append(append(append(line, '"'), c.name...), `":`...), encoded...), ',')
	}
	return append(bytes.TrimSuffix(line, []byte(",")), "}}\n"...), nil
}
