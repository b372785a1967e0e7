package importer

import (
	"slices"
	"strings"
	"unicode"
)

var totalWords = keysOf("total, totals, grand total, sum, totales, Summe, Gesamt, 合計")

// isTotalRow reports whether a row is the word Total with some numbers.
func isTotalRow(r record) bool {
	return len(r) > 1 && slices.Contains(totalWords, normalizeKey(r[0].text)) &&
		!slices.ContainsFunc(r[1:], func(f field) bool { return strings.ContainsFunc(f.text, unicode.IsLetter) })
}

// footerPattern matches what programs write below a table.
var footerPattern = lazyPattern(`(?i)^(?:(?:report )?(?:generated|exported|printed|downloaded|last updated|generado|généré|gerado|erzeugt)[ :].*(?:\d{4}|\d[-/.:]\d+[-/.:]\d)|` +
	`total(?:(?: \pL+)?\W+\d+(?: \pL+)?)?\W*$|\(?\d+ (?:issues|items|tasks|rows|records)\b(?: \pL+)?\)?\.?$|page \d+ of \d+$|displaying \d+ )`)

// mayBeFooter reports whether a row is a footer if no item follows it: a lone cell that has a footer's words, or has
// prose in the first column when that is not the title's.
func (t *table) mayBeFooter(r record) bool {
	if len(r) != 1 || len(t.header) < 2 {
		return false
	}
	text := r[0].shortText()
	role := t.layout.roleOf(r[0].key)
	return footerPattern().MatchString(text) || r[0].offset == 0 && role != roleTitle && role != roleDescription && len(strings.Fields(text)) > 3
}
