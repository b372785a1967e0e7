package importer

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"project-mcp/internal/model"
)

// note tells of an assumption, once.
func (b *builder) note(text string) {
	if b.opts.Note != nil && !slices.Contains(b.notes, text) {
		b.notes = append(b.notes, text)
		b.opts.Note(text)
	}
}

// warnOfFile warns of something that concerns no one row.
func (b *builder) warnOfFile(format string, args ...any) {
	b.Warnings = append(b.Warnings, fmt.Sprintf(format, args...))
}

// warnAt warns of a place that has no item.
func (b *builder) warnAt(place, format string, args ...any) {
	b.RowWarnings = append(b.RowWarnings, (&model.BacklogItem{Place: place}).RowWarning(format, args...))
}

// skip counts a row that is no item, and says why.
func (b *builder) skip(place, format string, args ...any) {
	b.Skipped++
	b.warnAt(place, format, args...)
}

func (b *builder) skipPullRequest(place string) {
	b.skip(place, "it is a pull request, and is skipped")
}

func linePlace(line int) string { return "line " + strconv.Itoa(line) }

// filePlace names a line of a file in a folder, or of the only file.
func filePlace(name string, number int) string {
	return strings.TrimPrefix(name+", "+linePlace(number), ", ")
}

// listFirst describes the first entries of a list, and counts the rest.
func listFirst[T any](all []T, most int, describe func(T) string) string {
	var texts []string
	for _, entry := range all[:min(len(all), most)] {
		texts = append(texts, describe(entry))
	}
	if len(all) > most {
		texts = append(texts, fmt.Sprintf("and %d more", len(all)-most))
	}
	return strings.Join(texts, ", ")
}

func quoteAll(names []string) string {
	return listFirst(names, 12, func(name string) string { return model.Quote(strings.TrimSpace(name)) })
}

var plainWords = lazyPattern(`^[\pL\pN][\pL\pM\pN ./_()'-]*$`)

// inFlag returns a file's text for a flag that people will paste between quotes, or a placeholder if a shell would act on it.
func inFlag(text, placeholder string) string {
	if utf8.RuneCountInString(text) <= 60 && plainWords().MatchString(text) {
		return text
	}
	return placeholder
}
