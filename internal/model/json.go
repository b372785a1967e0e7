package model

import (
	"bytes"
	"encoding/json"
)

// Encode returns v as JSON with <, > and & left alone: a model reads the text as it is.
func Encode[T any](v T) ([]byte, error) {
	var buf bytes.Buffer
	enc := json.NewEncoder(&buf)
	enc.SetEscapeHTML(false)
	err := enc.Encode(v)
	return bytes.TrimSuffix(buf.Bytes(), []byte("\n")), err
}

// CheckDepth refuses JSON that nests deeper than MaxJSONDepth, or has more than MaxJSONValues: decoded, a body of
// tiny values takes a hundred times its size. It does not check the syntax.
func CheckDepth(data []byte) error {
	depth, values, quoted := 0, 0, false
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
			if depth++; depth > MaxJSONDepth {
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
