package importer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// builder collects the items of one import.
type builder struct {
	model.Backlog
	opts          Options
	bytesRead     int64
	notes         []string
	columnChoices []columnChoice
	statusChoices []*statusChoice
	// table is the one that is being read, if any.
	table           *table
	reportedColumns map[model.ImportedColumn]bool
	// unknownStatuses are the keys of those that have a warning of their own.
	unknownStatuses []string
	// missingComments counts the comments that the file has only the number of.
	missingComments int
	// keyCounts counts the rows of each key. aliases maps an item's alternative names to its key.
	keyCounts map[string]int
	aliases   map[string]string
	// accountNames maps account ids to names. blockers are the rows that list the items that they block.
	accountNames map[string]string
	blockers     []blocker

	dateColumns    map[string]dateColumn
	ambiguousDates []ambiguousDate
}

type blocker struct {
	*model.BacklogItem
	blocks []string
}

func newBuilder(opts Options) (b *builder, err error) {
	b = &builder{
		Backlog: model.Backlog{Format: opts.Format}, opts: opts,
		keyCounts: map[string]int{}, aliases: map[string]string{}, accountNames: map[string]string{}, dateColumns: map[string]dateColumn{},
		reportedColumns: map[model.ImportedColumn]bool{},
	}
	if b.columnChoices, err = parseColumnChoices(opts.Columns); err != nil {
		return nil, err
	}
	b.statusChoices, err = parseStatusChoices(opts.Statuses)
	return b, err
}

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

// skip counts a row that is no item, and says why.
func (b *builder) skip(place, format string, args ...any) {
	b.Skipped++
	b.RowWarnings = append(b.RowWarnings, (&model.BacklogItem{Place: place}).RowWarning(format, args...))
}

func (b *builder) skipPullRequest(place string) {
	b.skip(place, "it is a pull request, and is skipped")
}

func (b *builder) hasTooManyItems() bool {
	return b.opts.MaxItems > 0 && len(b.Items)+len(b.Requirements) > b.opts.MaxItems
}

// finish resolves what depends on all the rows: ambiguous dates, links, comment authors and levels.
func (b *builder) finish() (*model.Backlog, error) {
	if b.hasTooManyItems() {
		return nil, model.Errorf(model.TooLarge, "it has more than %d items, which is the limit here", b.opts.MaxItems)
	}
	if err := b.resolveAmbiguousDates(); err != nil {
		return nil, err
	}
	b.warnOfUnusedChoices()
	if b.missingComments > 0 {
		b.warnOfFile("the issues have %d comments that are not in the file; gh issue list --json has them if its fields include comments", b.missingComments)
	}
	b.invertBlockLinks()
	isParent := map[string]bool{}
	for _, it := range b.Items {
		it.Parent = strings.Clone(b.resolveKey(it.Parent))
		isParent[it.Parent] = true
		for _, c := range it.Comments {
			if name := b.accountNames[c.AuthorName]; name != "" && model.CheckText("name", name, model.MaxLine) == nil {
				c.AuthorName = strings.Clone(name)
			}
		}
		for _, keys := range []*[]string{&it.DependsOn, &it.Related, &it.Requirements} {
			for i, name := range *keys {
				(*keys)[i] = strings.Clone(b.resolveKey(name))
			}
			*keys = slices.Compact(slices.Sorted(slices.Values(*keys)))
		}
	}
	for _, it := range b.Items {
		if it.Level == "" && isParent[it.Key] {
			it.Level = model.LevelWork
		}
		it.Level = cmp.Or(it.Level, model.LevelTask)
	}
	backlog := b.Backlog
	return &backlog, nil
}

// resolveKey returns the key of the item that a link names, or else the name itself.
func (b *builder) resolveKey(name string) string {
	if b.keyCounts[name] > 0 || name == "" {
		return name
	}
	return cmp.Or(b.aliases[name], b.aliases[model.Fold(name)], b.aliases[looseName(name)], name)
}

// looseName leaves out what may differ between a link and its item's name: the case, the kind of spaces, and the ways
// in which people and data frames write 7, as #7 and 7.0.
func looseName(name string) string {
	return model.Fold(strings.TrimPrefix(strings.TrimSuffix(strings.Join(strings.Fields(name), " "), ".0"), "#"))
}

// invertBlockLinks turns each "A blocks B" into "B depends on A".
func (b *builder) invertBlockLinks() {
	if len(b.blockers) == 0 {
		return
	}
	byKey := make(map[string]*model.BacklogItem, len(b.Items))
	for _, it := range b.Items {
		byKey[it.Key] = it
	}
	for _, prerequisite := range b.blockers {
		for _, name := range prerequisite.blocks {
			if dependent := byKey[b.resolveKey(name)]; dependent != nil {
				dependent.DependsOn = append(dependent.DependsOn, prerequisite.Key)
			} else {
				prerequisite.Related = append(prerequisite.Related, name)
			}
		}
	}
}
