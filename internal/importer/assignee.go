package importer

import (
	"cmp"
	"slices"
	"strings"
)

// setAssignee takes the first of the names, since an item has one assignee.
func (it *item) setAssignee(names ...string) {
	names = slices.DeleteFunc(names, func(name string) bool { return isNullWord(name) || slices.Contains(nobodyWords, normalizeKey(name)) })
	if len(names) == 0 {
		return
	}
	it.Assignee = strings.TrimPrefix(names[0], "@")
	if name, address, _ := strings.Cut(it.Assignee, "<"); strings.HasSuffix(address, ">") && isEmail(address[:len(address)-1]) {
		it.Assignee = strings.TrimSpace(name)
		it.setAssigneeEmail(address[:len(address)-1])
	}
	if len(names) > 1 {
		it.addExtra("Assignees", strings.Join(names, ", "))
	}
}

// setAssigneeEmail also names an assignee who has no other name.
func (it *item) setAssigneeEmail(address string) {
	it.AssigneeEmail = address
	it.Assignee = cmp.Or(it.Assignee, address)
}

// maxEmailBytes is not in the pattern, which a count would make a hundred times as large.
const maxEmailBytes = 254

var emailPattern = lazyPattern(`^[^\s@<>,;\pC\pZ]+@[^\s@<>,;\pC\pZ]+$`)

func isEmail(text string) bool { return len(text) <= maxEmailBytes && emailPattern().MatchString(text) }
