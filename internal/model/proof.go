package model

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// What the tests say of a requirement.
const (
	ProofNone     = "none"
	ProofFailing  = "failing"
	ProofOutdated = "outdated"
	ProofPassing  = "passing"
)

// What became of one test.
const (
	TestPassed = "passed"
	TestFailed = "failed"
	TestGone   = "gone"
)

// proofsByBadness has the worst last. "" is no proof at all, and gives way to any.
var proofsByBadness = []string{"", ProofPassing, ProofNone, ProofOutdated, ProofFailing}

// WorseProof returns the worse of two proofs.
func WorseProof(a, b string) string {
	return proofsByBadness[max(slices.Index(proofsByBadness, a), slices.Index(proofsByBadness, b), 0)]
}

// Proven is a requirement's proof, with what is behind it.
type Proven struct {
	Proof       string     `json:"proof" help:"none, failing, outdated or passing: the worst of its own and its children's."`
	ProofCommit string     `json:"proofCommit,omitempty" help:"The commit of the latest run of its own tests."`
	ProofAt     Time       `json:"proofAt,omitempty" help:"When that ran."`
	TestCount   int        `json:"testCount,omitempty" help:"How many tests of its own have run."`
	Tests       []Evidence `json:"tests,omitempty" help:"The first 10 of those, with the failed and the gone ones first."`
}

// ProofCounts counts requirements by their proof.
type ProofCounts struct {
	None     int `json:"none" help:"No test has run."`
	Failing  int `json:"failing" help:"A test failed."`
	Outdated int `json:"outdated" help:"Reworded since, or a test is gone."`
	Passing  int `json:"passing" help:"All passed."`
}

// Add counts one requirement.
func (c *ProofCounts) Add(proof string) {
	switch proof {
	case ProofFailing:
		c.Failing++
	case ProofOutdated:
		c.Outdated++
	case ProofPassing:
		c.Passing++
	default:
		c.None++
	}
}

// CompareCommit orders runs by their commits' places in history.
func (s RunStamp) CompareCommit(other RunStamp) int {
	if s.Commit == other.Commit {
		return 0
	}
	return cmp.Or(cmp.Compare(s.CommittedAt, other.CommittedAt), cmp.Compare(s.Depth, other.Depth))
}

// Compare orders runs, the older first.
func (s RunStamp) Compare(other RunStamp) int {
	return cmp.Or(s.CompareCommit(other), cmp.Compare(s.RanAt, other.RanAt))
}

// HowToNameTests tells a worker how its tests come to count for the requirements with these slugs, if there are any.
func HowToNameTests(requirements []string) string {
	if len(requirements) == 0 {
		return ""
	}
	short := make([]string, len(requirements))
	for i, slug := range requirements {
		short[i] = ShortSlug(slug)
	}
	number := strings.TrimPrefix(short[0], Requirement.Family().Code)
	return fmt.Sprintf("A test counts for a requirement (%s) if its name has that as a word: TestREQ%[2]sName, test_req_%[2]s_name or [REQ-%[2]s] name. "+
		"It becomes proof when project-mcp verify --report FILE reads its result on the main branch.", Some(short), number)
}
