package importer

import (
	"cmp"
	"io/fs"
	"path"
	"strings"

	"project-mcp/internal/model"
)

func isKiroFeature(files fs.FS, dir string) bool {
	isOther := hasFile(files, dir, "spec.md", "proposal.md") || path.Base(dir) == "checklists"
	return !isOther && (hasFile(files, dir, "requirements.md", "bugfix.md") || hasFile(files, dir, "design.md") && hasTasks(files, dir))
}

const requirementWords = `requirements?|requisitos?|requerimientos?|exigences?|anforderung(?:en)?|要件|要求|需求|요구사항`

var (
	// kiroRequirement matches a heading. Its groups are a prefix that is counted apart, the number and the title.
	kiroRequirement = lazyPattern(`(?i)^[^\pL\pN]*(?:(?:functional )?(?:` + requirementWords + `|req)|(n?fr|us|user story|non-?functional requirement))[ -]?` + sectionNumber + beforeTitle + `(.*)$`)
	// numberedHeading is a requirement's heading in a file that drops the word.
	numberedHeading = lazyPattern(`^R?(\d{1,6})[.):]\s+(.*)$`)
	// bugfixSection matches the sections of bugfix.md that state what must hold; its first only describes the defect.
	bugfixSection    = lazyPattern(`(?i)^(?:expected|unchanged) behaviou?r`)
	defectSection    = lazyPattern(`(?i)^current behaviou?r`)
	bugfixClause     = lazyPattern(`(?m)^\W*(\d{1,6})\.\d+\b`)
	kiroIntroduction = lazyPattern(`(?i)^(?:introduction|overview|introducción|introdução|einleitung|概要|はじめに|简介)$`)
	kiroTitlePrefix  = lazyPattern(`(?i)^(?:implementation (?:plan|tasks)|tasks|(?:bugfix )?requirements(?: document| specification)?)\s*(?:[:：–—-]\s*|$)`)
	userStoryPrefix  = lazyPattern(`^\*\*[^*]+\*\*[:：]?\s*`)
	// kiroReference matches "_Requirements: 1.1, 2.3_" and "**Validates: Requirements 1.4**".
	kiroReference = lazyPattern(`(?im)(?:(?:^|[_*(])[ \t*_-]*(?:` + requirementWords + `)[*_]*[ \t]*[:：]|validates[*: \t]+requirements?)(.*)$`)
	// kiroCriterion's groups are what shows that an entry begins, a prefix, the requirement, its criterion, and the end of a range.
	kiroCriterion = lazyPattern(`([,;、，]|and |(?i:` + requirementWords + `|req\.?))?[\s*_:]*(?:\b([A-Z]{1,3}(?:-[A-Z]+)?)[ -]?)?(\d+)((?:\.\d+)*)` +
		`(?:\s*[–~〜-]\s*(?:[A-Z]{1,3}-?)?(\d+(?:\.\d+)?))?`)
	kiroAll = lazyPattern(`(?i)^[\s*_]*(?:(?:all|todos|tous|alle)(?:[^a-z]|$)|全|すべて|所有)`)
)

// kiroPrefixes are those of the requirements that are numbered apart from the plain ones, by the heading's first letter.
var kiroPrefixes = map[string]string{"": "Requirement ", "f": "FR-", "n": "NFR-", "u": "US-"}

func readKiroFeature(p *plan) error {
	spec, tasks, err := p.readDocuments("requirements.md", "bugfix.md")
	if err != nil {
		return err
	}
	p.readKiroRequirements(spec)
	title := ""
	for _, d := range []document{spec, tasks} {
		if kiroTitlePrefix().MatchString(d.title) {
			title = cmp.Or(kiroTitlePrefix().ReplaceAllString(d.title, ""), title)
		}
	}
	defect := sectionText(spec.lines, defectSection())
	p.addFeature(title, strings.TrimSpace(sectionText(spec.lines, kiroIntroduction())+"\n\n"+defect), func() {
		for _, t := range p.readNumberedTasks(tasks, kiroMarks) {
			for _, reference := range kiroReference().FindAllStringSubmatch(t.box.fullText(), -1) {
				p.linkCriteria(t.item, reference[1], defect == "")
			}
		}
		p.readWaves(tasks)
	})
	return nil
}

// readKiroRequirements tries the forms that the file may have, the template's first.
func (p *plan) readKiroRequirements(spec document) {
	for _, read := range []func(document){p.readRequirementHeadings, p.readBugfixSections, p.readStatements, p.readNumberedHeadings} {
		if len(p.requirements.keys) == 0 {
			read(spec)
		}
	}
	if len(p.requirements.keys) == 0 && spec.name != "" {
		p.warnAt(spec.name, `it has no heading such as "Requirement 1"`)
	}
}

func (p *plan) readRequirementHeadings(spec document) {
	for _, s := range sections(spec.lines, kiroRequirement()) {
		match := kiroRequirement().FindStringSubmatch(s.heading)
		initial := strings.ToLower(match[1][:min(len(match[1]), 1)])
		p.addKiroRequirement(spec, s, kiroPrefixes[initial]+match[2], match[3])
	}
}

// readNumberedHeadings reads the innermost ones, and passes over a section without criteria, such as "1. Introduction".
func (p *plan) readNumberedHeadings(spec document) {
	for _, s := range sections(spec.lines, numberedHeading()) {
		if len(sections(s.body, numberedHeading())) > 0 {
			p.readNumberedHeadings(document{name: spec.name, lines: s.body})
		} else if _, criteria := splitCriteria(s.body); criteria != "" {
			match := numberedHeading().FindStringSubmatch(s.heading)
			p.addKiroRequirement(spec, s, "Requirement "+match[1], match[2])
		}
	}
}

func (p *plan) addKiroRequirement(spec document, s section, id, title string) {
	statement, criteria := splitCriteria(s.body)
	story := userStoryPrefix().ReplaceAllString(firstParagraph(statement), "")
	p.addRequirement(spec.place(s.line), id, cmp.Or(title, story, s.heading), statement, criteria)
}

func (p *plan) readBugfixSections(spec document) {
	for _, s := range sections(spec.lines, bugfixSection()) {
		criteria := joinLines(s.body)
		if clause := bugfixClause().FindStringSubmatch(criteria); clause != nil {
			p.addRequirement(spec.place(s.line), "Requirement "+clause[1], s.heading, "", criteria)
		}
	}
}

// linkCriteria links a task to the requirements of the criteria that a reference lists. Its prose may have other numbers.
// warn is false for a bugfix, whose tasks also name the clauses of the defect.
func (p *plan) linkCriteria(it *item, list string, warn bool) {
	if len(p.requirements.items) == 0 {
		return
	}
	usualPrefix := strings.TrimRight(p.requirements.items[0].SourceID, "0123456789.")
	named := false
	for _, match := range kiroCriterion().FindAllStringSubmatch(","+list, -1) {
		if match[1]+match[2]+match[4] == "" {
			continue
		}
		named = true
		prefix := cmp.Or(match[2], usualPrefix)
		last, _, hasCriterion := strings.Cut(match[5], ".")
		if last == "" || match[4] != "" && !hasCriterion { // 1.2-4 are criteria of one requirement.
			last = match[3]
		}
		keys := p.requirements.between(prefix+match[3]+match[4], prefix+match[5])
		if len(keys) == 0 {
			keys = p.requirements.between(prefix+match[3], prefix+last)
		}
		if len(keys) == 0 && warn && match[4] != "" {
			p.RowWarnings = append(p.RowWarnings, it.RowWarning("it names the criterion %s, of a requirement that the spec lacks", model.Quote(match[3]+match[4])))
		}
		p.linkRequirements(it.BacklogItem, keys...)
	}
	if !named && kiroAll().MatchString(list) {
		p.linkRequirements(it.BacklogItem, p.requirements.keys...)
	}
}
