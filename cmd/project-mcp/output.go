package main

import (
	"fmt"
	"os"
	"strings"
	"text/tabwriter"

	"project-mcp/internal/model"
	"project-mcp/internal/terminal"
)

// printTable prints rows whose cells are separated by tabs.
func printTable(rows []string) error {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	if _, err := fmt.Fprintln(table, terminal.Text(strings.Join(rows, "\n"))); err != nil {
		return err
	}
	return table.Flush()
}

func formatDay(t model.Time) string {
	if t == 0 {
		return "never"
	}
	return t.Day()
}

func isTerminal(file *os.File) bool { return terminal.Is(file) }

// say prints a line. Its arguments may come from a cloned file or a server, so none reaches the terminal as a control.
func say(format string, args ...any) {
	for i, arg := range args {
		switch arg.(type) {
		case string, error:
			args[i] = terminal.Line(fmt.Sprint(arg))
		}
	}
	fmt.Printf(format+"\n", args...)
}
