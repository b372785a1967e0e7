package store

import (
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// cardLabels is how many labels a card has, and cardLabelChars where each is cut.
const (
	cardLabels     = 3
	cardLabelChars = 40
)

const cardColumns = `e.num, e.slug, e.version, e.title, e.status, e.priority, e.assignee, e.labels, e.claimed_by, e.claim_expires_at,
	e.ready_at, e.open, e.start_date, e.due_date, e.created_at, e.finished_at, e.finish_assumed_from, e.depends_on,
	e.project, e.parent, e.level, e.urgency, e.worker, e.due_at, e.deferred_date, e.deferred_at, e.inherited_labels`

// cards returns the cards of the given work, in the same order and each once.
func (v *view) cards(found []candidate) ([]model.Card, error) {
	var nums []int64
	place := map[int64]int{}
	for _, s := range found {
		if _, known := place[s.Num]; !known {
			place[s.Num] = len(nums)
			nums = append(nums, s.Num)
		}
	}
	rows, err := sqldb.AllIn[*row](v.Conn, `SELECT `+cardColumns+` FROM entities e WHERE e.num IN (%s) AND `+inEnterprise, nums, v.enterprise)
	if err != nil {
		return nil, err
	}
	slices.SortFunc(rows, func(a, b *row) int { return place[a.Num] - place[b.Num] })
	return v.asCards(rows)
}

func (v *view) asCards(rows []*row) ([]model.Card, error) {
	entities := make([]*model.Entity, len(rows))
	for i, r := range rows {
		r.Labels = first(slices.Concat(r.Labels, r.InheritedLabels), cardLabels)
		entities[i] = &r.Entity
	}
	if err := v.present(entities...); err != nil {
		return nil, err
	}
	cards := make([]model.Card, len(rows))
	for i, r := range rows {
		ready, err := v.isReady(r)
		if err != nil {
			return nil, err
		}
		overdue, err := v.isOverdue(&r.record)
		if err != nil {
			return nil, err
		}
		card := model.Card{
			Mention: r.Mention(), Version: r.Version, Ready: ready, Overdue: overdue, AssigneeName: model.Cut(r.AssigneeName, cardLabelChars),
			StartDate: r.StartDate, CreatedAt: r.CreatedAt, FinishedAt: r.FinishedAt, DependsOn: r.DependsOn,
		}
		if r.FinishAssumedFrom != "" { // A timeline would draw it as real.
			card.FinishedAt = 0
		}
		card.Parent.Slug = r.ParentID
		card.Priority = r.Priority
		card.Urgency = r.urgency()
		card.DueDate = r.DueDate
		card.Waiting = model.StatusOf(r.Status).Offered && !card.Ready
		if r.ClaimExpiresAt > v.wall {
			card.ClaimedBy = model.Cut(r.ClaimedBy, cardLabelChars)
			card.Worker = r.Worker
		}
		for _, label := range r.Labels {
			card.Labels = append(card.Labels, model.Cut(label, cardLabelChars))
		}
		cards[i] = card
	}
	return cards, nil
}

// addFamily gives cards the titles of their parents, and the progress of their children.
func (v *view) addFamily(cards []model.Card) error {
	var slugs, parents []string
	for i := range cards {
		slugs = append(slugs, cards[i].Slug)
		parents = append(parents, cards[i].Parent.Slug)
	}
	mentions, err := v.mentions(parents, model.MentionChars)
	if err != nil {
		return err
	}
	progress, err := v.progressOf(slugs)
	for i := range cards {
		cards[i].Parent = mentions[cards[i].Parent.Slug]
		cards[i].Progress = progress[cards[i].Slug]
	}
	return err
}
