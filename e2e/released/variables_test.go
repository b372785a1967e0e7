package released

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"project-mcp/internal/compat"
	"project-mcp/internal/testbed"
)

var (
	variableName = regexp.MustCompile(`\b[A-Z]+(_[A-Z]+)+\b`)
	// flagVariable is a variable that has a cell of the table to itself. Those are recorded with their flags.
	flagVariable = regexp.MustCompile("\\| `[A-Z_]+` \\|")
)

// No table lists the variables that belong to no flag. So the binary is tried with each that the manual names.
func TestReleasedVariablesAreStillRead(t *testing.T) {
	manual, err := os.ReadFile(filepath.Join(testbed.Root(), "docs", "reference", "settings.md"))
	testbed.Check(t, err)
	record, err := os.ReadFile(compat.Path("variables.txt"))
	testbed.Check(t, err)
	names := variableName.FindAllString(flagVariable.ReplaceAllString(string(manual), "")+string(record), -1)
	slices.Sort(names)
	var facts compat.Facts
	for _, name := range slices.Compact(names) {
		if isRead(t, name) {
			facts.Add(compat.Subject("variable "+name), "read")
		}
	}
	compat.Check(t, "variables.txt", facts)
}

// isRead runs the bare command with the variable set to an empty folder. That is no port, number, slug or boolean, so
// a binary that reads the variable either refuses it by name or puts its database there.
func isRead(t *testing.T, name string) bool {
	t.Helper()
	home := t.TempDir()
	folder := t.TempDir()
	command := testbed.Command(t, "")
	command.Env = append(command.Env, "HOME="+home, "LocalAppData="+home, "XDG_DATA_HOME=", name+"="+folder)
	output := testbed.Finish(t, command)
	if output.Code != 0 {
		return slices.Contains(strings.FieldsFunc(output.Stderr, func(r rune) bool { return r == ' ' || r == ':' }), name)
	}
	entries, err := os.ReadDir(folder)
	testbed.Check(t, err)
	return len(entries) > 0
}
