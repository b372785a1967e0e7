package importer

import (
	"regexp"
	"sync"
)

// lazyPattern compiles a regular expression at its first use. The readers have a hundred, and most processes import
// nothing: compiled at the start, they would cost each of those 5 ms and 2 MB.
func lazyPattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
