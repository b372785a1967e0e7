package args

import (
	"encoding/json"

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

// schema is as much of JSON Schema as every client takes: no $ref, no boolean schemas, no unions.
type schema struct {
	Type        json.RawMessage         `json:"type"`
	Description string                  `json:"description,omitempty"`
	Enum        []string                `json:"enum,omitempty"`
	Items       *schema                 `json:"items,omitempty"`
	Properties  *model.Members[*schema] `json:"properties,omitempty"`
	Values      *schema                 `json:"additionalProperties,omitempty"`
	Required    []string                `json:"required,omitempty"`
}

// Schema returns the JSON Schema of p.
func (p Param) Schema(detail Detail) json.RawMessage {
	data, _ := model.Encode(p.schema(detail)) // A schema holds nothing that can fail to encode.
	return data
}

func (p Param) schema(detail Detail) *schema {
	s := &schema{Type: json.RawMessage(`"` + p.Type + `"`)}
	if p.Nullable {
		s.Type = json.RawMessage(`["` + p.Type + `","null"]`)
	}
	switch detail {
	case Hints:
		s.Description = p.Hint
	case Full:
		s.Description = p.Description()
	case Bare:
	}
	if p.Enum != nil {
		s.Enum = p.Enum.Values
	}
	switch {
	case p.Type == Array:
		s.Items = p.Items.schema(detail)
	case p.Items != nil:
		s.Values = p.Items.schema(detail)
	case p.Props != nil:
		s.Properties = &model.Members[*schema]{}
	}
	for _, prop := range p.Props {
		if prop.Unlisted {
			continue
		}
		s.Properties.Ensure(prop.Name, prop.schema(detail))
		if prop.Required {
			s.Required = append(s.Required, prop.Name)
		}
	}
	return s
}
