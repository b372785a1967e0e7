package model

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
)

// Encode returns v as JSON with <, > and & left alone: a model reads the text as it is.
func Encode[T any](v T) ([]byte, error) {
	var buf bytes.Buffer
	enc := json.NewEncoder(&buf)
	enc.SetEscapeHTML(false)
	err := enc.Encode(v)
	return bytes.TrimSuffix(buf.Bytes(), []byte("\n")), err
}

// Members is a JSON object that keeps its order, which is the order in which a model reads them.
type Members[T any] []member[T]

type member[T any] struct {
	name  string
	value T
}

// Ensure adds a member unless one has its name, and returns the value that stands.
func (o *Members[T]) Ensure(name string, value T) T {
	if at := slices.IndexFunc(*o, func(m member[T]) bool { return m.name == name }); at >= 0 {
		return (*o)[at].value
	}
	*o = append(*o, member[T]{name, value})
	return value
}

// MarshalJSON writes the members in the order in which they were added.
func (o Members[T]) MarshalJSON() ([]byte, error) {
	data := []byte{'{'}
	for i, m := range o {
		name, _ := Encode(m.name) // Strings always encode.
		value, err := Encode(m.value)
		if err != nil {
			return nil, err
		}
		if i > 0 {
			data = append(data, ',')
		}
		data = append(append(append(data, name...), ':'), value...)
	}
	return append(data, '}'), nil
}

// CheckDepth refuses JSON that nests deeper than MaxJSONDepth, or has more than MaxJSONValues: decoded, a body of
// tiny values takes a hundred times its size. It does not check the syntax.
func CheckDepth(data []byte) error {
	depth := 0
	values := 0
	quoted := false
	for i := 0; i < len(data); i++ {
		switch c := data[i]; {
		case c == '"':
			quoted = !quoted
		case quoted:
			if c == '\\' {
				i++
			}
		case c == ',':
			values++
		case c == '{' || c == '[':
			values++
			depth++
			if depth > MaxJSONDepth {
				return Errorf(TooLarge, "The JSON nests deeper than the limit of %d levels.", MaxJSONDepth)
			}
		case c == '}' || c == ']':
			depth--
		}
	}
	if values > MaxJSONValues {
		return Errorf(TooLarge, "The JSON has about %d values; the limit is %d.", values, MaxJSONValues)
	}
	return nil
}

// BodyTooLarge is the refusal of a request over MaxBodyBytes.
func BodyTooLarge() *Error {
	return Errorf(TooLarge, "The request is over the limit of 4 MiB (%d bytes).", MaxBodyBytes)
}

// scanJSON reads a column that holds JSON, or "" for the zero value.
func scanJSON[T any](src any, to *T) error {
	var zero T
	text, ok := src.(string)
	if !ok {
		return fmt.Errorf("a %T is stored as text, not as %T", zero, src)
	}
	*to = zero
	if text == "" {
		return nil
	}
	return json.Unmarshal([]byte(text), to)
}
