package model

// Brief says where a project stands.
type Brief struct {
	Project    Mention          `json:"project" help:"The project, or the enterprise where the scope has none."`
	Worker     string           `json:"worker,omitempty" help:"The calling worker's name, once it has changed something."`
	Mine       []Holding        `json:"mine,omitempty" help:"The calling worker's claims. work_claim with resume gives one again."`
	Counts     Counts           `json:"counts" help:"Work items by status, and other totals."`
	Inbox      []InboxBrief     `json:"inbox,omitempty" help:"The first of what needs a person."`
	Since      *Activity        `json:"since,omitempty" help:"What happened since the given time."`
	Claims     []Holding        `json:"claims,omitempty" help:"The claims whose leases run longest."`
	Ready      []Mention        `json:"ready,omitempty" help:"The top of the caller's ready work."`
	Blocked    []Mention        `json:"blocked,omitempty" help:"Work that is held by hand, or has run out of attempts."`
	Overdue    []Mention        `json:"overdue,omitempty" help:"Unfinished work that is past its due date."`
	Issues     []Mention        `json:"openIssues,omitempty" help:"Open issues, by priority."`
	Stale      []Mention        `json:"staleRequirements,omitempty" help:"Requirements that were reworded after their work was done."`
	Milestones []MilestoneBrief `json:"milestones,omitempty" help:"The next milestones."`
	Changes    []ChangeBrief    `json:"latestChanges,omitempty" help:"The latest changes, newest first."`
	Totals     SectionTotals    `json:"totals" help:"How many entries each section has in all; absent for none."`
	Remarks
}

// SectionTotals count what the sections of a Brief show the first few of.
type SectionTotals struct {
	Mine       int64 `json:"mine,omitempty" help:"The calling worker's claims."`
	Inbox      int64 `json:"inbox,omitempty" help:"What needs a person."`
	Claims     int64 `json:"claims,omitempty" help:"All claims, lapsed ones too."`
	Ready      int64 `json:"ready,omitempty" help:"Ready work, whomever it is assigned to."`
	Blocked    int64 `json:"blocked,omitempty" help:"Blocked work."`
	Overdue    int64 `json:"overdue,omitempty" help:"Overdue work."`
	Issues     int64 `json:"openIssues,omitempty" help:"Open issues."`
	Stale      int64 `json:"staleRequirements,omitempty" help:"Stale requirements."`
	Milestones int64 `json:"milestones,omitempty" help:"Milestones that are not complete."`
}

// Activity is what happened to work items and issues since some time. Each list has the latest first.
type Activity struct {
	From     Time           `json:"from" help:"The time that it counts from."`
	Finished []Mention      `json:"finished,omitempty" help:"What was done, cancelled or closed, and still is."`
	Created  []Mention      `json:"created,omitempty" help:"What was created."`
	Blocked  []Mention      `json:"blocked,omitempty" help:"What was blocked, and still is."`
	Reopened []Mention      `json:"reopened,omitempty" help:"What had been finished, and no longer is."`
	Totals   ActivityTotals `json:"totals" help:"How many each list has in all."`
}

// ActivityTotals count what an Activity shows the first few of.
type ActivityTotals struct {
	Finished int64 `json:"finished" help:"Finished."`
	Created  int64 `json:"created" help:"Created."`
	Blocked  int64 `json:"blocked" help:"Blocked."`
	Reopened int64 `json:"reopened" help:"Reopened."`
}

// Counts are the totals of a Brief.
type Counts struct {
	Progress
	Ready      int64 `json:"ready" help:"Work items that someone can claim now."`
	Overdue    int64 `json:"overdue" help:"Unfinished work items past their due date."`
	OpenIssues int64 `json:"openIssues" help:"Issues that are Open or InProgress."`
	Inbox      int64 `json:"inbox,omitempty" help:"Things that need a person."`
}

// Holding is a claim as others see it.
type Holding struct {
	Mention
	ClaimedBy string `json:"claimedBy" help:"The agent's name."`
	Worker    string `json:"worker,omitempty" help:"The worker's name."`
	ExpiresAt Time   `json:"expiresAt" help:"When the lease ends."`
	Lapsed    bool   `json:"lapsed,omitempty" help:"The lease has ended, so others may take the item."`
}

// MilestoneBrief is a milestone with its progress.
type MilestoneBrief struct {
	Mention
	Total    int64 `json:"total" help:"Its work items."`
	Finished int64 `json:"finished" help:"Those that are done or cancelled."`
}

// ChangeBrief is a change in one line.
type ChangeBrief struct {
	ID      string `json:"change_id" help:"Names the change."`
	At      Time   `json:"at" help:"When it was made."`
	Agent   string `json:"agentName" help:"Who made it."`
	Worker  string `json:"worker,omitempty" help:"Which of its workers."`
	Tool    string `json:"tool" help:"With what."`
	Subject string `json:"slug,omitempty" help:"The first entity that it changed."`
}
