package model

// Families lists every kind with its fields. The first field of each is its title, name or label.
var Families = []*Family{
	{Kind: Enterprise, Code: "E", Digits: 1, Admin: true, Fields: []*Field{
		heading(Searched, "name", ""),
		description(Searched),
	}},
	{Kind: Project, Code: "P", Digits: 3, Fields: []*Field{
		heading(Searched, "name", ""),
		description(Searched),
		choice(Filtered, "status", projectStatuses, Active, "Whether its work is offered; only that of an active project is."),
		{Name: "policy", Type: Settings, Use: Plain, Hint: "Only a person who is an admin can set it. Keys are merged."},
		{Name: "techStack", Type: JSON, Use: Searched, Hint: "Any object, such as {\"language\":\"Go\"}."},
		{Name: "dependsOn", Type: Refs, Use: Plain, Target: Project, Inverse: "dependents", Managed: true, InRow: true, Help: "The projects that this one depends on."},
		labels(Searched, Project),
	}},
	{Kind: Requirement, Code: "REQ", Digits: 4, Owner: OwnedByProject, Parent: "parentRequirementId", Fields: []*Field{
		heading(Searched, "title", ""),
		description(Searched),
		{Name: "acceptanceCriteria", Type: Text, Use: Searched, Help: "What must be true for the requirement to be met."},
		local(ref(Filtered, "parentRequirementId", Requirement, "children", "The requirement that this one is part of.")),
		ref(Filtered, "domainId", Domain, "requirements", "The domain that it belongs to."),
		ref(Filtered, "milestoneId", Milestone, "requirements", "The milestone that it is planned for."),
		labels(Searched, Requirement),
		{Name: "tests", Type: Lines, Use: Plain, Hint: "Names of its tests; * matches any text."},
		foundIn("foundRequirements"),
		{Name: "sourceId", Type: Line, Use: Searched, Managed: true, Help: "Its id in the spec that it was imported from."},
		{Name: "revisedAt", Type: Instant, Use: Plain, Managed: true, Derived: true, Help: "When its description or acceptance criteria last changed."},
		{Name: "acceptedAt", Type: Instant, Use: Plain, Managed: true, Help: "When its rewording was last accepted as needing no new work."},
		{Name: "proof", Type: Line, Use: Plain, Managed: true, Quiet: true, Derived: true, InRow: true, Help: "failing, outdated or passing, by its own tests alone; absent if none has run."},
		{Name: "testResults", Type: Encoded, Use: Plain, Managed: true, Quiet: true, Secret: true},
		{Name: "testRuns", Type: Encoded, Use: Plain, Managed: true, Quiet: true, Secret: true},
	}},
	{Kind: Standard, Code: "STD", Digits: 4, Owner: OwnedByEither, Fields: []*Field{
		heading(Searched, "title", ""),
		description(Searched),
		{Name: "detailedNotes", Type: Text, Use: Searched, Help: "The standard in full."},
		{Name: "scope", Type: Choice, Use: Filtered, Enum: standardScopes, InRow: true, Hint: "Whom it binds. Default: the project in scope, if any."},
		{Name: "projectId", Type: Line, Use: Plain, Managed: true, InRow: true, Help: "The project that it binds."},
		labels(Searched, Standard),
		foundIn("foundStandards"),
	}},
	{Kind: WorkItem, Code: "WI", Digits: 6, Owner: OwnedByProject, IsWork: true, Parent: "parentId", Fields: []*Field{
		heading(Searched|Exported, "title", ""),
		description(Searched | Exported),
		{Name: "acceptanceCriteria", Type: Text, Use: Searched, Help: "What must be true for it to be done."},
		choice(Filtered|Exported, "level", Levels, LevelWork, "Work is a feature or an epic; a Task is one step."),
		choice(Filtered|Exported, "status", Statuses, Todo, "Whether it can be worked on. blocked holds it by hand, and in-review waits for a verdict."),
		headed("Phase", choice(Filtered|Exported, "state", States, Planning, "Its phase. Complete and the status done imply each other.")),
		priority(Filtered|Exported, "priority", "How soon it should be done."),
		assignee(Filtered|Exported, "workItems"),
		local(ref(Filtered|Exported, "parentId", WorkItem, "children", "The work item that this one is part of.")),
		ref(Filtered|Exported, "milestoneId", Milestone, "workItems", "The milestone that it is planned for."),
		{Name: "releaseId", Type: Ref, Use: Filtered | Exported, Target: Release, Inverse: "workItems", SameProject: true, Help: "The release that it ships in."},
		{Name: "startDate", Type: Date, Use: Exported, Hint: "YYYY-MM-DD"},
		dueDate(Exported),
		{Name: "deferUntil", Type: Date, Use: Exported, InRow: true, Hint: "Not offered before this date.", Help: "It may have a time, and holds for all that lies below it too."},
		{Name: "effortHours", Type: Hours, Use: Exported, Help: "The estimate, in hours."},
		{Name: "ordering", Type: Choice, Use: Plain, Enum: Orderings, Default: Parallel, Resets: true, Hint: "ordered: its children are done one by one."},
		{Name: "dependsOn", Type: Refs, Use: Exported, Target: WorkItem, Inverse: "dependents", AnyProject: true, Hint: "Work items that must finish first."},
		requirements(Filtered|Exported, "workItems"),
		{Name: "fixes", Type: Ref, Use: Plain, Target: Issue, Inverse: "fixedBy", SameProject: true, Hint: "The issue that it fixes."},
		labels(Searched|Filtered|Exported, WorkItem),
		foundIn("foundWork"),
		{Name: "attempts", Type: Count, Use: Plain, Managed: true, InRow: true, Help: "How many claims on it have failed."},
		{Name: "sourceId", Type: Line, Use: Searched | Exported, Header: "Source ID", Managed: true, Help: "Its id in the tracker that it was imported from."},
		{Name: "position", Type: Ordinal, Use: Plain, Managed: true, Quiet: true},
		{Name: "claim", Type: Line, Use: Plain, Managed: true, Secret: true},
		{Name: "claimedBy", Type: Line, Use: Plain, Managed: true, InRow: true, Help: "The name of the agent that claimed it."},
		{Name: "worker", Type: Line, Use: Plain, Managed: true, InRow: true, Help: "The name of the worker that claimed it."},
		{Name: "claimExpiresAt", Type: Instant, Use: Plain, Managed: true, Quiet: true, Derived: true, Help: "When the claim's lease ends."},
		{Name: "finishedAt", Type: Instant, Use: Exported, Managed: true, Derived: true, Help: "When it was done or cancelled."},
		{
			Name: "finishAssumedFrom", Type: Line, Use: Plain, Managed: true, Derived: true,
			Help: "Present if it was imported without a finish date: finishedAt is then its updatedAt or createdAt there, or the time of the import.",
		},
		{
			Name: "landing", Type: Line, Use: Plain, Managed: true, Quiet: true, Derived: true, InRow: true,
			Help: "What verify last found of its commits on the main branch: landed, not-landed, reverted, or unknown.",
		},
		{Name: "inboxKind", Type: Line, Use: Plain, Managed: true, Derived: true, Secret: true},
		{Name: "inboxWorker", Type: Line, Use: Plain, Managed: true, Derived: true, Secret: true},
		{Name: "inboxAt", Type: Instant, Use: Plain, Managed: true, Derived: true, Secret: true},
	}},
	{Kind: Issue, Code: "ISS", Digits: 4, Owner: OwnedByProject, IsWork: true, Fields: []*Field{
		heading(Searched, "title", ""),
		description(Searched),
		choice(Filtered, "state", issueStates, IssueOpen, "Open and InProgress count as open."),
		priority(Filtered, "severity", "How much harm it does."),
		priority(Filtered, "priority", "How soon it should be fixed."),
		assignee(Filtered, "issues"),
		local(ref(Filtered, "workItemId", WorkItem, "issues", "The work item that it concerns.")),
		requirements(Filtered, "issues"),
		labels(Searched|Filtered, Issue),
		foundIn("foundIssues"),
	}},
	{Kind: Milestone, Code: "MS", Digits: 4, Owner: OwnedByEither, Fields: []*Field{
		heading(Searched, "title", ""),
		description(Searched),
		dueDate(Plain),
		choice(Filtered, "state", States, Planning, "Its phase."),
		labels(Searched, Milestone),
	}},
	{Kind: Release, Code: "REL", Digits: 4, Owner: OwnedByProject, Fields: []*Field{
		heading(Searched, "name", ""),
		{Name: "tagVersion", Type: Line, Use: Searched, InRow: true, Help: "Its version or tag, such as v1.2.0."},
		{Name: "date", Type: Date, Use: Plain, InRow: true, Hint: "YYYY-MM-DD"},
		{Name: "notes", Type: Text, Use: Searched, Help: "The release notes."},
		labels(Searched, Release),
	}},
	{Kind: Domain, Code: "DOM", Digits: 4, Unique: true, Fields: []*Field{
		heading(Searched, "name", unique),
		description(Searched),
		labels(Searched, Domain),
	}},
	{Kind: System, Code: "SYS", Digits: 4, Unique: true, Fields: []*Field{
		heading(Searched, "name", unique),
		choice(Filtered, "category", categories, "", "What sort of system it is."),
		description(Searched),
		{Name: "requirementIds", Type: Refs, Use: Plain, Target: Requirement, Inverse: "systems", Managed: true, Help: "The requirements that it includes."},
		{Name: "dependencyRequirementIds", Type: Refs, Use: Plain, Target: Requirement, Inverse: "dependentSystems", Managed: true, Help: "The requirements that it depends on."},
		labels(Searched, System),
	}},
	{Kind: Asset, Code: "AST", Digits: 4, Fields: []*Field{
		heading(Searched, "name", ""),
		choice(Filtered, "assetTypeId", assetTypes, "", "What sort of asset it is."),
		{Name: "urn", Type: Line, Use: Searched, InRow: true, Hint: "Where it is: a URL, URN or path."},
		ref(Plain, "thumbnailAssetId", Asset, "thumbnailOf", "The asset that pictures this one."),
		description(Searched),
		labels(Searched, Asset),
	}},
	{Kind: Resource, Code: "RES", Digits: 4, Unique: true, Admin: true, Fields: []*Field{
		heading(Searched, "name", unique),
		description(Searched),
		choice(Filtered, "kind", resourceKinds, Person, "A person, an agent, or a team of them."),
		choice(Filtered, "role", Roles, string(RoleMember), "What it may do. With none it can only be assigned work."),
		{Name: "email", Type: Line, Use: Searched, InRow: true, Help: "A person's email address."},
		{Name: "aliases", Type: Lines, Use: Searched, InRow: true, Hint: "Other names that its client gives."},
		{Name: "oauth2Sub", Type: Line, Use: Plain, Hint: "Its subject at the OpenID Connect provider."},
		{Name: "memberIds", Type: Refs, Use: Plain, Target: Resource, Inverse: "teams", Managed: true, Help: "A team's members."},
		labels(Searched, Resource),
	}},
	{Kind: Keyword, Code: "KW", Digits: 4, Unique: true, Fields: []*Field{
		heading(Searched|Filtered, "label", unique),
	}},
}

const unique = "Unique in the enterprise."

func heading(use Use, name, hint string) *Field {
	return &Field{Name: name, Type: Line, Use: use, Required: true, InRow: true, Hint: hint, Help: "Its " + name + ", up to 1,000 characters."}
}

func description(use Use) *Field {
	return &Field{Name: "description", Type: Text, Use: use, Help: "Markdown, up to 100,000 characters."}
}

func choice(use Use, name string, enum *Enum, fallback, help string) *Field {
	return &Field{Name: name, Type: Choice, Use: use, Enum: enum, Default: fallback, InRow: true, Help: help}
}

func priority(use Use, name, help string) *Field {
	f := choice(use, name, Priorities, Medium, help+" 1 to 5, P0 to P4 and urgent are understood too.")
	f.Resets = true
	return f
}

func ref(use Use, name string, target Kind, inverse, help string) *Field {
	return &Field{Name: name, Type: Ref, Use: use, Target: target, Inverse: inverse, InRow: true, Help: help}
}

func local(f *Field) *Field {
	f.SameProject = true
	return f
}

func foundIn(inverse string) *Field {
	return &Field{
		Name: "foundIn", Type: Ref, Use: Plain, Target: WorkItem, Inverse: inverse, AnyProject: true, Managed: true,
		Help: "The work item that its creator held at the time.",
	}
}

func headed(header string, f *Field) *Field {
	f.Header = header
	return f
}

func assignee(use Use, inverse string) *Field {
	return &Field{Name: "assignee", Type: Ref, Use: use, Target: Resource, Inverse: inverse, InRow: true, Hint: "A resource's slug or name, or me."}
}

func dueDate(use Use) *Field {
	return &Field{Name: "dueDate", Type: Date, Use: use, InRow: true, Hint: "YYYY-MM-DD"}
}

func requirements(use Use, inverse string) *Field {
	return &Field{Name: "requirementIds", Type: Refs, Use: use, Target: Requirement, Inverse: inverse, Help: "The requirements that it bears on."}
}

func labels(use Use, of Kind) *Field {
	inverse := string(of) + "s"
	if of == WorkItem {
		inverse = "workItems"
	}
	return &Field{
		Name: "labels", Type: Labels, Use: use, Target: Keyword, Inverse: inverse, InRow: true,
		Help: "Up to 100 labels. Each is a keyword, made on first use.",
	}
}
