package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"project-mcp/internal/testbed"
)

const settingsPage = `<!-- Generated from cmd/project-mcp. To rewrite it: UPDATE=1 go test ./cmd/project-mcp -run Generated -->

# Commands and settings

## Commands

%s
A command that fails exits with status 1. The first command that meets an empty database sets it up, with the
enterprise ´E1´, the project ´E1-P001´, the person ´owner´ and the [well-known agents](mcp.md#agents). A database that a
newer version has written is refused.

## With no command

´project-mcp´ alone is ´project-mcp stdio´, except in these cases.

| case | what it does |
|---|---|
| an address or port is set, and ´PROJECT_MCP_HTTP_ENABLED´ is not ´false´ | serves stdio and HTTP together |
| ´PROJECT_MCP_HTTP_ENABLED´ is ´true´, and no address or port is set | stops with an error |
| standard input is a terminal, and HTTP is not served | prints the help |

With both served, a client that closes its pipe ends the process. If nothing ever came on standard input, HTTP goes on.

## Settings

Every command takes these flags, and its help shows those that matter to it. [The terminal](terminal.md#which-tracker)
has the variables that choose a team's server. A setting comes from the first of these that is set: the flag, its variable, then
each variable in its "Default". An empty variable counts as not set. A bad value stops the start, and the error names
the setting. For a ´postgres://´ URL, see [Deployment](deployment.md#postgresql).

%s
Your data folder is ´$XDG_DATA_HOME´, or else ´~/.local/share´ on Linux, ´~/Library/Application Support´ on macOS and
´%%LocalAppData%%´ on Windows. A new SQLite file has the mode 0600. ´DATABASE_URL´ is not read, since in a developer's
shell it names their own application's database. The server speaks plain HTTP, and leaves TLS to a proxy.

´--db´ is PostgreSQL if it starts with ´postgres://´ or ´postgresql://´, or is a list of pairs such as
´host=HOST dbname=NAME´. It is refused if it holds an unexpanded variable such as ´${workspaceFolder}´, another URL
scheme, or another kind of connection string. If a file has that very name, the file is opened, unless the name holds a
password.
%s`

func TestGeneratedSettingsPageMatchesTheCommandLine(t *testing.T) {
	parser, err := newParser(&cli{})
	testbed.Check(t, err)
	commands, own := "| command | what it does |\n|---|---|\n", ""
	for _, command := range parser.Model.Leaves(true) {
		usage := []string{command.Path()}
		var rows string
		for _, argument := range command.Positional {
			usage = append(usage, argument.Summary())
			rows += tableRow(backticks(argument.Summary()), "", argument.Help)
		}
		for node := command; node.Parent != nil; node = node.Parent {
			rows += flagRows(node.Flags)
		}
		commands += tableRow(backticks(strings.Join(usage, " ")), command.Help)
		if rows != "" {
			own += "\n## " + backticks(command.Path()) + "\n\n| argument or flag | variable | meaning |\n|---|---|---|\n" + rows
		}
	}
	shared := "| flag | variable | meaning |\n|---|---|---|\n" + flagRows(parser.Model.Flags)
	testbed.Golden(t, "docs/reference/settings.md", fmt.Sprintf(strings.ReplaceAll(settingsPage, "´", "`"), commands, shared, own))
}

func flagRows(flags []*kong.Flag) (rows string) {
	for _, flag := range flags {
		if flag.Hidden || flag.Name == "help" {
			continue
		}
		name, variable, meaning := "--"+flag.Name, "", flag.Help
		if flag.Short != 0 {
			name = "-" + string(flag.Short) + ", " + name
		}
		if flag.Enum != "" {
			name += " " + strings.Trim(strings.Join(flag.EnumSlice(), "|"), "|")
		} else if !flag.IsBool() {
			name += " " + flag.FormatPlaceHolder()
		}
		if len(flag.Envs) > 0 && flag.Envs[0] != "-" {
			variable = backticks(flag.Envs[0])
		}
		if flag.Default != "" {
			meaning += " Default: " + flag.Default + "."
		}
		rows += tableRow(backticks(name), variable, meaning)
	}
	return rows
}

func backticks(text string) string { return "`" + text + "`" }

func tableRow(cells ...string) string {
	for i, cell := range cells {
		cells[i] = strings.ReplaceAll(cell, "|", `\|`)
	}
	return "| " + strings.Join(cells, " | ") + " |\n"
}
