package model

// WorkFilter narrows ready work.
type WorkFilter struct {
	Label       string `json:"label" help:"Only work with this label."`
	ParentID    string `json:"parentId" ref:"work_item" doc:"Only work below this item."`
	MilestoneID string `json:"milestoneId" ref:"milestone" help:"Only work of this milestone."`
}

// ClaimRequest asks for the best ready item, for one item, or for more time on a claim.
type ClaimRequest struct {
	ID           string `json:"id" ref:"work_item" doc:"Claim this item, or the task that fixes this issue."`
	ClaimID      string `json:"claimId" doc:"Renew this claim."`
	LeaseMinutes int    `json:"leaseMinutes" doc:"1 to 1440; default 60."`
	Resume       bool   `json:"resume" doc:"Get your claim on id again, if you lost its claimId."`
	Review       bool   `json:"review" doc:"Take another worker's finished work to review. End with done or rejected."`
	Supervised   bool   `json:"supervised" doc:"For runners: only its claimId can finish it."`
	WorkFilter
	// Provisional says that the caller will ask again if nothing is ready, so that this answer is not kept for its
	// idempotency key.
	Provisional bool `json:"-"`
}

// Why a claim gets no work.
const (
	ReasonFinished = "finished"
	ReasonWaiting  = "waiting"
	ReasonPaused   = "paused"
)

// Claimed is the result of a ClaimRequest.
type Claimed struct {
	Claimed   bool          `json:"claimed" help:"False if nothing is ready."`
	Reason    string        `json:"reason,omitempty" help:"Why nothing is ready. finished: no work is left. waiting: some is. paused: the project is on hold or archived."`
	Worker    string        `json:"worker,omitempty" help:"The name of the worker that holds the claim."`
	ClaimID   string        `json:"claimId,omitempty" help:"Pass it to work_finish, or to work_claim to renew."`
	ExpiresAt Time          `json:"expiresAt,omitempty" help:"When the lease ends."`
	Item      *Entity       `json:"item,omitempty" kind:"work_item" help:"The claimed item."`
	Context   *ClaimContext `json:"context,omitempty" help:"What is needed to start."`
	Outcome
}

// ClaimContext is what an agent needs in order to start without another call.
type ClaimContext struct {
	Rejection        *Comment   `json:"rejection,omitempty" help:"Why the work was last rejected. Meet this first."`
	ClosingNote      *Comment   `json:"closingNote,omitempty" help:"In a review, the note with which the work was finished."`
	Answers          []Exchange `json:"answers,omitempty" help:"The latest questions that were answered, oldest first."`
	Attempts         []Comment  `json:"attempts,omitempty" help:"The notes of the latest failed attempts, oldest first."`
	Evidence         []Evidence `json:"evidence,omitempty" help:"The item's own latest evidence."`
	Proving          string     `json:"proving,omitempty" help:"How to name commits and tests so that they count for the item and its requirements."`
	Issue            *Excerpt   `json:"issue,omitempty" help:"The issue that the item fixes."`
	Parents          []Excerpt  `json:"parents,omitempty" help:"The parent chain, nearest first."`
	Requirements     []Excerpt  `json:"requirements,omitempty" help:"The requirements linked to the item or its parents."`
	Standards        []Excerpt  `json:"standards,omitempty" help:"The standards of the project and the enterprise: those that share a label with the item, then those with none, then the rest."`
	StandardsOmitted int        `json:"standardsOmitted,omitempty" help:"How many more standards there are."`
	Children         []Excerpt  `json:"children,omitempty" help:"The item's children in order, with their closing notes."`
	Prerequisites    []Excerpt  `json:"prerequisites,omitempty" help:"The work that it waited for, with the closing notes."`
	Comments         []Comment  `json:"comments,omitempty" help:"The item's latest comments, oldest first."`
}

// Excerpt is a Mention with the start of its texts.
type Excerpt struct {
	Mention
	Description        string      `json:"description,omitempty" help:"Its description, cut if long."`
	AcceptanceCriteria string      `json:"acceptanceCriteria,omitempty" help:"Its acceptance criteria."`
	DetailedNotes      string      `json:"detailedNotes,omitempty" help:"A standard's detailed notes."`
	Note               string      `json:"note,omitempty" help:"The note with which it was finished."`
	Evidence           *[]Evidence `json:"evidence,omitempty" help:"The latest 5 pieces of its evidence."`
}

// Finish ends a claim.
type Finish struct {
	ClaimID string `json:"claimId" help:"The claim, from work_claim."`
	ID      string `json:"id" ref:"work_item" doc:"The item that you hold, in place of claimId."`
	Outcome string `json:"outcome" enum:"done,released,blocked,failed,review,rejected" doc:"Default done. released gives it back; blocked asks a person the note's question; failed counts an attempt; review asks for a verdict; rejected ends a review."`
	Note    string `json:"note" text:"true" doc:"What was done, for whoever comes next. Becomes a comment."`
}

// Ending is a Finish with what comes with it.
type Ending struct {
	Finish
	Options []string `json:"options" doc:"With blocked: answers to choose from."`
	EvidenceReport
	Usage Usage `json:"usage" help:"For runners: the tokens and the cost of the attempt."`
}

// Finished is the result of a Finish.
type Finished struct {
	Item      Entity   `json:"item" kind:"work_item" help:"The item as it now stands, without its long text."`
	Unblocked []string `json:"unblocked" help:"The slugs of the items that became ready."`
	Outcome
}

// WorkRange chooses a page of the unfinished work that a claim with the same filter chooses from.
type WorkRange struct {
	WorkFilter
	Paging
}

// WorkPreview is what a claim on an item would return.
type WorkPreview struct {
	Item    Entity       `json:"item" kind:"work_item" help:"The item."`
	Context ClaimContext `json:"context" help:"What is needed to start."`
	Remarks
}
