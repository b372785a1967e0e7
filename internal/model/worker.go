package model

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// MaxWorkerLabel is the most characters that the label of a worker may have.
const MaxWorkerLabel = 64

// CheckWorkerLabel refuses a label that could not be shown and typed as a worker's name. "" is no label.
func CheckWorkerLabel(label string) error {
	switch {
	case utf8.RuneCountInString(label) > MaxWorkerLabel:
		return Errorf(TooLarge, "worker has %d characters; the limit is %d.", utf8.RuneCountInString(label), MaxWorkerLabel)
	case !utf8.ValidString(label) || strings.ContainsFunc(label, isUnprintable) || label != strings.TrimSpace(label):
		return Errorf(Invalid, "worker must be printable text with no space around it, not %s.", Quote(label))
	case strings.EqualFold(label, "me"):
		return Errorf(Invalid, "worker cannot be called me, which stands for whoever is calling. Choose another name.")
	}
	return nil
}

// WorkerStem shortens an agent's name to the word with which the names of its workers begin.
func WorkerStem(agent string) string {
	const mostChars = 24
	words := strings.FieldsFunc(strings.ToLower(agent), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	if len(words) == 0 {
		return "worker"
	}
	stem := []rune(strings.Join(words, "-"))
	return strings.TrimSuffix(string(stem[:min(len(stem), mostChars)]), "-")
}

// WorkerKey returns what tells the request's worker apart from other copies of its agent, or "" if nothing does.
func (r *Request) WorkerKey() string {
	switch {
	case r.Worker != "":
		return "label " + r.Worker
	case r.Conversation != "":
		return "conversation " + r.Conversation
	case r.ContextKey() != "":
		return "session " + r.ContextKey()
	}
	return ""
}

// StopKind is the kind of the child record that says that a worker is stopped. Its text is the worker's name.
var StopKind = &ChildKind{Name: "stoppedWorker", Code: "STOP", On: []Kind{Enterprise}}

// WorkerFilter chooses workers.
type WorkerFilter struct {
	Since string `json:"since" doc:"Those active since then: 7d by default, 24h, or a date."`
	Limit int    `json:"limit" help:"How many workers: 50 by default, 200 at most."`
}

// Worker is one running copy of an agent, as its supervisor sees it.
type Worker struct {
	Name       string        `json:"name" help:"Its name, such as claude-7."`
	Agent      string        `json:"agentName" help:"The agent that it is a copy of."`
	Person     string        `json:"personName,omitempty" help:"The person that it acts for."`
	Stopped    bool          `json:"stopped,omitempty" help:"Its writes are refused."`
	Claims     []WorkerClaim `json:"claims,omitempty" help:"What it holds; the first 10."`
	LastChange *ChangeBrief  `json:"lastChange,omitempty" help:"Its latest change."`
	LastNote   *Comment      `json:"lastNote,omitempty" help:"Its latest note or comment, cut if long."`
	Finished   int64         `json:"finished" help:"How many of its claims in that time it ended as done or for review."`
	Failed     int64         `json:"failed" help:"How many it ended as failed."`
	Usage      Usage         `json:"usage,omitzero" help:"What those claims have used, where a runner recorded it."`
}

// WorkerClaim is a claim with its age.
type WorkerClaim struct {
	Holding
	Since Time   `json:"since" help:"When it was claimed."`
	Held  string `json:"held" help:"For how long, such as 5m or 3h."`
	// Version is the item's, and InReview says that the claim is a reviewer's.
	Version  int64 `json:"-"`
	InReview bool  `json:"-"`
}

// Workers is a list of workers.
type Workers struct {
	Items []Worker `json:"items" help:"Those that hold a claim, and then the others, each with the latest active first."`
	Remarks
}

// Len returns the number of workers.
func (w *Workers) Len() int { return len(w.Items) }

// Keep ends the list after n workers.
func (w *Workers) Keep(n int) { w.Items = w.Items[:n] }

// WorkerState is the result of stopping a worker, or of letting it in again.
type WorkerState struct {
	Name     string   `json:"name" help:"The worker's name."`
	Stopped  bool     `json:"stopped" help:"Whether its writes are now refused."`
	Released []string `json:"released,omitempty" help:"The slugs of the items whose claims were released."`
	Outcome
}
