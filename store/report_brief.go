package store

import (
	"cmp"
	"context"
	"slices"
	"time"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// briefEntries is how many entries each section of a brief has at most.
const briefEntries = 5

// Brief says where the scope's project stands, or all projects where it has none.
func (s *Store) Brief(ctx context.Context, by model.Caller) (model.Brief, error) {
	return s.BriefSince(ctx, by, "")
}

// briefing is a brief in the making.
type briefing struct {
	*view
	out    *model.Brief
	groups []projectGroup
}

func (v *view) brief(out *model.Brief) error {
	groups, err := v.projectGroups()
	if err != nil {
		return err
	}
	b := &briefing{v, out, groups}
	return inOrder(b.counts, b.claims, b.ready, b.overdue, b.blockedAndIssues, b.staleAndInbox, b.milestones, b.changes)
}

func (b *briefing) counts() error {
	subject, err := b.getOne(cmp.Or(b.by.Scope.Project, b.enterprise))
	if err != nil {
		return err
	}
	b.out.Project = subject.Mention()
	projects, err := b.projects()
	if err != nil {
		return err
	}
	each, err := b.totalsWithOverdue(projects)
	if err != nil {
		return err
	}
	sum := sumOf(each)
	// The tally of ready work leaves out what goes by the clock: lapsed leases, and deferrals.
	for _, group := range b.groups {
		today := group.Policy.Date(b.wall)
		lapsed, err := b.count("work_claimed", where(hasClaim+` AND e.claim_expires_at <= ? AND e.ready_at <> 0 AND `+notDeferred, b.wall, today, b.wall).inGroup(group))
		if err != nil {
			return err
		}
		deferred, err := b.count("work_deferred", where(`e.ready_at > 0 AND (e.deferred_date <> '' OR e.deferred_at > 0) AND e.ready_at = ? AND NOT (`+notDeferred+`)`,
			readyNow, today, b.wall).inGroup(group))
		if err != nil {
			return err
		}
		sum.Ready += lapsed - deferred
	}
	b.out.Counts = sum.Counts
	b.out.Totals = model.SectionTotals{Ready: sum.Ready, Blocked: sum.Blocked, Overdue: sum.Overdue, Issues: sum.OpenIssues}
	return nil
}

func (b *briefing) claims() (err error) {
	if b.out.Worker, err = b.ownWorker(); err != nil {
		return err
	}
	b.out.Claims, err = b.activeClaims(briefEntries)
	if err != nil || len(b.out.Claims) == 0 {
		return err
	}
	b.out.Totals.Claims = int64(len(b.out.Claims))
	if len(b.out.Claims) == briefEntries {
		if b.out.Totals.Claims, err = b.count("work_claimed", where(hasClaim)); err != nil {
			return err
		}
	}
	mine, err := b.ownHoldings(&clauses{})
	b.out.Mine = first(mine, briefEntries)
	b.out.Totals.Mine = int64(len(mine))
	return err
}

func (b *briefing) ready() error {
	if b.by.Scope.Project != "" && len(activeOnly(b.groups)) == 0 {
		b.out.Remark("The project is %s, so none of its work is offered.", b.groups[0].Status)
	}
	w, err := b.workClauses(model.WorkFilter{})
	if err != nil {
		return err
	}
	rows, err := b.offers(b.groups, w, briefEntries)
	b.out.Ready = briefMentions(rows)
	return err
}

// firstForBrief returns the first few entities of the scope from one index.
func (v *view) firstForBrief(index string, w *clauses, order string) ([]*listRow, error) {
	return firstInScope[*listRow](v, `e.slug, e.title, e.priority, e.due_date`, w, index, order, briefEntries)
}

func briefMentions(rows []*listRow) (mentions []model.Mention) {
	for _, r := range rows {
		m := r.Mention()
		m.Status = ""
		m.Priority = r.Priority
		m.Urgency = r.urgency()
		m.DueDate = r.DueDate
		mentions = append(mentions, m)
	}
	return mentions
}

func (b *briefing) overdue() error {
	if b.out.Counts.Overdue == 0 {
		return nil
	}
	var rows []*listRow
	for _, group := range b.groups {
		// A due time that has passed is written with no later date than tomorrow's in UTC.
		w := where(`e.open AND e.due_date <> '' AND e.due_date < ? AND CASE WHEN e.due_at = 0 THEN e.due_date < ? ELSE e.due_at < ? END`,
			b.wall.Add(48*time.Hour).Day(), group.Policy.Date(b.wall), b.wall)
		some, err := b.firstForBrief("work_due", w.inGroup(group), `e.due_date`)
		if err != nil {
			return err
		}
		rows = append(rows, some...)
	}
	slices.SortStableFunc(rows, func(x, y *listRow) int { return cmp.Compare(x.DueDate, y.DueDate) })
	b.out.Overdue = briefMentions(first(rows, briefEntries))
	return nil
}

func (b *briefing) blockedAndIssues() error {
	blocked, err := b.firstForBrief(statusIndex.name, where(isWorkItem+` AND e.status = 'blocked'`), byAge)
	if err != nil {
		return err
	}
	b.out.Blocked = briefMentions(blocked)
	issues, err := b.firstForBrief("entities_open_by_rank", where(`e.open AND e.kind = 'issue'`), `e.rank, `+byAge)
	b.out.Issues = briefMentions(issues)
	return err
}

func (b *briefing) staleAndInbox() error {
	const textChars = 300
	stale, err := b.staleInScope()
	if err != nil {
		return err
	}
	b.out.Totals.Stale = int64(len(stale))
	for _, n := range first(stale, briefEntries) {
		b.out.Stale = append(b.out.Stale, model.Mention{Slug: n.Slug, Title: model.Cut(n.Title, model.MentionChars)})
	}
	requirements, err := b.requirementsInInbox(stale)
	if err != nil {
		return err
	}
	b.out.Counts.Inbox += int64(len(requirements))
	b.out.Totals.Inbox = b.out.Counts.Inbox
	if b.out.Totals.Inbox == 0 {
		return nil
	}
	rows, err := b.inboxRows("", requirements, model.Cursor{}, briefEntries)
	if err != nil {
		return err
	}
	entries, err := b.inboxEntries(rows, textChars)
	for _, e := range entries {
		b.out.Inbox = append(b.out.Inbox, model.InboxBrief{ID: e.ID, Kind: e.Kind, Title: e.Title, Text: e.Text, Worker: e.Worker})
	}
	return err
}

func (b *briefing) milestones() error {
	goals, err := b.milestoneProgress(briefEntries)
	if err != nil {
		return err
	}
	for _, goal := range goals {
		if goal.Status != model.Complete {
			b.out.Milestones = append(b.out.Milestones, model.MilestoneBrief{Mention: goal.Mention, Total: goal.Progress.Total, Finished: goal.Progress.Finished()})
		}
	}
	b.out.Totals.Milestones = int64(len(b.out.Milestones))
	if len(b.out.Milestones) < briefEntries {
		return nil
	}
	w := b.ownedBy(where(`e.kind = 'milestone' AND NOT e.deleted AND e.state <> 'Complete'`), model.Milestone)
	b.out.Totals.Milestones, err = sqldb.One[int64](b.Conn, `SELECT count(*) FROM entities e`+b.Dialect.IndexHint("entities_by_enterprise")+w.whereSQL(), w.args...)
	return err
}

func (b *briefing) changes() error {
	changes, err := b.scopeChanges(where(`c.enterprise = ?`, b.enterprise), "DESC", briefEntries, changesByProject)
	if err != nil {
		return err
	}
	b.out.Changes, err = b.changeBriefs(changes)
	return err
}

// changeBriefs returns the short form of changes, which must be newest first.
func (v *view) changeBriefs(changes []model.Change) (briefs []model.ChangeBrief, err error) {
	subjects, err := sqldb.AllIn[string](v.Conn, `SELECT entity FROM edits WHERE seq IN (%s) AND enterprise = ? AND n = 0 ORDER BY seq DESC`, seqsOf(changes), v.enterprise)
	for i, subject := range subjects {
		c := changes[i]
		briefs = append(briefs, model.ChangeBrief{
			ID: model.ChangeID(v.enterprise, c.Seq), At: c.At, Agent: c.AgentName, Worker: c.Worker, Tool: c.Tool, Subject: subject,
		})
	}
	return briefs, err
}
