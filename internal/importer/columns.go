package importer

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"project-mcp/internal/model"
)

// prepareTable decides the role of each column.
func (b *builder) prepareTable(t *table) error {
	b.table = t
	t.dialect = detectDialect(t.header, b.Format)
	b.Format = t.format
	t.uses = make([]role, len(t.header))
	t.filled = make([]bool, len(t.header))
	t.layout = t.layout.within(t.header)
	// Only the likeliest column holds titles: another, such as Name, is something else in this table.
	t.layout[roleTitle] = t.layout[roleTitle][:min(len(t.layout[roleTitle]), 1)]
	if t.header.has(outlineKeys[0]) && !t.header.has("title") {
		t.layout[roleTitle] = outlineKeys
		t.outline = make([]string, len(outlineKeys))
	}
	if err := t.applyColumnChoices(b.columnChoices); err != nil {
		return err
	}
	if len(t.layout[roleTitle]) == 0 {
		return errors.New(`no column holds the titles that the format ` + b.Format + ` needs; name one with --column "title=HEADER"`)
	}
	if len(t.layout[roleID]) == 0 && t.urlsIdentifyRows() {
		t.layout[roleID] = []string{urlKey}
		t.idIsURL = true
	}
	if !slices.ContainsFunc(b.columnChoices, func(c columnChoice) bool { return c.role == roleStatus }) {
		b.findStatusColumn()
	}
	t.former = newFormerKeys(t)
	return nil
}

// statusSampleRows is how many rows are searched for a column of statuses.
const statusSampleRows = 2000

// findStatusColumn looks at the values, unless a column that is named as the status holds known ones.
func (b *builder) findStatusColumn() {
	t := b.table
	filled := make([]int, len(t.header))
	known := make([]int, len(t.header))
	n := 0
	for row, err := range t.body() {
		n++
		if err != nil || n > statusSampleRows {
			break
		}
		for i, cell := range row.cells[:min(len(row.cells), len(t.header))] {
			cell = strings.TrimSpace(cell)
			if !isNullWord(cell) {
				filled[i]++
			}
			if len(cell) < 100 && b.statusOf(cell) != "" {
				known[i]++
			}
		}
	}
	best := -1
	for i, f := range t.header {
		role := t.layout.roleOf(f.key)
		keptAsText := slices.ContainsFunc(b.columnChoices, func(c columnChoice) bool { return c.key == f.key })
		switch {
		case role == roleStatus && known[i] > 0:
			return
		case role != "" && role != roleDone || keptAsText:
		case known[i]*10 >= filled[i]*6 && known[i] > 0 && (best < 0 || known[i] > known[best]):
			best = i
		}
	}
	// Jira's and Linear's own column is right even if the team named every status itself.
	if best >= 0 && (len(t.layout[roleStatus]) == 0 || b.Format != Jira && b.Format != Linear) {
		t.layout[roleStatus] = []string{t.header[best].key}
	}
}

const urlKey = "url"

var issueURLPattern = regexp.MustCompile(`^https?://\S+/(issues|work_items|pull|merge_requests)/\d+$`)

func isPullRequestURL(url string) bool {
	match := issueURLPattern.FindStringSubmatch(url)
	return match != nil && (match[1] == "pull" || match[1] == "merge_requests")
}

// urlsIdentifyRows reports whether each value of the URL column is another issue, as in a view of a GitHub project.
func (t *table) urlsIdentifyRows() (hasIssue bool) {
	if !t.header.has(urlKey) || t.layout.roleOf(urlKey) != "" {
		return false
	}
	seen := map[string]bool{}
	for row, err := range t.body() {
		url := t.record(row.cells).peek(urlKey)
		if err != nil || url != "" && (seen[url] || !issueURLPattern.MatchString(url)) {
			return false
		}
		seen[url] = true
		hasIssue = hasIssue || url != "" && !isPullRequestURL(url)
	}
	return hasIssue
}

// formerKeys works out the keys that rows had when only firstSheetNames were known, and no column could be chosen.
type formerKeys struct {
	id     []string
	title  string
	counts map[string]int
}

// newFormerKeys returns nil if the table's rows have the keys that they always had, or could not be read then.
func newFormerKeys(t *table) *formerKeys {
	first := newLayout(firstSheetNames).within(t.header)
	if len(first[roleTitle]) == 0 || slices.Equal(first[roleID], t.layout[roleID]) && first[roleTitle][0] == t.layout[roleTitle][0] {
		return nil
	}
	if t.format == Linear || t.format == Jira && t.header.has("issuekey", "issueid", "workitemkey") {
		return nil
	}
	return &formerKeys{id: first[roleID], title: first[roleTitle][0], counts: map[string]int{}}
}

// next returns the former key of the next row.
func (f *formerKeys) next(r record) string {
	if f == nil {
		return ""
	}
	return uniqueKey(f.counts, cmp.Or(r.peek(f.id...), titleKey(r.peek(f.title))))
}

func titleKey(title string) string { return model.TitleKeyPrefix + model.Fold(title) }

// uniqueKey counts a key, and numbers it if it has been counted before.
func uniqueKey(counts map[string]int, key string) string {
	counts[key]++
	if counts[key] > 1 {
		key += "\x00" + strconv.Itoa(counts[key])
	}
	return strings.Clone(key)
}

func (t *table) noteUse(f field, role role) {
	if !f.isBlank() && t.uses[f.offset] == "" {
		t.uses[f.offset] = role
	}
}

// reportColumns records what each column was read as, or for an empty one what it would have been.
func (b *builder) reportColumns() {
	t := b.table
	for i, f := range t.header {
		use := t.uses[i]
		if !t.filled[i] {
			use = t.layout.roleOf(f.key)
		}
		heading := cmp.Or(model.Tidy(strings.TrimSpace(t.headings[i])), f.name)
		column := model.ImportedColumn{Column: heading, Field: cmp.Or(string(use), model.KeptAsText)}
		if (t.filled[i] || strings.TrimSpace(t.headings[i]) != "") && !b.reportedColumns[column] {
			b.reportedColumns[column] = true
			b.Columns = append(b.Columns, column)
		}
	}
	hasStatus := slices.ContainsFunc([]role{roleStatus, roleDone, roleFinished, roleStatusCategory, roleResolution}, func(r role) bool { return slices.Contains(t.uses, r) })
	if !hasStatus && len(t.layout[roleStatus]) == 0 && slices.Contains(t.filled, true) {
		b.warnOfFile(`no column holds a status, so the items are todo; if one does, name it with --column "status=HEADER"`)
	}
}
