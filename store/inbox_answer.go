package store

import (
	"context"
	"strings"

	"project-mcp/internal/model"
)

// Answer answers a blocked item, or gives the verdict on work in review or on a stale requirement.
func (s *Store) Answer(ctx context.Context, by model.Caller, answer model.Answer) (model.Answered, error) {
	if strings.TrimSpace(answer.Text) == "" {
		answer.Text = ""
	}
	var r *row
	out, err := write(ctx, s, by,
		func(t *txn) (err error) {
			if r, err = t.editable(model.Target{Ref: answer.ID}); err != nil {
				return err
			}
			return t.answer(r, answer)
		},
		func(t *txn) (out model.Answered, err error) {
			out.Outcome = t.changeOutcome()
			out.Unblocked = t.unblockedSlugs(&out.Remarks)
			out.Item, err = t.finishedItem(r)
			return out, err
		})
	return out, sayNotStored(err, "text", answer.Text)
}

func (t *txn) answer(r *row, answer model.Answer) error {
	switch {
	case r.Kind == model.Requirement:
		return t.acceptRewording(r, answer)
	case r.Kind != model.WorkItem:
		return model.Errorf(model.Invalid, "%s is %s. Only work items and requirements are in the inbox.", r.Slug, r.Kind.A())
	case r.Status == model.InReview && answer.Verdict == "":
		return model.Errorf(model.Invalid, "%s is in review, and needs a verdict: accept, or reject with a text.", r.Slug)
	case r.Status == model.InReview:
		return t.judge(r, answer.Verdict, "text", answer.Text)
	case r.Status != model.Blocked:
		return model.Errorf(model.Conflict, "%s needs no answer: its status is %s. Someone may have answered it already; comment_add adds a remark.", r.Slug, r.Status)
	case answer.Verdict != "":
		return model.Errorf(model.Invalid, "%s is blocked, and not in review. Give text alone.", r.Slug)
	case answer.Text == "":
		return model.Errorf(model.Invalid, "text is required to answer %s.", r.Slug)
	}
	if err := t.assign(r, model.Values{Status: model.Todo}); err != nil {
		return err
	}
	r.Attempts = 0
	return t.addReply(r, model.AnsweredOutcome, "text", answer.Text)
}

// judge gives the verdict on work in review. arg names the text in errors.
func (t *txn) judge(r *row, verdict, arg, text string) (err error) {
	if err := t.checkMayJudge(r); err != nil {
		return err
	}
	status := proposedStatus(&r.record)
	outcome := model.Accepted
	t.touch(r)
	switch {
	case verdict == model.Accept:
		t.accepted = r
	case text == "":
		return model.Errorf(model.Invalid, "%s is required to reject %s: say what must change.", arg, r.Slug)
	default:
		outcome = model.Rejected
		if status, err = t.countAttempt(r); err != nil {
			return err
		}
	}
	if err := t.assign(r, model.Values{Status: status}); err != nil {
		return err
	}
	return t.addReply(r, outcome, arg, text)
}

// proposedStatus returns the status that accepting gives to work in review.
func proposedStatus(r *record) string {
	if r.InboxKind == model.InboxCancel {
		return model.Cancelled
	}
	return model.Done
}

func (t *txn) acceptRewording(r *row, answer model.Answer) error {
	if r.Proof == model.ProofFailing {
		return model.Errorf(model.Conflict, "%s has a failing test. It leaves the inbox when project-mcp verify records a run in which that passes.", r.Slug)
	}
	if answer.Verdict != model.Accept {
		return model.Errorf(model.Invalid, `%s is a requirement. The verdict accept says that its rewording needs no new work; if it needs some, plan that with requirementIds: ["%s"].`, r.Slug, r.Slug)
	}
	if err := t.checkMayJudge(r); err != nil {
		return err
	}
	stale, err := t.staleOf([]string{r.Slug})
	if err != nil {
		return err
	}
	if len(stale) == 0 {
		return model.Errorf(model.Conflict, "%s is not stale, and needs no verdict.", r.Slug)
	}
	t.touch(r)
	r.AcceptedAt = t.now
	return t.addReply(r, model.Accepted, "text", answer.Text)
}

// addReply stores the text of an answer or a verdict, if it has one.
func (t *txn) addReply(r *row, outcome, arg, text string) error {
	if text == "" {
		return nil
	}
	comment, err := t.newComment(text)
	if err != nil {
		return err
	}
	comment.Outcome = outcome
	return t.addComment(r, arg, &comment)
}
