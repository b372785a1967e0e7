package importer

import (
	"fmt"
	"strings"
	"testing"

	"project-mcp/internal/model"
)

const specKitSpec = `# Feature Specification: Café orders

**Status**: Draft

## User Scenarios & Testing

<!-- ### User Story 9 - An instruction (Priority: P1) -->

### User Story 1 - Order a drink (Priority: P1)

A guest orders at the bar.

**Acceptance Scenarios**:

1. **Given** a menu, **When** I order, **Then** I get a ticket

---

### User Story 2 - Pay (Priority: P5)

A guest pays.

## Requirements

- **FR-001**: Orders MUST be
  numbered
  - from one, each day
- **FR-001a**: Tickets MUST show the table
- **FR-002**: Bills MUST add up
- **SC-001**: No guest waits long
`

const specKitTasks = `---
description: "Orders"
---
# Tasks: Café orders

## Phase 1: Setup

- [X] T001 Plug in the till

## Phase 2: Foundational

**Purpose**: What all orders need

- [x] T002 [P] Load the menu
- [ ] T003 [P] Number the tables per FR-001–FR-002

## Phase 3: User Story 1 - Order a drink (Priority: P1)

### Tests

- [ ] T004 [US1] Print a ticket (depends on T001–T003)
  - [ ] Buy paper

## Phase 4: User Story 2 - Pay (Priority: P5)

- [ ] T005 Add up a bill in UTF-8 (depends on T002, T004)

## Phase 5: Polish

- [ ] T006 Wipe the till

## Dependencies

### Phase 1 first
`

func specKitFiles(spec, tasks string) map[string]string {
	return map[string]string{"specs/01/spec.md": spec, "specs/01/tasks.md": tasks, "specs/01/checklists/requirements.md": "- [ ] No task"}
}

func TestASpecKitFeatureBecomesATracedPlan(t *testing.T) {
	backlog := readSpecs(t, specKitFiles(specKitSpec, specKitTasks))
	required(t, backlog,
		[4]string{"US1", "Order a drink", "A guest orders at the bar.", "1. **Given** a menu, **When** I order, **Then** I get a ticket"},
		[4]string{"US2", "Pay", "A guest pays."},
		[4]string{"FR-001", "Orders MUST be numbered", "Orders MUST be numbered\n\n- from one, each day"},
		[4]string{"FR-001a", "Tickets MUST show the table", "Tickets MUST show the table"},
		[4]string{"FR-002", "Bills MUST add up", "Bills MUST add up"},
		[4]string{"SC-001", "No guest waits long", "No guest waits long"})
	outlined(t, backlog,
		"01 Café orders: todo =FR-001 =FR-001a =FR-002 =SC-001",
		"Phase 1 Setup: done ^01",
		"T001 Plug in the till: done ^Phase 1",
		"Phase 2 Foundational: todo ^01 <Phase 1",
		"T002 Load the menu: done ^Phase 2 #parallel",
		"T003 Number the tables per FR-001–FR-002: todo ^Phase 2 =FR-001 =FR-001a =FR-002 #parallel",
		"Phase 3 User Story 1 - Order a drink: todo critical ^01 <Phase 2 =US1",
		"T004 Print a ticket (depends on T001–T003): todo critical ^Phase 3 <T001 <T002 <T003 =US1",
		"Buy paper: todo critical ^T004 =US1",
		"Phase 4 User Story 2 - Pay: todo lowest ^01 <Phase 2 =US2",
		"T005 Add up a bill in UTF-8 (depends on T002, T004): todo lowest ^Phase 4 <T002 <T004 =US2",
		"Phase 5 Polish: todo ^01 <Phase 3 <Phase 4",
		"T006 Wipe the till: todo ^Phase 5")
	same(t, []string{backlog.Format, backlog.Source, backlog.Items[0].Text, backlog.Items[3].Text}, []string{SpecKit, "specs", "**Status**: Draft", "**Purpose**: What all orders need"})
	for _, it := range backlog.Items {
		same(t, it.Level == model.LevelWork, it.SourceID == "01" || strings.HasPrefix(it.SourceID, "Phase"))
	}
	warned(t, backlog)
}

// readSpecKitTasks returns a feature's backlog without the feature's own item.
func readSpecKitTasks(t *testing.T, tasks string) *model.Backlog {
	backlog := readSpecs(t, specKitFiles("### User Story 1 - Order\n### User Story 2 - Pay", tasks))
	backlog.Items = backlog.Items[1:]
	return backlog
}

func TestTheWaysToWriteASpecKitTask(t *testing.T) {
	for words, want := range map[string]string{
		"**T001** — Mop":              "T001 Mop: todo ^01",
		"**T001 [P] Mop**":            "T001 Mop: todo ^01 #parallel",
		"[T001] [US2]: Mop":           "T001 Mop: todo ^01 =US2",
		"[P] `T-7` Mop":               "T-7 Mop: todo ^01 #parallel",
		"T001a [Hall] [P][US1] Mop":   "T001a [Hall] Mop: todo ^01 =US1 #parallel",
		"T001 [US1 US2] Mop":          "T001 Mop: todo ^01 =US1 =US2",
		"T001 [Menu](menu.md) is new": "T001 [Menu](menu.md) is new: todo ^01",
		"T001 .env needs a key":       "T001 .env needs a key: todo ^01",
		"T001 --help is wrong":        "T001 --help is wrong: todo ^01",
		"~~T001 Mop~~":                "T001 Mop: cancelled ^01",
		"T001 ~~Mop~~ (no need)":      "T001 Mop (no need): cancelled ^01",
		"Tidy the hall":               "Tidy the hall: todo ^01",
	} {
		outlined(t, readSpecKitTasks(t, "- [ ] "+words), want)
	}
}

func TestSpecKitTasksMayBeHeadings(t *testing.T) {
	backlog := readSpecKitTasks(t, `## Phase 1: Hall
### T001: Mop ✅
### T002 [P]: Dust
**Status**: In progress
**Dependencies**: T001 (wet floor), T003 (ladder)
### Task T003 - Fetch
- [x] Ladder is here
### [X] T004 Wipe
### T005: Notes
- [ ] T005 Sweep
## Validation Checklist
- [x] Each task has a path
## Later
- [ ] Wax`)
	outlined(t, backlog,
		"Phase 1 Hall: todo ^01",
		"T001 Mop ✅: done ^Phase 1",
		"T002 Dust: in-progress ^Phase 1 <T001 <T003 #parallel",
		"T003 Fetch: done ^Phase 1",
		"Ladder is here: done ^T003",
		"T004 Wipe: done ^Phase 1",
		"T005 Sweep: todo ^Phase 1",
		"Wax: todo ^01 #Later")
	warned(t, backlog, "(T001): the task is a heading without a box; it is read as done", "(T002)", "(T003)", "line 12: the box is a check of the plan itself")
}

func TestTheWaysToStateADependencyOfTasks(t *testing.T) {
	const tasks = "- [ ] T001 A\n- [ ] T002 B\n- [ ] T003 C\n- [ ] T004 D"
	for statement, want := range map[string]string{
		" after T001 and `T003`":                                         "01/T001 01/T003",
		"\n  - **Depends on:** T1 through T3":                            "01/T001 01/T002 01/T003",
		" (requires T002). T001 is alike":                                "01/T002",
		" (depends on T009)":                                             "01/T009",
		" (does not depend on T001)":                                     "",
		"（依赖 T001、T002）":                                                 "01/T001 01/T002",
		"\n## Dependencies\n- T001 blocks T003, T004":                    "01/T001",
		"\n## Dependencies\n- T002 (menu) → blocks T004":                 "01/T002",
		"\n## Dependencies\n- T004 depends on T002; T003 is free":        "01/T002",
		"\n## Dependencies\n- Tests (T001-T002) before code (T003-T004)": "01/T001 01/T002",
		"\n## Dependencies\n- T004 doesn't depend on T002":               "",
		"\n## Notes\n- T001 blocks T004":                                 "",
	} {
		if got := strings.Join(readSpecKitTasks(t, tasks+statement).Items[3].DependsOn, " "); got != want {
			t.Errorf("%q gives %q, want %q", statement, got, want)
		}
	}
}

func TestPhasesWaitAsTheTemplateImpliesAndTheFileStates(t *testing.T) {
	phases := func(text string) (lines []string) {
		for _, line := range outline(readSpecKitTasks(t, text)) {
			if strings.HasPrefix(line, "Phase") {
				lines = append(lines, line)
			}
		}
		return lines
	}
	same(t, phases("# Phase 2 of the till\n## Phase 3.1: Setup\n- [ ] A\n## Phase 3.2: Tests\n- [ ] B\n## Phase 3.3: Core\n- [ ] C"),
		[]string{"Phase 3.1 Setup: todo ^01", "Phase 3.2 Tests: todo ^01 <Phase 3.1", "Phase 3.3 Core: todo ^01 <Phase 3.2"})
	same(t, phases(`## Phase 1: Aufbau (Setup)
- [ ] A
## Phase 2: Bestellen
- [ ] T002 [US1] B
## Phase 3: Zahlen
- [ ] T003 [US2] C
## Phase 4: Handbuch
- [ ] D
## Final Phase: Polish
- [ ] E
## Dependencies
- **User Story 2 (P2)**: Depends on US1
- **Phase 4**: Depends on Phase 1 (may run beside Phase 2)
- **Phase 2**: Does not depend on Phase 4`), []string{
		"Phase 1 Aufbau (Setup): todo ^01",
		"Phase 2 Bestellen: todo ^01 <Phase 1 =US1",
		"Phase 3 Zahlen: todo ^01 <Phase 1 <Phase 2 =US2",
		"Phase 4 Handbuch: todo ^01 <Phase 1",
		"Phase N Polish: todo ^01 <Phase 2 <Phase 3 <Phase 4",
	})
}

func TestTheWaysToWriteASpecKitRequirement(t *testing.T) {
	for spec, want := range map[string][4]string{
		"### Käyttäjätarina 3 – Tilaus (Prioriteetti: P2)\nVieras tilaa.\n\n1. Lippu":    {"US3", "Tilaus", "Vieras tilaa.", "1. Lippu"},
		"### Primary User Story\nA guest orders.\n### Acceptance Scenarios\n1. A ticket": {"US1", "A guest orders.", "A guest orders.", "1. A ticket"},
		"- **FR-001**：合計を出す":                                               {"FR-001", "合計を出す", "合計を出す"},
		"- **NFR-1: Speed** under a second":                                {"NFR-1", "Speed under a second", "Speed under a second"},
		"- **RF-001** (new): Sumar":                                        {"RF-001", "Sumar", "(new) Sumar"},
		"| FR-001 | Add up |\n\n| FR-001 | T001 |":                         {"FR-001", "Add up", "Add up"},
		"### FR-001: Add up\nIn euros.\n#### Acceptance Criteria\n- Exact": {"FR-001", "Add up", "Add up\n\nIn euros.", "- Exact"},
		"- **FR-001**: Add up\n- ADR-002: Use a till\n- FR-001 - see T001": {"FR-001", "Add up", "Add up"},
	} {
		required(t, readSpecs(t, specKitFiles(spec, "")), want)
	}
}

func TestWhatASpecKitFeatureLacksOrRepeatsIsWarnedOf(t *testing.T) {
	backlog := readSpecs(t, specKitFiles("# Feature Specification: [FEATURE NAME]\n### User Story 1 - [Title] (Priority: P1)\n- **FR-001**: System MUST [do a thing]", "- [ ] TXXX Tidy up"))
	outlined(t, backlog, "01 01: todo")
	warned(t, backlog, "spec.md, line 2: it is still the template's text", "spec.md, line 3", "spec.md: it has no user story", "tasks.md, line 1: it is still")

	backlog = readSpecs(t, specKitFiles("- **FR-001**: Add up\n- **FR-001**: Round", "Ask the cook."))
	same(t, len(backlog.Requirements), 2)
	warned(t, backlog, "line 2 (FR-001): the id is a duplicate", "tasks.md: it has no box")

	_, err := ReadFolder(folder(specKitFiles(specKitSpec, "<<<<<<< HEAD\n- [x] T001 Mop\n=======\n- [ ] T001 Mop\n>>>>>>> other\n")), Options{})
	refused(t, err, "specs/01/tasks.md", "merge conflict")
}

func TestARangeGivesABoundedNumberOfLinks(t *testing.T) {
	var tasks strings.Builder
	for i := 1; i <= maxPlanLinks+1; i++ {
		fmt.Fprintf(&tasks, "- [ ] T%03d Mop\n", i)
	}
	backlog := readSpecKitTasks(t, tasks.String()+"- [ ] T999 Dry (depends on T001-T201, T001-T201)")
	same(t, len(backlog.Items[maxPlanLinks+1].DependsOn), maxPlanLinks)
	warned(t, backlog, "(T999): the files give it over 200")
}

func TestIdsAreLocalToTheirFeature(t *testing.T) {
	const tasks = "- [x] T001 Mop\n- [ ] T002 Dry after T001"
	backlog := readSpecs(t, map[string]string{
		"specs/bar/spec.md": "- FR-001: Clean", "specs/bar/tasks.md": "```markdown\n" + tasks + "\n```\n",
		"specs/done/bar/spec.md": "- FR-001: Clean", "specs/done/bar/tasks.md": tasks,
		"specs/hall/tasks.md": tasks,
	})
	same(t, len(backlog.Items), 9)
	for i := 0; i < len(backlog.Items); i += 3 {
		same(t, backlog.Items[i+2].Parent, backlog.Items[i].Key)
		same(t, backlog.Items[i+2].DependsOn, []string{backlog.Items[i+1].Key})
	}
	warned(t, backlog)
}
