package verify

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"project-mcp/internal/exporter"
	"project-mcp/internal/model"
	"project-mcp/internal/terminal"
)

// shownRows is how many rows of each section the table has. Markdown and JSON have all.
const shownRows = 20

// section is a list under a title. A row is an id, a title, a state and what lies behind that.
type section struct {
	title string
	style terminal.Style
	rows  [][4]string
}

func (s *section) add(slug, title, state, detail string) {
	s.rows = append(s.rows, [4]string{model.ShortSlug(slug), title, state, detail})
}

// shortHash is as long as git shows hashes in a large repository.
func shortHash(hash string) string { return hash[:min(len(hash), 10)] }

func landingSection(title string, style terminal.Style, landings []Landing) section {
	s := section{title: title, style: style}
	for _, l := range landings {
		s.add(l.Slug, l.Title, l.Landing, strings.TrimSpace(shortHash(l.Commit)+" "+l.Reason))
	}
	return s
}

func proofSection(title string, style terminal.Style, requirements []model.ProvenCoverage) section {
	s := section{title: title, style: style}
	for _, requirement := range requirements {
		s.add(requirement.Slug, requirement.Title, requirement.Proof, proofDetail(requirement.Proven))
	}
	return s
}

func proofDetail(p model.Proven) string {
	var names []string
	for _, test := range p.Tests {
		if test.Result != model.TestPassed {
			names = append(names, test.Ref+" ("+test.Result+")")
		}
	}
	switch {
	case len(names) > 0:
		return strings.Join(names, ", ")
	case p.TestCount > 0:
		return fmt.Sprintf("%s passed at %s on %s", model.Counted(p.TestCount, "test"), shortHash(p.ProofCommit), p.ProofAt.Day())
	}
	return ""
}

// findings returns the sections that need someone's attention.
func (r *Report) findings() []section {
	unrecorded := section{title: "Tests of this run, not recorded", style: terminal.Yellow}
	if r.Tests != nil && r.Tests.NotProof != "" {
		for _, t := range r.Tests.Requirements {
			unrecorded.add(t.Slug, t.Title, fmt.Sprintf("%d passed, %d failed", t.Passed, t.Failed), strings.Join(t.FailedTests, ", "))
		}
		slices.SortStableFunc(unrecorded.rows, func(a, b [4]string) int { return cmp.Compare(min(len(b[3]), 1), min(len(a[3]), 1)) })
	}
	unknown := section{title: "Slugs that name nothing"}
	for _, u := range r.UnknownSlugs {
		place := "in a test report"
		if u.Commit != "" {
			place = "in commit " + shortHash(u.Commit)
		}
		name := u.Slug
		if strings.HasPrefix(name, r.Project+"-") {
			name = model.ShortSlug(name)
		}
		unknown.rows = append(unknown.rows, [4]string{name, "", "", place})
	}
	return []section{
		landingSection("Done but not landed", terminal.Red, r.NotLanded),
		landingSection("Done, and not known to have landed", terminal.Yellow, r.Undecided),
		proofSection("Delivered but not proven", terminal.Yellow, r.NotProven),
		proofSection("Failing", terminal.Red, r.Failing),
		unrecorded,
		unknown,
	}
}

// summary returns the lines that stand above the sections.
func (r *Report) summary() []string {
	place := "No main branch"
	if r.Commit != "" {
		place = r.Branch + " at " + shortHash(r.Commit)
	}
	done := r.Done
	proofs := r.ProofCounts
	lines := []string{
		fmt.Sprintf("%s: %s read, %s", place, model.Counted(r.CommitsRead, "commit"), model.Counted(r.NewCommits, "new link")),
		fmt.Sprintf("Done work: %d landed, %d not landed, %d reverted, %d unknown, %d with no commit", done.Landed, done.NotLanded, done.Reverted, done.Unknown, done.NoEvidence),
		fmt.Sprintf("Proof of requirements: %d passing, %d failing, %d outdated, %d none", proofs.Passing, proofs.Failing, proofs.Outdated, proofs.None),
	}
	if t := r.Tests; t != nil {
		line := fmt.Sprintf("Reports: %s, %d failed, %d skipped", model.Counted(t.Total, "test"), t.Failed, t.Skipped)
		if len(t.Broken) > 0 {
			line += ", " + model.Counted(len(t.Broken), "broken suite")
		}
		if t.NotProof != "" {
			line += "; not recorded as proof, because " + t.NotProof
		}
		lines = append(lines, line)
	}
	return lines
}

// WriteTable writes the report for a terminal, without its notes.
func (r *Report) WriteTable(w *terminal.Writer) {
	for _, line := range r.summary() {
		w.Block(0, terminal.Line(line))
	}
	for _, s := range r.findings() {
		if len(s.rows) == 0 {
			continue
		}
		if len(s.rows) > shownRows {
			s.title += fmt.Sprintf(" (%d of %d)", shownRows, len(s.rows))
		}
		table := &terminal.Table{Indent: 2, Columns: []terminal.Column{{}, {Fit: terminal.Shrinks}, {}, {Fit: terminal.Shrinks}}}
		for _, row := range first(s.rows, shownRows) {
			table.Add(terminal.Cyan.Of(row[0]), terminal.Plain.Of(row[1]), s.style.Of(row[2]), terminal.Plain.Of(row[3]))
		}
		w.Line()
		w.Line(terminal.Bold.Of(s.title))
		w.Table(table)
	}
}

// WriteMarkdown writes the whole report as a record, which also lists what is proven.
func (r *Report) WriteMarkdown(w *terminal.Writer) {
	w.Linef("# Verification of %s", exporter.MarkdownText(r.Project))
	w.Line()
	lines := slices.Concat(r.summary(), r.Notes)
	if r.DryRun {
		lines = append(lines, "This is a dry run: nothing was recorded.")
	}
	for _, line := range lines {
		w.Linef("- %s", exporter.MarkdownText(line))
	}
	for _, s := range append(r.findings(), proofSection("Delivered and proven", terminal.Green, r.Proven)) {
		if len(s.rows) == 0 {
			continue
		}
		for _, line := range []string{"", "## " + s.title, "", "| ID | Title | State | Detail |", "|---|---|---|---|"} {
			w.Linef("%s", line)
		}
		for _, row := range s.rows {
			var cells []string
			for _, cell := range row {
				cells = append(cells, strings.ReplaceAll(exporter.MarkdownText(cell), "|", `\|`))
			}
			w.Linef("| %s |", strings.Join(cells, " | "))
		}
	}
}
