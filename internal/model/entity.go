package model

import (
	"cmp"
	"database/sql/driver"
	"encoding/json"
)

// Entity is anything with a slug. Its kind's Family says which of the Values it uses.
type Entity struct {
	ID         string `json:"id,omitempty" db:"id" help:"The UUID."`
	Slug       string `json:"slug,omitempty" db:"slug" help:"The short id, which never changes."`
	Kind       Kind   `json:"-" db:"kind"`
	Enterprise string `json:"-" db:"enterprise"`
	Values
	AssigneeName string   `json:"assigneeName,omitempty" db:"-" help:"The assignee's name."`
	Urgency      string   `json:"urgency,omitempty" db:"-" only:"work_item" help:"The higher priority of the work that waits for it, by which it is offered."`
	WaitsFor     []string `json:"waitsFor,omitempty" db:"-" only:"work_item" help:"In a list, the first few items that keep it from being ready, or the date that it is deferred to."`
	Depth        int      `json:"depth,omitempty" db:"-" only:"work_item" help:"In a list with under, how many levels below that item it is."`
	Version      int64    `json:"version,omitempty" db:"version" help:"Rises with each edit."`
	CreatedAt    Time     `json:"createdAt,omitempty" db:"created_at" help:"When it was created."`
	UpdatedAt    Time     `json:"updatedAt,omitempty" db:"updated_at" help:"When it was last edited."`
}

// Values holds the fields of every kind. A zero value is an absent one, in arguments, rows and results alike.
//
// A reference is whatever the caller wrote on the way in, and a slug once stored. Labels are texts outside the
// store, and the slugs of their keywords inside it.
type Values struct {
	Title              string  `json:"title,omitempty" db:"title"`
	Name               string  `json:"name,omitempty" db:"name"`
	Label              string  `json:"label,omitempty" db:"label"`
	Description        string  `json:"description,omitempty" db:"description"`
	AcceptanceCriteria string  `json:"acceptanceCriteria,omitempty" db:"acceptance_criteria"`
	DetailedNotes      string  `json:"detailedNotes,omitempty" db:"detailed_notes"`
	Notes              string  `json:"notes,omitempty" db:"notes"`
	TechStack          Object  `json:"techStack,omitempty" db:"tech_stack"`
	Level              string  `json:"level,omitempty" db:"level"`
	Status             string  `json:"status,omitempty" db:"status"`
	State              string  `json:"state,omitempty" db:"state"`
	Priority           string  `json:"priority,omitempty" db:"priority"`
	Severity           string  `json:"severity,omitempty" db:"severity"`
	Ordering           string  `json:"ordering,omitempty" db:"ordering"`
	Scope              string  `json:"scope,omitempty" db:"scope"`
	Category           string  `json:"category,omitempty" db:"category"`
	AssetTypeID        string  `json:"assetTypeId,omitempty" db:"asset_type"`
	ResourceKind       string  `json:"kind,omitempty" db:"resource_kind"`
	Role               Role    `json:"role,omitempty" db:"role"`
	Email              string  `json:"email,omitempty" db:"email"`
	Aliases            Strings `json:"aliases,omitempty" db:"aliases"`
	OAuth2Sub          string  `json:"oauth2Sub,omitempty" db:"oauth2_sub"`
	URN                string  `json:"urn,omitempty" db:"urn"`
	TagVersion         string  `json:"tagVersion,omitempty" db:"tag_version"`
	Date               string  `json:"date,omitempty" db:"release_date"`
	StartDate          string  `json:"startDate,omitempty" db:"start_date"`
	DueDate            string  `json:"dueDate,omitempty" db:"due_date"`
	DeferUntil         string  `json:"deferUntil,omitempty" db:"defer_until"`
	Policy             Policy  `json:"policy,omitzero" db:"policy"`
	EffortHours        float64 `json:"effortHours,omitempty" db:"effort_hours"`

	ProjectID           string `json:"projectId,omitempty" db:"project"`
	ParentID            string `json:"parentId,omitempty" db:"parent"`
	ParentRequirementID string `json:"parentRequirementId,omitempty" db:"parent_requirement"`
	Assignee            string `json:"assignee,omitempty" db:"assignee"`
	DomainID            string `json:"domainId,omitempty" db:"domain"`
	MilestoneID         string `json:"milestoneId,omitempty" db:"milestone"`
	ReleaseID           string `json:"releaseId,omitempty" db:"in_release"`
	WorkItemID          string `json:"workItemId,omitempty" db:"work_item"`
	Fixes               string `json:"fixes,omitempty" db:"fixes"`
	FoundIn             string `json:"foundIn,omitempty" db:"found_in"`
	ThumbnailAssetID    string `json:"thumbnailAssetId,omitempty" db:"thumbnail"`

	Labels                   Strings `json:"labels,omitempty" db:"labels"`
	DependsOn                Strings `json:"dependsOn,omitempty" db:"depends_on"`
	RequirementIDs           Strings `json:"requirementIds,omitempty" db:"requirements"`
	DependencyRequirementIDs Strings `json:"dependencyRequirementIds,omitempty" db:"dependency_requirements"`
	MemberIDs                Strings `json:"memberIds,omitempty" db:"members"`

	SourceID       string `json:"sourceId,omitempty" db:"source_id"`
	Position       int64  `json:"-" db:"position"`
	Claim          string `json:"-" db:"claim"`
	ClaimedBy      string `json:"claimedBy,omitempty" db:"claimed_by"`
	Worker         string `json:"worker,omitempty" db:"worker"`
	Attempts       int64  `json:"attempts,omitempty" db:"attempts"`
	ClaimExpiresAt Time   `json:"claimExpiresAt,omitempty" db:"claim_expires_at"`
	FinishedAt     Time   `json:"finishedAt,omitempty" db:"finished_at"`
	// FinishAssumedFrom names what stands in for a FinishedAt that an imported file lacked.
	FinishAssumedFrom string `json:"finishAssumedFrom,omitempty" db:"finish_assumed_from"`
	RevisedAt         Time   `json:"revisedAt,omitempty" db:"revised_at"`
	AcceptedAt        Time   `json:"acceptedAt,omitempty" db:"accepted_at"`

	Landing string  `json:"landing,omitempty" db:"landing"`
	Tests   Strings `json:"tests,omitempty" db:"tests"`
	Proof   string  `json:"proof,omitempty" db:"proof"`
	// TestResults and TestRuns are a requirement's latest results, in the store's own form.
	TestResults string `json:"-" db:"test_results"`
	TestRuns    string `json:"-" db:"test_runs"`

	// InboxKind says why a work item needs a person, InboxWorker who brought that about, and InboxAt when.
	InboxKind   string `json:"-" db:"inbox_kind"`
	InboxWorker string `json:"-" db:"inbox_worker"`
	InboxAt     Time   `json:"-" db:"inbox_at"`
}

// Heading returns the title, name or label: a kind has exactly one of them.
func (v *Values) Heading() string { return v.Title + v.Name + v.Label }

// Finished reports whether nothing is left to do on a work item, an issue or a milestone.
func (e *Entity) Finished() bool {
	if e.Kind == Issue {
		return e.State != IssueOpen && e.State != IssueInProgress
	}
	return StatusOf(e.Status).Finished || e.State == Complete
}

// Strings is a list in one column.
type Strings []string

// String returns the list as JSON, or "" if it is empty.
func (s Strings) String() string {
	if len(s) == 0 {
		return ""
	}
	data, _ := Encode([]string(s)) // Strings always encode.
	return string(data)
}

// Value implements driver.Valuer.
func (s Strings) Value() (driver.Value, error) { return s.String(), nil }

// Scan implements sql.Scanner.
func (s *Strings) Scan(src any) error { return scanJSON(src, s) }

// List is Strings kept as its text, for a struct that programs compare with ==.
type List string

// ListOf returns the List of some strings.
func ListOf(items Strings) List { return List(items.String()) }

// Items returns the strings of the list.
func (l List) Items() (items Strings) {
	_ = items.Scan(string(l)) // ListOf has written the text.
	return items
}

// MarshalJSON writes an array.
func (l List) MarshalJSON() ([]byte, error) { return []byte(cmp.Or(l, "[]")), nil }

// UnmarshalJSON reads an array of strings.
func (l *List) UnmarshalJSON(data []byte) error {
	var items Strings
	err := json.Unmarshal(data, &items)
	*l = ListOf(items)
	return err
}

// Object is a JSON object of the caller's own shape, kept as its text.
type Object string

// MarshalJSON writes the object itself.
func (o Object) MarshalJSON() ([]byte, error) { return []byte(o), nil }

// UnmarshalJSON keeps the object's text, without the space between its tokens.
func (o *Object) UnmarshalJSON(data []byte) error {
	compact, err := Encode(json.RawMessage(data))
	*o = Object(compact)
	return err
}
