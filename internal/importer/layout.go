package importer

import (
	"maps"
	"slices"
	"strings"
)

// role is what a table's column is read as, by the name that --column and the summary have for it.
type role string

const (
	roleID             role = "id"
	roleTitle          role = "title"
	roleDescription    role = "description"
	roleStatus         role = "status"
	roleDone           role = "done"
	roleResolution     role = "resolution"
	roleStatusCategory role = "statusCategory"
	roleArchived       role = "archived"
	rolePriority       role = "priority"
	roleType           role = "type"
	roleLevel          role = "level"
	roleLabels         role = "labels"
	roleAssignee       role = "assignee"
	roleAssigneeEmail  role = "assigneeEmail"
	roleMilestone      role = "milestone"
	roleParent         role = "parent"
	roleDependsOn      role = "dependsOn"
	roleBlocks         role = "blocks"
	roleEffort         role = "effortHours"
	roleComments       role = "comments"
	roleCreated        role = "createdAt"
	roleUpdated        role = "updatedAt"
	roleFinished       role = "finishedAt"
	roleStart          role = "startDate"
	roleDue            role = "dueDate"
	roleDefer          role = "deferUntil"
)

var roles = []role{
	roleID, roleTitle, roleDescription, roleStatus, roleDone, roleResolution, roleStatusCategory, roleArchived, rolePriority, roleType,
	roleLevel, roleLabels, roleAssignee, roleAssigneeEmail, roleMilestone, roleParent, roleDependsOn, roleBlocks, roleEffort, roleComments,
	roleCreated, roleUpdated, roleFinished, roleStart, roleDue, roleDefer,
}

// layout lists the keys of the columns that may have each role, the likeliest first.
type layout map[role][]string

// columnNames is a layout as it is written down: the names of each role, with commas between them.
type columnNames map[role]string

// newLayout joins tables of names. The names of an earlier table come first.
func newLayout(tables ...columnNames) layout {
	l := layout{}
	for _, table := range tables {
		for role, names := range table {
			l[role] = append(l[role], keysOf(names)...)
		}
	}
	return l
}

// keysOf returns the keys of names that have commas between them.
func keysOf(names string) (keys []string) {
	for name := range strings.SplitSeq(names, ",") {
		if key := normalizeKey(name); key != "" {
			keys = append(keys, key)
		}
	}
	return keys
}

// extend returns the layout with the keys of another after its own, except those that have a role already.
func (l layout) extend(other layout) layout {
	extended := layout{}
	for _, role := range roles {
		added := slices.DeleteFunc(slices.Clone(other[role]), func(key string) bool { return l.roleOf(key) != "" })
		extended[role] = slices.Concat(l[role], added)
	}
	return extended
}

// within returns the layout of one table: only the keys that its header has.
func (l layout) within(header record) layout {
	narrowed := maps.Clone(l)
	for role, keys := range l {
		narrowed[role] = slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return !header.has(key) })
	}
	return narrowed
}

// roleOf returns the first role that a column may have, or "".
func (l layout) roleOf(key string) role {
	for _, role := range roles {
		if slices.Contains(l[role], key) {
			return role
		}
	}
	return ""
}

// release takes a column out of every role.
func (l layout) release(key string) {
	for role, keys := range l {
		l[role] = slices.DeleteFunc(keys, func(k string) bool { return k == key })
	}
}
