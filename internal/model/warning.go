package model

import "fmt"

// RowWarning is a sentence about a row that an import could not take as it was.
type RowWarning struct {
	// Kind is the same for warnings that differ only in their row and its values.
	Kind string
	Text string
}

// GatherWarnings returns the first warning of each kind, with the count of those like it.
func GatherWarnings(warnings []RowWarning) []string {
	counts := map[string]int{}
	for _, w := range warnings {
		counts[w.Kind]++
	}
	lines := []string{}
	for _, w := range warnings {
		switch n := counts[w.Kind]; {
		case n == 1:
			lines = append(lines, w.Text)
		case n > 1:
			lines = append(lines, fmt.Sprintf("%s (%d like this in all)", w.Text, n))
		}
		delete(counts, w.Kind)
	}
	return lines
}
