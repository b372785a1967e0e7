// Package args describes the arguments and results of tools, and repairs the mistakes that models make in arguments.
//
// A struct's tags describe its members:
//
//	json   the name
//	doc    a description that agents are sent
//	help   a description for the reference alone, where the name says it all
//	need   "true" if the argument is required
//	enum   its words, separated by commas
//	ref    the kind of entity that it refers to, or "any"
//	text   "true" if the space around it is part of it
//	kind   in a result, the kind of an entity
//	only   in a result, the one kind of entity that has the member
package args

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"sync"

	"project-mcp/internal/model"
)

// The types of JSON Schema.
const (
	String  = "string"
	Integer = "integer"
	Number  = "number"
	Boolean = "boolean"
	Object  = "object"
	Array   = "array"
)

// AnyKind is the Ref of an argument that takes an entity of any kind.
const AnyKind model.Kind = "any"

// Param describes one JSON value: an argument, a result, or a part of either.
type Param struct {
	Name string
	Type string
	// Hint is what agents are told; Help replaces it in the reference.
	Hint, Help string
	Required   bool
	Nullable   bool
	Enum       *model.Enum
	// Items describes the members of an array, or the values of an object without Props.
	Items *Param
	Props []Param
	// Ref is the kind of entity that the value, or each of its members, refers to.
	Ref model.Kind
	// Verbatim keeps the space around a string.
	Verbatim bool
	// Unlisted arguments are accepted, and left out of schemas.
	Unlisted bool
	// Strict has an object's Props repaired as arguments are. Any other object is passed on as it came.
	Strict bool
}

// Description returns the fullest text that there is.
func (p Param) Description() string { return cmp.Or(p.Help, p.Hint) }

// OfField returns the description of an entity's field.
func OfField(f *model.Field) Param {
	p := Param{Name: f.Name, Type: String, Hint: f.Hint, Help: f.Help, Enum: f.Enum}
	switch f.Type {
	case model.Line, model.Text:
		p.Verbatim = true
	case model.Hours:
		p.Type = Number
	case model.Count:
		p.Type = Integer
	case model.Settings:
		p.Type = Object
		p.Props = Of[model.Policy]()
		p.Strict = true
	case model.JSON:
		p.Type = Object
	case model.Lines, model.Labels:
		p.Type = Array
		p.Items = &Param{Type: String, Verbatim: true}
	case model.Refs:
		p.Type = Array
		p.Items = &Param{Type: String}
		p.Ref = f.Target
	case model.Ref:
		p.Ref = f.Target
	case model.Choice, model.Date, model.Instant, model.Ordinal, model.Encoded:
	}
	return p
}

// ID returns the argument id, which names one entity of a kind. noun is what the operation calls it.
func ID(kind model.Kind, noun string) Param {
	return Param{Name: "id", Type: String, Required: true, Ref: kind, Help: "The " + noun + ": its slug, UUID or unique name."}
}

// Of returns the arguments that the struct T declares. Embedded model.Values are left to the registration, which
// knows their kind.
func Of[T any]() []Param { return describer{}.members(reflect.TypeFor[T]()) }

// Result returns the description of a result of type T, whose entities are of the given kind unless a tag says
// otherwise. With rows, they have only the fields that lists show.
func Result[T any](kind model.Kind, rows bool) Param {
	return describer{result: true, kind: kind, rows: rows}.value(reflect.TypeFor[T]())
}

type describer struct {
	result, rows bool
	kind         model.Kind
}

func (d describer) value(t reflect.Type) Param {
	switch t {
	case reflect.TypeFor[model.Time]():
		return Param{Type: String}
	case reflect.TypeFor[model.List]():
		return d.value(reflect.TypeFor[model.Strings]())
	}
	switch t.Kind() {
	case reflect.Pointer:
		return d.value(t.Elem())
	case reflect.String:
		return Param{Type: String}
	case reflect.Bool:
		return Param{Type: Boolean}
	case reflect.Int, reflect.Int64:
		return Param{Type: Integer}
	case reflect.Float64:
		return Param{Type: Number}
	case reflect.Slice:
		return Param{Type: Array, Items: new(d.value(t.Elem()))}
	case reflect.Map:
		return Param{Type: Object, Items: new(d.value(t.Elem()))}
	case reflect.Struct:
		return Param{Type: Object, Props: d.members(t)}
	default:
		panic("args: cannot describe " + t.String())
	}
}

// described holds the members of each struct that a result has had, since most tools share theirs. Nobody edits these.
var described sync.Map

type describedStruct struct {
	describer
	reflect.Type
}

func (d describer) members(t reflect.Type) []Param {
	if !d.result {
		return d.readMembers(t)
	}
	known, isKnown := described.Load(describedStruct{d, t})
	if !isKnown {
		known, _ = described.LoadOrStore(describedStruct{d, t}, slices.Clip(d.readMembers(t)))
	}
	return known.([]Param)
}

func (d describer) readMembers(t reflect.Type) (params []Param) {
	for member := range t.Fields() {
		name, options, _ := strings.Cut(member.Tag.Get("json"), ",")
		switch {
		case name == "-" || !member.IsExported() && !member.Anonymous:
		case member.Tag.Get("only") != "" && d.kind != "" && string(d.kind) != member.Tag.Get("only"):
		case member.Type == reflect.TypeFor[model.Values]():
			if d.result {
				params = append(params, d.fields()...)
			}
		case member.Type == reflect.TypeFor[model.Outcome]() && !d.result:
		case member.Anonymous && member.Type.Kind() == reflect.Pointer:
			params = append(params, d.members(member.Type.Elem())...)
		case member.Anonymous:
			params = append(params, d.members(member.Type)...)
		default:
			params = append(params, d.member(member, name, options != ""))
		}
	}
	return params
}

func (d describer) member(member reflect.StructField, name string, omitted bool) Param {
	tag := member.Tag.Get
	if kind := tag("kind"); kind != "" {
		d.kind = model.Kind(kind)
		d.rows = false
	}
	p := d.value(member.Type)
	p.Name = name
	p.Hint = tag("doc")
	p.Help = tag("help")
	p.Ref = model.Kind(tag("ref"))
	p.Verbatim = tag("text") != ""
	p.Required = tag("need") != "" && !d.result || d.result && !omitted
	p.Nullable = d.result && !omitted && member.Type.Kind() == reflect.Pointer
	if words := tag("enum"); words != "" {
		p.Enum = model.OneOf(strings.Split(words, ",")...)
	}
	return p
}

// fields describes the fields that a result's entities may have: those of its kind, or without one those of all.
func (d describer) fields() (params []Param) {
	seen := map[string]bool{}
	add := func(p Param) {
		if !seen[p.Name] {
			seen[p.Name] = true
			params = append(params, p)
		}
	}
	for _, family := range model.Families {
		if d.kind != "" && d.kind != family.Kind {
			continue
		}
		for _, f := range family.Fields {
			if !f.Secret && f.Type != model.Ordinal && (f.InRow || !d.rows) {
				p := OfField(f)
				p.Enum = nil // A client that has cached the schema must accept words that are added later.
				for i := range p.Props {
					p.Props[i].Enum = nil
				}
				add(p)
			}
		}
		if family.Owner != model.OwnedByEnterprise && !d.rows {
			add(Param{Name: "projectId", Type: String, Help: "The project that owns it."})
		}
	}
	return params
}
