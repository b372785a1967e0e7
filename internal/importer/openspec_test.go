package importer

import (
	"testing"

	"project-mcp/internal/model"
)

var openSpecSpec = fenced(`# menu Specification

## Requirements

### Requirement: Show dishes
The café SHALL list its dishes.

#### Scenario: Lunch
- **THEN** soup is listed
'''
### Requirement: Only an example
'''

### Requirement: Prices
Each dish SHALL have a price.

### Requirement: Chalk board
A board SHALL hang outside.
`)

var openSpecDelta = fenced(`## ADDED Requirements

### Requirement: Allergens
Nuts SHALL be marked.

#### Scenario: Cake
- **THEN** it has a mark

## MODIFIED Requirements

### Requirement: Show prices
Each dish SHALL have a price with tax.

## REMOVED Requirements

### Requirement: Chalk board
**Reason**: Rain

## RENAMED Requirements

- FROM: '### Requirement: Prices'
- TO: '### Requirement: Show prices'
`)

const openSpecTasks = "## 1. Marks\n\n- [x] 1.1 Ask the cook\n  - [ ] 1.1.1 Write it down\n\n## 2. Checks\n\n* [ ] Read the menu\n"

func openSpecFiles(spec, delta, tasks string) map[string]string {
	return map[string]string{
		"openspec/specs/bar/menu/spec.md":                                     spec,
		"openspec/changes/mark-nuts/proposal.md":                              "# Change: Mark nuts\n\n## Why\n\nGuests ask.",
		"openspec/changes/mark-nuts/specs/bar/menu/spec.md":                   delta,
		"openspec/changes/mark-nuts/tasks.md":                                 tasks,
		"openspec/changes/archive/2031-02-03-add-menu/tasks.md":               "- [x] 1.1 Print it\n- [ ] 1.2 Frame it",
		"openspec/changes/archive/2031-02-03-add-menu/specs/bar/menu/spec.md": "## ADDED Requirements\n### Requirement: Prices\nOld words.\n### Requirement: Long gone",
	}
}

func TestOpenSpecGivesTheRequirementsAsTheOpenChangesWillLeaveThem(t *testing.T) {
	backlog := readSpecs(t, openSpecFiles(openSpecSpec, openSpecDelta, openSpecTasks))
	required(t, backlog,
		[4]string{"", "Show dishes", "The café SHALL list its dishes.", "#### Scenario: Lunch\n- **THEN** soup is listed\n```\n### Requirement: Only an example\n```"},
		[4]string{"", "Show prices", "Each dish SHALL have a price with tax."},
		[4]string{"", "Chalk board", "A board SHALL hang outside."},
		[4]string{"", "Allergens", "Nuts SHALL be marked.", "#### Scenario: Cake\n- **THEN** it has a mark"})
	outlined(t, backlog,
		"add-menu add-menu: done =Show prices",
		"1.1 Print it: done ^add-menu",
		"1.2 Frame it: cancelled ^add-menu",
		"mark-nuts Mark nuts: todo =Allergens =Chalk board =Show prices",
		"1.1 Ask the cook: done ^mark-nuts #Marks",
		"1.1.1 Write it down: todo ^1.1 #Marks",
		"Read the menu: todo ^mark-nuts #Checks")
	same(t, []string{backlog.Format, backlog.Items[3].Level, backlog.Items[3].Text}, []string{OpenSpec, model.LevelWork, "## Why\n\nGuests ask."})
	same(t, backlog.Items[1].FinishedAt, at("2031-02-03"))
	same(t, backlog.Requirements[1].FormerKeys, []string{"/bar/menu/prices"})
	same(t, backlog.Requirements[2].Labels, []string{"bar/menu", "to be removed"})
	warned(t, backlog)
}

func TestTheWaysToWriteADelta(t *testing.T) {
	for delta, want := range map[string]string{
		"## RENAMED Requirements\n- FROM: `Prices`\n- TO: `Costs`":              "Costs",
		"## Renamed Requirements\n**FROM:** Requirement: Prices\n**TO:** Costs": "Costs",
		"## REMOVED Requirements\n- `### Requirement: Prices`":                  "Prices",
		"# ADDED Requirements\n### Requirement 4: Allergens":                    "Allergens",
		"# Menu\n## Requirements\n### Requirement: Allergens":                   "Allergens",
		"## ADDED Requirements\n### Notes\n### Allergens\n#### Scenario: Cake":  "Allergens",
	} {
		backlog := readSpecs(t, openSpecFiles(openSpecSpec, delta, ""))
		same(t, outline(backlog)[3], "mark-nuts Mark nuts: todo ="+want)
		warned(t, backlog)
	}
	warned(t, readSpecs(t, openSpecFiles("Dishes.", "Nuts.", "")), "specs/bar/menu/spec.md: it has no heading", "mark-nuts/specs/bar/menu/spec.md: it has no heading")
}

func TestARequirementIsFollowedThroughItsRenamings(t *testing.T) {
	rename := func(from, to string) string { return "## RENAMED Requirements\n- FROM: " + from + "\n- TO: " + to }
	backlog := readSpecs(t, map[string]string{
		"openspec/specs/menu/spec.md":                                "### Requirement: Costs",
		"openspec/changes/archive/2031-01-01-one/specs/menu/spec.md": rename("Prices", "Rates"),
		"openspec/changes/archive/2031-01-02-two/specs/menu/spec.md": rename("Rates", "Costs"),
		"openspec/changes/loop/specs/menu/spec.md":                   rename("Here", "There") + "\n" + rename("There", "Here"),
	})
	outlined(t, backlog, "one one: done =Costs", "two two: done =Costs", "loop loop: todo")
	same(t, backlog.Requirements[0].FormerKeys, []string{"/menu/rates", "/menu/prices"})
}

func TestAChangeIsFoundOneFolderDeeperAndItsNameMayBeUsedAgain(t *testing.T) {
	backlog := readSpecs(t, map[string]string{
		"openspec/changes/archive/2031-01-01-mop/mop/tasks.md": "- [ ] Hall",
		"openspec/changes/mop/tasks.md":                        "- [ ] Hall",
		"openspec/changes/new/.openspec.yaml":                  "",
	})
	outlined(t, backlog, "mop mop: done", "Hall: cancelled ^mop", "mop mop: todo", "Hall: todo ^mop")
	same(t, backlog.Items[3].Parent, backlog.Items[2].Key)
	same(t, backlog.Items[0].FinishedAt, at("2031-01-01"))
	warned(t, backlog, "changes/new: the change has no proposal")
}
