package store

import (
	"cmp"
	"strings"

	"project-mcp/internal/model"
)

// explainedOffers is offers with the remarks that go with them. If there are none, reason says why.
func (v *view) explainedOffers(w *clauses, limit int, remarks *model.Remarks) (rows []*listRow, reason string, err error) {
	groups, err := v.projectGroups()
	if err != nil {
		return nil, "", err
	}
	if rows, err = v.offers(groups, w, limit); err != nil {
		return nil, "", err
	}
	if len(rows) > 0 {
		return rows, "", v.remarkOnIssue(activeOnly(groups), rows[0], remarks)
	}
	if reason, err = v.explainNothingReady(groups, w, remarks); err != nil {
		return nil, "", err
	}
	if err := v.remarkOnIssue(activeOnly(groups), nil, remarks); err != nil {
		return nil, "", err
	}
	return nil, reason, cmp.Or(v.remarkOnOwnClaims(remarks), v.remarkOnInbox(remarks))
}

// remarkOnOwnClaims reminds a worker that gets no work of the work that it has.
func (v *view) remarkOnOwnClaims(remarks *model.Remarks) error {
	held, err := v.heldSlugs()
	if held != "" {
		remarks.Remark("Your worker holds %s. If you have lost track of that, work_claim with resume: true gives it again.", held)
	}
	return err
}

// remarkOnInbox gives a worker that gets no work what it should tell its user.
func (v *view) remarkOnInbox(remarks *model.Remarks) error {
	const most = 3
	stale, err := v.staleInScope()
	if err != nil {
		return err
	}
	requirements, err := v.requirementsInInbox(stale)
	if err != nil {
		return err
	}
	rows, err := v.inboxRows("", requirements, model.Cursor{}, most)
	if err != nil || len(rows) == 0 {
		return err
	}
	entries := make([]string, len(rows))
	for i, r := range rows {
		entries[i] = r.Slug + " (" + inboxKindOf(r) + ")"
	}
	remarks.Remark("The inbox waits for a person, first with %s; project-mcp inbox shows it to them.", strings.Join(entries, ", "))
	return nil
}

// explainNothingReady returns the reason, and says what the first few unfinished items wait for.
func (v *view) explainNothingReady(groups []projectGroup, w *clauses, remarks *model.Remarks) (reason string, err error) {
	if v.by.Scope.Project != "" && len(activeOnly(groups)) == 0 {
		remarks.Remark("Nothing is offered: the project %s is %s. project_update can set its status to active.", v.by.Scope.Project, groups[0].Status)
		return model.ReasonPaused, nil
	}
	w = w.with(`e.kind = 'work_item' AND e.open`)
	waiting, err := v.firstUnfinished(activeOnly(groups), w)
	if err != nil {
		return "", err
	}
	if len(waiting) == 0 {
		return v.explainNothingLeft(w, remarks)
	}
	examples := make([]string, len(waiting))
	for i, r := range waiting {
		reasons, err := v.whyNotReady(r)
		if err != nil {
			return "", err
		}
		if len(reasons) == 0 {
			reasons = []string{"it is assigned to " + r.Assignee}
		}
		examples[i] = r.Slug + ": " + model.Cut(strings.Join(first(reasons, 2), ", and "), 400) + "."
	}
	remarks.Remark("Nothing is ready for you, though work remains. %s", strings.Join(examples, " "))
	return model.ReasonWaiting, nil
}

// explainNothingLeft is explainNothingReady where no active project has unfinished work.
func (v *view) explainNothingLeft(w *clauses, remarks *model.Remarks) (reason string, err error) {
	if v.by.Scope.Project == "" {
		paused, err := firstInScope[string](v, `e.project`, w, "entities_open", byAge, 1)
		if err != nil {
			return "", err
		}
		if len(paused) > 0 {
			remarks.Remark("Nothing is offered: all work that remains is in projects that are on hold or archived, such as %s.", paused[0])
			return model.ReasonPaused, nil
		}
	}
	remarks.Remark("Nothing is ready: no unfinished work matches. plan_apply adds some.")
	return model.ReasonFinished, nil
}

// firstUnfinished returns a few of the items that meet w, by choice those without unfinished children.
func (v *view) firstUnfinished(groups []projectGroup, w *clauses) ([]*row, error) {
	for _, w := range []*clauses{w.with(`e.head = 0`), w} {
		for _, group := range groups {
			slugs, err := firstInScope[string](v, `e.slug`, w.inGroup(group), "entities_open", byAge, 3)
			if err != nil {
				return nil, err
			}
			if len(slugs) > 0 {
				return v.get(slugs...)
			}
		}
	}
	return nil, nil
}

// remarkOnIssue names the most urgent open issue without a fix, if it outranks the best offer. offer may be nil.
func (v *view) remarkOnIssue(groups []projectGroup, offer *listRow, remarks *model.Remarks) error {
	var top *listRow
	for _, group := range groups {
		w := where(`e.open AND NOT e.gated AND e.kind = 'issue'`).inGroup(group)
		issues, err := firstInScope[*listRow](v, `e.slug, e.title, e.priority, e.severity, e.urgency`, w, "issues_unfixed", `e.urgency, e.num`, 1)
		if err != nil {
			return err
		}
		if len(issues) > 0 && (top == nil || issues[0].UrgencyRank < top.UrgencyRank) {
			top = issues[0]
		}
	}
	if top == nil || offer != nil && offer.UrgencyRank <= top.UrgencyRank {
		return nil
	}
	how := "is open"
	if offer != nil {
		how = "outranks this work"
	}
	remarks.Remark(`The issue %s %s (priority %s, severity %s) %s, and has no fix. work_claim {"id": "%s"} takes it.`,
		top.Slug, model.Quote(top.Title), top.Priority, top.Severity, how, top.Slug)
	return nil
}
