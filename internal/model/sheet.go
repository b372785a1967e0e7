package model

import (
	"regexp"
	"strings"
)

// WorkRecord is a work item as an export for people shows it, with the names of its milestone and release.
type WorkRecord struct {
	Entity
	Milestone, Release string
	Comments           []Comment
}

// formula matches a cell that a spreadsheet would run, with any apostrophes before it so that a guard can be undone.
var formula = regexp.MustCompile(`^'*(?:[\s\pZ]*[-+=@＝＋－＠]|[\t\r\n])`)

// GuardCell puts an apostrophe before text that a spreadsheet would take for a formula.
func GuardCell(text string) string {
	if formula.MatchString(text) {
		return "'" + text
	}
	return text
}

// UnguardCell is the inverse of GuardCell. Other trackers' exports guard their cells in the same way.
func UnguardCell(cell string) string {
	if cell != "" && cell[0] == '\'' && formula.MatchString(cell) {
		return cell[1:]
	}
	return cell
}

// SplitCell returns the values of a cell that holds a list.
func SplitCell(cell string) (values []string) {
	for value := range strings.FieldsFuncSeq(cell, func(r rune) bool { return r == ',' || r == ';' || r == '\n' }) {
		value = strings.TrimSpace(value)
		if value != "" {
			values = append(values, value)
		}
	}
	return values
}
