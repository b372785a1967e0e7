package model

import (
	"strconv"
	"time"
)

// The kinds of thing that need a person.
const (
	InboxQuestion = "question"
	InboxReview   = "review"
	InboxFailed   = Failed
	InboxStale    = Stale
	InboxFailing  = ProofFailing
	// InboxCancel is stored for the review of a cancellation. Callers see it as a review that proposes cancelled.
	InboxCancel = "cancel"
)

// The verdicts of a review.
const (
	Accept = "accept"
	Reject = "reject"
)

// InboxFilter chooses among what needs a person.
type InboxFilter struct {
	Kind string `json:"kind" enum:"question,review,failed,stale,failing" help:"Only this kind."`
	Paging
}

// InboxEntry is one thing that needs a person.
type InboxEntry struct {
	ID      string   `json:"id" help:"The slug of the work item or requirement, for inbox_answer."`
	Kind    string   `json:"kind" help:"question, review, failed (out of attempts), or for a requirement stale or failing."`
	Title   string   `json:"title" help:"Its title, cut if long."`
	Text    string   `json:"text,omitempty" help:"The question, the closing note, or the note of the last failure; cut if long."`
	Options []string `json:"options,omitempty" help:"The answers that the question offers."`
	// Proposed and AcceptanceCriteria are for a review.
	Proposed           string     `json:"proposed,omitempty" help:"The status that accepting gives it: done or cancelled."`
	AcceptanceCriteria string     `json:"acceptanceCriteria,omitempty" help:"What the work under review must meet: its own criteria, or else its requirements'; cut if long."`
	Reviewer           string     `json:"reviewer,omitempty" help:"The worker that is reviewing it now."`
	Evidence           []Evidence `json:"evidence,omitempty" help:"The latest 5 pieces of its evidence."`

	Worker  string `json:"worker,omitempty" help:"The worker that asked, finished, failed or reworded it."`
	Since   Time   `json:"since" help:"When it began to need a person."`
	Age     string `json:"age" help:"How long ago that was, such as 5m, 3h or 2d."`
	Urgency string `json:"urgency" help:"The highest priority among it and the work that waits for it."`
	Waiting int    `json:"waiting" help:"How many unfinished work items wait for it, directly or not."`
	// WaitingMore is set where counting stopped at its bound.
	WaitingMore bool `json:"waitingMore,omitempty" help:"More than that may wait."`
}

// Inbox is a page of what needs a person.
type Inbox struct {
	Page[InboxEntry]
	Total int64 `json:"total" help:"How many things need a person in all, of every kind."`
}

// InboxBrief is an InboxEntry in a Brief.
type InboxBrief struct {
	ID     string `json:"id" help:"The slug, for inbox_answer."`
	Kind   string `json:"kind" help:"question, review, failed, stale or failing."`
	Title  string `json:"title" help:"Its title."`
	Text   string `json:"text,omitempty" help:"The start of the question or note."`
	Worker string `json:"worker,omitempty" help:"The worker that it comes from."`
}

// Answer answers a question or a failure, or gives a verdict.
type Answer struct {
	ID      string `json:"id" need:"true" ref:"any" help:"The work item or requirement."`
	Text    string `json:"text,omitempty" text:"true" doc:"The answer, or why it is rejected."`
	Verdict string `json:"verdict,omitempty" enum:"accept,reject" doc:"For work in review; accept also for a stale requirement."`
}

// Answered is the result of an Answer.
type Answered struct {
	Item      Entity   `json:"item" help:"The work item or requirement as it now stands, without its long text."`
	Unblocked []string `json:"unblocked" help:"The slugs of the other items that became ready."`
	Outcome
}

// Exchange is a question with its answer.
type Exchange struct {
	Question   string   `json:"question,omitempty" help:"The note with which the item was blocked."`
	Options    []string `json:"options,omitempty" help:"The answers that it offered."`
	Answer     string   `json:"answer" help:"The answer."`
	AnsweredBy string   `json:"answeredBy" help:"Who wrote it."`
}

// Age writes a span in its largest whole unit, as ParseSince reads it.
func Age(span time.Duration) string {
	const day = 24 * time.Hour
	switch {
	case span >= 2*day:
		return strconv.FormatInt(int64(span/day), 10) + "d"
	case span >= time.Hour:
		return strconv.FormatInt(int64(span/time.Hour), 10) + "h"
	}
	return strconv.FormatInt(int64(max(span, 0)/time.Minute), 10) + "m"
}
