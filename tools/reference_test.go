package tools_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"project-mcp/internal/args"
	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
	"project-mcp/tools"
)

// The snapshot makes each change to what clients are sent show in review.
func TestGeneratedSnapshotIsTheListing(t *testing.T) {
	byName := map[string]any{}
	for _, tool := range listing(t, testbed.Start(t, testdb.SQLite(t)), "") {
		byName[tool.Str("name")] = map[string]any(tool)
	}
	testbed.Golden(t, "tools/testdata/listing.json", layOut(byName, "")+"\n")
}

// layOut writes JSON with one line for each property of a schema.
func layOut(value any, indent string) string {
	line, _ := model.Encode(value)
	object, isObject := value.(map[string]any)
	if !isObject || !strings.Contains(string(line), `"type":`) || object["type"] != nil && !strings.Contains(string(line), `"properties":`) {
		return string(line)
	}
	var members []string
	for _, key := range slices.Sorted(maps.Keys(object)) {
		members = append(members, fmt.Sprintf("%s\t%q: %s", indent, key, layOut(object[key], indent+"\t")))
	}
	return "{\n" + strings.Join(members, ",\n") + "\n" + indent + "}"
}

const referenceHead = `# Tools

<!-- Generated from the registrations in tools/. To renew it: UPDATE=1 go test ./tools -run Generated -->

Every tool, with its arguments and what it returns. [calls.md](calls.md) says what all calls have in common, and
[model.md](model.md) what the entities are. Every tool also takes ` + "`context_key` and `correlation_id`" + `, and every
result has ` + "`scope_slug` and may have `notes`" + `. A reference is a slug, a short slug, a UUID or a unique name. An
entity's fields are described under its create tool.

| tool | what it does | least role | in ` + "`core`" + ` |
|---|---|---|---|
`

func TestGeneratedReferenceDescribesEveryTool(t *testing.T) {
	var index, sections strings.Builder
	effects := map[tools.Effect]string{
		tools.Reads: "Changes no data.", tools.Adds: "A repeat acts again, unless it has the same `idempotency_key`.",
		tools.Ensures: "A repeat changes nothing.", tools.Overwrites: "May replace or remove data.",
		tools.Replaces: "May replace data. A repeat acts again, unless it has the same `idempotency_key`.",
	}
	for _, tool := range testbed.Tools() {
		fmt.Fprintf(&index, "| [`%s`](#%[1]s) | %s | %s | %s |\n", tool.Name, tool.Title, tool.Role, map[bool]string{true: "yes"}[tool.Core])
		fmt.Fprintf(&sections, "\n## %s\n\n%s\n\n%s", tool.Name, tool.Description, effects[tool.Effect])
		if method, path, routed := strings.Cut(tool.Route, " "); routed {
			fmt.Fprintf(&sections, " Over REST: `%s /v1%s`.", method, path)
		}
		if rows := argumentRows("", tool.Params); rows != "" {
			sections.WriteString("\n\n| argument | type | meaning |\n|---|---|---|" + rows)
		}
		fmt.Fprintf(&sections, "\n\nReturns %s.\n", resultNames(tool.Output.Props, true))
	}
	testbed.Golden(t, "docs/reference/tools.md", referenceHead+index.String()+sections.String())
}

func argumentRows(prefix string, params []args.Param) (rows string) {
	for _, p := range params {
		if p.Unlisted {
			continue
		}
		kind, meaning := typeInWords(p), p.Description()
		if p.Required {
			kind += ", required"
		}
		if !strings.Contains(meaning, p.Hint) && p.Name != "expected_version" {
			meaning += " " + p.Hint
		}
		rows += fmt.Sprintf("\n| `%s%s` | %s | %s |", prefix, p.Name, kind, meaning)
		if p.Items != nil {
			rows += argumentRows(p.Name+"[].", p.Items.Props)
		}
	}
	return rows
}

func typeInWords(p args.Param) string {
	switch {
	case p.Type == args.Array:
		member := *p.Items
		member.Ref = p.Ref
		return "list: " + typeInWords(member)
	case p.Enum != nil:
		return "`" + strings.Join(p.Enum.Values, "`, `") + "`"
	case p.Ref == args.AnyKind:
		return "reference"
	case p.Ref != "":
		return "reference to " + p.Ref.A()
	}
	return p.Type
}

// resultNames names the members of a result, and one level down those of its parts.
func resultNames(params []args.Param, top bool) string {
	var names []string
	for _, p := range params {
		if top && (p.Name == "scope_slug" || p.Name == "notes" && p.Type == args.Array) {
			continue
		}
		name, inner := "`"+p.Name+"`", p.Props
		if p.Type == args.Array {
			inner = p.Items.Props
		}
		if top && len(inner) > 0 {
			name += " (" + resultNames(inner, false) + ")"
		}
		names = append(names, name)
	}
	return strings.Join(names, ", ")
}
