package store

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/jmoiron/sqlx"

	"project-mcp/internal/model"
	"project-mcp/internal/testdb"
	"project-mcp/store/internal/sqldb"
)

func TestATangledPlanOfFormat3IsMigratedToWhatWritesWouldHaveLeft(t *testing.T) {
	ctx := t.Context()
	by := owner()
	source := openBench(t, testdb.SQLite(t))
	fillTangled(ctx, source)
	page := model.HistoryFilter{Paging: model.Paging{Limit: 5}}
	check := func(t *testing.T, location string) {
		db := openBench(t, location)
		if err := db.Verify(ctx); err != nil {
			t.Fatal(err)
		}
		for _, filter := range []model.WorkFilter{{}, {MilestoneID: "Beta"}, {Label: "l1"}} {
			want := must(source.Next(ctx, by, filter, model.MaxPageSize)).Items
			if diff := cmp.Diff(want, must(db.Next(ctx, by, filter, model.MaxPageSize)).Items); diff != "" || len(want) == 0 {
				t.Errorf("the %d offers by %+v differ:\n%s", len(want), filter, diff)
			}
		}
		required := []*traceNode{{Slug: must(db.Get(ctx, by, model.Target{Ref: "Required"})).Slug}}
		finishes := must(read(ctx, db.Store, by, func(v *view) ([]lastFinish, error) { return v.lastFinishes(required) }))
		if want := lastFinishOf(ctx, source, "Required"); finishes[0].At != want || want == 0 {
			t.Errorf("the requirement's work was last finished at %s, and should be at %s", finishes[0].At, want)
		}
		migrated := must(db.History(ctx, by, page)).Items
		for i, change := range must(source.History(ctx, by, page)).Items {
			if migrated[i].UndoneBy != change.UndoneBy {
				t.Errorf("%s is undone by %q, and should be by %q", change.ID, migrated[i].UndoneBy, change.UndoneBy)
			}
		}
	}
	testdb.Each(t, func(t *testing.T, location string) {
		copyAsFormat3(ctx, source, location)
		check(t, location)
	})
	t.Run("export", func(t *testing.T) {
		old := testdb.SQLite(t)
		copyAsFormat3(ctx, source, old)
		restored := testdb.SQLite(t)
		must(Restore(ctx, restored, strings.NewReader(exportOf(t, old, false)), false))
		check(t, restored)
	})
}

// lastFinishOf reads each finished item of a requirement, own or inherited, for the latest time.
func lastFinishOf(ctx context.Context, db *bench, requirement string) (last model.Time) {
	for _, status := range []string{model.Done, model.Cancelled} {
		filter := model.Filter{Values: model.Values{Status: status}, RequirementID: requirement, Inherited: true, Paging: model.Paging{Limit: model.MaxPageSize}}
		for _, item := range must(db.List(ctx, owner(), model.WorkItem, filter)).Items {
			last = max(last, must(db.Get(ctx, owner(), model.Target{Ref: item.Slug})).FinishedAt)
		}
	}
	return last
}

// fillTangled makes more than a page of work for the backfill, with nothing that format 3 lacks.
func fillTangled(ctx context.Context, db *bench) {
	const size = 1_350
	by := owner()
	random := rand.New(rand.NewPCG(3, 5))
	slug := func(n int) string { return model.WorkItem.Family().Slug(by.Scope.Project, int64(n)) }
	must(db.Create(ctx, by, model.Milestone, model.Values{Title: "Beta"}))
	must(db.Create(ctx, by, model.Requirement, model.Values{Title: "Required"}))
	must(db.Create(ctx, by, model.Issue, model.Values{Title: "Fault", Priority: "low", Severity: "critical"}))

	// Items come in tree order, and wait only for earlier ones that are not their ancestors, so there is no cycle.
	var ancestors []int
	var items []model.PlanItem
	for n := 1; n <= size; n++ {
		ref := func(other int) string {
			if other >= n-len(items) {
				return fmt.Sprint("key", other)
			}
			return slug(other)
		}
		values := model.Values{
			Title: fmt.Sprint("Task ", n), Ordering: model.Orderings.Values[random.IntN(2)], Priority: model.Priorities.Values[min(random.IntN(12), 3)],
			Status:  []string{model.Done, model.Done, model.Blocked, model.Cancelled, model.Todo}[min(random.IntN(16), 4)],
			DueDate: []string{"2020-01-01", "2020-01-01T23:30:00-05:00", ""}[min(random.IntN(12), 2)],
		}
		ancestors = first(ancestors, random.IntN(8))
		if len(ancestors) > 0 {
			values.ParentID = ref(ancestors[len(ancestors)-1])
		}
		if other := n - 1 - random.IntN(40); other > 0 && random.IntN(4) == 0 && !slices.Contains(ancestors, other) {
			values.DependsOn = []string{ref(other)}
		}
		switch random.IntN(12) {
		case 0:
			values.MilestoneID = "Beta"
		case 1:
			values.RequirementIDs = []string{"Required"}
		case 2, 3:
			values.Labels = []string{fmt.Sprint("l", n%2)}
		}
		ancestors = append(ancestors, n)
		items = append(items, model.PlanItem{Key: fmt.Sprint("key", n), Kind: model.WorkItem, Values: values})
		if len(items) == size/3 {
			must(db.ApplyPlan(ctx, by, items, false))
			items = nil
		}
	}

	// The first page waits for the last too.
	late := must(db.Create(ctx, by, model.WorkItem, model.Values{Title: "Late", Priority: "low"})).Slug
	must(db.Create(ctx, by, model.WorkItem, model.Values{Title: "Later", Priority: "low", ParentID: late}))
	must(db.Update(ctx, by, model.Target{Ref: slug(5)}, model.Update{Values: model.Values{DependsOn: []string{late}, Status: model.Todo, Priority: "critical"}}))
	must(db.Delete(ctx, by, model.Target{Ref: slug(700)}, true))
	must(db.Undo(ctx, by, must(db.Delete(ctx, by, model.Target{Ref: slug(900)}, true)).ChangeID))
	undo := must(db.Undo(ctx, by, must(db.AddComment(ctx, by, late, "Withdrawn, and brought back.")).ChangeID))
	must(db.Undo(ctx, by, undo.ChangeID))
}

// copyAsFormat3 writes a new database with the data of source, in the schema and with the indexes of format 3.
func copyAsFormat3(ctx context.Context, source *bench, location string) {
	old := must(connect(ctx, location, Options{}))
	must(0, source.db.ReadTx(ctx, "", func(from *sqldb.Conn) error {
		return old.writeTx(ctx, func(to *sqldb.Conn) error {
			must(0, upgradeSchema(to, 0, 3, nil))
			for _, tb := range tables {
				if tb.class <= credential {
					copyTable(tb, from, to)
				}
			}
			return source.eachEntityPage(from, `TRUE`, func(t *txn, rows []*row) error {
				for _, r := range rows {
					must(t.get(r.Labels...))
					r.inheritance = inheritance{}
					r.DueAt = 0
					r.InboxKind = ""
				}
				t.Conn = to
				t.text = old.newView(to, t.by).text
				must(0, t.reindex(rows))
				return to.Exec(`DELETE FROM tallies WHERE bucket LIKE ?`, byFinishTime+"%")
			})
		})
	}))
	must(0, old.Close())
}

// copyTable copies the columns that the table has in to.
func copyTable(tb table, from, to *sqldb.Conn) {
	tb.local = without(tb.local, []string{"name_hash"})
	columns := must(tb.columns(to))
	if len(columns) == 0 {
		return
	}
	batch := to.InsertInto(tb.name, columnNames(columns))
	selected := strings.Replace(columnNames(columns), "clock", "changed_at", 1)
	must(0, from.WithRows(`SELECT `+selected+` FROM `+tb.name+` ORDER BY `+tb.key, nil, func(rows *sqlx.Rows) error {
		for rows.Next() {
			batch.Add(must(rows.SliceScan())...)
		}
		return rows.Err()
	}))
	must(0, batch.Flush())
}

func TestAMigrationReportsItsStepsAndAFailedOneChangesNothing(t *testing.T) {
	source := openBench(t, testdb.SQLite(t))
	must(source.Create(t.Context(), owner(), model.WorkItem, model.Values{Title: "Feature"}))
	must(source.Create(t.Context(), owner(), model.WorkItem, model.Values{Title: "Task", ParentID: "Feature"}))
	testdb.Each(t, func(t *testing.T, location string) {
		copyAsFormat3(t.Context(), source, location)
		before := exportOf(t, location, true)
		ctx, interrupt := context.WithCancel(t.Context())
		defer interrupt()
		_, err := Open(ctx, location, Options{Migrating: func(_ string, done, _ int64) {
			if done > 0 {
				interrupt()
			}
		}})
		if err == nil || exportOf(t, location, true) != before {
			t.Fatalf("an interrupted migration gave %v, or changed the database", err)
		}

		var steps []string
		report := Options{Migrating: func(step string, done, total int64) { steps = append(steps, fmt.Sprint(step, " ", done, "/", total)) }}
		must(0, must(Open(t.Context(), location, report)).Close())
		entities := strings.Count(before, `"table":"entities"`)
		for _, want := range []string{fmt.Sprintf("format 4 of %d 0/0", len(migrationFiles)), fmt.Sprintf("urgency and inheritance %d/%[1]d", entities), "committing 0/0"} {
			if !slices.Contains(steps, want) {
				t.Errorf("no step %q in %q", want, steps)
			}
		}
		steps = nil
		must(0, must(Open(t.Context(), location, report)).Close())
		if steps != nil {
			t.Errorf("a database of the present format reports %q", steps)
		}
	})
}

func TestOnPostgreSQLAStartWaitsOutAnothersMigrationAndLeavesItsSettings(t *testing.T) {
	location := testdb.Postgres(t)
	copyAsFormat3(t.Context(), openBench(t, testdb.SQLite(t)), location)
	other := must(connect(t.Context(), location, Options{}))
	defer other.Close()
	waits, opened := make(chan string, 100), make(chan *Store)
	must(0, other.writeTx(t.Context(), func(c *sqldb.Conn) error {
		must(0, c.LockAll(lockSchema))
		go func() {
			opened <- must(Open(t.Context(), location+"&statement_timeout=2000", Options{Migrating: func(step string, _, _ int64) { waits <- step }}))
		}()
		for range 2 { // The second comes after a timeout.
			if step := <-waits; step != "waiting for other processes" {
				t.Errorf("the step is %q", step)
			}
		}
		settings := func() string {
			return must(sqldb.One[string](c, `SELECT current_setting('statement_timeout') || ' ' || current_setting('enable_seqscan')`))
		}
		var within string
		must(0, c.WithWholeTables(func() error { within = settings(); return nil }))
		if within != "0 on" || settings() != "1min off" {
			t.Errorf("the settings are %q for whole tables, and %q afterwards", within, settings())
		}
		return nil
	}))
	db := <-opened
	must(0, db.Verify(t.Context()))
	must(0, db.Close())
}

func TestOnPostgreSQLAMigrationBeginsAgainAfterADeadlockWithAnOldProcess(t *testing.T) {
	location := testdb.Postgres(t)
	copyAsFormat3(t.Context(), openBench(t, testdb.SQLite(t)), location)
	old := must(connect(t.Context(), location, Options{}))
	defer old.Close()
	holdsEntities, sessionsAreLocked, read := make(chan struct{}), make(chan struct{}), make(chan error)
	go func() {
		read <- old.writeTx(t.Context(), func(c *sqldb.Conn) error {
			must(sqldb.One[int](c, `SELECT count(*) FROM entities`))
			close(holdsEntities)
			<-sessionsAreLocked
			return failure(sqldb.One[int](c, `SELECT count(*) FROM sessions`))
		})
	}()
	<-holdsEntities
	tries := 0
	db := must(Open(t.Context(), location, Options{Migrating: func(step string, _, _ int64) {
		if !strings.HasPrefix(step, "format 5 ") {
			return
		}
		tries++
		if tries == 1 { // A waiter looks for a deadlock once. After the old process has looked, the migration must lose.
			close(sessionsAreLocked)
			for !must(lookUp[bool](t.Context(), old, `SELECT count(*) > 0 FROM pg_locks WHERE relation = 'sessions'::regclass AND NOT granted
				AND waitstart < clock_timestamp() - 2 * current_setting('deadlock_timeout')::interval`)) {
				time.Sleep(50 * time.Millisecond)
			}
		}
	}}))
	must(0, errors.Join(<-read, db.Verify(t.Context()), db.Close()))
	if tries != 2 {
		t.Errorf("the migration was begun %d times", tries)
	}
}

func TestAProcessWritesNothingOnceANewerOneHasUpgradedTheDatabase(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		db := openBench(t, location)
		ctx := t.Context()
		last := must(db.Create(ctx, owner(), model.WorkItem, model.Values{Title: "Before"})).Slug
		must(0, db.writeOne(ctx, nil, `UPDATE schema_version SET version = version + 1`))
		for _, err := range []error{
			failure(db.Create(ctx, owner(), model.WorkItem, model.Values{Title: "After"})),
			failure(db.Claim(ctx, owner(), model.ClaimRequest{})),
			failure(db.Import(ctx, owner(), backlogOf("source", backlogItem{Key: "a"}), false)),
			failure(db.CreateEnterprise(ctx, owner(), model.Values{Name: "After"})),
		} {
			wantUnavailable(t, err, "Restart it with the newer version")
		}
		if left := must(db.List(ctx, owner(), model.WorkItem, model.Filter{})).Items; len(left) != 1 || left[0].Slug != last || left[0].Status != model.Todo {
			t.Errorf("the work is now %+v", left)
		}
	})
}

func TestAQuestionFromBeforeTheInboxIsInIt(t *testing.T) {
	ctx, by, source := t.Context(), owner(), openBench(t, testdb.SQLite(t))
	for _, title := range []string{"Asked", "Answered and held"} {
		must(source.Create(ctx, by, model.WorkItem, model.Values{Title: title}))
		must(source.Finish(ctx, by, model.Finish{ClaimID: must(source.Claim(ctx, by, model.ClaimRequest{})).ClaimID, Outcome: model.Blocked, Note: "Which?"}))
	}
	for _, status := range []string{model.Todo, model.Blocked} {
		must(source.Update(ctx, by, model.Target{Ref: "WI2"}, model.Update{Values: model.Values{Status: status}}))
	}
	testdb.Each(t, func(t *testing.T, location string) {
		copyAsFormat3(ctx, source, location)
		db := openBench(t, location)
		must(0, db.Verify(ctx))
		if inbox := must(db.Inbox(ctx, by, model.InboxFilter{})); inbox.Total != 1 || inbox.Items[0].Title != "Asked" || inbox.Items[0].Text != "Which?" {
			t.Errorf("the inbox has %+v", inbox)
		}
	})
}
