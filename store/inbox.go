package store

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// inInbox is the condition of the index work_inbox.
const inInbox = `NOT e.deleted AND e.inbox_kind <> ''`

// mostNotes is how many of an item's latest notes and replies are read for the inbox, and for a claim.
const mostNotes = 30

// inboxTimeBits is how much of a cursor's key holds the time. The urgency lies above.
const inboxTimeBits = 56

// Inbox returns what needs a person in the scope: the most urgent first, and of those the oldest.
func (s *Store) Inbox(ctx context.Context, by model.Caller, filter model.InboxFilter) (model.Inbox, error) {
	return read(ctx, s, by, func(v *view) (out model.Inbox, err error) {
		out.Page = model.NewPage[model.InboxEntry]()
		after, err := filter.After("inbox")
		if err != nil {
			return out, err
		}
		stale, err := v.staleInScope()
		if err != nil {
			return out, err
		}
		requirements, err := v.requirementsInInbox(stale)
		if err != nil {
			return out, err
		}
		if out.Total, err = v.inboxTotal(len(requirements)); err != nil {
			return out, err
		}
		rows, err := v.inboxRows(filter.Kind, requirements, after, filter.Size()+1)
		if err != nil {
			return out, err
		}
		entries, err := v.inboxEntries(rows, commentChars)
		if err != nil {
			return out, err
		}
		if err := cmp.Or(v.countWaiting(rows, entries), v.addReviewEvidence(entries), v.addRequiredCriteria(rows, entries)); err != nil {
			return out, err
		}
		for i, r := range rows {
			out.Add(entries[i], model.Cursor{List: after.List, Key: inboxKey(r), Number: r.Num})
		}
		out.Keep(filter.Size())
		return out, nil
	})
}

func (v *view) addReviewEvidence(entries []model.InboxEntry) error {
	var slugs []string
	for _, entry := range entries {
		if entry.Kind == model.InboxReview {
			slugs = append(slugs, entry.ID)
		}
	}
	on, err := v.evidenceOn(slugs)
	for i := range entries {
		entries[i].Evidence = last(on[entries[i].ID], excerptEvidence)
	}
	return err
}

// reviewRequirements is how many of an item's requirements lend it their criteria.
const reviewRequirements = 5

// addRequiredCriteria gives work in review that has no criteria of its own those of its requirements, which is where a
// spec has them.
func (v *view) addRequiredCriteria(rows []*record, entries []model.InboxEntry) error {
	linked := make([][]string, len(rows))
	for i, r := range rows {
		if r.Status == model.InReview && r.AcceptanceCriteria == "" {
			linked[i] = first(slices.Concat(r.RequirementIDs, r.InheritedRequirements), reviewRequirements)
		}
	}
	if err := v.load(slices.Concat(linked...)...); err != nil {
		return err
	}
	for i, slugs := range linked {
		var texts []string
		for _, slug := range slugs {
			if r := v.rows[slug]; r.AcceptanceCriteria != "" {
				texts = append(texts, "Of "+model.ShortSlug(slug)+", "+model.Cut(r.Title, model.MentionChars)+":", r.AcceptanceCriteria)
			}
		}
		entries[i].AcceptanceCriteria = cmp.Or(entries[i].AcceptanceCriteria, model.Cut(model.Paragraphs(texts...), commentChars))
	}
	return nil
}

func inboxKey(r *record) int64 { return r.UrgencyRank<<inboxTimeBits | int64(r.InboxAt) }

// inboxRows returns the first of the inbox after a cursor.
func (v *view) inboxRows(kind string, requirements []*record, after model.Cursor, limit int) (rows []*record, err error) {
	if kind != model.InboxStale && kind != model.InboxFailing {
		w := where(inInbox+` AND (e.urgency, e.inbox_at, e.num) > (?, ?, ?)`, after.Key>>inboxTimeBits, after.Key&(1<<inboxTimeBits-1), after.Number)
		switch kind {
		case "":
		case model.InboxReview:
			w.and(`(e.status = ?) IS TRUE`, model.InReview)
		default:
			w.and(`e.inbox_kind = ?`, kind)
		}
		rows, err = firstInScope[*record](v, `e.num, e.slug, e.title, e.status, e.acceptance_criteria, e.requirements, e.inherited_requirements,
			e.worker, e.urgency, e.inbox_kind, e.inbox_worker, e.inbox_at`,
			w, "work_inbox", `e.urgency, e.inbox_at, e.num`, limit)
	}
	for _, r := range requirements {
		isAfter := cmp.Or(cmp.Compare(inboxKey(r), after.Key), cmp.Compare(r.Num, after.Number)) > 0
		if isAfter && (kind == "" || kind == r.InboxKind) {
			rows = append(rows, r)
		}
	}
	slices.SortFunc(rows, func(a, b *record) int {
		return cmp.Or(cmp.Compare(inboxKey(a), inboxKey(b)), cmp.Compare(a.Num, b.Num))
	})
	return first(rows, limit), err
}

// inboxKindOf returns the kind of a row's entry. The row of a review has what is proposed in its place.
func inboxKindOf(r *record) string {
	if r.Status == model.InReview {
		return model.InboxReview
	}
	return r.InboxKind
}

// inboxEntries gives rows their texts, cut at chars.
func (v *view) inboxEntries(rows []*record, chars int) ([]model.InboxEntry, error) {
	notes, err := v.inboxNotes(rows)
	if err != nil {
		return nil, err
	}
	entries := make([]model.InboxEntry, len(rows))
	for i, r := range rows {
		entry := model.InboxEntry{
			ID: r.Slug, Kind: inboxKindOf(r), Title: model.Cut(r.Title, model.MentionChars), Worker: r.InboxWorker,
			Text: model.Cut(notes[r.Slug].Text, chars), Options: notes[r.Slug].Options.Items(),
			Since: r.InboxAt, Age: model.Age(v.wall.UTC().Sub(r.InboxAt.UTC())), Urgency: model.Priorities.Values[r.UrgencyRank-1],
		}
		switch {
		case r.Status == model.InReview:
			entry.Proposed = proposedStatus(r)
			entry.AcceptanceCriteria = model.Cut(r.AcceptanceCriteria, chars)
			entry.Reviewer = r.Worker
		case r.Kind == model.Requirement:
			if err := v.describeRequirement(r, &entry, chars); err != nil {
				return nil, err
			}
		}
		entries[i] = entry
	}
	return entries, nil
}

// inboxNotes returns the note with which each item came into the inbox, joined with those that repeated finishes added.
func (v *view) inboxNotes(rows []*record) (map[string]model.Comment, error) {
	var nums []int64
	for _, r := range rows {
		if r.Kind != model.Requirement {
			nums = append(nums, r.Num)
		}
	}
	found, err := sqldb.AllIn[model.Comment](v.Conn, `SELECT c.entity, c.body, c.options, c.outcome FROM entities e`+v.Dialect.LookupJoin("comments", "c", `c.entity = e.slug AND c.n >= (
		SELECT min(k.n) FROM (SELECT l.n FROM comments l WHERE l.entity = e.slug AND NOT l.withdrawn AND (l.closing OR l.outcome <> '') ORDER BY l.n DESC LIMIT `+strconv.Itoa(mostNotes)+`) k)`)+`
		WHERE e.num IN (%s) AND NOT c.withdrawn AND (c.closing OR c.outcome <> '') AND c.created_at >= e.inbox_at AND `+inEnterprise+` ORDER BY c.n`, nums, v.enterprise)
	notes := make(map[string]model.Comment, len(found))
	for _, note := range found {
		notes[note.Entity] = joinNotes(notes[note.Entity], note)
	}
	return notes, err
}

// joinNotes adds a later note to an earlier one, unless it tells of another outcome. The latest options hold.
func joinNotes(earlier, later model.Comment) model.Comment {
	if earlier.Text == "" {
		return later
	}
	if cmp.Or(earlier.Outcome, later.Outcome) != later.Outcome { // A note of an earlier version has no outcome.
		return earlier
	}
	earlier.Text += "\n\n" + later.Text
	if later.Options != "" {
		earlier.Options = later.Options
	}
	return earlier
}

// InboxKinds returns, for those of some work items that are in the inbox, the kind of their entry by their slug.
func (s *Store) InboxKinds(ctx context.Context, by model.Caller, slugs []string) (map[string]string, error) {
	return read(ctx, s, by, func(v *view) (map[string]string, error) {
		rows, err := sqldb.AllIn[*row](v.Conn, `SELECT e.slug, e.project, e.deleted, e.status, e.inbox_kind FROM entities e WHERE e.slug IN (%s) AND `+inEnterprise, slugs, v.enterprise)
		kinds := map[string]string{}
		for _, r := range rows {
			if r.InboxKind != "" && !r.Deleted && cmp.Or(v.by.Scope.Project, r.ProjectID) == r.ProjectID {
				kinds[r.Slug] = inboxKindOf(&r.record)
			}
		}
		return kinds, err
	})
}
