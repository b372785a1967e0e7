package importer

import (
	"fmt"
	"slices"
	"strings"
)

// wrapperKeys name the member that holds a document's issues, where it has several lists.
var wrapperKeys = keysOf("issues, items, nodes, edges, tasks, work items, stories, tickets, cards, results, value, values, records, data")

// maxWrapperDepth is deep enough for GraphQL's data.organization.projectV2.items.nodes.
const maxWrapperDepth = 6

// findWrappedList returns the objects of the list of issues within a document, or nil.
func (b *builder) findWrappedList(document record, path string, depth int) (objects []jsonObject) {
	rank := func(f field) int {
		return (slices.Index(wrapperKeys, f.key) + len(wrapperKeys) + 1) % (len(wrapperKeys) + 1)
	}
	for _, member := range slices.SortedStableFunc(slices.Values(document), func(a, b field) int { return rank(a) - rank(b) }) {
		name := strings.TrimPrefix(path+"."+member.name, ".")
		if member.isObject() && depth < maxWrapperDepth {
			objects = b.findWrappedList(member.members(), name, depth+1)
		}
		if member.isList() {
			objects = b.listedIssues(member, name)
		}
		if objects != nil {
			return objects
		}
	}
	return nil
}

// listedIssues returns a list's objects, if any of the first has a title.
func (b *builder) listedIssues(list field, name string) (objects []jsonObject) {
	hasTitle := false
	for i, entry := range list.list() {
		if r := entry.members(); r.find("node").isObject() { // GraphQL's edges
			entry = r.take("node")
		}
		if entry.isBlank() {
			continue
		}
		if !entry.isObject() {
			return nil
		}
		hasTitle = hasTitle || i < formatSampleObjects && b.hasTitle(flatten(entry.members()))
		objects = append(objects, jsonObject{entry, fmt.Sprintf("%s, entry %d", name, i+1)})
	}
	if !hasTitle {
		return nil
	}
	return objects
}

func (b *builder) hasTitle(r record) bool {
	var names []string
	for _, f := range r {
		if !f.nested {
			names = append(names, f.name)
		}
	}
	return b.scoreHeader(names).title > 0
}

// flatten puts the members of an issue's content, or of its fields, in their place. Its own members come first.
func flatten(r record) record {
	for _, key := range []string{"content", "fields"} {
		if r.find(key).isObject() {
			r = append(r, r.take(key).members()...)
		}
	}
	return slices.DeleteFunc(r, func(f field) bool { return f.consumed })
}

// maxJSONColumns bounds the table that objects make, each of which might have names of its own.
const maxJSONColumns = 2000

// readJSONTable reads objects of no known tracker as the rows of a table.
func (b *builder) readJSONTable(objects []jsonObject) error {
	header := row{place: objects[0].place}
	columns := map[string]int{}
	for _, o := range objects {
		for _, f := range flatten(o.members()) {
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
			cells := make([]string, len(columns))
			for _, f := range slices.Backward(flatten(objects[i].members())) {
				cells[columns[f.name]] = f.cellText()
			}
			more = yield(row{cells: cells, place: objects[i].place}, nil)
		}
	}})
}

// cellText returns a value as a table would have it: a list of objects by their names, and a link by its id.
func (f field) cellText() string {
	if !f.nested {
		return f.text
	}
	entries := f.entries()
	var texts []string
	for _, entry := range entries {
		r := entry.members()
		if r.has("text", "body") { // They are comments, which readCommentCell takes as JSON.
			return "[" + strings.Join(mapFields(entries, field.compactJSON), ",") + "]"
		}
		if role := sheetLayout.roleOf(f.key); r.has("key", "id") && (role == roleParent || role == roleDependsOn || role == roleBlocks) {
			entry = r.take("id", "key")
		}
		texts = append(texts, entry.shortText())
	}
	return strings.Join(texts, ", ")
}

func mapFields(fields record, text func(field) string) (texts []string) {
	for _, f := range fields {
		texts = append(texts, text(f))
	}
	return texts
}

// entries is list for a value that may be a GraphQL connection, which has its entries in nodes or edges.
func (f field) entries() record {
	r := f.members()
	switch {
	case r.has("nodes"):
		return r.take("nodes").list()
	case r.has("edges"):
		edges := r.take("edges").list()
		for i, edge := range edges {
			edges[i] = edge.members().take("node")
		}
		return edges
	}
	return f.list()
}
