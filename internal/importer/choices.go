package importer

import (
	"fmt"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// columnChoice is one --column. Its role is "" for a column that is kept as text.
type columnChoice struct {
	role        role
	header, key string
}

// statusChoice is one --status.
type statusChoice struct {
	theirs, ours string
	used         bool
}

// importableStatuses leave out in-review, which only a submission leads to.
var importableStatuses = model.OneOf(model.Todo, model.InProgress, model.Blocked, model.Done, model.Cancelled)

func parseColumnChoices(flags []string) (choices []columnChoice, err error) {
	for _, flag := range flags {
		name, header, _ := strings.Cut(flag, "=")
		choice := columnChoice{header: strings.TrimSpace(header), key: wordKey(header)}
		if choice.header == "" {
			return nil, fmt.Errorf(`--column %s needs the form "FIELD=HEADER", such as "title=Goal"`, model.Quote(flag))
		}
		key := normalizeKey(name)
		if i := slices.IndexFunc(roles, func(r role) bool { return normalizeKey(string(r)) == key }); i >= 0 {
			choice.role = roles[i]
		} else {
			choice.role = sheetLayout().roleOf(key)
		}
		if choice.role == "" && key != model.KeptAsText {
			fields := strings.Trim(fmt.Sprint(roles), "[]")
			return nil, fmt.Errorf("--column %s names no field; the fields are %s and %s", model.Quote(flag), strings.ReplaceAll(fields, " ", ", "), model.KeptAsText)
		}
		choices = append(choices, choice)
	}
	return choices, nil
}

func parseStatusChoices(flags []string) (choices []*statusChoice, err error) {
	for _, flag := range flags {
		at := strings.LastIndex(flag, "=")
		if at < 0 || strings.TrimSpace(flag[:at]) == "" {
			return nil, fmt.Errorf(`--status %s needs the form "THEIRS=OURS", such as "Live=done"`, model.Quote(flag))
		}
		ours, err := importableStatuses.Parse("the status after = in --status", strings.TrimSpace(flag[at+1:]))
		if err != nil {
			return nil, err
		}
		choices = append(choices, &statusChoice{theirs: strings.TrimSpace(flag[:at]), ours: ours})
	}
	return choices, nil
}

func (b *builder) isRoleChosen(role role) bool {
	return slices.ContainsFunc(b.columnChoices, func(c columnChoice) bool { return c.role == role })
}

func (b *builder) isColumnChosen(key string) bool {
	return slices.ContainsFunc(b.columnChoices, func(c columnChoice) bool { return c.key == key })
}

// chosenStatus returns what --status makes of a word, or "".
func (b *builder) chosenStatus(word string) string {
	for _, choice := range slices.Backward(b.statusChoices) {
		if wordKey(choice.theirs) == wordKey(word) {
			choice.used = true
			return choice.ours
		}
	}
	return ""
}

func (b *builder) warnOfUnusedChoices() {
	for _, choice := range b.statusChoices {
		if !choice.used {
			b.warnOfFile("no item has the status %s, which --status names", model.Quote(choice.theirs))
		}
	}
	if len(b.columnChoices) > 0 && b.Columns == nil {
		b.warnOfFile("--column has no effect: the format %s has no columns", b.Format)
	}
}

// applyColumnChoices gives each chosen column its role, which no other column then has.
func (t *table) applyColumnChoices(choices []columnChoice) error {
	for _, choice := range choices {
		if !t.header.has(choice.key) {
			return fmt.Errorf("--column names %s, and the header has only %s", model.Quote(choice.header), quoteAll(t.headings))
		}
		t.layout.release(choice.key)
		delete(t.layout, choice.role)
	}
	for _, choice := range choices {
		if choice.role != "" {
			t.layout[choice.role] = append(t.layout[choice.role], choice.key)
		}
		if choice.role == roleEffort { // The field's name says that these are hours.
			t.effortPerHour = 1
		}
	}
	return nil
}
