package model

// ImportCounts sorts entities by what an import did to them.
type ImportCounts struct {
	Created   int `json:"created" help:"How many are new."`
	Updated   int `json:"updated" help:"How many an earlier import had made, and have changed."`
	Unchanged int `json:"unchanged" help:"How many have not."`
}

// Imported is the result of an import. Its own counts are of work items.
type Imported struct {
	Format       string           `json:"format" help:"The format that was read."`
	Created      int              `json:"created" help:"How many are new."`
	Updated      int              `json:"updated" help:"How many an earlier import had made, and have changed."`
	Unchanged    int              `json:"unchanged" help:"How many have not."`
	Skipped      int              `json:"skipped" help:"How many rows are no items, or were deleted here."`
	Requirements *ImportCounts    `json:"requirements,omitempty" help:"The same counts of requirements."`
	Columns      []ImportedColumn `json:"columns,omitempty" help:"What became of each column of a table."`
	Warnings     []string         `json:"warnings" help:"One line for each kind of warning."`
	AllWarnings  []string         `json:"allWarnings,omitempty" help:"One line for each row, if that is more. An upload leaves it out."`
	DryRun       bool             `json:"dryRun,omitempty" help:"Nothing was changed."`
	Outcome
}

// Uploaded is the result of an import by upload, with what a preview shows.
type Uploaded struct {
	Imported
	WarningCount int       `json:"warningCount" help:"How many lines warnings would have; it has the first 100."`
	Assumptions  []string  `json:"assumptions" help:"What was assumed about the files, such as their encoding."`
	First        []Mention `json:"first" help:"The titles and statuses of the first items."`
}
