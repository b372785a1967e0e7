package store

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// How much of its surroundings comes with a claim.
const (
	contextEntries = 20
	// contextChars is shared among the entries of one section.
	contextChars = 6_000
)

// Preview returns a work item with the context that a claim on it would have.
func (s *Store) Preview(ctx context.Context, by model.Caller, ref string) (model.WorkPreview, error) {
	return read(ctx, s, by, func(v *view) (out model.WorkPreview, err error) {
		item, err := v.resolve(ref, refSpec{arg: "id", kind: model.WorkItem})
		if err != nil {
			return out, err
		}
		if out.Item, err = v.presentOne(item); err != nil {
			return out, err
		}
		around, err := v.claimContext(item, &out.Remarks)
		if err == nil {
			out.Context = *around
		}
		return out, err
	})
}

func (v *view) claimContext(item *row, remarks *model.Remarks) (*model.ClaimContext, error) {
	parents, err := v.ancestors(item)
	if err != nil {
		return nil, err
	}
	var linked, awaited []string
	for _, r := range append([]*row{item}, parents...) {
		linked = append(linked, without(r.RequirementIDs, linked)...)
		awaited = append(awaited, without(r.DependsOn, awaited)...)
	}
	standards, err := v.standardsFor(item)
	if err != nil {
		return nil, err
	}
	children, err := sqldb.All[string](v.Conn, `SELECT e.slug FROM entities e`+v.Dialect.IndexHint("work_queue")+`
		WHERE e.parent = ? AND e.parent <> '' AND NOT e.deleted AND `+inEnterprise+` ORDER BY e.position LIMIT ?`, item.Slug, v.enterprise, contextEntries+1)
	if err != nil {
		return nil, err
	}
	b := &excerptBuilder{v: v}
	out := &model.ClaimContext{
		Parents:          b.withTexts(slugsOf(parents)),
		Requirements:     b.withTexts(linked),
		Standards:        b.withTexts(first(standards, contextEntries)),
		StandardsOmitted: max(0, len(standards)-contextEntries),
		Prerequisites:    b.withClosingNotes(awaited),
		Children:         b.withClosingNotes(children),
	}
	if issue := b.withTexts(distinct([]string{item.Fixes})); len(issue) > 0 {
		out.Issue = &issue[0]
	}
	if b.err != nil {
		return nil, b.err
	}
	if b.abridged {
		remarks.Remark("Parts of the context are cut; fetch gives any of them whole.")
	}
	if out.StandardsOmitted > 0 {
		remarks.Remark("%d more standards are left out; search with the kind standard finds them.", out.StandardsOmitted)
	}
	if out.Evidence, err = v.evidenceOf(item, remarks); err != nil {
		return nil, err
	}
	if out.Proving, err = v.howToProve(item, linked); err != nil {
		return nil, err
	}
	if err := v.addReplies(item, out); err != nil {
		return nil, err
	}
	if out.Rejection != nil && item.Status != model.InReview {
		remarks.Said = slices.Insert(remarks.Said, 0, "This work was rejected in review. Begin with context.rejection, which says why.")
	}
	if out.Attempts, err = v.failureNotes(item, commentChars); err != nil {
		return nil, err
	}
	out.Comments, err = v.latestComments(item, remarks)
	return out, err
}

// howToProve tells a worker how its commits and tests are found, if the item has requirements or needs evidence.
func (v *view) howToProve(item *row, requirements []string) (string, error) {
	policy, err := v.policyOf(item.ProjectID)
	required := policy.Evidence == model.EvidenceRequired && item.Level == model.LevelTask
	if err != nil || len(requirements) == 0 && !required {
		return "", err
	}
	text := "Name " + model.ShortSlug(item.Slug) + " in your commit messages, and give work_finish the commits."
	if required {
		text += " Without a commit or a link, this task cannot be done."
	}
	return strings.TrimSpace(text + " " + model.HowToNameTests(requirements)), nil
}

// standardsFor returns the standards that bind an item: first those that share the most labels with it, then those
// with no label, which bind all work, and then the rest.
func (v *view) standardsFor(item *row) ([]string, error) {
	standards, err := sqldb.All[*row](v.Conn, `SELECT e.slug, e.labels FROM entities e`+v.Dialect.IndexHint("entities_by_enterprise")+`
		WHERE e.enterprise = ? AND e.kind = 'standard' AND NOT e.deleted AND e.project IN (?, '') ORDER BY `+byAge, v.enterprise, item.ProjectID)
	labels := slices.Concat(item.Labels, item.InheritedLabels)
	relevance := make(map[*row]int, len(standards))
	for _, r := range standards {
		relevance[r] = len(r.Labels) - len(without(r.Labels, labels))
		if relevance[r] == 0 && len(r.Labels) > 0 {
			relevance[r] = -1
		}
	}
	slices.SortStableFunc(standards, func(a, b *row) int { return cmp.Compare(relevance[b], relevance[a]) })
	return slugsOf(standards), err
}

// excerptBuilder makes the sections of a claim's context. After a failure it makes none, and err says why.
type excerptBuilder struct {
	v *view
	// abridged says that something was cut or left out.
	abridged bool
	err      error
}

func (b *excerptBuilder) load(slugs []string) (rows []*row) {
	if b.err != nil {
		return nil
	}
	b.abridged = b.abridged || len(slugs) > contextEntries
	rows, b.err = b.v.get(first(slugs, contextEntries)...)
	return rows
}

// cut shortens a text to its share of a section with so many entries.
func (b *excerptBuilder) cut(text string, entries int) string {
	short := model.Cut(text, contextChars/max(2, entries))
	b.abridged = b.abridged || short != text
	return short
}

func (b *excerptBuilder) withTexts(slugs []string) (section []model.Excerpt) {
	rows := b.load(slugs)
	for _, r := range rows {
		section = append(section, model.Excerpt{
			Mention:            r.Mention(),
			Description:        b.cut(r.Description, len(rows)),
			AcceptanceCriteria: b.cut(r.AcceptanceCriteria, len(rows)),
			DetailedNotes:      b.cut(r.DetailedNotes, len(rows)),
		})
	}
	return section
}

func (b *excerptBuilder) withClosingNotes(slugs []string) (section []model.Excerpt) {
	rows := b.load(slugs)
	if len(rows) == 0 {
		return nil
	}
	var closings []model.Comment
	closings, b.err = sqldb.AllIn[model.Comment](b.v.Conn, `SELECT entity, body FROM comments
		WHERE entity IN (%s) AND enterprise = ? AND closing AND NOT withdrawn ORDER BY entity, n`, slugsOf(rows), b.v.enterprise)
	evidence, err := b.v.evidenceOn(slugsOf(rows))
	b.err = cmp.Or(b.err, err)
	notes := map[string]string{}
	for _, c := range closings {
		notes[c.Entity] = c.Text
	}
	for _, r := range rows {
		excerpt := model.Excerpt{Mention: r.Mention(), Note: b.cut(notes[r.Slug], len(rows))}
		if latest := last(evidence[r.Slug], excerptEvidence); len(latest) > 0 {
			excerpt.Evidence = &latest
		}
		section = append(section, excerpt)
	}
	return section
}

// addReplies gives a claim's context the rejection that is still to be met, the answered questions, and for a review the
// closing note.
func (v *view) addReplies(item *row, out *model.ClaimContext) error {
	const mostExchanges = 3
	notes, err := v.selectComments(item.Slug, `(closing OR outcome <> '') ORDER BY n DESC LIMIT ?`, mostNotes)
	if err != nil {
		return err
	}
	judged := false
	for i := range notes {
		note := &notes[i]
		note.Text = model.Cut(note.Text, contextChars/2)
		switch {
		case note.Outcome == model.AnsweredOutcome && len(out.Answers) < mostExchanges:
			question := questionAmong(notes[i+1:])
			exchange := model.Exchange{Question: model.Cut(question.Text, commentChars), Options: question.Options.Items(), Answer: note.Text, AnsweredBy: note.AuthorName}
			out.Answers = append([]model.Exchange{exchange}, out.Answers...)
		case note.Outcome == model.Rejected && !judged:
			out.Rejection = note
		case note.Closing && item.Status == model.InReview && note.CreatedAt >= item.InboxAt && out.ClosingNote == nil:
			out.ClosingNote = note
		}
		judged = judged || note.Outcome == model.Rejected || note.Outcome == model.Accepted
	}
	return nil
}

// questionAmong returns what an answer replies to, given the notes before it, latest first: the questions since the
// reply before, or else the last closing note.
func questionAmong(notes []model.Comment) (question model.Comment) {
	if reply := slices.IndexFunc(notes, func(note model.Comment) bool { return !note.Closing }); reply >= 0 {
		notes = notes[:reply]
	}
	for _, note := range slices.Backward(notes) {
		if note.Outcome == model.Blocked {
			question = joinNotes(question, note)
		}
	}
	if question.Text == "" && len(notes) > 0 {
		return notes[0]
	}
	return question
}
