package model

// Part narrows a view of work to a subtree, a milestone, or both.
type Part struct {
	ParentID    string `json:"parentId,omitempty" ref:"work_item" doc:"Only work below this item."`
	MilestoneID string `json:"milestoneId,omitempty" ref:"milestone" help:"Only work of this milestone."`
}

// Card is a work item as the board, the graph and the timeline show it.
type Card struct {
	Mention
	Version      int64   `json:"version" help:"Rises with each edit."`
	Ready        bool    `json:"ready,omitempty" help:"It can be claimed now."`
	Waiting      bool    `json:"waiting,omitempty" help:"It is not started, and waits for other work."`
	AssigneeName string  `json:"assigneeName,omitempty" help:"The assignee's name."`
	ClaimedBy    string  `json:"claimedBy,omitempty" help:"The agent whose lease on it is running."`
	Worker       string  `json:"worker,omitempty" help:"That agent's worker."`
	Labels       Strings `json:"labels,omitempty" help:"Its first labels, its own before its ancestors'."`

	Overdue   bool   `json:"overdue,omitempty" help:"It is unfinished, and past its due date."`
	StartDate string `json:"-"`
	// FinishedAt is 0 also where the date is only assumed.
	CreatedAt, FinishedAt Time    `json:"-"`
	DependsOn             Strings `json:"-"`

	// Parent has its title, and Progress counts the children, only on a board.
	Parent   Mention  `json:"-"`
	Progress Progress `json:"-"`
}

// Standing returns the card's status, with todo told apart into ready and waiting.
func (c Card) Standing() string {
	switch {
	case c.Ready:
		return "ready"
	case c.Waiting:
		return "waiting"
	}
	return c.Status
}

// Column is the work of one status.
type Column struct {
	Status string `json:"status" help:"The status."`
	Count  int64  `json:"count" help:"How many work items have it."`
	Cards  []Card `json:"cards" help:"The first of them: by priority, or if finished the latest first."`
}

// Board is work by status.
type Board struct {
	Columns []Column `json:"columns" help:"One for each status."`
	Remarks
}

// Cards is the work that a graph or a timeline draws.
type Cards struct {
	Cards []Card
	Remarks
}

// Goal is a milestone with its work by status.
type Goal struct {
	Mention
	Progress Progress
}

// Day is the amount of work at the end of a date.
type Day struct {
	Date            string
	Total, Finished int64
}
