package verify

import (
	"fmt"
	"slices"

	"project-mcp/internal/model"
)

// Report is what a run has found. Its JSON is the output of --json.
type Report struct {
	Project string `json:"project"`
	// Branch is the main branch and Commit its tip. Both are "" if there is none.
	Branch string `json:"branch"`
	Commit string `json:"commit"`
	// OK is false if --strict would fail.
	OK     bool `json:"ok"`
	DryRun bool `json:"dryRun"`
	// Changes has one change at most, unless the run was too large for one request.
	Changes     []string `json:"changes"`
	CommitsRead int      `json:"commitsRead"`
	NewCommits  int      `json:"newCommits"`

	Done      DoneCounts `json:"done"`
	NotLanded []Landing  `json:"notLanded"`
	// Undecided holds the done items whose landing is unknown.
	Undecided []Landing `json:"unknownLanding"`

	ProofCounts model.ProofCounts `json:"proofCounts"`
	// Proven and NotProven hold the requirements whose work is finished, unless they are Failing.
	Proven    []model.ProvenCoverage `json:"proven"`
	NotProven []model.ProvenCoverage `json:"notProven"`
	Failing   []model.ProvenCoverage `json:"failing"`
	Tests     *Tests                 `json:"tests,omitempty"`

	UnknownSlugs []UnknownSlug `json:"unknownSlugs"`
	Notes        []string      `json:"notes"`
}

// DoneCounts counts the done work items by their landing.
type DoneCounts struct {
	Landed     int `json:"landed"`
	NotLanded  int `json:"notLanded"`
	Reverted   int `json:"reverted"`
	Unknown    int `json:"unknown"`
	NoEvidence int `json:"noEvidence"`
}

// Landing says where a done item's work is. Reason is about Commit, if there is one.
type Landing struct {
	Slug    string `json:"slug"`
	Title   string `json:"title"`
	Landing string `json:"landing"`
	Commit  string `json:"commit,omitempty"`
	Reason  string `json:"reason"`
}

// Tests is what this run's reports hold, whether it is recorded or not.
type Tests struct {
	Commit  string   `json:"commit"`
	Total   int      `json:"total"`
	Failed  int      `json:"failed"`
	Skipped int      `json:"skipped"`
	Broken  []string `json:"brokenSuites,omitempty"`
	// NotProof says why the run is not recorded as proof.
	NotProof     string   `json:"notProof,omitempty"`
	Requirements []Tested `json:"requirements"`
}

// shownTests is how many of a requirement's failed tests a Tested names.
const shownTests = 10

// Tested is one requirement's tests in this run's reports.
type Tested struct {
	Slug        string   `json:"slug"`
	Title       string   `json:"title"`
	Passed      int      `json:"passed"`
	Failed      int      `json:"failed"`
	FailedTests []string `json:"failedTests,omitempty"`
}

// UnknownSlug is a slug that names nothing. It stands in Commit's message, or without one in a test report.
type UnknownSlug struct {
	Slug   string `json:"slug"`
	Commit string `json:"commit,omitempty"`
}

func newReport(c *clone, options Options) Report {
	return Report{
		Branch: c.branchName(), Commit: c.main.Hash, OK: true, DryRun: options.DryRun, Changes: []string{}, NotLanded: []Landing{}, Undecided: []Landing{},
		Proven: []model.ProvenCoverage{}, NotProven: []model.ProvenCoverage{}, Failing: []model.ProvenCoverage{}, UnknownSlugs: []UnknownSlug{}, Notes: []string{},
	}
}

func (r *Report) note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

// summarize puts the landings into the report, and what limits the clone.
func (v *verifier) summarize() {
	r := &v.report
	for _, it := range v.items {
		switch {
		case !it.isDone():
		case len(it.hashes()) == 0:
			r.Done.NoEvidence++
		case it.verdict == nil || it.verdict.Landing == model.Landed:
			r.Done.Landed++
		case it.verdict.Landing == model.LandingUnknown:
			r.Done.Unknown++
			r.Undecided = append(r.Undecided, *it.verdict)
		case it.verdict.Landing == model.Reverted:
			r.Done.Reverted++
			r.NotLanded = append(r.NotLanded, *it.verdict)
		default:
			r.Done.NotLanded++
			r.NotLanded = append(r.NotLanded, *it.verdict)
		}
	}
	// Only a clone that lacks something excuses a commit that cannot be found, or a made-up hash would pass.
	isExcused := v.clone.shallow || v.clone.singleBranch || v.uncompared
	r.OK = len(r.NotLanded) == 0 && (len(r.Undecided) == 0 || isExcused)
	r.UnknownSlugs = append(r.UnknownSlugs, v.scan.Unknown...)
	switch {
	case len(v.clone.tips) == 0:
		r.note("The repository has no commits yet.")
	case v.clone.main.Hash == "":
		r.note("This clone has no main branch, so nothing can be judged. Fetch it, or name it with --branch.")
	case v.progress == behind:
		r.note("An earlier run saw a later commit of the main branch, so the landings that it recorded stay. Run git fetch.")
	case v.progress == rewritten && !v.clone.shallow:
		r.note("%s lacks commits that the last run saw on the main branch, so it was read afresh.", r.Branch)
	}
	if v.clone.shallow {
		r.note("This clone is shallow, so older commits were not read. To read all, run git fetch --unshallow.")
	}
}

func (r *Report) addProofs(verified model.Verified) {
	r.ProofCounts = verified.ProofCounts
	for _, requirement := range verified.Requirements {
		switch {
		case requirement.Proof == model.ProofFailing:
			r.Failing = append(r.Failing, requirement)
		case !requirement.WorkDone:
		case requirement.Proof == model.ProofPassing:
			r.Proven = append(r.Proven, requirement)
		default:
			r.NotProven = append(r.NotProven, requirement)
		}
	}
	if len(r.NotProven) > 0 && r.Tests == nil {
		r.note("To prove a requirement, name it in a test, such as TestREQ3Expiry, and give --report that run's JUnit XML or go test -json output.")
	}
	isDelivered := func(requirement model.ProvenCoverage) bool { return requirement.WorkDone }
	r.OK = r.OK && len(r.NotProven) == 0 && !slices.ContainsFunc(r.Failing, isDelivered)
}
