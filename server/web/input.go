package web

import (
	"encoding/json"

	"project-mcp/internal/args"
	"project-mcp/internal/model"
)

// decode reads values as the arguments of a tool are read.
func decode[T any](params []args.Param, sent args.Sent, into *T) error {
	repaired, errs := args.Repair(params, sent)
	if len(errs) > 0 {
		return errs[0]
	}
	return json.Unmarshal(repaired.JSON, into)
}

func parseKind(name string) (model.Kind, error) {
	word, err := model.Kinds().Parse("kind", name)
	return model.Kind(word), err
}

func (pc *pageContext) paging(rows int) model.Paging {
	return model.Paging{Limit: rows, Cursor: pc.Query.Get("cursor")}
}

// choice returns the word of an enum that the query gives under a name, or "" if it gives none.
func (pc *pageContext) choice(name string, words *model.Enum) (string, error) {
	if pc.Query.Get(name) == "" {
		return "", nil
	}
	return words.Parse(name, pc.Query.Get(name))
}

// isBadFilter reports whether another choice of filters would avoid an error.
func isBadFilter(err error) bool {
	code := model.CodeOf(err)
	return code == model.Invalid || code == model.NotFound || code == model.TooLarge
}
