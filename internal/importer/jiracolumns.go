package importer

import (
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// Jira names the column of a link or of a custom field with a phrase, and then the link's type or the field's name in
// brackets. The phrase varies by language and version, so these functions go by what is in the brackets.

// bracketedKey returns the key of what a column's name ends with in brackets, or "".
func bracketedKey(column field) string {
	name := strings.TrimRight(column.name, ")）")
	start := strings.LastIndexAny(name, "(（")
	if start < 0 || name == column.name {
		return ""
	}
	return normalizeKey(name[start:])
}

// jiraLinkKeys returns the keys of the columns for links of the type Blocks, in their order.
func (t *table) jiraLinkKeys() (keys []string) {
	for _, column := range t.header {
		if bracketedKey(column) == "blocks" && !slices.Contains(keys, column.key) {
			keys = append(keys, column.key)
		}
	}
	return keys
}

// findJiraColumns gives their roles to custom fields and to links, of which Jira writes the inward ones first.
func (t *table) findJiraColumns() {
	assign := func(key string, role role) {
		if role != "" && t.layout.roleOf(key) == "" {
			t.layout[role] = append(t.layout[role], key)
		}
	}
	for _, column := range t.header {
		assign(column.key, jiraCustomFields.roleOf(bracketedKey(column)))
	}
	if links := t.jiraLinkKeys(); len(links) == 2 {
		assign(links[0], roleDependsOn)
		assign(links[1], roleBlocks)
	}
}

func (b *builder) warnOfUnreadJiraLinks() {
	t := b.table
	for _, key := range t.jiraLinkKeys() {
		if t.layout.roleOf(key) == "" && !b.isColumnChosen(key) {
			i := t.header.index(key)
			b.warnOfFile(`the links in %s are kept as text, since their direction is unknown; give --column "dependsOn=%[2]s" or "blocks=%[2]s"`,
				model.Quote(t.headings[i]), inFlag(strings.TrimSpace(t.headings[i]), "HEADER"))
		}
	}
}
