package store

import (
	"slices"
)

// distinct returns a sorted copy of slugs, without repeats and without "".
func distinct(slugs []string) []string {
	slugs = slices.Compact(slices.Sorted(slices.Values(slugs)))
	if len(slugs) > 0 && slugs[0] == "" {
		return slugs[1:]
	}
	return slugs
}

func first[T any](list []T, n int) []T { return list[:min(n, len(list))] }

// difference returns the members that a list lost and gained.
func difference(before, after []string) (lost, gained []string) {
	if len(before) == 0 || len(after) == 0 {
		return before, after
	}
	if slices.Equal(before, after) {
		return nil, nil
	}
	return without(before, after), without(after, before)
}

func without(list, others []string) []string {
	others = slices.Sorted(slices.Values(others))
	return slices.DeleteFunc(slices.Clone(list), func(member string) bool {
		_, found := slices.BinarySearch(others, member)
		return found
	})
}

// mapped returns what fn gives for each member of a list.
func mapped[T, U any](list []T, fn func(T) U) []U {
	out := make([]U, len(list))
	for i, member := range list {
		out[i] = fn(member)
	}
	return out
}

func last[T any](list []T, n int) []T { return list[max(0, len(list)-n):] }
