package sqldb

import (
	"errors"

	"project-mcp/internal/model"
)

var errReadOnly = errors.New("PostgreSQL is read-only: it is a standby, or has default_transaction_read_only on")

func isReadOnly(err error) bool { return errors.Is(err, errReadOnly) || sqlState(err) == "25006" }

// checkPostgresWritable refuses a database that takes no writes, or not every text.
func checkPostgresWritable(c *Conn) error {
	found, err := One[struct {
		ReadOnly bool
		Encoding string
	}](c, `SELECT current_setting('transaction_read_only')::boolean AS readonly, current_setting('server_encoding') AS encoding`)
	switch {
	case err != nil:
		return err
	case found.ReadOnly:
		c.failure = errReadOnly // The setting may be this connection's alone.
		return errReadOnly
	case found.Encoding != "UTF8" && found.Encoding != "SQL_ASCII": // The second stores any bytes as they are.
		return model.Errorf(model.Unavailable, "The database's encoding is %s, which cannot hold all text. %s", found.Encoding, moveToUTF8)
	}
	return nil
}

const moveToUTF8 = "Create one with `createdb --encoding UTF8 --locale C --template template0`; `project-mcp export` and `import` move a tracker there."
