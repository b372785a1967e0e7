package store

import (
	"fmt"
	"slices"
	"strings"

	"project-mcp/store/internal/sqldb"

	"github.com/jmoiron/sqlx"
)

// tableClass says what an export does with a table.
type tableClass int

const (
	exported   tableClass = iota
	credential            // exported on request
	derived               // rebuilt by a restore
	transient             // left behind
)

// table is one table of the schema.
type table struct {
	name  string
	class tableClass
	// key orders the rows, alike on both engines.
	key string
	// local names the columns that a restore gives values of its own.
	local []string
}

// tables lists the whole schema, each table after those that it refers to.
var tables = slices.Concat([]table{
	{name: "ledgers", key: "enterprise"},
	{name: "entities", key: "num", local: []string{"num", "name_hash"}},
}, exportedChildTables(), []table{
	{name: "claims", key: "id"},
	{name: "changes", key: "enterprise, seq"},
	{name: "edits", key: "enterprise, seq, n"},
	{name: "effects", key: "enterprise, seq, entity"},
	{name: "undos", key: "enterprise, undone, seq"},
	{name: "workers", key: "enterprise, name"},
	{name: "denials", key: "seq", local: []string{"seq"}},
	{name: "receipts", key: "digest"},
	{name: "standing_scopes", key: "digest"},
	{name: "imports", key: "project, source, run, item"},
	{name: "import_sources", key: "project, source"},
	{name: "issuers", key: "id"},
	{name: "subject_issuers", key: "entity, seq"},

	{name: "credentials", class: credential, key: "id"},
	{name: "secrets", class: credential, key: "digest"},
	{name: "passwords", class: credential, key: "person"},
	{name: "clients", class: credential, key: "id"},
	{name: "webhooks", class: credential, key: "id"},

	{name: "links", class: derived},
	{name: "inherited_links", class: derived},
	{name: "names", class: derived},
	{name: "tallies", class: derived},
	{name: "search", class: derived},
	{name: "search_words", class: derived},

	{name: "schema_version", class: transient},
	{name: "scans", class: transient},
	{name: "sessions", class: transient},
	{name: "subscriptions", class: transient},
	{name: "throttles", class: transient},
})

func exportedChildTables() []table {
	var list []table
	for _, tb := range childTables {
		list = append(list, table{name: tb.name, key: "entity, n"})
	}
	return list
}

// tableColumn is a column with its zero value, which is a string, an int64, a float64 or a bool.
type tableColumn struct {
	name string
	zero any
}

var zeroOfType = map[string]any{
	"TEXT": "", "BIGINT": int64(0), "INTEGER": int64(0), "INT8": int64(0), "BOOLEAN": false, "BOOL": false,
	"DOUBLE PRECISION": 0.0, "FLOAT8": 0.0,
}

// columns returns the columns that an export has of a table, as the database declares them. It returns none for a table
// that came with a later migration.
func (tb table) columns(c *sqldb.Conn) (columns []tableColumn, err error) {
	if exists, err := c.HasTable(tb.name); !exists {
		return nil, err
	}
	err = c.WithRows(`SELECT * FROM `+tb.name+` LIMIT 0`, nil, func(rows *sqlx.Rows) error {
		types, err := rows.ColumnTypes()
		for _, t := range types {
			zero, known := zeroOfType[strings.ToUpper(t.DatabaseTypeName())]
			if !known {
				return fmt.Errorf("%s.%s has the type %s, which an export cannot hold", tb.name, t.Name(), t.DatabaseTypeName())
			}
			if !slices.Contains(tb.local, t.Name()) {
				columns = append(columns, tableColumn{t.Name(), zero})
			}
		}
		return err
	})
	return columns, err
}

func columnNames(columns []tableColumn) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.name
	}
	return strings.Join(names, ", ")
}
