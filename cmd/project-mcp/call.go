package main

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"strings"

	"project-mcp/internal/args"
	"project-mcp/internal/client"
	"project-mcp/internal/model"
	"project-mcp/internal/terminal"
	"project-mcp/tools"
)

type callCmd struct {
	Tool string `arg:"" optional:"" help:"The tool's name, such as task_list. Without one, the tools are listed; with one, --help shows its arguments."`
	JSON string `arg:"" name:"json" optional:"" help:"Its arguments as a JSON object, or - to read them from standard input."`
}

// scopeSetNote is for `call scope_set`, whose session ends with the process.
const scopeSetNote = "In a command, scope_set lasts for this one call. To choose the project of other commands, give --scope, set PROJECT_MCP_SCOPE, " +
	"or bind the repository with `project-mcp init`."

func (c *callCmd) Run(ctx context.Context, s *settings, given givenArguments) (err error) {
	out := terminal.For(os.Stdout)
	if c.Tool == "" && !given.anyBlank() {
		return listTools(out, tools.Toolset{Core: s.Toolset == "core", ReadOnly: s.ReadOnly})
	}
	arguments := []byte(c.JSON)
	if c.JSON == "-" {
		if arguments, err = readInput(ctx); err != nil {
			return err
		}
	}
	return s.withClient(ctx, func(connected client.Client) error {
		result, err := c.call(ctx, connected, arguments)
		if err != nil {
			out.JSON(tools.ErrorJSON(err))
			return errReported
		}
		out.JSON(result)
		return out.Err()
	})
}

func (c *callCmd) call(ctx context.Context, connected client.Client, arguments json.RawMessage) (json.RawMessage, error) {
	if c.Tool != "scope_set" {
		return connected.Call(ctx, c.Tool, arguments)
	}
	if _, isRemote := connected.(client.Remote); isRemote {
		return nil, model.Errorf(model.Invalid, "%s", scopeSetNote)
	}
	result, err := connected.Call(ctx, c.Tool, arguments)
	if err != nil {
		return nil, err
	}
	members, err := client.Decode[args.Sent](result)
	if err != nil {
		return nil, err
	}
	// The tool's own notes speak of later calls, of which there are none.
	members["notes"] = json.RawMessage(model.Strings{scopeSetNote}.String())
	return model.Encode(members)
}

func listTools(out *terminal.Writer, set tools.Toolset) error {
	table := terminal.Table{Columns: []terminal.Column{{Header: "TOOL"}, {Header: "WHAT IT DOES", Fit: terminal.Shrinks}}}
	for _, tool := range client.Described().Tools(set) {
		table.Add(terminal.Cyan.Of(tool.Name), plain(tool.Title))
	}
	out.Table(&table)
	terminal.For(os.Stderr).Block(0, "`project-mcp call TOOL --help` shows a tool's arguments.")
	return out.Err()
}

func printToolHelp(name string) error {
	tool, err := client.Described().Find(tools.Toolset{}, name)
	if err != nil {
		return errors.New(err.Error() + " `project-mcp call` lists the tools")
	}
	out := terminal.For(os.Stdout)
	out.Linef("Usage: project-mcp call %s [<json>] [flags]", tool.Name)
	out.Line()
	out.Block(0, tool.Description)
	out.Line()
	out.Linef("Arguments, as members of the JSON object:")
	printParams(out, 2, tool.Input().Props)
	return out.Err()
}

func printParams(out *terminal.Writer, indent int, params []args.Param) {
	for _, p := range params {
		if p.Unlisted || p.Name == "context_key" { // A command has no session.
			continue
		}
		member := p
		about := p.Type
		if p.Type == args.Array && p.Items != nil {
			member = *p.Items
			about = "array of " + member.Type
		}
		if p.Required {
			about += ", required"
		}
		out.Line(plain(strings.Repeat(" ", indent)), terminal.Cyan.Of(p.Name), terminal.Dim.Of("  "+about))
		text := p.Description()
		if member.Enum != nil {
			text += " One of: " + strings.Join(member.Enum.Values, ", ") + "."
		}
		if text != "" {
			out.Block(indent+4, strings.TrimSpace(text))
		}
		printParams(out, indent+4, member.Props)
	}
}
