package model

// How far a requirement is met.
const (
	Unplanned  = "unplanned"
	HasPlan    = "planned"
	AtRisk     = "at-risk"
	Delivered  = "delivered"
	Stale      = "stale"
	InDelivery = InProgress
)

// Coverages lists them.
var Coverages = OneOf(Unplanned, HasPlan, InDelivery, AtRisk, Delivered, Stale)

// TraceFilter chooses requirements.
type TraceFilter struct {
	ID          string `json:"id" ref:"requirement" doc:"Only this requirement and those below it."`
	MilestoneID string `json:"milestoneId" ref:"milestone" help:"Only the requirements of this milestone."`
	Coverage    string `json:"coverage" enum:"unplanned,planned,in-progress,at-risk,delivered,stale" help:"Only requirements with this coverage."`
	Proof       string `json:"proof" enum:"none,failing,outdated,passing" help:"Only requirements with this proof."`
	Paging
}

// Traced is one requirement with what delivers it.
type Traced struct {
	ID       string `json:"id" help:"The UUID."`
	Slug     string `json:"slug" help:"The slug."`
	Title    string `json:"title" help:"The title."`
	Parent   string `json:"parentRequirementId,omitempty" help:"The requirement that it is part of."`
	Coverage string `json:"coverage" help:"unplanned, planned, in-progress, at-risk, delivered or stale."`
	Proven
	Progress *Progress `json:"progress,omitempty" help:"The work linked to it and to those below it, with all below that work, by status."`
	Work     []Mention `json:"work,omitempty" help:"The first 10 work items linked to it."`
	Issues   []Mention `json:"issues,omitempty" help:"The first 10 issues linked to it."`
	Systems  []Mention `json:"systems,omitempty" help:"The systems linked to it, with their role as status."`
}

// TracePage is a page of the requirement trace.
type TracePage struct {
	Page[Traced]
	Counts      map[string]int `json:"counts" help:"How many of the chosen requirements have each coverage, over all pages."`
	ProofCounts ProofCounts    `json:"proofCounts" help:"The same for each proof."`
}
