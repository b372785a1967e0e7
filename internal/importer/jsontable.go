package importer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// maxJSONColumns bounds the table that objects make, each of which might have names of its own.
const maxJSONColumns = 2000

// readJSONTable reads objects of no known tracker as the rows of a table.
func (b *builder) readJSONTable(objects []jsonObject) error {
	b.Format = JSON
	if len(objects) == 0 {
		return nil
	}
	objects = b.withChildren(objects)
	header := row{place: objects[0].place}
	columns := map[string]int{}
	for _, o := range objects {
		members, _ := b.splitChildren(o)
		for _, f := range members {
			if _, known := columns[f.name]; !known {
				columns[f.name] = len(header.cells)
				header.cells = append(header.cells, f.name)
			}
		}
		if len(columns) > maxJSONColumns {
			return fmt.Errorf("%s: the objects have more than %d different names", o.place, maxJSONColumns)
		}
	}
	return b.readGrid(grid{headerIsFirst: true, rows: func(yield func(row, error) bool) {
		more := yield(header, nil)
		for i := 0; more && i < len(objects); i++ {
			o := objects[i]
			members, _ := b.splitChildren(o)
			cells := make([]string, len(columns))
			for _, f := range slices.Backward(members) {
				cells[columns[f.name]] = f.cellText()
			}
			more = yield(row{cells: cells, place: o.place, depth: o.depth, formerKey: o.formerKey}, nil)
		}
	}})
}

// childListKeys name the lists in which an object may have its children.
var childListKeys = keysOf("subtasks, children, sub items, sub issues, tasks, stories, user stories, features, issues, items")

// maxChildDepth bounds the work of reading nested objects. Those below it stay in the description.
const maxChildDepth = 8

// withChildren puts the children that are nested in each object after it, except those that are objects of the list too.
func (b *builder) withChildren(objects []jsonObject) (all []jsonObject) {
	isListed := map[string]bool{}
	for _, o := range objects {
		isListed[identityOf(o)] = true
	}
	delete(isListed, "")
	var add func(o jsonObject)
	add = func(o jsonObject) {
		all = append(all, o)
		_, children := b.splitChildren(o)
		for _, child := range children {
			if !isListed[identityOf(child)] {
				add(child)
			}
		}
	}
	for _, o := range objects {
		add(o)
	}
	return all
}

// splitChildren parts an object's children from its other members.
func (b *builder) splitChildren(o jsonObject) (members record, children []jsonObject) {
	for _, f := range flatten(o.members()) {
		var listed []jsonObject
		if f.isList() && o.depth < maxChildDepth && slices.Contains(childListKeys, f.key) {
			listed, _ = b.listedIssues(f, o.place+", "+f.name)
		}
		if listed == nil {
			members = append(members, f)
		}
		for _, child := range listed {
			child.depth = o.depth + 1
			children = append(children, child)
		}
	}
	return members, children
}

// azureNamespace matches what Azure DevOps puts before a field's name, as in System.Title.
var azureNamespace = lazyPattern(`^(?:System|Microsoft\.VSTS\.\w+)\.`)

// flatten puts the members of an issue's content, or of its fields, in their place. Its own members come first.
func flatten(r record) record {
	for _, key := range []string{"content", "fields"} {
		if !r.find(key).isObject() {
			continue
		}
		for _, f := range r.take(key).members() {
			f.name = azureNamespace().ReplaceAllString(f.name, "")
			f.key = normalizeKey(f.name)
			r = append(r, f)
		}
	}
	return slices.DeleteFunc(r, func(f field) bool { return f.consumed })
}

// cellText returns a value as a table would have it: a list of objects by their names, and a link by its id.
func (f field) cellText() string {
	if !f.nested {
		return f.text
	}
	role := sheetLayout().roleOf(f.key)
	var texts []string
	for _, entry := range f.entries() {
		r := entry.members()
		switch {
		case role == roleComments: // readCommentCell takes them as JSON.
			texts = append(texts, entry.compactJSON())
		case role == roleParent || role == roleDependsOn || role == roleBlocks:
			texts = append(texts, cmp.Or(r.peek(sheetLayout()[roleID]...), entry.shortText()))
		case role != "" && r.has(f.key): // As in "status": {"status": "open", "color": "grey"}.
			texts = append(texts, r.peek(f.key))
		case role == roleAssignee:
			texts = append(texts, cmp.Or(r.peek("displayname", "name", "login", "username"), entry.shortText()))
		default:
			texts = append(texts, entry.shortText())
		}
	}
	joined := strings.Join(texts, ", ")
	if role == roleComments && strings.HasPrefix(joined, "{") {
		return "[" + joined + "]"
	}
	return joined
}
