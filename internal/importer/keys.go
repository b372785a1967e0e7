package importer

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"project-mcp/internal/model"
)

// A key is how a later import knows a row again: its id, or else its title.

func titleKey(title string) string { return model.TitleKeyPrefix + model.Fold(title) }

// nextKey numbers a key if it has been counted before.
func nextKey(counts map[string]int, key string) string {
	if counts[key] > 0 {
		return key + "\x00" + strconv.Itoa(counts[key]+1)
	}
	return key
}

// uniqueKey is nextKey, and counts the key.
func uniqueKey(counts map[string]int, key string) string {
	unique := strings.Clone(nextKey(counts, key))
	counts[key]++
	return unique
}

// formerKeys gives the keys that a table's rows had in a release which knew only firstSheetNames. A database that it
// filled has its items under those.
type formerKeys struct {
	idColumns   []string
	titleColumn string
	counts      map[string]int
}

// newFormerKeys returns nil if the rows have the same keys now, or that release could not read them.
func newFormerKeys(t *table) *formerKeys {
	first := newLayout(firstSheetNames)
	switch {
	case t.format == Linear:
		first[roleID] = linearLayout[roleID]
		first[roleTitle] = linearLayout[roleTitle]
	case t.format == Jira && t.header.has(firstJiraIDKeys...):
		first[roleID] = firstJiraIDKeys
		first[roleTitle] = jiraLayout()[roleTitle]
	}
	first = first.within(t.header)
	if len(first[roleTitle]) == 0 || slices.Equal(first[roleID], t.layout[roleID]) && first[roleTitle][0] == t.layout[roleTitle][0] {
		return nil
	}
	return &formerKeys{idColumns: first[roleID], titleColumn: first[roleTitle][0], counts: map[string]int{}}
}

var firstJiraIDKeys = keysOf("Issue key, Work item key, Issue id")

// next returns the former key of the next row, or "".
func (f *formerKeys) next(r record) string {
	if f == nil {
		return ""
	}
	return uniqueKey(f.counts, cmp.Or(r.peek(f.idColumns...), titleKey(r.peek(f.titleColumn))))
}
