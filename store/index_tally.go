package store

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// tally names a running count. Each write keeps the counts, so that a brief or a trace reads a few rows at any size.
type tally struct{ Owner, Bucket string }

// tallyRow is a row of the table tallies.
type tallyRow struct {
	tally
	N int64
}

// Buckets begin with one of these. Their owners are given beside them.
const (
	bySerial     = "serial:"      // + a kind's code: the last number given out under an enterprise or a project
	byStatus     = "status:"      // + a status: the work of a project, a parent, or a milestone or requirement, own or inherited
	byDue        = "due:"         // + a date: the unfinished work of a project or a requirement
	byDueTime    = "due-at:"      // + a time: the same, where the due date has one
	byCreated    = "created:"     // + a date: the work of a project, but for that whose finish date is assumed
	byFinished   = "finished:"    // + a date: the same
	byFinishTime = "finished-at:" // + a time, as finishBucket writes it: the finished work of a requirement
	byTotal      = "total:"       // + readyWork, inboxWork or openIssues: of a project; the last also of a requirement

	readyWork  = "ready"
	inboxWork  = "inbox"
	openIssues = "issues"
)

// finishBucket writes a time as a number of fixed width, which sorts as text and which SQL can write too.
func finishBucket(at model.Time) string { return fmt.Sprintf("%s%019d", byFinishTime, int64(at)) }

func (t *txn) nextSerial(owner string, family *model.Family) (n int64, err error) {
	serial := tally{owner, bySerial + family.Code}
	n, known := t.serials[serial]
	if !known {
		if n, err = sqldb.One[int64](t.Conn, `SELECT n FROM tallies WHERE owner = ? AND bucket = ?`, serial.Owner, serial.Bucket); err != nil {
			return 0, err
		}
	}
	t.serials[serial] = n + 1
	t.tallies[serial]++
	return n + 1, nil
}

// addToTallies adds n to each tally that r is part of.
func (t *txn) addToTallies(r *record, n int64) {
	if r.live() == nil || !r.Kind.Family().IsWork {
		return
	}
	add := func(bucket string, owners ...string) {
		for _, owner := range owners {
			if owner != "" {
				t.tallies[tally{owner, bucket}] += n
			}
		}
	}
	concerned := slices.Concat([]string{r.ProjectID}, r.RequirementIDs, r.InheritedRequirements)
	if r.Kind == model.Issue {
		if r.Open {
			add(byTotal+openIssues, concerned...)
		}
		return
	}
	add(byStatus+r.Status, append(concerned, r.MilestoneID, r.InheritedMilestone, r.ParentID)...)
	if r.FinishAssumedFrom == "" {
		add(byCreated+r.CreatedAt.Day(), r.ProjectID)
	}
	switch {
	case r.FinishAssumedFrom != "":
	case !r.Open:
		add(byFinished+r.FinishedAt.Day(), r.ProjectID)
	case r.DueAt != 0:
		add(byDueTime+r.DueAt.String(), concerned...)
	case r.DueDate != "":
		add(byDue+r.DueDate[:len(time.DateOnly)], concerned...)
	}
	if r.FinishedAt > 0 {
		add(finishBucket(r.FinishedAt), slices.Concat(r.RequirementIDs, r.InheritedRequirements)...)
	}
	if r.InboxKind != "" {
		add(byTotal+inboxWork, r.ProjectID)
	}
	if r.ReadyAt == readyNow {
		add(byTotal+readyWork, r.ProjectID)
	}
}

// recount adds r to the tallies as if it had just been made. Entities are never removed, so their count is the last
// number that was given out.
func (t *txn) recount(r *row) {
	t.tallies[tally{r.Slug[:max(0, strings.LastIndexByte(r.Slug, '-'))], bySerial + r.Kind.Family().Code}]++
	t.addToTallies(&r.record, +1)
}

func (t *txn) storeTallies() error {
	rows := t.InsertInto("tallies", "owner, bucket, n")
	rows.Tail = ` ON CONFLICT (owner, bucket) DO UPDATE SET n = tallies.n + excluded.n`
	for at, n := range t.tallies {
		if n != 0 {
			rows.Add(at.Owner, at.Bucket, n)
		}
	}
	return rows.Flush()
}

// totals is what the tallies say of one owner.
type totals struct{ model.Counts }

func (c *totals) plus(other totals) {
	c.Merge(other.Progress)
	c.Ready += other.Ready
	c.Inbox += other.Inbox
	c.Overdue += other.Overdue
	c.OpenIssues += other.OpenIssues
}

// totalsOf reads the tallies of entities that the caller has already been shown to reach. It leaves Overdue out.
func (v *view) totalsOf(owners ...string) (map[string]totals, error) {
	// The buckets of statuses and totals sort last.
	rows, err := sqldb.AllIn[tallyRow](v.Conn, `SELECT owner, bucket, n FROM tallies WHERE owner IN (%s) AND bucket > '`+byStatus+`'`, owners)
	found := map[string]totals{}
	for _, row := range rows {
		sum := found[row.Owner]
		switch row.Bucket {
		case byTotal + readyWork:
			sum.Ready = row.N
		case byTotal + inboxWork:
			sum.Inbox = row.N
		case byTotal + openIssues:
			sum.OpenIssues = row.N
		default:
			sum.Add(strings.TrimPrefix(row.Bucket, byStatus), row.N)
		}
		found[row.Owner] = sum
	}
	return found, err
}

// projectTotals is totalsOf for the projects that the scope covers.
func (v *view) projectTotals() (map[string]totals, error) {
	projects, err := v.projects()
	if err != nil {
		return nil, err
	}
	return v.totalsOf(projects...)
}

func sumOf(each map[string]totals) (sum totals) {
	for _, some := range each {
		sum.plus(some)
	}
	return sum
}

// totalsWithOverdue is totalsOf with Overdue, for projects and requirements.
func (v *view) totalsWithOverdue(owners []string) (map[string]totals, error) {
	found, err := v.totalsOf(owners...)
	if err != nil {
		return nil, err
	}
	// Only owners with unfinished work can have any that is overdue. Each goes by the date in its project's time zone.
	var busy []string
	byToday := map[string][]string{}
	for _, owner := range owners {
		if sum := found[owner]; sum.Finished() == sum.Total {
			continue
		}
		policy, err := v.policyOf(projectOf(owner))
		if err != nil {
			return nil, err
		}
		today := policy.Date(v.wall)
		byToday[today] = append(byToday[today], owner)
		busy = append(busy, owner)
	}
	for today, owners := range byToday {
		if err := v.addOverdue(found, owners, byDue, today); err != nil {
			return nil, err
		}
	}
	return found, v.addOverdue(found, busy, byDueTime, v.wall.String())
}

func (v *view) addOverdue(found map[string]totals, owners []string, bucket, before string) error {
	late, err := sqldb.AllIn[tallyRow](v.Conn, `SELECT owner, CAST(sum(n) AS BIGINT) AS n FROM tallies
		WHERE owner IN (%s) AND bucket > ? AND bucket < ? GROUP BY owner`, owners, bucket, bucket+before)
	for _, row := range late {
		sum := found[row.Owner]
		sum.Overdue += row.N
		found[row.Owner] = sum
	}
	return err
}
