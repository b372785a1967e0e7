package model

// Target names the one entity that a call is about.
type Target struct {
	Kind Kind
	Ref  string
	// Level requires a work item of that level, if set.
	Level string
	// ExpectedVersion makes the call a conflict if the entity has moved on, if set.
	ExpectedVersion int64
}

// Update says what changes in an entity. Absent values stay as they are.
type Update struct {
	Values
	Clear                   []string
	AddLabels, RemoveLabels []string
	// Ignored names the fields whose empty values were taken as absent.
	Ignored []string
}

// Link names one member of a set of references.
type Link struct {
	Relation
	// Source has the relation's field, and Target is the member.
	Source, Target string
	// Rival is a field of Source that Target leaves either way: a system has one role for a requirement.
	Rival *Field
}

// Linked is the result of adding or removing a Link, whose ends it gives as slugs.
type Linked struct {
	Source, Target string
	Outcome
}

// Filter chooses the rows of a list. Each of its Values that is set must match.
type Filter struct {
	Values
	// Label shadows the keyword's own field: it is an attached label, or the start of a keyword's words.
	Label         string `json:"label"`
	Keyword       string `json:"keyword"`
	RequirementID string `json:"requirementId"`
	UpdatedSince  string `json:"updatedSince"`
	Sort          string `json:"sort"`
	// Open leaves out finished issues, and Under asks for the work below an item in tree order.
	Open  bool   `json:"open"`
	Under string `json:"under"`
	// Inherited lets work pass by the milestone, labels and requirements of its ancestors too.
	Inherited bool `json:"-"`
	// WithTimes adds to each row when it was updated, and when its lease ends.
	WithTimes bool `json:"-"`
	Paging
}

// Query is a search.
type Query struct {
	Text string
	Kind Kind
	// Level filters work items to that level, if set.
	Level string
	Paging
}

// PlanItem is one entity of a plan. Its references may name the Key of another.
type PlanItem struct {
	Key  string
	Kind Kind
	Values
	// Existing, if set, makes the item an update of an entity with these Values. It then has no Key.
	Existing *PlanUpdate `json:",omitempty"`
	// Faults were found while the item was read. The plan reports them with those that it finds itself.
	Faults []error
}

// PlanUpdate is the rest of a PlanItem that updates an entity.
type PlanUpdate struct {
	Target Target
	// Update has no Values of its own.
	Update Update
	// Unresolved says that one of the item's Faults is that Target names nothing that a plan can update.
	Unresolved bool
}

// Planned is the result of a plan.
type Planned struct {
	Created map[string]string `json:"created" help:"The slug of each item, by its key. After a dry run, the slugs that they would get now."`
	Updated []string          `json:"updated,omitempty" help:"The slugs of the entities that items with an id named."`
	DryRun  bool              `json:"dryRun,omitempty" help:"Nothing was stored."`
	Outcome
}

// Queue is the children of a work item, in order.
type Queue struct {
	WorkItemID string `json:"workItemId" help:"The parent's slug."`
	Ordering   string `json:"ordering" help:"ordered if the children are done one by one, else parallel."`
	ChangeID   string `json:"change_id,omitempty" help:"Names the change, if the order changed."`
	Page[Entity]
}

// Place is where in a queue children are put: next to one sibling, or else first.
type Place struct {
	Before string `json:"before" ref:"work_item" doc:"Put them before this child instead."`
	After  string `json:"after" ref:"work_item" doc:"Put them after this child instead."`
}
