package store

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// maxExportLine is far above the longest row that the limits on text allow.
const maxExportLine = 256 << 20

// restoreRun is one restore under way.
type restoreRun struct {
	*sqldb.Conn
	lines *bufio.Scanner
	line  int
	// table is the place in tables of the one whose rows are being read, with its columns and its batch.
	table   int
	columns []tableColumn
	rows    *sqldb.Batch
	out     model.Imported
}

// exportLine is any line of an export but the first.
type exportLine struct {
	Table string                     `json:"table"`
	Row   map[string]json.RawMessage `json:"row"`
	End   bool                       `json:"end"`
	Rows  int                        `json:"rows"`
}

// Restore loads an export into the database at location, which nothing may have used yet. It is one transaction, so a
// restore that fails leaves the database new. The result counts entities.
func Restore(ctx context.Context, location string, export io.Reader, dryRun bool) (model.Imported, error) {
	s, err := connect(ctx, location, Options{})
	if err != nil {
		return model.Imported{}, err
	}
	// A redirection in PowerShell writes UTF-16.
	r := &restoreRun{lines: bufio.NewScanner(transform.NewReader(export, unicode.BOMOverride(transform.Nop))), table: -1}
	r.lines.Buffer(make([]byte, 64<<10), maxExportLine)
	r.out = model.Imported{Format: exportFormat, Warnings: []string{}, DryRun: dryRun}
	err = s.writeTx(ctx, func(c *sqldb.Conn) error {
		r.Conn = c
		if err := r.restore(s); err != nil || !dryRun {
			return err
		}
		return errRollBack
	})
	if errors.Is(err, errRollBack) {
		err = nil
	}
	return r.out, errors.Join(err, s.Close())
}

// restore builds the schema that the export was made from, fills it, and then migrates it like any old database.
func (r *restoreRun) restore(s *Store) error {
	if err := r.PrepareBulkWrite(); err != nil {
		return err
	}
	if err := r.LockAll(lockSchema); err != nil {
		return err
	}
	version, err := schemaVersion(r.Conn)
	if err != nil {
		return err
	}
	if version > 0 {
		return model.Errorf(model.Conflict, "the database has been used already, and an export is restored only into a new one. "+
			"Give --db a new file or an empty PostgreSQL database, and restore before starting a server on it")
	}
	var header exportHeader
	if err := r.next(&header); err != nil {
		return err
	}
	switch {
	case header.Format != exportFormat || header.Version < 1 || header.Schema < 1:
		return r.lineError("this is not the first line of an export")
	case header.Version > exportVersion || header.Schema > len(migrationFiles):
		return r.lineError("the export has version %d and schema %d, and this project-mcp reads up to version %d and schema %d; run a newer project-mcp",
			header.Version, header.Schema, exportVersion, len(migrationFiles))
	}
	if err := upgradeSchema(r.Conn, 0, header.Schema, nil); err != nil {
		return err
	}
	if err := r.readRows(); err != nil {
		return err
	}
	if err := upgradeSchema(r.Conn, header.Schema, len(migrationFiles), nil); err != nil {
		return err
	}
	if err := s.rebuildIndexes(r.Conn); err != nil {
		return err
	}
	return s.backfill(r.Conn, header.Schema, nil)
}

func (r *restoreRun) lineError(format string, args ...any) error {
	return model.Errorf(model.Invalid, "line %d: %s", r.line, fmt.Sprintf(format, args...))
}

// more moves to the next line that is not blank.
func (r *restoreRun) more() bool {
	for r.lines.Scan() {
		r.line++
		if len(bytes.TrimSpace(r.lines.Bytes())) > 0 {
			return true
		}
	}
	return false
}

func (r *restoreRun) next(into any) error {
	if !r.more() {
		if err := r.lines.Err(); err != nil {
			return r.lineError("the next line cannot be read: %v", err)
		}
		return r.lineError("the export is cut short: it ends here, without the line that counts its rows")
	}
	if err := model.CheckText("the line", r.lines.Text(), maxExportLine); err != nil {
		return r.lineError("%v", err)
	}
	if err := json.Unmarshal(r.lines.Bytes(), into); err != nil {
		return r.lineError("the export is cut short or damaged: %v", err)
	}
	return nil
}

func (r *restoreRun) readRows() error {
	for n := 0; ; n++ {
		var line exportLine
		if err := r.next(&line); err != nil {
			return err
		}
		switch {
		case !line.End:
			if err := r.insert(line); err != nil {
				return err
			}
		case line.Rows != n:
			return r.lineError("the export should have %d rows, and has %d", line.Rows, n)
		case r.out.Created == 0:
			return r.lineError("the export has no entities")
		case r.more():
			return r.lineError("there is more after the export's last line")
		default:
			return r.flush()
		}
	}
}

// flush stores the rows that wait. The database's own words name what is wrong with a row that it refuses.
func (r *restoreRun) flush() error {
	if r.rows == nil {
		return nil
	}
	err := r.rows.Flush()
	if r.IsRejection(err) {
		return r.lineError("a row of %s, here or up to %d lines before, does not fit the others: %v", tables[r.table].name, sqldb.BatchRows, err)
	}
	return err
}

// beginTable begins the rows of another table.
func (r *restoreRun) beginTable(name string) (err error) {
	if err := r.flush(); err != nil {
		return err
	}
	at := slices.IndexFunc(tables, func(tb table) bool { return tb.name == name && tb.class <= credential })
	r.columns = nil
	if at > r.table {
		if r.columns, err = tables[at].columns(r.Conn); err != nil {
			return err
		}
	}
	if len(r.columns) == 0 {
		return r.lineError("an export has no table %s at this place", model.Quote(name))
	}
	names := columnNames(r.columns)
	if name == "entities" {
		names += ", name_hash"
	}
	r.table = at
	r.rows = r.InsertInto(name, names)
	return nil
}

func (r *restoreRun) insert(line exportLine) (err error) {
	if r.rows == nil || line.Table != tables[r.table].name {
		if err := r.beginTable(line.Table); err != nil {
			return err
		}
	}
	values := make([]any, len(r.columns), len(r.columns)+1)
	enterprise := ""
	heading := ""
	for i, c := range r.columns {
		raw, given := line.Row[c.name]
		values[i] = c.zero
		if !given {
			continue
		}
		if values[i], err = c.decode(raw); err != nil {
			return r.lineError("%s.%s: %v", line.Table, c.name, err)
		}
		switch text, _ := values[i].(string); c.name {
		case "enterprise":
			enterprise = text
		case "title", "name", "label":
			heading += text
		}
		delete(line.Row, c.name)
	}
	for name := range line.Row {
		return r.lineError("%s has no column %s", line.Table, model.Quote(name))
	}
	if line.Table == "entities" {
		values = append(values, nameHash(enterprise, heading))
		r.out.Created++
	}
	r.rows.Add(values...)
	if r.rows.Err != nil {
		return r.flush()
	}
	return nil
}

func (c tableColumn) decode(raw json.RawMessage) (any, error) {
	switch c.zero.(type) {
	case int64:
		return decoded[int64](raw)
	case float64:
		return decoded[float64](raw)
	case bool:
		return decoded[bool](raw)
	}
	text, err := decoded[string](raw)
	if err == nil {
		err = model.CheckText("the text", text, maxExportLine)
	}
	return text, err
}

func decoded[T any](raw json.RawMessage) (value T, err error) {
	err = json.Unmarshal(raw, &value)
	return value, err
}
