package args

import (
	"encoding/json"
	"slices"

	"project-mcp/internal/model"
)

// Detail says which descriptions a schema carries.
type Detail int

// The levels of detail.
const (
	Bare  Detail = iota // none
	Hints               // those that agents need
	Full                // one for every property
)

// Schema returns the JSON Schema of p. It uses as much of that as every client takes: no $ref, no boolean schemas, no
// unions. It is written in one pass, since a client's start waits for those of all the tools.
func (p Param) Schema(detail Detail) json.RawMessage { return p.appendSchema(nil, detail) }

func (p *Param) appendSchema(out []byte, detail Detail) []byte {
	if p.Nullable {
		out = append(out, `{"type":["`+p.Type+`","null"]`...)
	} else {
		out = append(out, `{"type":"`+p.Type+`"`...)
	}
	if description := p.describe(detail); description != "" {
		out = appendMember(out, "description", description)
	}
	if p.Enum != nil {
		out = appendMember(out, "enum", p.Enum.Values)
	}
	switch {
	case p.Type == Array:
		out = p.Items.appendSchema(append(out, `,"items":`...), detail)
	case p.Items != nil:
		out = p.Items.appendSchema(append(out, `,"additionalProperties":`...), detail)
	case p.Props != nil:
		out = appendProperties(out, p.Props, detail)
	}
	return append(out, '}')
}

func (p *Param) describe(detail Detail) string {
	switch detail {
	case Hints:
		return p.Hint
	case Full:
		return p.Description()
	default:
		return ""
	}
}

// appendProperties writes the names as they are, since they come from Go's tags. Of two with one name, the first stands.
func appendProperties(out []byte, props []Param, detail Detail) []byte {
	var written, required []string
	out = append(out, `,"properties":{`...)
	for i := range props {
		prop := &props[i]
		if prop.Unlisted || slices.Contains(written, prop.Name) {
			continue
		}
		if written != nil {
			out = append(out, ',')
		}
		out = prop.appendSchema(append(out, `"`+prop.Name+`":`...), detail)
		written = append(written, prop.Name)
		if prop.Required {
			required = append(required, prop.Name)
		}
	}
	out = append(out, '}')
	if required != nil {
		out = appendMember(out, "required", required)
	}
	return out
}

func appendMember[T string | []string](out []byte, name string, value T) []byte {
	encoded, _ := model.Encode(value) // Strings always encode.
	return append(append(out, `,"`+name+`":`...), encoded...)
}
