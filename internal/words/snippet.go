package words

import (
	"strings"
	"unicode/utf8"
)

const (
	snippetRunes = 160
	leadRunes    = 40
)

// Snippet returns a short stretch of text around the first of the query's words, on one line. If text has none of
// them, it returns the start and false.
func Snippet(text string, query []string) (string, bool) {
	folded, at := fold(text), -1
	for _, word := range query {
		if i := strings.Index(folded, word); i >= 0 && (at < 0 || i < at) {
			at = i
		}
	}
	runes, start := []rune(text), 0
	if at >= 0 {
		// Folding changes lengths, so find how much of the text folds to what stands before the match.
		low, high := 0, len(runes)
		if len(folded) == len(text) && len(runes) == len(text) {
			low, high = at, at
		}
		for low < high {
			if mid := (low + high) / 2; len(fold(string(runes[:mid]))) < at {
				low = mid + 1
			} else {
				high = mid
			}
		}
		start = max(0, low-leadRunes)
	}
	end := min(len(runes), start+snippetRunes)
	snippet := strings.Join(strings.Fields(string(runes[start:end])), " ")
	if start > 0 {
		snippet = "…" + snippet
	}
	if end < utf8.RuneCountInString(text) {
		snippet += "…"
	}
	return snippet, at >= 0
}
