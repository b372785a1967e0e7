package importer

import (
	"slices"
	"strings"
	"unicode"

	"project-mcp/internal/model"
)

// These functions judge a column by its values, where its name says too little.

// sampleRows is how many rows are looked at.
const sampleRows = 2000

// sampleColumns returns the values that each column has in the first rows.
func (t *table) sampleColumns() [][]string {
	columns := make([][]string, len(t.header))
	for _, row := range firstRows(t.body(), sampleRows) {
		for i, cell := range row.cells[:min(len(row.cells), len(columns))] {
			if value := strings.TrimSpace(cell); !isNullWord(value) {
				columns[i] = append(columns[i], value)
			}
		}
	}
	return columns
}

// findStatusColumn takes the column with the most statuses, unless one that is named as the status holds known ones.
func (b *builder) findStatusColumn() {
	t := b.table
	best := ""
	most := 0
	for i, values := range t.sampleColumns() {
		key := t.header[i].key
		role := t.layout.roleOf(key)
		if role != "" && role != roleDone && role != roleStatus || b.isColumnChosen(key) {
			continue
		}
		known, isCertain := b.countStatuses(values, role != "")
		if role == roleStatus && known > 0 {
			return
		}
		if isCertain && known*10 >= len(values)*6 && known > most {
			best = key
			most = known
		}
	}
	// Jira's and Linear's own column is right even if the team named every status itself.
	if best != "" && (len(t.layout[roleStatus]) == 0 || b.Format != Jira && b.Format != Linear) {
		t.layout[roleStatus] = []string{best}
	}
}

// countStatuses counts the values that are statuses. isCertain is false if all of those could as well name a team or a
// kind of work, as QA and Review do.
func (b *builder) countStatuses(values []string, withPercentages bool) (known int, isCertain bool) {
	for _, value := range values {
		if len(value) > 100 || !withPercentages && percentPattern().MatchString(value) {
			continue
		}
		if status := b.statusOf(value); status != "" {
			known++
			isCertain = isCertain || status != model.InProgress || exactStatuses()[wordKey(value)] != ""
		}
	}
	return known, isCertain
}

// likeliestTitleHeading returns, for a message, the heading of the column that has the most different phrases in it,
// or else the most different words, or "". Of equal columns it takes the first.
func (t *table) likeliestTitleHeading() (heading string) {
	bestScore := []int{0, 0}
	for i, values := range t.sampleColumns() {
		if role := sheetLayout().roleOf(t.header[i].key); role != "" && role != roleTitle && role != roleDescription {
			continue
		}
		slices.Sort(values)
		var phrases, words int
		for _, value := range slices.Compact(values) {
			switch {
			case idPattern().MatchString(value) || !strings.ContainsFunc(value, unicode.IsLetter):
			case strings.Contains(value, " "):
				phrases++
			default:
				words++
			}
		}
		if score := []int{phrases, words}; slices.Compare(score, bestScore) > 0 {
			heading = strings.TrimSpace(t.headings[i])
			bestScore = score
		}
	}
	return heading
}

var idPattern = lazyPattern(`^[A-Za-z#]{0,6}[-_]?\d[\d.]*$`)

// warnIfTitlesAreIDs tells of a column such as Item or Task that only numbers the rows.
func (b *builder) warnIfTitlesAreIDs() {
	t := b.table
	i := t.header.index(t.layout[roleTitle][0])
	titles := t.sampleColumns()[i]
	if len(titles) < 2 || slices.ContainsFunc(titles, func(title string) bool { return !idPattern().MatchString(title) }) {
		return
	}
	if other := t.likeliestTitleHeading(); other != "" {
		b.warnOfFile(`the titles in the column %s look like ids; name another column as in --column "title=%s"`, model.Quote(t.header[i].name), inFlag(other, "HEADER"))
	}
}

const urlKey = "url"

// urlsIdentifyRows reports whether each value of the URL column is another issue, as in a view of a GitHub project.
func (t *table) urlsIdentifyRows() (hasIssue bool) {
	if !t.header.has(urlKey) || t.layout.roleOf(urlKey) != "" {
		return false
	}
	seen := map[string]bool{}
	for row, err := range t.body() {
		url := t.record(row.cells).peek(urlKey)
		if err != nil || url != "" && (seen[url] || !issueURLPattern().MatchString(url)) {
			return false
		}
		seen[url] = true
		hasIssue = hasIssue || url != "" && !isPullRequestURL(url)
	}
	return hasIssue
}
