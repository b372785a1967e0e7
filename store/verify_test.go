package store

import (
	"os"
	"strings"
	"testing"

	"project-mcp/internal/model"
	"project-mcp/internal/testdb"
)

func TestVerifyFindsEachKindOfDamage(t *testing.T) {
	ctx := t.Context()
	by := owner()
	sound := testdb.SQLite(t)
	db := openBench(t, sound)
	must(db.Create(ctx, by, model.WorkItem, model.Values{Title: "First"}))
	must(db.Create(ctx, by, model.Milestone, model.Values{Title: "Beta"}))
	must(db.Create(ctx, by, model.Requirement, model.Values{Title: "Required"}))
	must(db.Create(ctx, by, model.WorkItem, model.Values{
		Title: "Second", DependsOn: []string{"First"}, Priority: "critical", MilestoneID: "Beta", Labels: []string{"one"},
		RequirementIDs: []string{"Required"}, DeferUntil: "2031-01-01", DueDate: "2031-02-01T12:00:00Z",
	}))
	must(db.Create(ctx, by, model.WorkItem, model.Values{Title: "Child", ParentID: "Second", DeferUntil: "2031-01-02T12:00:00Z"}))
	must(db.Claim(ctx, by, model.ClaimRequest{ID: must(db.Create(ctx, by, model.Issue, model.Values{Title: "Fault"})).Slug}))
	must(db.Create(ctx, by, model.WorkItem, model.Values{Title: "Met", Status: model.Done, RequirementIDs: []string{"Required"}}))
	must(db.AddComment(ctx, by, "First", "Kept."))
	must(db.Undo(ctx, by, must(db.AddComment(ctx, by, "First", "Withdrawn.")).ChangeID))
	must(db.Import(ctx, by, backlogOf("source", backlogItem{Key: "Imported", Status: model.Done}), false))
	must(0, db.Verify(ctx))
	backup := testdb.SQLite(t)
	must(0, Backup(ctx, sound, backup))

	for damage, want := range map[string]string{
		`UPDATE entities SET gated = FALSE`:                      "readiness",
		`UPDATE entities SET due_at = 0`:                         "readiness",
		`DELETE FROM links`:                                      "the link",
		`DELETE FROM names`:                                      "name",
		`UPDATE tallies SET n = 7 WHERE bucket = 'status:todo'`:  "tally",
		`DELETE FROM tallies WHERE bucket LIKE 'due-at:%'`:       "tally",
		`DELETE FROM tallies WHERE bucket LIKE 'finished-at:%'`:  "tally",
		`DELETE FROM search WHERE rowid = 11`:                    "search",
		`DELETE FROM changes WHERE seq = 2`:                      "history",
		`UPDATE entities SET effort_hours = 2 WHERE level <> ''`: "history",
		`UPDATE entities SET attempts = 2 WHERE level <> ''`:     "history",

		`UPDATE entities SET urgency = rank WHERE title = 'First'`:  "urgency and chain",
		`UPDATE entities SET chain = 1 WHERE title = 'First'`:       "urgency and chain",
		`UPDATE entities SET inherited_milestone = ''`:              "inheritance",
		`UPDATE entities SET inherited_labels = ''`:                 "inheritance",
		`UPDATE entities SET inherited_requirements = ''`:           "inheritance",
		`UPDATE entities SET deferred_date = '' WHERE parent <> ''`: "inheritance",
		`UPDATE entities SET deferred_at = 0`:                       "inheritance",
		`DELETE FROM inherited_links`:                               "inherited link",
		`UPDATE entities SET gated = FALSE WHERE kind = 'issue'`:    "fix and urgency",
		`UPDATE entities SET urgency = 1 WHERE kind = 'issue'`:      "fix and urgency",

		`UPDATE entities SET inbox_kind = 'question' WHERE title = 'First'`: "in the inbox",

		`UPDATE entities SET proof = 'passing' WHERE kind = 'requirement'`:                       "the proof of",
		`UPDATE entities SET test_results = '[{}]', test_runs = '[]' WHERE kind = 'requirement'`: "has no run",
		`UPDATE entities SET landing = 'landed' WHERE title = 'First'`:                           "has the landing",

		`UPDATE import_sources SET project = 'E1'`:     "import source",
		`UPDATE entities SET finish_assumed_from = ''`: "tally",

		`DELETE FROM claims`:                    "the claim of the worker",
		`UPDATE claims SET worker = ''`:         "the claim of the worker",
		`DELETE FROM workers`:                   "changes names the worker",
		`UPDATE comments SET worker = 'nobody'`: "comments names the worker",
		`INSERT INTO claims (id, enterprise, item, worker) SELECT 'old', enterprise, item, 'nobody' FROM claims`: "claims names the worker",
		`DELETE FROM undos`:           "undone",
		`UPDATE undos SET undone = 1`: "undone",
	} {
		location := testdb.SQLite(t)
		must(0, os.WriteFile(location, must(os.ReadFile(backup)), 0o600))
		db := openBench(t, location)
		must(0, db.writeOne(ctx, nil, damage))
		if err := db.Verify(ctx); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want a fault that says %q", damage, err, want)
		}
	}
}
