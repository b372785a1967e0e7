package importer

import (
	"regexp"
	"sync"
)

// Most processes import nothing, so regular expressions and large tables are made at their first use, and not at the start.

func lazyPattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

func lazyLayout(tables ...columnNames) func() layout {
	return sync.OnceValue(func() layout { return newLayout(tables...) })
}

func lazySynonyms(synonyms map[string]string) func() map[string]string {
	return sync.OnceValue(func() map[string]string { return synonymMap(synonyms) })
}
