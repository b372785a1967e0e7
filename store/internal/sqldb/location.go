package sqldb

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
)

var (
	// keywordString is PostgreSQL's other form of location: pairs, of which one has a keyword that libpq knows.
	keywordString = regexp.MustCompile(`(?s)^\s*(\w+\s*=.*\s)?(host|hostaddr|port|dbname|user|password|passfile|service|sslmode)\s*=`)
	// semicolonString is the form of .NET and ODBC, which PostgreSQL's would take for one long value.
	semicolonString = regexp.MustCompile(`(?i)(^|;)\s*data source\s*=|;\s*(host|server|port|database|dbname|user|username|user id|password|pwd)\s*=`)
)

// IsPostgres reports whether location is a PostgreSQL URL or keyword/value string, and not a path. A file that has
// such a string for its name is still a file.
func IsPostgres(location string) bool {
	return isPostgresURL(location) || keywordString.MatchString(location) && !semicolonString.MatchString(location) && !exists(location)
}

func isPostgresURL(location string) bool {
	return strings.HasPrefix(location, "postgres://") || strings.HasPrefix(location, "postgresql://")
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

var (
	passwordPair = regexp.MustCompile(`(?i)(^|[\s;?&'"])(ssl)?(password|pwd)\s*=`)
	userAndHost  = regexp.MustCompile(`^[^/\\]{2,}:[^/\\]*@`)
	urlScheme    = regexp.MustCompile(`(?i)[a-z][a-z0-9+.-]*://|^(file|sqlite3?|postgres|postgresql|jdbc):`)
	// variable is what a shell, Windows or an editor would have replaced.
	variable = regexp.MustCompile(`\$\{[^}]*\}|\$\([^)]*\)|\{\{[^}]*\}\}|%[A-Za-z_]\w+%|(^|[/\\])\$[A-Za-z_]\w*|^~\w*([/\\]|$)`)
)

// CheckPath refuses a location that is not PostgreSQL's and is plainly no file's name either, unless that file exists.
// Its errors never repeat the location, which may hold a password.
func CheckPath(path string) error {
	const wayOut = "give a file's path, a postgres:// URL, or pairs such as \"host=HOST dbname=NAME\""
	found := exists(path)
	hasPassword := passwordPair.MatchString(path)
	switch {
	case found && hasPassword:
		return errors.New("it holds a password, and is also the name of a file, which an earlier version may have made from it; " +
			"rename that file with its -wal and -shm, and give its new name if you want what it holds")
	case found:
		return nil
	case urlScheme.MatchString(path):
		return fmt.Errorf("%s is no database that this server knows, or has quotes or spaces before it; %s", urlScheme.FindString(path), wayOut)
	case hasPassword || semicolonString.MatchString(path) || userAndHost.MatchString(path):
		return errors.New("it looks like a connection string, in a form that this server does not read; " + wayOut)
	case variable.MatchString(path):
		return fmt.Errorf("nothing has expanded %s in it; give the full path, or create an empty file of that name if you mean it",
			strings.Trim(variable.FindString(path), `/\`))
	}
	return nil
}
