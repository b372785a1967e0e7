package importer

import (
	"strings"
	"testing"
)

const kiroSpec = `# Requirements Document

## Introduction

Guests book tables at the café.

## Requirements

### Requirement 1: Booking

**User Story:** As a guest, I want a table.

#### Acceptance Criteria

1. WHEN a table is free THEN it SHALL be booked
2. IF none is THEN the guest SHALL be told

### Requirement 2

**User Story:** As a host, I want a list.

#### Acceptance Criteria

1. THE list SHALL be in order

### Requirement 3: Cancelling
`

var kiroTasks = fenced(`# Implementation Plan: Bookings

## Tasks

- [x] 1. Draw the floor
  - _Requirements: All_

- [x] 2. Book
  - [-] 2.1 Find a table
    - Try the window first
    - _Requirements: 1.1, 2.1_

  - [ ]* 2.2 Test a full house
    - **Validates: Requirements 1.2**

- [~] 3. List
- [ ] 3.1 Sort by hour

'''json
{"waves": [{"id": 0, "tasks": ["1", "2"]}, {"id": 1, "tasks": ["2.1", "9"]}, {"id": 2, "tasks": ["2.2", "3.1"]}]}
'''
`)

func kiroFiles(spec, tasks string) map[string]string {
	return map[string]string{".kiro/specs/book/requirements.md": spec, ".kiro/specs/book/tasks.md": tasks}
}

func TestAKiroFeatureBecomesATracedPlan(t *testing.T) {
	backlog := readSpecs(t, kiroFiles(kiroSpec, kiroTasks))
	required(t, backlog,
		[4]string{"Requirement 1", "Booking", "**User Story:** As a guest, I want a table.", "1. WHEN a table is free THEN it SHALL be booked\n2. IF none is THEN the guest SHALL be told"},
		[4]string{"Requirement 2", "As a host, I want a list.", "**User Story:** As a host, I want a list.", "1. THE list SHALL be in order"},
		[4]string{"Requirement 3", "Cancelling"})
	outlined(t, backlog,
		"book Bookings: todo",
		"1 Draw the floor: done ^book =Requirement 1 =Requirement 2 =Requirement 3",
		"2 Book: done ^book",
		"2.1 Find a table: in-progress ^2 <1 =Requirement 1 =Requirement 2",
		"2.2 Test a full house: todo ^2 <2.1 =Requirement 1 #optional",
		"3 List: todo ^book",
		"3.1 Sort by hour: todo ^3 <2.1")
	same(t, []string{backlog.Format, backlog.Items[0].Text, backlog.Items[3].Text},
		[]string{Kiro, "Guests book tables at the café.", "- Try the window first\n- _Requirements: 1.1, 2.1_"})
	warned(t, backlog)
}

func TestTheWaysToNameKiroRequirements(t *testing.T) {
	const spec = kiroSpec + "### Non-Functional Requirement 1: Speed\n"
	for reference, want := range map[string]string{
		"_Requirements: 1.1-1.2_":                 "=Requirement 1",
		"_Requirements: 1.1-3_":                   "=Requirement 1",
		"_Requirements: 1.2–3.1_":                 "=Requirement 1 =Requirement 2 =Requirement 3",
		"**Requirements**: 2-3":                   "=Requirement 2 =Requirement 3",
		"_Requirements: REQ-001 and R3.1_":        "=Requirement 1 =Requirement 3",
		"_Requirements: NFR-1, 2_":                "=NFR-1 =Requirement 2",
		"_Requirements: 1.1 (within 3 seconds)_":  "=Requirement 1",
		"_Requirements: allow for 2 guests_":      "",
		"_要件: 2.1、3.1_":                           "=Requirement 2 =Requirement 3",
		"_Requirements: All, in under 2 seconds_": "=NFR-1 =Requirement 1 =Requirement 2 =Requirement 3",
	} {
		backlog := readSpecs(t, kiroFiles(spec, "- [ ] 1. Book\n  - "+reference))
		if got := outline(backlog)[1]; got != strings.TrimSpace("1 Book: todo ^book "+want) {
			t.Errorf("%q gives %q, want %q", reference, got, want)
		}
	}
	warned(t, readSpecs(t, kiroFiles(spec, "- [ ] 1. Book\n  - _Requirements: 7.2_")), `(1): it names the criterion "7.2"`)
}

func TestTheWaysToWriteAKiroRequirement(t *testing.T) {
	for spec, want := range map[string][4]string{
		"### 要件1: 予約\n**目的:** 席\n#### 受入基準\n1. 空席":                             {"Requirement 1", "予約", "**目的:** 席", "1. 空席"},
		"### REQ-001 - Booking\n1. A table":                                    {"Requirement 001", "Booking", "", "1. A table"},
		"### US-1: Booking\n**Acceptance Criteria:**\n- A table":               {"US-1", "Booking", "", "- A table"},
		"- **FR-1**: Book a table":                                             {"FR-1", "Book a table", "Book a table"},
		"## 1. Introduction\nTables.\n## 2. Needs\n### 1. Booking\n1. A table": {"Requirement 1", "Booking", "", "1. A table"},
	} {
		backlog := readSpecs(t, kiroFiles(spec, "- [ ] 1. Book\n  - _Requirements: 1.1_"))
		required(t, backlog, want)
		outlined(t, backlog, "book book: todo", "1 Book: todo ^book ="+want[0])
	}
	warned(t, readSpecs(t, kiroFiles("Book tables.", "")), `requirements.md: it has no heading such as "Requirement 1"`)
}

func TestTheWaysToWriteNumberedTasks(t *testing.T) {
	outlined(t, readSpecs(t, map[string]string{".kiro/specs/book/tasks.md": `## Hall
- [ ] **1. Floor**
- [ ] 1.1 (P) Mop
  - _Depends: 1.2, 2_
- [ ] 1.2* Wax
  - Dependencies: 2 cloths
- [ ] Task 2: Walls
- [ ] 3 chairs to mend
## Bar
- [ ] 1. Taps
- [ ] 1.3.1 Rinse (P)`}),
		"book book: todo",
		"1 Floor: todo ^book #Hall",
		"1.1 Mop: todo ^1 <1.2 <2 #parallel #Hall",
		"1.2 Wax: todo ^1 #optional #Hall",
		"2 Walls: todo ^book #Hall",
		"3 chairs to mend: todo ^book #Hall",
		"1 Taps: todo ^book #Bar",
		"1.3.1 Rinse: todo ^1 #parallel #Bar")

	again := readSpecs(t, kiroFiles(kiroSpec, "- [ ] 1. Floor\n- [ ] 1. Taps\n- [ ] 1.1 Rinse"))
	same(t, again.Items[3].Parent, again.Items[2].Key)
	outlined(t, readSpecs(t, kiroFiles(kiroSpec, "### Task 1: Floor\nStatus: Done\n_Requirements: 2.1_")), "book book: done", "1 Floor: done ^book =Requirement 2")
}

func TestABugfixRequiresWhatMustHoldAndDescribesTheDefect(t *testing.T) {
	backlog := readSpecs(t, map[string]string{
		".kiro/specs/twice/bugfix.md": "### Current Behavior (Defect)\n1.1 A table is booked twice\n### Expected Behavior\n2.1 Once\n### Unchanged Behavior\n3.1 Lists stay",
		".kiro/specs/twice/tasks.md":  "- [x] 1. Lock\n  - _Requirements: 1.1, 2.1_",
	})
	required(t, backlog, [4]string{"Requirement 2", "Expected Behavior", "", "2.1 Once"}, [4]string{"Requirement 3", "Unchanged Behavior", "", "3.1 Lists stay"})
	outlined(t, backlog, "twice twice: done", "1 Lock: done ^twice =Requirement 2")
	same(t, backlog.Items[0].Text, "1.1 A table is booked twice")
	warned(t, backlog)
}

func TestWavesMayBeBareListsAndBrokenOnesAreWarnedOf(t *testing.T) {
	const tasks = "- [ ] 1.1 Mop\n- [ ] 1.10 Dry\n```sh\nmop\n```\n```json\n"
	same(t, readSpecs(t, kiroFiles(kiroSpec, tasks+`{"waves": [[1.1], [1.10]]}`+"\n```")).Items[2].DependsOn, []string{"book/1.1"})
	warned(t, readSpecs(t, kiroFiles(kiroSpec, tasks+`{"waves": [`+"\n```")), "tasks.md, line 6: the waves are not valid JSON")
}
