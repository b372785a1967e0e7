package importer

import (
	"cmp"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// item is a row that is being read.
type item struct {
	*builder
	*model.BacklogItem
	record
	isRequirement bool
	// depth is that of the table's row.
	depth  int
	extras []string
	// blocks names the items that depend on this one.
	blocks []string
	// pendingWarnings are formatted once the row's id is known.
	pendingWarnings []func() model.RowWarning
}

func (b *builder) newItem(place string, r record) *item {
	return &item{builder: b, BacklogItem: &model.BacklogItem{Place: place}, record: r}
}

func (it *item) warn(format string, args ...any) {
	it.pendingWarnings = append(it.pendingWarnings, func() model.RowWarning { return it.RowWarning(format, args...) })
}

// setID sets the source's id, and the key that follows from it.
func (it *item) setID(id string) {
	it.SourceID = id
	it.Key = id
}

// addAlias registers another name by which rows may refer to the item.
func (it *item) addAlias(name string) {
	if _, taken := it.aliases[name]; !taken && name != "" {
		it.aliases[name] = it.key()
	}
}

// key falls back on the title, the only thing by which a row without an id can be matched in a later import.
func (it *item) key() string {
	if it.Key == "" {
		return titleKey(it.Title)
	}
	return it.Key
}

// addSection appends a long text to the description, under a heading.
func (it *item) addSection(heading string, f field) {
	if text := strings.TrimSpace(f.fullText()); text != "" {
		it.Text = model.Paragraphs(it.Text, "## "+heading, text)
	}
}

// addExtra lists a value that maps to none of our fields at the end of the description.
func (it *item) addExtra(name, value string) {
	value = strings.TrimSpace(value)
	if value != "" {
		it.extras = append(it.extras, "- "+strings.ReplaceAll(name+": "+value, "\n", "\n  "))
	}
}

func (it *item) addLabels(labels ...string) { it.Labels = append(it.Labels, labels...) }

// addRelated records a non-blocking link.
func (it *item) addRelated(relation, key string) {
	it.Related = append(it.Related, key)
	it.addExtra(relation, key)
}

func (it *item) addComment(author string, createdAt field, text string) {
	if strings.TrimSpace(text) != "" {
		c := &model.Comment{AuthorName: strings.TrimPrefix(author, "@"), Text: text}
		it.readTimestamp(createdAt, &c.CreatedAt)
		it.Comments = append(it.Comments, c)
	}
}

// addToBacklog adds the item to the backlog, with its unconsumed fields as extras.
func (it *item) addToBacklog() {
	if it.hasTooManyItems() { // finish refuses the file, so the rest need take no memory.
		return
	}
	for _, f := range it.record {
		if !f.consumed {
			it.addExtra(f.name, f.fullText())
		}
	}
	key := it.key()
	if it.keyCounts[key] > 0 && it.SourceID != "" {
		it.warn("the id is a duplicate; the item arrives by itself, and links to the id go to the first")
	}
	it.Key = uniqueKey(it.keyCounts, key)
	if it.Title == "" {
		it.Title = cmp.Or(it.SourceID, "Untitled")
		it.warn("the row has no title")
	}
	it.Status = cmp.Or(it.Status, model.Todo)
	it.Priority = cmp.Or(it.Priority, model.Medium)
	it.truncateToLimits()
	for _, warning := range it.pendingWarnings {
		it.RowWarnings = append(it.RowWarnings, warning())
	}
	if it.isRequirement {
		it.builder.Requirements = append(it.builder.Requirements, it.BacklogItem)
		return
	}
	it.Items = append(it.Items, it.BacklogItem)
	if len(it.blocks) > 0 {
		it.blockers = append(it.blockers, blocker{it.BacklogItem, it.blocks})
	}
}

// readType makes the item's type a label.
func (it *item) readType(f field) {
	word := f.shortText()
	it.addLabels(word)
	if slices.Contains(workTypes, normalizeKey(word)) {
		it.Level = model.LevelWork
	}
}
