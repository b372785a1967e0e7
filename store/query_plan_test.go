package store

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/jmoiron/sqlx"

	"project-mcp/internal/model"
	"project-mcp/internal/testdb"
	"project-mcp/store/internal/sqldb"
)

// hotPath is an operation that must cost the same at any size, with the indexes that make it so.
type hotPath struct {
	name    string
	run     func() error
	indexes []string
}

func hotPaths(ctx context.Context, db *bench, round string) []hotPath {
	by, everywhere := owner(), owner()
	everywhere.Scope.Project = ""
	list := func(filter model.Filter) func() error {
		return func() error { return failure(db.List(ctx, by, model.WorkItem, filter)) }
	}
	where := func(values model.Values) func() error { return list(model.Filter{Values: values}) }
	update := func(ref string, values model.Values) func() error {
		return func() error { return failure(db.Update(ctx, by, model.Target{Ref: ref}, model.Update{Values: values})) }
	}
	return append(workerPaths(ctx, db), []hotPath{
		{name: "the guard", run: func() error { return failure(db.Approved(ctx, "claude", "E1")) }},
		{name: "a scope", run: func() error { return failure(db.Locate(ctx, "E1-P001")) }},
		{name: "the first project", indexes: []string{"entities_by_enterprise"}, run: func() error { return failure(db.FirstProject(ctx, "E1")) }},
		{name: "get", run: func() error { return failure(db.Detail(ctx, by, model.Target{Ref: "WI1"})) }},
		{name: "get by title", indexes: []string{"entities_by_name"}, run: func() error { return failure(db.Get(ctx, by, model.Target{Ref: "Task 77"})) }},
		{name: "list", run: list(model.Filter{}), indexes: []string{"entities_by_project"}},
		{name: "list by level", run: where(model.Values{Level: model.LevelTask}), indexes: []string{"work_by_level"}},
		{name: "list by status", run: where(model.Values{Status: model.Blocked}), indexes: []string{"work_by_status"}},
		{name: "list open work", run: where(model.Values{Status: model.StatusOpen}), indexes: []string{"entities_open"}},
		{name: "list by state", run: where(model.Values{State: model.Implementation}), indexes: []string{"entities_by_state"}},
		{name: "list by a word", run: list(model.Filter{Keyword: "task"})},
		{name: "a rare status by update", indexes: []string{"work_by_status"}, run: list(model.Filter{Values: model.Values{Status: model.Blocked}, Sort: model.SortUpdated})},
		{name: "recent work", indexes: []string{"entities_by_update"}, run: list(model.Filter{UpdatedSince: "2999-01-01"})},
		{name: "next in the enterprise", indexes: []string{"work_ready"}, run: func() error { return failure(db.Next(ctx, everywhere, model.WorkFilter{}, 10)) }},
		{name: "the enterprise's work by priority", indexes: []string{"entities_by_rank"}, run: func() error {
			return failure(db.List(ctx, everywhere, model.WorkItem, model.Filter{Sort: model.SortPriority}))
		}},
		{name: "list children", run: where(model.Values{ParentID: "WI1"})},
		{name: "list by label", run: list(model.Filter{Label: "one"})},
		{name: "list by update", run: list(model.Filter{Sort: model.SortUpdated}), indexes: []string{"entities_by_update"}},
		{name: "list by priority", run: list(model.Filter{Sort: model.SortPriority}), indexes: []string{"entities_by_rank"}},
		{
			name: "list open work by priority", indexes: []string{"entities_open_by_rank"},
			run: list(model.Filter{Values: model.Values{Status: model.StatusOpen}, Sort: model.SortPriority}),
		},
		{name: "a worker's list", indexes: []string{"work_by_worker"}, run: where(model.Values{Worker: "gives-back"})},
		{name: "a page of work with its total", run: func() error {
			return failure(db.Listing(ctx, by, model.WorkItem, model.Filter{Label: "handed down", Inherited: true, Paging: model.Paging{Limit: 5}}))
		}},
		{name: "a board by label", run: func() error { return failure(db.MatchingBoard(ctx, by, model.Part{}, model.Match{Label: "one"}, 5)) }},
		{name: "a queue", indexes: []string{"work_queue"}, run: func() error { return failure(db.Queue(ctx, by, "WI1", model.Paging{})) }},
		{name: "next", indexes: []string{"work_ready"}, run: func() error { return failure(db.Next(ctx, by, model.WorkFilter{}, 10)) }},
		{name: "next below an item", run: func() error { return failure(db.Next(ctx, by, model.WorkFilter{ParentID: "WI21"}, 10)) }},
		{name: "next by label", run: func() error { return failure(db.Next(ctx, by, model.WorkFilter{Label: "one"}, 10)) }},
		{name: "claim", indexes: []string{"work_ready"}, run: func() error { return failure(db.Claim(ctx, by, model.ClaimRequest{})) }},
		{name: "create", indexes: []string{"work_queue_open"}, run: func() error {
			return failure(db.Create(ctx, by, model.WorkItem, model.Values{Title: "New", ParentID: "WI1", DependsOn: []string{"Outside"}, Labels: []string{"one"}}))
		}},
		{name: "append to a chain", run: func() error {
			last := "Outside"
			for range 3 {
				added, err := db.Create(ctx, by, model.WorkItem, model.Values{Title: "Link", DependsOn: []string{last}})
				if err != nil {
					return err
				}
				last = added.Slug
			}
			return nil
		}},
		{name: "update", run: update("WI90", model.Values{Description: "Other words " + round})},
		{name: "finish", run: func() error {
			return cmp.Or(update("WI95", model.Values{Status: model.Todo})(), update("WI95", model.Values{Status: model.Done})())
		}, indexes: []string{"work_queue_open"}},
		{name: "search", indexes: []string{"entities_by_name"}, run: func() error { return failure(db.Search(ctx, by, model.Query{Text: "77"})) }},
		{name: "search for a common word", run: func() error { return failure(db.Search(ctx, by, model.Query{Text: "task"})) }},
		{name: "an item's history", indexes: []string{"edits_by_entity"}, run: func() error { return failure(db.History(ctx, by, model.HistoryFilter{ID: "WI1"})) }},
		{name: "history", indexes: []string{"changes_by_project"}, run: func() error { return failure(db.History(ctx, by, model.HistoryFilter{})) }},
		{
			name: "the brief", indexes: []string{"work_claimed", "work_due", "work_by_status", "work_ready", "entities_open_by_rank"},
			run: func() error { return failure(db.Brief(ctx, by)) },
		},
		{name: "the trace", run: func() error { return failure(db.Trace(ctx, by, model.TraceFilter{})) }},
	}...)
}

func failure[T any](_ T, err error) error { return err }

var (
	// scansAll matches a step that reads a whole table. k is a list of constants, and c a subquery with a limit.
	scansAll = regexp.MustCompile(`(?m)^SCAN (e|p|s|t|l|n|x|b|entities|links|inherited_links|names|tallies|edits|changes|comments|claims|workers|undos)( USING|$)|AUTOMATIC|Seq Scan|Merge Join|Hash Join|using entities_pkey.*\n *(Filter|Index Cond: \(num [<>])|claims_by_item.*\n *Index Cond: \(worker`)
	scanOfK  = regexp.MustCompile(`(?m)^SCAN k( USING|$)`)
	sortStep = regexp.MustCompile(`TEMP B-TREE FOR .*ORDER BY|(?m)^\s*(->  )?(Incremental )?Sort$`)
)

// PostgreSQL plans by its statistics, so the paths are checked without any, with those of ordinary data, and with those
// of a backlog in which all links lead to one item. SQLite keeps none.
func TestHotPathsReadTheirIndexes(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		db := openBench(t, location)
		explained := func(operation func() error) (plans []queryPlan) {
			for _, query := range db.statementsOf(operation) {
				plans = append(plans, queryPlan{query, db.explain(t.Context(), query)})
			}
			return plans
		}
		if db.db.Dialect.Name == sqldb.SQLite {
			fillForPlanner(t.Context(), db, 1, 100)
			checkPlans(t, db, "no", explained)
			return
		}
		checkPostgresPlans(t, db, explained)
	})
}

// The two indexes of ready work have the same rows, so their costs differ by chance.
func TestAnOfferCannotUseTheIndexOfTheOtherOrder(t *testing.T) {
	for index, order := range map[string]string{"work_ready": model.OrderQueue, "work_ready_by_chain": model.OrderCriticalPath} {
		db := openBench(t, testdb.Postgres(t))
		by := owner()
		by.Agent.Kind = model.Person
		by.Scope.Project = must(db.Create(t.Context(), by, model.Project, model.Values{Name: "Ordered", Policy: model.Policy{Order: order}})).Slug
		must(0, db.writeTx(t.Context(), func(c *sqldb.Conn) error { return c.ExecUnprepared(`DROP INDEX ` + index) }))
		queries := db.statementsOf(func() error { return failure(db.HasOffer(t.Context(), by, model.ClaimRequest{})) })
		offer := queries[slices.IndexFunc(queries, func(query string) bool { return strings.Contains(query, "e.ready_at <=") })]
		if plan := db.explain(t.Context(), offer); strings.Contains(plan, "work_ready") {
			t.Errorf("without %s, an offer reads:\n%s", index, plan)
		}
	}
}

var (
	loggedPlan = regexp.MustCompile(`Query Text: ((?s:.*?))\n(\t.*  \(cost=.*\n(?:\t.*\n)*)`)
	// planNoise is what the log adds to a plan.
	planNoise = regexp.MustCompile(`(?m)^\t|  \(cost=.*`)
)

// Behind a pooler each statement is planned anew, with its values at hand. So the plans are those that the server
// logged as it ran them.
func TestHotPathsReadTheirIndexesBehindAPooler(t *testing.T) {
	t.Parallel()
	cluster := testdb.NewCluster(t, "fsync=off", "shared_preload_libraries=auto_explain")
	location := testdb.Pooler(t, cluster.URL, "transaction")
	db, logging := openBench(t, location), openBench(t, location+"&auto_explain.log_min_duration=0")
	checkPostgresPlans(t, db, func(operation func() error) (plans []queryPlan) {
		quiet := db.Store
		db.Store = logging.Store
		defer func() { db.Store = quiet }()
		start := len(cluster.Log(t))
		queries := db.statementsOf(operation)
		logged := loggedPlan.FindAllStringSubmatch(cluster.Log(t)[start:], -1)
		for _, query := range queries {
			before := len(plans)
			for _, entry := range logged {
				if slices.Equal(strings.Fields(entry[1]), strings.Fields(sqlx.Rebind(sqlx.DOLLAR, query))) {
					plans = append(plans, queryPlan{query, planNoise.ReplaceAllString(entry[2], "")})
				}
			}
			if len(plans) == before {
				t.Fatalf("no plan was logged for %s", query)
			}
		}
		return plans
	})
}

type queryPlan struct{ query, plan string }

// planner runs an operation, and returns the plans of its queries.
type planner func(operation func() error) []queryPlan

func checkPostgresPlans(t *testing.T, db *bench, plansOf planner) {
	command := func(query string) {
		must(0, db.writeTx(t.Context(), func(c *sqldb.Conn) error { return c.ExecUnprepared(query) }))
	}
	command(`ALTER TABLE entities SET (autovacuum_enabled = off); ALTER TABLE links SET (autovacuum_enabled = off)`)
	fillForPlanner(t.Context(), db, 6, 500)
	checkPlans(t, db, "no", plansOf)
	command(`ANALYZE entities, links, tallies, search`)
	checkPlans(t, db, "ordinary", plansOf)
	command(`ALTER TABLE links ALTER target SET (n_distinct = 1), ALTER rel SET (n_distinct = 1);
		ALTER TABLE entities ALTER parent SET (n_distinct = 1), ALTER project SET (n_distinct = 1), ALTER status SET (n_distinct = 1);
		ANALYZE entities, links`)
	checkPlans(t, db, "skewed", plansOf)
}

func checkPlans(t *testing.T, db *bench, statistics string, plansOf planner) {
	for _, path := range hotPaths(t.Context(), db, statistics) {
		var plans string
		for _, each := range plansOf(path.run) {
			if strings.HasPrefix(each.query, "INSERT") { // SQLite lists scans for foreign keys that it runs only after a violation.
				continue
			}
			plans += each.plan
			// A page must come from its index in order. Elsewhere a few rows may be sorted.
			paged := strings.HasPrefix(path.name, "list") || path.name == "next" || path.name == "next by chain" || path.name == "a queue"
			scansClaims := strings.Contains(each.query, "claims k") && scanOfK.MatchString(each.plan)
			plan := strings.ReplaceAll(each.plan, "Seq Scan on schema_version", "") // It has one row.
			if scansAll.MatchString(plan) || scansClaims || paged && strings.HasSuffix(each.query, "LIMIT ?") && sortStep.MatchString(each.plan) && len(path.indexes) > 0 {
				t.Errorf("with %s statistics, %s scans or sorts:\n%s\n%s", statistics, path.name, each.query, each.plan)
			}
		}
		for _, index := range path.indexes {
			if !slices.Contains(strings.Fields(plans), index) {
				t.Errorf("with %s statistics, %s does not read %s:\n%s", statistics, path.name, index, plans)
			}
		}
	}
}

func fillForPlanner(ctx context.Context, db *bench, projects, size int) {
	by := owner()
	for range projects {
		items := []model.PlanItem{{Key: "r", Kind: model.Requirement, Values: model.Values{Title: "Required"}}}
		items = append(items, model.PlanItem{Key: "m", Kind: model.Milestone, Values: model.Values{Title: "Beta"}})
		for n := 1; n < size-1; n++ {
			values := model.Values{
				Title: fmt.Sprint("Task ", n), Level: model.Levels.Values[n%2], Status: model.Statuses.Values[n%5], Priority: model.Priorities.Values[n%4],
			}
			if n%20 != 1 {
				values.ParentID = strconv.Itoa((n-1)/20*20 + 1)
			}
			if n%40 == 1 {
				values.Labels = []string{"handed down"}
				values.MilestoneID = "m"
			}
			if n%10 == 0 {
				values.Labels, values.RequirementIDs, values.DueDate = []string{"one"}, []string{"r"}, "2020-01-01"
			}
			items = append(items, model.PlanItem{Key: strconv.Itoa(n), Kind: model.WorkItem, Values: values})
		}
		must(db.ApplyPlan(ctx, by, items, false))
		by.Scope.Project = must(db.Create(ctx, by, model.Project, model.Values{Name: "Another"})).Slug
	}
	must(db.Create(ctx, owner(), model.WorkItem, model.Values{Title: "Outside", Priority: "critical"}))
	fillForWorkers(ctx, db)
}

// statementsOf returns the distinct queries that an operation runs.
func (b *bench) statementsOf(operation func() error) (queries []string) {
	b.db.Trace(func(query string) { queries = append(queries, query) })
	defer b.db.Trace(nil)
	must(0, operation())
	return distinct(queries)
}

// explain returns the plan of a query, whatever its arguments are.
func (b *bench) explain(ctx context.Context, query string) (plan string) {
	n := strings.Count(query, "?")
	must(0, b.writeTx(ctx, func(c *sqldb.Conn) error {
		if b.db.Dialect.Name == sqldb.SQLite {
			for _, step := range must(sqldb.All[struct {
				ID, Parent, Notused int
				Detail              string
			}](c, `EXPLAIN QUERY PLAN `+query, make([]any, n)...)) {
				plan += step.Detail + "\n"
			}
			return nil
		}
		must(0, c.ExecUnprepared(`PREPARE explained AS `+sqlx.Rebind(sqlx.DOLLAR, query)))
		nulls := ""
		if n > 0 {
			nulls = "(" + strings.Repeat("NULL, ", n-1) + "NULL)"
		}
		// The comment makes the text differ, since a prepared EXPLAIN keeps the plan that it had.
		plan = strings.Join(must(sqldb.All[string](c, `EXPLAIN (COSTS OFF) EXECUTE explained `+nulls+` -- `+rand.Text())), "\n") + "\n"
		return c.ExecUnprepared(`DEALLOCATE explained`)
	}))
	return plan
}
