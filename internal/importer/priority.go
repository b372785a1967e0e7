package importer

import (
	"cmp"
	"strconv"
	"strings"

	"project-mcp/internal/model"
)

// readPriority reads a word, or a number on a scale whose most urgent is top.
func (it *item) readPriority(f field, top int) {
	word := f.shortText()
	if n, err := strconv.ParseFloat(word, 64); err == nil {
		for i, priority := range model.Priorities.Values {
			if n == float64(top+i) {
				it.Priority = priority
			}
		}
	} else {
		it.Priority = parsePriority(word)
	}
	if it.Priority == "" && !isNullWord(word) {
		it.warn("the priority %s is unknown; the item has medium", model.Quote(word))
		it.addExtra(f.name, word)
	} else if it.Priority != "" && len(strings.Fields(word)) > 3 { // It has a reason.
		it.addExtra(f.name, word)
	}
}

// priorityCode matches the code beside a priority's word, as in "P2-High" and "High (2)".
var priorityCode = lazyPattern(`(?i)\bp?\d\b`)

// priorityReason matches what follows the word in "Must have - the law requires it" and "High (security)".
var priorityReason = lazyPattern(`(?s)(?: [-–—] | ?\(|: ).*`)

// parsePriority prefers a word to its code, since teams begin their codes at 0 or at 1.
func parsePriority(text string) string {
	word := priorityCode().ReplaceAllString(text, "")
	return cmp.Or(priorities()[normalizeKey(text)], priorities()[normalizeKey(word)],
		priorities()[normalizeKey(priorityReason().ReplaceAllString(word, ""))], priorities()[normalizeKey(priorityCode().FindString(text))])
}
