package testreport

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// outcome is what became of a test. Of several outcomes of one test, the greatest holds.
type outcome uint8

const (
	skipped outcome = iota
	passed
	failed
)

// testCase is one result of one test, as a reader gives it.
type testCase struct {
	suite string
	// name tells it from the others of its suite, and title is the same without any class or group around it.
	name, title string
	// class is its class or file, and group the other names around it. A slug in either counts.
	class, group string
	// declared has the requirements that its properties name.
	declared []int
	outcome  outcome
	// retried says that the runner reports failures before the outcome.
	retried bool
}

// spellings returns the names that a pattern may match.
func (c testCase) spellings() []string {
	names := []string{c.title, c.name, c.suite + "." + c.name, c.suite + " > " + c.name}
	if c.class != "" {
		names = append(names, c.class+"."+c.title, c.class[strings.LastIndexByte(c.class, '.')+1:]+"."+c.title)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// isRequirementKey reports whether a property or an attribute with this name links its test to requirements.
func isRequirementKey(key string) bool {
	return strings.EqualFold(key, "requirement") || strings.EqualFold(key, "requirements")
}

// testKey identifies a test in little memory, however long its name is.
type testKey [sha256.Size]byte

// testResult is all results of one test. Only one that counts for a requirement keeps its names.
type testResult struct {
	suite, name  string
	requirements []int
	outcome      outcome
}

type nameSet map[string]struct{}

// add keeps a name, unless the set has as many as there may be tests.
func (s nameSet) add(name string) {
	if len(s) < maxTests {
		s[name] = struct{}{}
	}
}

func (s nameSet) sorted() []string { return slices.Sorted(maps.Keys(s)) }

// collector merges the tests of all reports.
type collector struct {
	requirements []Requirement
	matcher      *matcher
	tests        map[testKey]*testResult
	links        int
	// entries counts the results and the broken suites that have been added, with repeats.
	entries int
	// remarks are warnings about whole reports.
	remarks nameSet

	suites, broken nameSet
	// cached has the Go packages whose results were replayed.
	cached nameSet
	// flaky and mixed have the tests of requirements that passed on a retry, and that both passed and failed.
	flaky, mixed nameSet
}

func newCollector(requirements []Requirement) *collector {
	return &collector{
		requirements: requirements, matcher: newMatcher(requirements), tests: map[testKey]*testResult{},
		remarks: nameSet{}, suites: nameSet{}, broken: nameSet{}, cached: nameSet{}, flaky: nameSet{}, mixed: nameSet{},
	}
}

// addSuite notes that a suite ran, or with broken, that it did not build or did not run to its end.
func (c *collector) addSuite(suite string, broken bool) {
	suite = storable(suite)
	c.suites.add(suite)
	if broken {
		c.broken.add(suite)
		c.entries++
	}
}

func (c *collector) add(test testCase) error {
	c.addSuite(test.suite, false)
	c.entries++
	key := testKey(sha256.Sum256([]byte(test.suite + "\x00" + test.name)))
	result := c.tests[key]
	if result == nil {
		result = &testResult{}
		c.tests[key] = result
	}
	requirements := union(c.matcher.match(test), result.requirements)
	c.links += len(requirements) - len(result.requirements)
	if len(requirements) > 0 {
		result.requirements = slices.Clone(requirements)
		result.suite = storable(test.suite)
		result.name = storable(test.name)
		if min(result.outcome, test.outcome) == passed && max(result.outcome, test.outcome) == failed {
			c.mixed.add(result.name)
		}
		if test.retried && test.outcome == passed {
			c.flaky.add(result.name)
		}
	}
	result.outcome = max(result.outcome, test.outcome)
	switch {
	case len(c.tests) > maxTests:
		return errTooMany
	case c.links > maxLinks:
		return fmt.Errorf("its tests count for requirements more than %d times; narrow the patterns in the field tests", maxLinks)
	}
	return nil
}

// storable returns a name as the store takes it. One that is cut ends in a hash of the whole, so that it stays distinct.
func storable(name string) string {
	name = model.Storable(name)
	if model.Cut(name, model.MaxLine) == name {
		return name
	}
	const hashBytes = 4
	sum := sha256.Sum256([]byte(name))
	return fmt.Sprintf("%s%x", model.Cut(name, model.MaxLine-2*hashBytes), sum[:hashBytes])
}

func (c *collector) warnings() (warnings []string) {
	warn := func(names nameSet, format string) {
		if len(names) > 0 {
			warnings = append(warnings, fmt.Sprintf(format, model.Some(names.sorted())))
		}
	}
	warn(c.broken, "These suites did not build, or failed outside their tests: %s.")
	warn(c.mixed, "These tests both passed and failed, and count as failed: %s.")
	warn(c.flaky, "These tests passed only on a retry, and count as passed: %s.")
	warn(c.cached, "Go took the results of these packages from its cache; -count=1 runs them again: %s.")
	warn(c.matcher.notSlugs, "These values of the property requirement hold no slug such as REQ-3: %s.")
	return append(warnings, c.remarks.sorted()...)
}
