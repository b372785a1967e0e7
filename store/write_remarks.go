package store

import (
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// remarkOnEffects says what a change has done that its caller may not have meant, whichever tool made it. Each remark
// is made for the first few entities only, so that a large change has a short answer.
func (t *txn) remarkOnEffects() error {
	const mostOfEach = 3
	if t.silent {
		return nil
	}
	for _, remark := range []func(*row) (string, error){
		t.remarkFinishedEarly, t.remarkDoneParent, t.remarkCancelledParent, t.remarkReplacedPrerequisites, t.remarkEndedClaim,
	} {
		n := 0
		for _, r := range t.touched {
			if r.Kind != model.WorkItem || n > mostOfEach {
				continue
			}
			text, err := remark(r)
			if err != nil {
				return err
			}
			if text == "" {
				continue
			}
			n++
			if n > mostOfEach {
				text = "The same holds for more items."
			}
			t.outcome.Remark("%s", text)
		}
	}
	return inOrder(t.remarkUnblockedByCancelling, t.remarkStale, t.remarkSameTitle)
}

func (t *txn) remarkFinishedEarly(r *row) (text string, err error) {
	if r.Status != model.Done || r.Deleted || r.before.values().Status == model.Done {
		return "", nil
	}
	if r.Head != 0 {
		child, err := t.headOf(r)
		if err != nil {
			return "", err
		}
		text = r.Slug + " still has unfinished children, the first being " + child + ". They stay as they are, and can be claimed."
	}
	if !r.Gated {
		return text, nil
	}
	ancestors, err := t.ancestors(r)
	if err != nil {
		return "", err
	}
	var awaited []string
	for _, link := range append([]*row{r}, ancestors...) {
		open, err := t.unfinishedPrerequisites(link)
		if err != nil {
			return "", err
		}
		awaited = append(awaited, open...)
	}
	if len(awaited) == 0 {
		return text, nil
	}
	if text != "" {
		text += " "
	}
	return text + r.Slug + " is done, though these prerequisites are unfinished: " + model.Some(distinct(awaited)) + ".", nil
}

func (t *txn) remarkDoneParent(r *row) (string, error) {
	wasThere := r.before != nil && r.before.Open && r.before.ParentID == r.ParentID
	if !r.Open || r.ParentID == "" || wasThere {
		return "", nil
	}
	parent, err := t.getOne(r.ParentID)
	if err != nil || parent.Status != model.Done {
		return "", err
	}
	return r.Slug + " is unfinished, and its parent " + parent.Slug + " is done and stays so. Set the parent's status to todo if others should wait for it again.", nil
}

func (t *txn) remarkCancelledParent(r *row) (string, error) {
	if r.Deleted || r.Status != model.Cancelled || r.Head == 0 || r.before == nil || r.before.Status == model.Cancelled {
		return "", nil
	}
	child, err := t.headOf(r)
	return r.Slug + " is cancelled, so its unfinished children are no longer offered, the first being " + child + ". Cancel them too, or give them another parent.", err
}

// remarkReplacedPrerequisites is for a caller that gave dependsOn one item, and meant to add it.
func (t *txn) remarkReplacedPrerequisites(r *row) (string, error) {
	if r.Deleted || r.before == nil || t.undoing != nil {
		return "", nil
	}
	lost, gained := difference(r.before.DependsOn, r.DependsOn)
	if len(lost) == 0 || len(gained) == 0 {
		return "", nil
	}
	return "dependsOn replaces the whole list, so " + r.Slug + " no longer waits for " + model.Some(lost) + ". If it should, give the list again with all of them.", nil
}

func (t *txn) remarkEndedClaim(r *row) (string, error) {
	claim := r.before.values().Claim
	if claim == "" || claim == r.values().Claim || claim == t.finishedClaim || r == t.newClaim {
		return "", nil
	}
	own, err := t.ownWorker()
	if err != nil || own != "" && own == r.before.Worker {
		return "", err
	}
	return "This ended the claim of " + holderOf(r.before) + " on " + r.Slug + ". That worker may still be at work on it.", nil
}

func (t *txn) remarkUnblockedByCancelling() error {
	cancels := slices.ContainsFunc(t.touched, func(r *row) bool {
		return r.before != nil && r.before.Open && model.StatusOf(r.values().Status).Dropped
	})
	unblocked := slices.DeleteFunc(slices.Clone(t.unblocked), func(r *row) bool { return r.touched && r.before == nil })
	if cancels && len(unblocked) > 0 {
		t.outcome.Remark("Cancelled work counts as finished, so this became ready: %s. Cancel it too if it needed that work.", model.Some(distinct(slugsOf(unblocked))))
	}
	return nil
}

func (t *txn) remarkStale() error {
	var reworded []string
	for _, r := range t.touchedOf(model.Requirement) {
		if r.before != nil && r.RevisedAt > r.before.RevisedAt {
			reworded = append(reworded, r.Slug)
		}
	}
	stale, err := t.staleOf(reworded)
	if err != nil || len(stale) == 0 {
		return err
	}
	t.outcome.Remark("This makes %s stale, since its work was done before it was reworded. Link new work to it if it needs any; otherwise it waits in the inbox for someone to accept that.", model.Some(nodeSlugs(stale)))
	return nil
}

// remarkSameTitle names older, unfinished work of the same project and kind that has the title of new work.
func (t *txn) remarkSameTitle() error {
	var created []int64
	for _, r := range t.touched {
		if r.before == nil && r.Kind.Family().IsWork && r != t.newClaim {
			created = append(created, r.Num)
		}
	}
	if len(created) == 0 {
		return nil
	}
	// Only the latest few of a title are looked at, since a chore may have been done any number of times.
	pairs, err := sqldb.AllIn[reference](t.Conn, `SELECT e.slug AS source, COALESCE((SELECT o.slug FROM (
			SELECT s.slug, s.open, s.project, s.kind FROM entities s`+t.Dialect.IndexHint("entities_by_name")+`
			WHERE s.name_hash = e.name_hash AND NOT s.deleted AND s.num < k.first ORDER BY s.num DESC NULLS LAST LIMIT 32
		) o WHERE o.open AND o.project = e.project AND o.kind = e.kind LIMIT 1), '') AS target
		FROM (SELECT num, name_hash, slug, project, kind FROM entities WHERE num IN (%s)`+t.Dialect.PlanFence+`) e CROSS JOIN (SELECT CAST(? AS BIGINT) AS first) k ORDER BY e.num`,
		created, slices.Min(created))
	var twins []string
	for _, p := range pairs {
		if p.Target != "" {
			twins = append(twins, t.nameOf(p.Source)+" as "+p.Target)
		}
	}
	if len(twins) > 0 {
		t.outcome.Remark("Unfinished work has the same title already: %s. If that is a duplicate, change_undo takes this back.", model.Some(twins))
	}
	return err
}
