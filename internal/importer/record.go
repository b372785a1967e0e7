package importer

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// field is a cell of a table, or a member of JSON or of front matter.
type field struct {
	// name is as the file has it, and key as readers ask for it: see normalizeKey.
	name, key string
	// text is the value, or its JSON if it is nested.
	text             string
	nested, consumed bool
	// offset is where a member begins in the JSON that holds it, or the index of a cell's column.
	offset int
}

// record is the fields of one row. A reader consumes those that it can map, and the rest go into the description.
type record []field

// normalizeKey keeps a name's letters and digits, in lower case and without accents, so that "Due Date", due_date and
// dueDate are one key.
func normalizeKey(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '#' {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKD.String(name))
}

// wordKey is normalizeKey for a word that may be a symbol alone, such as a tick.
func wordKey(word string) string {
	if key := normalizeKey(word); key != "" {
		return key
	}
	return strings.TrimSuffix(strings.TrimSpace(word), "\ufe0f") // That selects an emoji's coloured form.
}

func (f field) isBlank() bool {
	if f.nested {
		return strings.TrimSpace(f.text[1:len(f.text)-1]) == ""
	}
	return strings.TrimSpace(f.text) == ""
}

func (f field) isList() bool { return f.nested && f.text[0] == '[' }

func (f field) isObject() bool { return f.nested && f.text[0] == '{' }

// members returns the fields of an object.
func (f field) members() record {
	if !f.isObject() {
		return nil
	}
	return parseMembers(f.text)
}

// list returns the entries of a list, or else f as the only one.
func (f field) list() record {
	switch {
	case f.isBlank():
		return nil
	case f.isList():
		return parseMembers(f.text)
	}
	return record{f}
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

// shortText returns the trimmed value. For an object, such as a user or a label, that is its login, name or title.
func (f field) shortText() string {
	if named := f.members().take("login", "name", "title", "displayname", "fullname"); !named.isBlank() {
		f = named
	}
	return strings.TrimSpace(f.fullText())
}

// shortTexts returns the shortText of each entry of a list.
func (f field) shortTexts() (texts []string) {
	for _, entry := range f.entries() {
		if text := entry.shortText(); text != "" {
			texts = append(texts, text)
		}
	}
	return texts
}

// fullText returns the value as text, whatever its shape.
func (f field) fullText() string {
	switch {
	case f.isBlank():
		return ""
	case !f.nested:
		return f.text
	case f.isList():
		var texts []string
		for _, entry := range f.list() {
			texts = append(texts, entry.compactJSON())
		}
		return strings.Join(texts, ", ")
	}
	return f.compactJSON()
}

func (f field) compactJSON() string {
	if !f.nested {
		return f.text
	}
	var compact bytes.Buffer
	if err := json.Compact(&compact, []byte(f.text)); err != nil {
		return f.text
	}
	return compact.String()
}

// find returns the first field that has a value and has not been consumed, trying the keys in order.
func (r record) find(keys ...string) *field {
	for _, key := range keys {
		for i := range r {
			if f := &r[i]; f.key == key && !f.consumed && !f.isBlank() {
				return f
			}
		}
	}
	return &field{}
}

// peek returns a field's shortText without consuming it, so it still goes into the description.
func (r record) peek(keys ...string) string { return r.find(keys...).shortText() }

// take consumes and returns a field, which is blank if there is none.
func (r record) take(keys ...string) field {
	f := r.find(keys...)
	f.consumed = true
	return *f
}

// takeAll consumes and returns every field with one of the keys, as a table repeats a column for each value.
func (r record) takeAll(keys ...string) (fields record) {
	for _, key := range keys {
		for i := range r {
			if f := &r[i]; f.key == key && !f.consumed && !f.isBlank() {
				f.consumed = true
				fields = append(fields, *f)
			}
		}
	}
	return fields
}

// index returns the position of the first field with a key, even without a value, or -1.
func (r record) index(key string) int {
	return slices.IndexFunc(r, func(f field) bool { return f.key == key })
}

// has reports whether r has one of the keys, even without a value.
func (r record) has(keys ...string) bool {
	for _, f := range r {
		for _, key := range keys {
			if f.key == key {
				return true
			}
		}
	}
	return false
}
