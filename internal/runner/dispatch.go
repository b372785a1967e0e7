package runner

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"project-mcp/internal/model"
)

const (
	// pollEvery is how often an idle worker looks for work that others have made ready.
	pollEvery = time.Second
	// maxGiveBacks is how often an item may come back with no attempt counted, before a person is asked.
	maxGiveBacks = 3
	// maxRefusals is how many claims in a row may be refused. Others that are quicker explain only a few.
	maxRefusals = 50
)

// dispatcher claims work for idle workers, and collects their results. Only the goroutine of run uses it.
type dispatcher struct {
	*runner
	// idle holds the labels of the workers that have no attempt, and have not been stopped.
	idle []string
	// running holds the attempts under way by their ids, and passedOver the ids of those that this run cannot recover.
	running    map[string]*attempt
	passedOver map[string]bool
	results    chan finishedAttempt
	// attempts counts all requests for a claim, and refusals those since the last that got one.
	attempts, refusals int
	// taken holds each item that this run has claimed, with how often it has come back uncounted.
	taken   map[string]int
	breaker breaker
	tally   tally
	// err is why nothing more is claimed.
	err error
}

type finishedAttempt struct {
	attempt *attempt
	result
}

func newDispatcher(r *runner) *dispatcher {
	d := &dispatcher{runner: r, running: map[string]*attempt{}, passedOver: map[string]bool{}, taken: map[string]int{}, results: make(chan finishedAttempt, r.Workers)}
	d.tally.failed = map[string]int{}
	for n := range r.Workers {
		d.idle = append(d.idle, fmt.Sprintf("run-%s-%d", r.id, n+1))
	}
	return d
}

func (d *dispatcher) run(ctx context.Context) (*Summary, error) {
	d.announce(ctx)
	stopDisplay := d.display.start(ctx, d.countUnfinished)
	poll := time.NewTicker(pollEvery)
	defer poll.Stop()
	drain := d.Drain
	for {
		expectsWork := d.mayClaim(ctx) && d.dispatch(ctx)
		if len(d.running) == 0 && !expectsWork {
			break
		}
		select {
		case finished := <-d.results:
			d.collect(finished)
		case <-drain:
			drain = nil
			if len(d.running) > 0 && ctx.Err() == nil {
				d.display.notice("Nothing more is claimed, and running agents may finish. Interrupt again to stop them.")
			}
		case <-poll.C:
		}
	}
	if d.breaker.tripped() {
		d.err = errors.Join(d.err, d.refund(ctx))
	}
	stopDisplay()
	summary, err := d.summarize(ctx)
	if d.err != nil {
		return summary, d.err
	}
	return summary, err
}

func (d *dispatcher) mayClaim(ctx context.Context) bool {
	return d.err == nil && ctx.Err() == nil && !closed(d.Drain) && !d.breaker.tripped()
}

// dispatch gives each idle worker an item, and reports whether more work may come without this run's doing.
func (d *dispatcher) dispatch(ctx context.Context) bool {
	// This comes before the look for work, so that an attempt which ends in between is not missed.
	othersBusy, err := d.recoverAll(ctx)
	for more := true; more && err == nil && len(d.idle) > 0 && d.mayClaim(ctx); {
		more, err = d.startNext(ctx)
	}
	if err != nil {
		d.fail(err)
	}
	if len(d.running) > 0 || !d.mayClaim(ctx) {
		return false
	}
	if err != nil || d.Watch && !d.isFull() {
		return true
	}
	if !othersBusy || d.isFull() {
		return false
	}
	left, err := d.countUnfinished(ctx)
	return left > 0 || err != nil
}

// fail ends the claiming, unless a run that watches can wait for the tracker to come back.
func (d *dispatcher) fail(err error) {
	if d.Watch && isOutage(err) {
		d.display.notice("%v", err)
	} else if d.err == nil {
		d.err = err
	}
}

func (d *dispatcher) isFull() bool { return d.MaxTasks > 0 && len(d.taken) >= d.MaxTasks }

// choose returns the request for the next claim, or nil if there is nothing to take. It only reads.
func (d *dispatcher) choose(ctx context.Context) (*claimArgs, error) {
	limit := len(d.running) + len(d.breaker.streak) + 1
	if d.isFull() {
		limit = model.MaxPageSize
	}
	offers, err := d.tracker.as(d.idle[0]).offers(ctx, d.Filter, limit)
	if err != nil || len(offers) == 0 {
		return nil, err
	}
	offers = slices.DeleteFunc(offers, func(offer model.Entity) bool {
		_, taken := d.taken[offer.Slug]
		return d.isRunning(offer.Slug) || d.isFull() && !taken
	})
	if len(offers) == 0 {
		return nil, nil
	}
	unsuspected := slices.IndexFunc(offers, func(offer model.Entity) bool { return !d.breaker.suspects(offer.Slug) })
	return &claimArgs{ID: offers[max(0, unsuspected)].Slug}, nil
}

// isRunning is true of an offered item if its attempt has yet to notice that the claim has ended or lapsed.
func (d *dispatcher) isRunning(slug string) bool {
	for _, a := range d.running {
		if a.claim.Item.Slug == slug {
			return true
		}
	}
	return false
}

// startNext claims an item for the first idle worker, and reports whether another try is worth it.
func (d *dispatcher) startNext(ctx context.Context) (more bool, err error) {
	request, err := d.choose(ctx)
	if request == nil {
		return false, err
	}
	request.Key = uuid.NewString()
	d.attempts++
	j := &journal{Project: d.project.ID, Worker: d.idle[0], Request: *request}
	if err := j.create(d.repo.path("attempts"), fmt.Sprintf("%s-%d", d.id, d.attempts)); err != nil {
		return false, err
	}
	claim, err := d.requestClaim(ctx, j)
	switch {
	case err != nil && !isRefusal(err): // It may have been claimed all the same, which recovery finds out.
		j.lock.release()
		return false, err
	case model.CodeOf(err) == model.Forbidden:
		d.retire(err)
		return true, j.remove()
	case !claim.Claimed && d.refusals >= maxRefusals:
		return false, errors.Join(errors.New("work is offered, but cannot be claimed"), err, j.remove())
	case !claim.Claimed:
		d.refusals++
		return true, j.remove()
	}
	d.refusals = 0
	d.start(ctx, worktree{j, d.repo}, claim)
	return true, nil
}

// requestClaim makes a journal's request, and records the claim that it gets.
func (d *dispatcher) requestClaim(ctx context.Context, j *journal) (model.Claimed, error) {
	claim, err := d.tracker.as(j.Worker).claim(ctx, j.Request)
	if err != nil || !claim.Claimed {
		return model.Claimed{}, err
	}
	return claim, j.recordClaim(claim)
}

// retire takes the first idle worker out of the run, which the tracker has refused.
func (d *dispatcher) retire(refusal error) {
	d.display.notice("The worker %s takes no more work: it has been stopped, or may not claim.", d.idle[0])
	d.idle = d.idle[1:]
	if len(d.idle)+len(d.running) == 0 {
		d.err = fmt.Errorf("no worker is left; the last was told: %w", refusal)
	}
}

func (d *dispatcher) start(ctx context.Context, tree worktree, claim model.Claimed) {
	giveBacks := d.taken[tree.Item]
	if giveBacks >= maxGiveBacks {
		d.taken[tree.Item] = 0
		question := fmt.Sprintf("This item came back %d times in one run, with no attempt counted. What should its agent do?", maxGiveBacks)
		d.record(d.endAttempt(ctx, tree, ending{outcome: model.Blocked, reason: question}))
		return
	}
	d.taken[tree.Item] = giveBacks
	d.idle = d.idle[1:]
	a := &attempt{runner: d.runner, tree: tree, claim: claim, held: newClaimWatch(d.tracker.as(tree.Worker), claim, d.Workers)}
	d.running[tree.id] = a
	d.display.started(tree.Worker, *claim.Item)
	go func() { d.results <- finishedAttempt{a, a.run(ctx)} }()
}

func (d *dispatcher) collect(finished finishedAttempt) {
	tree := finished.attempt.tree
	delete(d.running, tree.id)
	d.idle = append(d.idle, tree.Worker)
	if finished.outcome == "" || finished.outcome == model.Released {
		d.taken[tree.Item]++
	}
	d.breaker.record(finished.result)
	d.record(finished.result)
}

func (d *dispatcher) record(res result) {
	d.tally.record(res)
	d.display.ended(res, &d.tally)
	if res.err != nil {
		d.fail(res.err)
	}
}

func (r *runner) countUnfinished(ctx context.Context) (int, error) {
	left, err := r.tracker.unfinished(ctx, r.Filter)
	return len(left), err
}

// announce says where the work goes, and warns of what the user may not expect.
func (r *runner) announce(ctx context.Context) {
	r.display.notice("Working on %s, into the branch %s.", r.project.Heading(), r.Into)
	if r.Check == "" {
		r.display.notice("There is no --check, so work lands untested.")
	}
	tip, _ := r.repo.tip(ctx) // The first attempt reports a fault.
	if has, err := r.repo.shared(nil).IsAncestor(ctx, r.repo.head, tip); err == nil && !has {
		r.display.notice("%s lacks some commits of HEAD, which agents will not see. Merge the two, or give another --into.", r.Into)
	}
}
