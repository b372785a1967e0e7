package importer

import (
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// A reader asks for a row's cells by their role. Those that it does not take are listed in the description.

// takeCell returns the row's first value for a role, and reports its column as having that role.
func (it *item) takeCell(role role) field {
	f := it.take(it.table.layout[role]...)
	it.table.noteUse(f, role)
	return f
}

// takeCells is takeCell for all the row's values.
func (it *item) takeCells(role role) record {
	fields := it.takeAll(it.table.layout[role]...)
	for _, f := range fields {
		it.table.noteUse(f, role)
	}
	return fields
}

// copyCell is takeCell, except that the value is also listed in the description.
func (it *item) copyCell(role role) string {
	f := it.find(it.table.layout[role]...)
	it.table.noteUse(*f, role)
	return f.shortText()
}

// peekCell returns the row's first value for a role, and has no effect.
func (it *item) peekCell(role role) string { return it.peek(it.table.layout[role]...) }

var (
	// quotedList matches a list as JSON or Python writes it, and quotedEntry each of its entries.
	quotedList  = lazyPattern(`^\s*\[\s*(?:(?:"[^"]*"|'[^']*')\s*,?\s*)*\]\s*$`)
	quotedEntry = lazyPattern(`"[^"]*"|'[^']*'`)
	// pageLink matches the address that Notion writes after the title of a related page.
	pageLink = lazyPattern(` \((?:https://\S*notion\.\S+?|\S+\.(?:md|html|csv))\)(?:, |$)`)
)

// splitLists returns the values of cells that each hold a list.
func splitLists(cells record) (values []string) {
	for _, cell := range cells {
		if !quotedList().MatchString(cell.text) {
			values = append(values, model.SplitCell(cell.text)...)
			continue
		}
		for _, entry := range quotedEntry().FindAllString(cell.text, -1) {
			values = append(values, entry[1:len(entry)-1])
		}
	}
	return values
}

// splitLinks returns the ids or titles that cells list.
func splitLinks(cells record) (names []string) {
	for _, cell := range cells {
		if pageLink().MatchString(cell.text) { // The titles may have commas.
			names = append(names, pageLink().Split(cell.text, -1)...)
		} else {
			names = append(names, splitLists(record{cell})...)
		}
	}
	return slices.DeleteFunc(names, isNullWord)
}

func withoutPageLinks(cells record) record {
	for i := range cells {
		cells[i].text = pageLink().Split(cells[i].text, 2)[0]
	}
	return cells
}

// splitPeople returns the people that a cell names. A comma may also follow a surname, so unless the cell is known to be
// a list, it parts only full names, addresses and handles.
func splitPeople(cell field, isList bool) []string {
	names := splitLists(record{cell})
	isOneWord := func(name string) bool { return !strings.ContainsAny(name, " @") }
	if isList || quotedList().MatchString(cell.text) || !slices.ContainsFunc(names, isOneWord) {
		return names
	}
	return cell.shortTexts()
}
