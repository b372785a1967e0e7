package runner

import (
	"context"
	"fmt"
	"slices"

	"project-mcp/internal/model"
	"project-mcp/internal/terminal"
)

// tally adds up the results of a run.
type tally struct {
	landed []model.Mention
	// failed counts the failed attempts at each item since it last landed or asked, and failures all of them.
	failed     map[string]int
	failures   int
	usage      model.Usage
	unobserved bool
}

func (t *tally) record(res result) {
	t.usage.Add(res.usage)
	t.unobserved = t.unobserved || res.unobserved
	switch {
	case res.landing != nil:
		t.landed = slices.DeleteFunc(t.landed, func(earlier model.Mention) bool { return earlier.Slug == res.item })
		t.landed = append(t.landed, model.Mention{Slug: res.item, Title: model.Cut(res.title, model.MentionChars), Status: res.status})
		delete(t.failed, res.item)
	case res.outcome == model.Blocked:
		delete(t.failed, res.item)
	case res.outcome == model.Failed:
		t.failed[res.item]++
		t.failures++
	}
}

func (t *tally) refund(slug string) {
	t.failed[slug]--
	t.failures--
}

// Summary is what a run has done, and what is left in its range. Each unfinished item is in one of Failed, ForPerson and
// Left.
type Summary struct {
	// Finished says that all work in the range is.
	Finished bool            `json:"finished"`
	Landed   []model.Mention `json:"landed"`
	// Failed holds the items whose attempts in this run failed.
	Failed []model.Mention `json:"failed"`
	// ForPerson holds the others that are blocked or in review.
	ForPerson      []model.Mention `json:"waitingForPerson"`
	Left           int             `json:"left"`
	FailedAttempts int             `json:"failedAttempts"`
	Usage          model.Usage     `json:"usage"`
	// Unobserved says that the tracker took commits only as reported, and no check.
	Unobserved bool   `json:"unobserved,omitempty"`
	Branch     string `json:"branch"`
	// Merge is the command that merges the branch, or "" if HEAD has all of it.
	Merge string `json:"merge,omitempty"`
}

func (d *dispatcher) summarize(ctx context.Context) (*Summary, error) {
	s := &Summary{
		Landed: append([]model.Mention{}, d.tally.landed...), Failed: []model.Mention{}, ForPerson: []model.Mention{},
		FailedAttempts: d.tally.failures, Usage: d.tally.usage, Unobserved: d.tally.unobserved, Branch: d.Into,
	}
	if tip, err := d.repo.tip(context.WithoutCancel(ctx)); err == nil {
		if merged, _ := d.repo.shared(nil).IsAncestor(context.WithoutCancel(ctx), tip, d.repo.head); !merged { // There may be no HEAD.
			s.Merge = "git merge " + model.ShellWord(d.Into)
		}
	}
	if isOutage(d.err) {
		return s, d.err
	}
	unfinished, err := d.tracker.unfinished(ctx, d.Filter)
	s.Finished = err == nil
	for _, item := range unfinished {
		if _, taken := d.taken[item.Slug]; taken || !d.isFull() { // --max-tasks narrows the range to what was taken.
			s.Finished = false
		}
		switch {
		case d.tally.failed[item.Slug] > 0:
			s.Failed = append(s.Failed, item.Mention())
		case item.Status == model.Blocked || item.Status == model.InReview:
			s.ForPerson = append(s.ForPerson, item.Mention())
		default:
			s.Left++
		}
	}
	return s, err
}

// Print writes the summary for a person.
func (s *Summary) Print(w *terminal.Writer) {
	w.Line()
	w.Line(terminal.Bold.Of("Landed: "), plain(fmt.Sprintf("%d on %s", len(s.Landed), s.Branch)))
	w.Line(terminal.Bold.Of("Failed: "), plain(fmt.Sprintf("%d (%s in all)", len(s.Failed), model.Counted(s.FailedAttempts, "failed attempt"))))
	printItems(w, s.Failed)
	waiting := fmt.Sprint(len(s.ForPerson))
	outOfAttempts := len(slices.DeleteFunc(slices.Clone(s.Failed), func(item model.Mention) bool { return item.Status != model.Blocked }))
	if outOfAttempts > 0 {
		waiting += fmt.Sprintf(", and %d of the failed", outOfAttempts)
	}
	w.Line(terminal.Bold.Of("Waiting for a person: "), plain(waiting))
	printItems(w, s.ForPerson)
	if len(s.ForPerson)+outOfAttempts > 0 {
		w.Line(terminal.Dim.Of("  project-mcp inbox shows what each needs."))
	}
	if s.Left > 0 {
		w.Line(terminal.Bold.Of("Also unfinished: "), plain(fmt.Sprint(s.Left)))
	}
	w.Line(terminal.Bold.Of("Cost: "), plain(describeUsage(s.Usage)))
	if s.Unobserved {
		w.Linef("Commits are recorded as reported, and checks not at all: observed evidence takes a person, or a token made with --verify.")
	}
	if s.Merge != "" {
		w.Line(terminal.Bold.Of("To merge: "), plain(s.Merge))
	}
}

func printItems(w *terminal.Writer, items []model.Mention) {
	const most = 20
	table := terminal.Table{Indent: 2, Columns: []terminal.Column{{}, {}, {Fit: terminal.Shrinks}}}
	for _, item := range items[:min(len(items), most)] {
		table.Add(terminal.Cyan.Of(model.ShortSlug(item.Slug)), plain(item.Status), plain(item.Title))
	}
	w.Table(&table)
	if len(items) > most {
		w.Linef("  and %d more", len(items)-most)
	}
}

func describeUsage(usage model.Usage) string {
	tokens := fmt.Sprintf("%d tokens in, %d out", usage.InputTokens, usage.OutputTokens)
	switch {
	case usage == model.Usage{}:
		return "not reported"
	case usage.CostUSD == 0:
		return tokens
	}
	return fmt.Sprintf("$%.2f (%s)", usage.CostUSD, tokens)
}
