package store

import (
	"fmt"
	"strings"
	"testing"

	"project-mcp/internal/model"
)

// spec returns a backlog of one plan, with a requirement of the given wording unless that is empty.
func spec(wording string, tasks ...backlogItem) *model.Backlog {
	backlog := backlogOf("specs", tasks...)
	if wording != "" {
		backlog.Requirements = []*model.BacklogItem{{
			Key: "R1", SourceID: "R1", Title: "Lending", Text: wording, AcceptanceCriteria: "1. It is lent", Priority: model.Medium, Group: "loans",
		}}
	}
	for _, it := range backlog.Items {
		it.Group = "loans"
	}
	return backlog
}

func (b *importBed) coverage() string {
	return must(b.Trace(b.t.Context(), b.by, model.TraceFilter{})).Items[0].Coverage
}

func TestARewordedRequirementOfAPlanTurnsStale(t *testing.T) {
	eachImportBed(t, func(b *importBed) {
		task := backlogItem{Key: "1", Title: "Lend", Status: model.Done, Requirements: []string{"R1"}}
		b.want(*b.load(spec("A tool is lent.", task)).Requirements, model.ImportCounts{Created: 1})
		requirement := must(b.Get(b.t.Context(), b.by, model.Target{Ref: "Lending"}))
		b.want([]string{requirement.Description, requirement.AcceptanceCriteria}, []string{"A tool is lent.", "1. It is lent"})
		b.want(b.item("Lend").RequirementIDs, model.Strings{requirement.Slug})
		b.want(b.load(spec("A tool is lent.", task)).ChangeID, "")
		b.want(b.coverage(), "delivered")

		reworded := b.load(spec("A tool is lent for a week.", task))
		b.want(*reworded.Requirements, model.ImportCounts{Updated: 1})
		b.want(b.coverage(), "stale")
		b.reverse(reworded.ChangeID)
		b.want(b.coverage(), "delivered")
	})
}

func TestAPlanChangesOnlyItsOwnLinksToRequirements(t *testing.T) {
	eachImportBed(t, func(b *importBed) {
		b.load(spec("Lent.", backlogItem{Key: "1", Title: "Lend", Requirements: []string{"R1"}}))
		own := must(b.Create(b.t.Context(), b.by, model.Requirement, model.Values{Title: "Made here"})).Slug
		b.edit("Lend", model.Update{Values: model.Values{RequirementIDs: []string{"Lending", own}}})
		got := b.load(spec("Lent.", backlogItem{Key: "1", Title: "Lend", Requirements: []string{"R9"}}))
		b.says(got.Warnings[0], `the requirement "R9" is dangling`)
		b.want(b.item("Lend").RequirementIDs, model.Strings{own})
	})
}

func TestProgressMadeHereOutlastsAPlansBoxes(t *testing.T) {
	eachImportBed(t, func(b *importBed) {
		tasks := titled("1=Finished here", "2=Claimed here", "3=Ticked there")
		b.load(spec("", tasks...))
		b.edit("Finished here", model.Update{Values: model.Values{Status: model.Done}})
		claim := must(b.Claim(b.t.Context(), b.by, model.ClaimRequest{ID: "Claimed here"}))
		tasks[0].Status, tasks[1].Status, tasks[2].Status = model.InProgress, model.Done, model.Done

		b.says(b.load(spec("", tasks...)).Warnings[0], "it is in-progress in the file, and stays done")
		b.want([]string{b.item("Finished here").Status, b.item("Claimed here").Status, b.item("Ticked there").Status}, []string{model.Done, model.InProgress, model.Done})
		must(b.Finish(b.t.Context(), b.by, model.Finish{ClaimID: claim.ClaimID, Outcome: model.Done}))
	})
}

func TestARenumberedTaskStaysItself(t *testing.T) {
	eachImportBed(t, func(b *importBed) {
		b.load(spec("", titled("1=Lend", "2=Test", "3=Return", "4=Test")...))
		b.edit("Lend", model.Update{Values: model.Values{Status: model.Done}})
		renumbered := titled("1=Set up", "2=Lend", "3=Test", "4=Return", "5=Test")
		renumbered[3].DependsOn = []string{"2"}
		got := b.load(spec("", renumbered...))
		b.counts(got, "1 4 0 0 0")
		b.want([]string{b.item("Lend").Slug, b.item("Lend").Status, b.item("Lend").SourceID}, []string{"E1-P001-WI000001", model.Done, "2"})
		b.want([]string{b.item("Set up").Status, b.item("WI2").SourceID, b.item("WI4").SourceID}, []string{model.Todo, "3", "5"})
		b.want(b.item("Return").DependsOn, model.Strings{"E1-P001-WI000001"})
		b.counts(b.load(spec("", renumbered...)), "0 0 5 0 0")

		renumbered[0].Title = "Set it up"
		reworded := b.load(spec("", renumbered...))
		b.counts(reworded, "0 1 4 0 0")
		b.reverse(reworded.ChangeID)
		b.reverse(got.ChangeID)
		b.counts(b.load(spec("", titled("1=Lend", "2=Test", "3=Return", "4=Test")...)), "0 0 4 0 0")
	})
}

func TestAPlanWhoseFolderIsRenamedStaysItself(t *testing.T) {
	in := func(folder string, titles ...string) *model.Backlog {
		items := []backlogItem{{Key: folder}}
		for i, title := range titles {
			items = append(items, backlogItem{Key: fmt.Sprint(folder, "/", i), Title: title, Parent: folder})
		}
		backlog := backlogOf("specs", items...)
		for _, it := range backlog.Items {
			it.Group, it.SourceID = folder, strings.TrimPrefix(it.Key, folder+"/")
		}
		return backlog
	}
	eachImportBed(t, func(b *importBed) {
		b.load(in("loans", "Lend", "Return", "Remind", "Fine", "Test"))
		b.edit("Lend", model.Update{Values: model.Values{Status: model.Done}})
		got := b.load(in("tool-loans-of-the-shed", "Lend", "Return", "Remind", "Fine", "Test it"))
		b.counts(got, "0 2 4 0 1")
		b.says(got.Warnings[0], `"tool-loans-of-the-shed" has the items of an earlier plan`)
		b.want([]string{b.item("Lend").Status, b.item("Test it").ParentID}, []string{model.Done, "E1-P001-WI000001"})
		b.counts(b.load(in("tool-loans-of-the-shed", "Lend", "Return", "Remind", "Fine", "Test it")), "0 0 6 0 0")
		b.counts(b.load(in("books", "Lend", "Return", "Read", "Shelve", "Test it")), "6 0 0 0 0")
	})
}

func TestNewWorkBelowAFeatureThatIsDoneIsWarnedOf(t *testing.T) {
	eachImportBed(t, func(b *importBed) {
		b.load(spec("", backlogItem{Key: "Feature"}))
		b.edit("Feature", model.Update{Values: model.Values{Status: model.Done}})
		got := b.load(spec("", backlogItem{Key: "Feature"}, backlogItem{Key: "Late", Parent: "Feature"}))
		b.want(got.Warnings, []string{"line 2 (Late): it is unfinished, and its parent E1-P001-WI000001 is done and stays so"})
	})
}

func TestWhatAPlanHasDroppedStaysAndIsNamed(t *testing.T) {
	eachImportBed(t, func(b *importBed) {
		tasks := titled("1=Kept", "2=Dropped", "3=Finished")
		tasks[2].Status = model.Done
		b.load(spec("Lent.", tasks...))
		b.want(b.load(spec("", tasks[0])).Warnings, []string{
			`E1-P001-REQ0001 "Lending" is no longer in the files; it stays here until you delete it`,
			`E1-P001-WI000002 "Dropped" is no longer in the files; it stays here until you delete it`,
		})
		another := spec("", titled("9=Of another feature")...)
		another.Items[0].Group = "returns"
		b.counts(b.load(another), "1 0 0 0 0")
	})
}
