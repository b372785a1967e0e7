package importer

import (
	"cmp"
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
