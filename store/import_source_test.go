package store

import (
	"fmt"
	"strings"
	"testing"

	"project-mcp/internal/model"
	"project-mcp/internal/testdb"
)

// titled returns items from pairs of the form "KEY=TITLE". A title alone is a row without an id.
func titled(pairs ...string) (items []backlogItem) {
	for _, pair := range pairs {
		key, title, hasID := strings.Cut(pair, "=")
		if !hasID {
			key, title = model.TitleKeyPrefix+model.Fold(pair), pair
		}
		items = append(items, backlogItem{Key: key, Title: title})
	}
	return items
}

// file returns a backlog whose source is its path, which nobody chose.
func file(path, format string, items ...backlogItem) *model.Backlog {
	backlog := backlogOf(path, items...)
	backlog.Format, backlog.SourceIsDefault = format, true
	return backlog
}

func TestAFileIsKnownByItsFormatIDsAndTitles(t *testing.T) {
	const sheet = model.SheetFormat
	for name, c := range map[string]struct {
		firstFormat, secondFormat string
		first, second             []string
		created                   int
	}{
		"a second download":               {"jira", "jira", []string{"Y-1=Paint", "Y-2=Oil"}, []string{"Y-1=Paint", "Y-2=Oil", "Y-3=Mend"}, 1},
		"one of two renamed in a tracker": {"jira", "jira", []string{"Y-1=Paint", "Y-2=Oil"}, []string{"Y-1=Paint it", "Y-2=Oil"}, 0},
		"a part of the first":             {"jira", "jira", []string{"Y-1=Paint", "Y-2=Oil", "Y-3=Mend"}, []string{"Y-3=Mend"}, 0},
		"another repository's issues":     {"github", "github", []string{"1=Paint", "2=Oil"}, []string{"1=Bake", "2=Boil"}, 2},
		"another format":                  {"github", sheet, []string{"1=Paint", "2=Oil"}, []string{"1=Paint", "2=Oil"}, 2},
		"a copy of a sheet":               {sheet, sheet, []string{"1=Paint", "2=Oil", "3=Mend"}, []string{"1=Paint", "2=Oil", "3=Mend it"}, 0},
		"sheets that share a first row":   {sheet, sheet, []string{"1=Set up", "2=Oil"}, []string{"1=Set up", "2=Boil"}, 2},
		"a copy without ids":              {sheet, sheet, []string{"Paint", "Oil"}, []string{"Oil", "Paint", "Mend"}, 1},
		"a copy with one title edited":    {sheet, sheet, []string{"Paint", "Oil", "Mend", "Dig"}, []string{"Paint", "Oil", "Mend", "Dig it"}, 1},
		"lists that share two chores":     {"markdown", "markdown", []string{"Test", "Document", "Oil"}, []string{"Test", "Document", "Boil"}, 3},
		"a list of one shared chore":      {"markdown", "markdown", []string{"Test", "Oil"}, []string{"Test"}, 1},
		"sheets that share a title":       {sheet, sheet, []string{"Test", "Oil", "Mend"}, []string{"Test", "Bake", "Boil"}, 3},
	} {
		t.Run(name, func(t *testing.T) {
			eachImportBed(t, func(b *importBed) {
				b.load(file("/first", c.firstFormat, titled(c.first...)...))
				got := b.load(file("/second", c.secondFormat, titled(c.second...)...))
				b.want(got.Created, c.created)
				b.want(strings.Contains(fmt.Sprint(got.Warnings), "the earlier source /first"), c.created < len(c.second))
				b.want(b.load(file("/second", c.secondFormat, titled(c.second...)...)).Unchanged, len(c.second))
			})
		})
	}
}

func TestANamedSourceAndAnotherProjectShareNoItems(t *testing.T) {
	eachImportBed(t, func(b *importBed) {
		items := titled("Y-1=Paint", "Y-2=Oil")
		b.load(file("/first", "jira", items...))
		named := file("copy", "jira", items...)
		named.SourceIsDefault = false
		b.counts(b.load(named), "2 0 0 0 0")

		b.by.Scope.Project = must(b.Create(b.t.Context(), b.by, model.Project, model.Values{Name: "Second"})).Slug
		b.counts(b.load(file("/second", "jira", items...)), "2 0 0 0 0")
		b.by.Scope = model.Scope{Enterprise: must(b.CreateEnterprise(b.t.Context(), b.by, model.Values{Name: "Elsewhere"})).Slug}
		b.by.Scope.Project = must(b.Create(b.t.Context(), b.by, model.Project, model.Values{Name: "Third"})).Slug
		b.counts(b.load(file("/third", "jira", items...)), "2 0 0 0 0")
	})
}

func TestAWholeExportUpdatesTheItemsOfAllItsEarlierParts(t *testing.T) {
	for _, path := range []string{"/whole", "/first"} {
		t.Run(path[1:], func(t *testing.T) {
			eachImportBed(t, func(b *importBed) {
				b.load(file("/first", "jira", titled("Y-1=Paint", "Y-2=Oil")...))
				b.counts(b.load(file("/second", "jira", titled("Y-3=Mend", "Y-4=Dig")...)), "2 0 0 0 0")
				b.edit("Dig", model.Update{Values: model.Values{Priority: "low"}})
				whole := titled("Y-1=Paint", "Y-2=Oil", "Y-3=Mend", "Y-4=Dig", "Y-5=Sweep")
				whole[2].DependsOn, whole[3].DueDate = []string{"Y-1"}, "2031-01-01"

				got := b.load(file(path, "jira", whole...))
				b.want([]int{got.Created, got.Updated}, []int{1, 2})
				b.says(fmt.Sprint(got.Warnings), "2 of its 5 items are recognised as those of the earlier source /second")
				b.want([]string{b.item("Dig").Priority, b.item("Dig").DueDate}, []string{"low", "2031-01-01"})
				b.want(b.item("Mend").DependsOn, model.Strings{b.item("Paint").Slug})

				b.reverse(got.ChangeID)
				again := b.load(file(path, "jira", whole...))
				b.want([]int{again.Created, again.Updated, again.Unchanged}, []int{got.Created, got.Updated, got.Unchanged})
				b.want(b.load(file(path, "jira", whole...)).Unchanged, 5)
			})
		})
	}
}

func TestAnUndoneImportIsNoEarlierSource(t *testing.T) {
	eachImportBed(t, func(b *importBed) {
		b.reverse(b.load(file("/first", "jira", titled("Y-1=Paint")...)).ChangeID)
		b.counts(b.load(file("/second", "jira", titled("Y-1=Paint")...)), "1 0 0 0 0")
	})
}

func TestAnotherBacklogAtAnOldPathIsWarnedOf(t *testing.T) {
	eachImportBed(t, func(b *importBed) {
		b.load(file("/export", model.SheetFormat, titled("1=Paint", "2=Oil", "3=Mend")...))
		b.counts(b.load(file("/export", model.SheetFormat, titled("1=Paint", "2=Oil it", "3=Mend it")...)), "0 2 1 0 0")
		got := b.load(file("/export", model.SheetFormat, titled("1=Bake", "2=Boil", "3=Fry")...))
		b.counts(got, "0 3 0 0 1")
		b.says(got.Warnings[0], "all 3 items that this path had before now have other titles")
	})
}

func TestAnEarlierSourceIsKnownAfterARestoreAndWithoutItsName(t *testing.T) {
	first := testdb.SQLite(t)
	old := &importBed{openBench(t, first), t, owner()}
	old.load(file("/first", "jira", titled("Y-1=Paint")...))
	export := exportOf(t, first, false)
	testdb.Each(t, func(t *testing.T, location string) {
		must(Restore(t.Context(), location, strings.NewReader(export), false))
		b := &importBed{openBench(t, location), t, owner()}
		b.says(b.load(file("/second", "jira", titled("Y-1=Paint")...)).Warnings[0], "the earlier source /first")
		must(0, b.writeOne(t.Context(), nil, `DELETE FROM import_sources`)) // As before format 11.
		b.says(b.load(file("/third", "jira", titled("Y-1=Paint")...)).Warnings[0], "an earlier import of another path")
	})
}

func TestAnItemIsKnownByAKeyThatAnEarlierReleaseGaveIt(t *testing.T) {
	eachImportBed(t, func(b *importBed) {
		b.bring("1 0 0 0 0", titled("Paint")...)
		now := backlogItem{Key: "https://example.invalid/issues/1", Title: "Paint", FormerKeys: []string{model.TitleKeyPrefix + "paint"}}
		b.bring("0 1 0 0 0", now)
		now.Title, now.FormerKeys = "Paint it", []string{model.TitleKeyPrefix + "paint it"}
		b.bring("0 1 0 0 0", now)
		b.want(b.item("Paint it").Slug, "E1-P001-WI000001")
	})
}
