package runner

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"time"

	"project-mcp/internal/client"
	"project-mcp/internal/model"
)

const (
	leaseMinutes = 5
	lease        = leaseMinutes * time.Minute
	// outageLimit is how long a call is repeated while the tracker does not answer.
	outageLimit = 2 * time.Minute
)

// tracker makes the runner's calls. Each of them is safe to repeat.
type tracker struct{ client client.Client }

func (t tracker) as(worker string) tracker { return tracker{t.client.WithWorker(worker)} }

// isOutage reports whether the same call may succeed later.
func isOutage(err error) bool {
	refusal, ok := errors.AsType[*model.Error](err)
	return ok && (refusal.Code == model.Unavailable || refusal.Code == model.RateLimited)
}

// isRefusal reports whether the tracker has decided against a call, for a reason that lies in its data.
func isRefusal(err error) bool {
	return slices.Contains([]model.Code{model.Conflict, model.Forbidden, model.NotFound, model.OutOfScope}, model.CodeOf(err))
}

// call repeats a call through an outage. The end of ctx ends the repeats but not a call, whose effect would be unknown.
func call[Out, In any](ctx context.Context, t tracker, tool string, arguments In) (Out, error) {
	began := time.Now()
	for pause := 200 * time.Millisecond; ; pause = min(2*pause, 5*time.Second) {
		out, err := client.Call[Out](context.WithoutCancel(ctx), t.client, tool, arguments)
		if !isOutage(err) || time.Since(began) > outageLimit {
			return out, err
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return out, err
		}
	}
}

// connect finds the project, and checks the filter. It does not wait for a tracker that is away.
func connect(ctx context.Context, c client.Client, filter model.WorkFilter) (tracker, model.Entity, error) {
	next, err := client.Call[struct {
		Scope string `json:"scope_slug"`
	}](ctx, c, "work_next", nextArgs{WorkFilter: filter, Limit: 1})
	if err != nil {
		return tracker{}, model.Entity{}, err
	}
	t := tracker{c.WithScope(next.Scope).WithWorker("")}
	project, err := client.Call[model.Entity](ctx, t.client, "project_get_info", struct{}{})
	if err == nil && project.ID == "" {
		err = errors.New("a run works in one project: run `project-mcp init` in the repository, or give --scope")
	}
	return t, project, err
}

type idArgs struct {
	ID string `json:"id"`
}

type nextArgs struct {
	model.WorkFilter
	Limit int `json:"limit"`
}

// offers returns the ready work, best first.
func (t tracker) offers(ctx context.Context, filter model.WorkFilter, limit int) ([]model.Entity, error) {
	page, err := call[model.Page[model.Entity]](ctx, t, "work_next", nextArgs{filter, min(limit, model.MaxPageSize)})
	return page.Items, err
}

type listArgs struct {
	ID string `json:"id,omitempty"`
	// The filter is a pointer, so that a list without one is sent none of its members.
	*model.WorkFilter
	model.Paging
}

// listAll reads every page of a list.
func listAll[T any](ctx context.Context, t tracker, tool string, arguments listArgs) (all []T, err error) {
	arguments.Limit = model.MaxPageSize
	for {
		page, err := call[model.Page[T]](ctx, t, tool, arguments)
		all = append(all, page.Items...)
		if err != nil || page.Next == nil {
			return all, err
		}
		arguments.Cursor = *page.Next
	}
}

// unfinished returns the work that is left in a range.
func (t tracker) unfinished(ctx context.Context, filter model.WorkFilter) ([]model.Entity, error) {
	return listAll[model.Entity](ctx, t, "work_range", listArgs{WorkFilter: &filter})
}

// claimArgs asks for a new claim. With the same key, it gets the same answer.
type claimArgs struct {
	ID  string `json:"id"`
	Key string `json:"idempotency_key"`
}

// slugPattern passes only what is harmless in a branch's name, whatever a server sends.
var slugPattern = regexp.MustCompile(`^E\d{1,18}-P\d{1,18}-WI\d{1,18}$`)

func (t tracker) claim(ctx context.Context, arguments claimArgs) (model.Claimed, error) {
	claim, err := call[model.Claimed](ctx, t, "work_claim", struct {
		claimArgs
		Supervised   bool `json:"supervised"`
		LeaseMinutes int  `json:"leaseMinutes"`
	}{arguments, true, leaseMinutes})
	if err == nil && claim.Claimed && (claim.Item == nil || claim.Context == nil || !slugPattern.MatchString(claim.Item.Slug)) {
		return model.Claimed{}, fmt.Errorf("%s answered a claim with no work item's slug", t.client.PagesURL())
	}
	return claim, err
}

// renew returns the new end of a claim's lease.
func (t tracker) renew(ctx context.Context, claimID string) (model.Time, error) {
	claim, err := call[model.Claimed](ctx, t, "work_claim", struct {
		ClaimID      string `json:"claimId"`
		LeaseMinutes int    `json:"leaseMinutes"`
	}{claimID, leaseMinutes})
	return claim.ExpiresAt, err
}

func (t tracker) item(ctx context.Context, slug string) (model.Detail, error) {
	fetched, err := call[struct {
		Metadata model.Detail `json:"metadata"`
	}](ctx, t, "fetch", idArgs{slug})
	return fetched.Metadata, err
}

type finishArgs struct {
	ClaimID string      `json:"claimId"`
	Outcome string      `json:"outcome"`
	Note    string      `json:"note,omitempty"`
	Commits []string    `json:"commits,omitempty"`
	Usage   model.Usage `json:"usage,omitzero"`
}

func (t tracker) finish(ctx context.Context, arguments finishArgs) (model.Finished, error) {
	arguments.Note = model.Cut(model.Storable(arguments.Note), model.MaxText)
	return call[model.Finished](ctx, t, "work_finish", arguments)
}
