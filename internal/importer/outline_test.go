package importer

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"project-mcp/internal/model"
)

// outline has a line for each work item: its id, title and status, and then whichever it has of a priority, ^parent,
// <prerequisites, =requirements and #labels. The other end of a link is given by its id, or else by its title.
func outline(backlog *model.Backlog) (lines []string) {
	names := map[string]string{}
	for _, it := range slices.Concat(backlog.Items, backlog.Requirements) {
		names[it.Key] = cmp.Or(it.SourceID, it.Title)
	}
	for _, it := range backlog.Items {
		text := strings.TrimSpace(it.SourceID+" "+it.Title) + ": " + it.Status
		if it.Priority != model.Medium {
			text += " " + it.Priority
		}
		for _, links := range []struct {
			sign string
			keys []string
		}{{"^", []string{it.Parent}}, {"<", it.DependsOn}, {"=", it.Requirements}, {"#", it.Labels}} {
			for _, key := range links.keys {
				if key != "" {
					text += " " + links.sign + cmp.Or(names[key], key)
				}
			}
		}
		lines = append(lines, text)
	}
	return lines
}

func outlined(t *testing.T, backlog *model.Backlog, lines ...string) {
	t.Helper()
	same(t, outline(backlog), lines)
}

// required checks each requirement's id, title, description and criteria.
func required(t *testing.T, backlog *model.Backlog, want ...[4]string) {
	t.Helper()
	var got [][4]string
	for _, it := range backlog.Requirements {
		got = append(got, [4]string{it.SourceID, it.Title, it.Text, it.AcceptanceCriteria})
	}
	same(t, got, want)
}

func readSpecs(t *testing.T, files map[string]string) *model.Backlog {
	t.Helper()
	backlog, err := ReadFolder(folder(files), Options{})
	if err != nil {
		t.Fatal(err)
	}
	return backlog
}

// fenced writes a code fence as three apostrophes, and a code span between two, which a raw string can hold.
var fenced = strings.NewReplacer("'", "`").Replace
