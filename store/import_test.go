package store

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"project-mcp/internal/model"
	"project-mcp/internal/testdb"
)

// importBed imports backlogs whose items have their keys for titles.
type importBed struct {
	*bench
	t  *testing.T
	by model.Caller
}

func eachImportBed(t *testing.T, test func(*importBed)) {
	testdb.Each(t, func(t *testing.T, location string) {
		bed := &importBed{openBench(t, location), t, owner()}
		test(bed)
		must(0, bed.Verify(t.Context()))
	})
}

type backlogItem = model.BacklogItem

func backlogOf(source string, items ...backlogItem) *model.Backlog {
	backlog := &model.Backlog{Source: source}
	for i, it := range items {
		it.Place, it.SourceID, it.Level = "line "+strconv.Itoa(i+1), it.Key, model.LevelTask
		for field, fallback := range map[*string]string{&it.Title: it.Key, &it.Status: model.Todo, &it.Priority: model.Medium} {
			if *field == "" {
				*field = fallback
			}
		}
		backlog.Items = append(backlog.Items, &it)
	}
	return backlog
}

func (b *importBed) load(backlog *model.Backlog) model.Imported {
	return must(b.Import(b.t.Context(), b.by, backlog, false))
}

// counts checks a summary against "created updated unchanged skipped warnings".
func (b *importBed) counts(got model.Imported, want string) {
	b.t.Helper()
	if have := fmt.Sprint(got.Created, got.Updated, got.Unchanged, got.Skipped, len(got.Warnings)); have != want {
		b.t.Fatalf("the counts are %s, want %s; warnings: %q", have, want, got.Warnings)
	}
}

// bring imports items under one source, and checks the counts.
func (b *importBed) bring(counts string, items ...backlogItem) model.Imported {
	b.t.Helper()
	got := b.load(backlogOf("source", items...))
	b.counts(got, counts)
	return got
}

func (b *importBed) item(title string) model.Entity {
	return must(b.Get(b.t.Context(), b.by, model.Target{Kind: model.WorkItem, Ref: title}))
}

func (b *importBed) edit(title string, update model.Update) {
	must(b.Update(b.t.Context(), b.by, model.Target{Kind: model.WorkItem, Ref: title}, update))
}

func (b *importBed) reverse(changeID string) string {
	return must(b.Undo(b.t.Context(), b.by, changeID)).ChangeID
}

func (b *importBed) want(got, want any) {
	b.t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		b.t.Errorf("(-want +got)\n%s", diff)
	}
}

func (b *importBed) says(text, part string) {
	b.t.Helper()
	if !strings.Contains(text, part) {
		b.t.Errorf("%q does not say %q", text, part)
	}
}

func TestAnImportStoresEveryFieldAndSearchFindsItsSourceID(t *testing.T) {
	eachImportBed(t, func(b *importBed) {
		ctx, then := b.t.Context(), must(model.ParseTime("", "2020-01-02"))
		items := []backlogItem{{
			Key: "zx-41", Title: "Child", Text: "Why", Extras: model.ExtrasHeading + "- a: b", Status: model.Done, Priority: "high", Assignee: "me",
			Milestone: model.BacklogMilestone{Title: "Beta", DueDate: "2027-01-01"}, Labels: []string{"UI"}, DueDate: "2020-02-02", EffortHours: 2,
			Parent: "parent", DependsOn: []string{"other"}, CreatedAt: then, UpdatedAt: then + 2, FinishedAt: then + 1,
			Comments: []*model.Comment{{Text: "Seen", AuthorName: "reviewer", CreatedAt: then}},
		}, {Key: "parent", Assignee: "Claude Code", UpdatedAt: 1 << 55}, {Key: "other"}}
		b.want(must(b.Import(ctx, b.by, backlogOf("source", items...), true)).Created, 3)
		b.bring("3 0 0 0 0", items...)

		got := b.item("Child")
		b.want(got.Values, model.Values{
			Title: "Child", Description: "Why\n\n## Imported fields\n\n- a: b", Level: "Task", Status: "done", State: "Complete", Priority: "high",
			Ordering: "parallel", DueDate: "2020-02-02", EffortHours: 2, ProjectID: "E1-P001", ParentID: "E1-P001-WI000002", Assignee: got.Assignee,
			MilestoneID: "E1-MS0001", Labels: []string{"UI"}, DependsOn: []string{"E1-P001-WI000003"}, SourceID: "zx-41", Position: 1, FinishedAt: then + 1,
		})
		b.want([]model.Time{got.CreatedAt, got.UpdatedAt}, []model.Time{then, then + 2})
		b.want(b.item("parent").UpdatedAt <= b.Now(), true)
		b.want(must(b.Actor(ctx, got.Assignee)), model.Actor{Slug: got.Assignee, Name: "me", Kind: model.Person, Role: model.RoleNone})
		b.want(must(b.Actor(ctx, b.item("parent").Assignee)), model.Actor{Slug: "E1-RES0002", Name: "claude", Kind: model.Agent, Role: model.RoleAdmin})
		comment := must(b.Comment(ctx, b.by, got.Slug, 1))
		b.want([]any{comment.Text, comment.AuthorName, comment.Author, comment.CreatedAt}, []any{"Seen", "reviewer", "", then})
		b.want(must(b.Search(ctx, b.by, model.Query{Text: "zx-41"})).Items[0].ID, got.Slug)

		b.want(b.bring("0 0 3 0 0", items...).ChangeID, "")
		b.want(must(b.Import(ctx, b.by, backlogOf("another", items...), false)).Created, 3)
	})
}

func TestANewerFileChangesOnlyWhatChangedThere(t *testing.T) {
	eachImportBed(t, func(b *importBed) {
		first, second := &model.Comment{Text: "First"}, &model.Comment{Text: "Second"}
		a := backlogItem{Key: "a", Text: "Why", Extras: model.ExtrasHeading + "- votes: 1", Labels: []string{"old", "kept", "dropped here"},
			DependsOn: []string{"b"}, Assignee: "person1", DueDate: "2027-01-01", Comments: []*model.Comment{first}}
		b.bring("4 0 0 0 0", a, backlogItem{Key: "b"}, backlogItem{Key: "c"}, backlogItem{Key: "d"})
		b.edit("a", model.Update{
			Values:    model.Values{Priority: "low", Description: "Mine\n\n" + a.Extras + "\n\nAfterwards", DependsOn: []string{"b", "c"}},
			AddLabels: []string{"mine"}, RemoveLabels: []string{"dropped here"},
		})
		must(b.Delete(b.t.Context(), b.by, model.Target{Kind: model.WorkItem, Ref: "d"}, false))

		a.Status, a.Extras, a.Labels, a.DependsOn = model.Done, model.ExtrasHeading+"- votes: 2", []string{"new", "kept", "dropped here"}, nil
		a.Assignee, a.DueDate, a.Comments, a.FinishedAt = "", "", []*model.Comment{first, second}, b.Now()
		b.says(b.bring("1 1 0 1 1", a, backlogItem{Key: "d"}, backlogItem{Key: "e", Parent: "b"}).Warnings[0], "line 2 (d): it was deleted here")
		got := b.item("a")
		b.want([]string{got.Status, got.Priority, got.Assignee, got.DueDate, got.Description}, []string{"done", "low", "", "", "Mine\n\n" + a.Extras + "\n\nAfterwards"})
		b.want(slices.Sorted(slices.Values(got.Labels)), []string{"kept", "mine", "new"})
		b.want([]string{got.DependsOn.String(), b.item("e").ParentID}, []string{`["` + b.item("c").Slug + `"]`, b.item("b").Slug})
		b.want(len(must(b.Comments(b.t.Context(), b.by, "a", model.Paging{})).Items), 2)

		a.Priority, a.Text, a.Status = "high", "Theirs", model.Todo
		b.says(b.bring("0 1 0 0 1", a).Warnings[0], "priority, description of E1-P001-WI000001 changed both here and in the source")
		got = b.item("a")
		b.want([]any{got.Priority, got.Description, got.Status, got.FinishedAt}, []any{"high", a.Description(), "todo", model.Time(0)})
	})
}

func TestAnImportThatWasUndoneCanBeMadeAgain(t *testing.T) {
	eachImportBed(t, func(b *importBed) {
		old := backlogItem{Key: "a", Assignee: "person1", Labels: []string{"x"}, Milestone: model.BacklogMilestone{Title: "Beta"}, Comments: []*model.Comment{{Text: "First"}}}
		b.reverse(b.bring("1 0 0 0 0", old).ChangeID)
		b.want(len(must(b.List(b.t.Context(), b.by, model.WorkItem, model.Filter{})).Items), 0)
		b.bring("1 0 0 0 0", old)

		newer := old
		newer.Status, newer.FinishedAt, newer.Comments = model.Done, b.Now(), append(old.Comments, &model.Comment{Text: "Second"})
		undo := b.reverse(b.bring("1 1 0 0 0", newer, backlogItem{Key: "b"}).ChangeID)
		b.want(b.item("a").Status, model.Todo)
		b.bring("0 0 1 0 0", old)
		redo := b.reverse(undo)
		b.bring("0 0 2 0 0", newer, backlogItem{Key: "b"})
		b.reverse(redo)
		b.bring("1 1 0 0 0", newer, backlogItem{Key: "b"})
		b.want([]any{b.item("a").Status, len(must(b.Comments(b.t.Context(), b.by, "a", model.Paging{})).Items)}, []any{model.Done, 2})
	})
}

func TestALinkThatTheRulesForbidIsAWarningAndTheItemArrives(t *testing.T) {
	eachImportBed(t, func(b *importBed) {
		items := []backlogItem{
			{Key: "a", DependsOn: []string{"b"}}, {Key: "b", DependsOn: []string{"a"}},
			{Key: "child", Parent: "a", DependsOn: []string{"a"}},
			{Key: "self", Parent: "self", DependsOn: []string{"absent"}},
		}
		got := b.bring("4 0 0 0 3", items...)
		for _, cause := range []string{"a cycle of parents", "an item waits for itself (2 like this in all)", "dangling"} {
			b.says(strings.Join(got.Warnings, "\n"), cause)
		}
		warnings := strings.Join(got.AllWarnings, "\n")
		for _, part := range []string{`(b): the dependency on "a" is left out`, `(child): the dependency on "a" is left out`, `(self): the parent "self"`, `"absent" is dangling`} {
			b.says(warnings, part)
		}
		b.want(b.item("child").ParentID, b.item("a").Slug)
		items[0].DependsOn = nil // The source mends its cycle.
		b.bring("0 2 0 0 0", items[:2]...)
		b.want(b.item("b").DependsOn, model.Strings{b.item("a").Slug})

		chain := []backlogItem{{Key: "0"}}
		for i := range model.MaxTreeDepth + 1 {
			chain = append(chain, backlogItem{Key: strconv.Itoa(i + 1), Parent: strconv.Itoa(i)})
		}
		b.says(b.bring("34 0 0 0 1", chain...).Warnings[0], `(32): the parent "31" is left out, since it would make a tree deeper than 32`)
		b.says(b.bring("1 0 1 0 1", backlogItem{Key: "top"}, backlogItem{Key: "0", Parent: "top"}).Warnings[0], "deeper")
	})
}

func TestAnImportObeysRolesAndIsWholeOrNothing(t *testing.T) {
	eachImportBed(t, func(b *importBed) {
		try := func(role model.Role, assignee string) model.Code {
			by := b.by
			by.Role = role
			_, err := b.Import(b.t.Context(), by, backlogOf("source", backlogItem{Key: "a"}, backlogItem{Key: "b", Assignee: assignee}), false)
			return model.CodeOf(err)
		}
		b.want([]model.Code{try(model.RoleViewer, ""), try(model.RoleMember, "a newcomer")}, []model.Code{model.Forbidden, model.Forbidden})
		b.want(must(b.LastChange(b.t.Context(), b.by)), int64(1))
		b.want(try(model.RoleMember, "OWNER"), model.Code(""))
		b.want(b.item("b").Assignee, model.OwnerSlug)
	})
}
