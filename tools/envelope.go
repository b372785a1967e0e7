package tools

import (
	"encoding/json"

	"project-mcp/internal/model"
)

const (
	// envelopeChars is the part of a result's limit that is kept for its scope and notes.
	envelopeChars = 2_000
	// defaultPageBytes keeps a list whose caller gave no limit under 12 KB, however long its titles are.
	defaultPageBytes = 11_900
)

// envelope is what Call adds to every result.
type envelope struct {
	budget          budget
	scope, notesKey string
	notes           []string
	capPageBytes    bool
}

// fitNotes drops the last of the notes until they leave most of a result to its data.
func fitNotes(notes []string, b budget) []string {
	for len(notes) > 1 && b.measure([]byte(model.Strings(notes).String())) > b.limit/4 {
		notes = notes[:len(notes)-1]
	}
	return notes
}

// wrap encodes a result within the limit.
func (e envelope) wrap(out result) (json.RawMessage, error) {
	const aroundNotes = 600
	e.notes = fitNotes(e.notes, e.budget)
	left := e.budget.less(max(envelopeChars, e.budget.measure([]byte(model.Strings(e.notes).String()))+aroundNotes))
	var (
		data []byte
		err  error
	)
	switch page, paged := out.(pager); {
	case paged && e.capPageBytes:
		data, err = truncatePage(page, budget{defaultPageBytes, inBytes})
	case paged:
		data, err = truncatePage(page, left)
	default:
		data, err = model.Encode(out)
	}
	if err == nil && !left.fits(data) {
		data, err = truncateJSON(data, left)
		e.notes = append(e.notes, "This result was too long, so its longest values are cut. Nothing stored is; fetch pages through the whole text.")
	}
	if err != nil {
		return nil, err
	}
	data = data[:len(data)-1]
	add := func(key string, value []byte) {
		if len(data) > 1 {
			data = append(data, ',')
		}
		data = append(data, `"`+key+`":`...)
		data = append(data, value...)
	}
	if e.scope != "" {
		add("scope_slug", []byte(`"`+e.scope+`"`))
	}
	if len(e.notes) > 0 {
		add(e.notesKey, []byte(model.Strings(e.notes).String()))
	}
	return append(data, '}'), nil
}
