package verify

import "slices"

// distinct sorts texts in place, and returns each once.
func distinct(texts []string) []string {
	slices.Sort(texts)
	return slices.Compact(texts)
}

func first[T any](list []T, n int) []T { return list[:min(n, len(list))] }

func setOf(texts []string) map[string]bool {
	set := make(map[string]bool, len(texts))
	for _, text := range texts {
		set[text] = true
	}
	return set
}
