package tools

import (
	"unicode/utf8"

	"project-mcp/internal/model"
)

// budget says how large a result may be, and how it is measured.
type budget struct {
	limit int
	unit  sizeUnit
}

type sizeUnit int

const (
	// inChars counts characters as JavaScript does, which is never fewer than other clients do.
	inChars sizeUnit = iota
	inBytes
	// inBytesTwice counts the bytes of two copies, one of them escaped as a JSON string.
	inBytesTwice
)

// budgetFor returns the budget that reaches the caller's model uncut. Codex and Gemini CLI cut a result at about 40,000
// characters, and Codex may show its text and its structured content together. OpenCode drops a line of more than
// 50 KiB whole.
func budgetFor(by model.Caller) budget {
	const belowTheCut = 38_000
	switch {
	case by.IsClient("codex"):
		return budget{limit: belowTheCut, unit: inBytesTwice}
	case by.IsClient("gemini"):
		return budget{limit: belowTheCut}
	case by.IsClient("opencode"):
		return budget{limit: model.MaxResultChars, unit: inBytes}
	}
	return budget{limit: model.MaxResultChars}
}

// less returns b with so much of it spent.
func (b budget) less(spent int) budget { return budget{b.limit - spent, b.unit} }

func (b budget) fits(data []byte) bool { return b.measure(data) <= b.limit }

// measure returns the size of encoded JSON.
func (b budget) measure(data []byte) (n int) {
	if b.unit == inChars {
		return charCount(data)
	}
	if b.unit == inBytes {
		return len(data)
	}
	for _, c := range data {
		if c == '"' || c == '\\' {
			n++
		}
	}
	return n + 2*len(data)
}

// measureRune returns the most that r adds to the size of a JSON string.
func (b budget) measureRune(r rune) int {
	switch {
	case r == '"' || r == '\\':
		return b.measure([]byte(`\\`))
	case r == '\n' || r == '\r' || r == '\t':
		return b.measure([]byte(`\n`))
	case r < ' ' || r == '\u2028' || r == '\u2029':
		return b.measure([]byte(`\u0000`))
	}
	var encoded [utf8.UTFMax]byte
	return b.measure(utf8.AppendRune(encoded[:0], r))
}

func charCount(data []byte) (n int) {
	for _, b := range data {
		if utf8.RuneStart(b) {
			n++
		}
		if b >= 0xf0 {
			n++
		}
	}
	return n
}
