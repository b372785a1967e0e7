package importer

import (
	"cmp"
	"encoding/json"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

func isKiroFeature(files fs.FS, dir string) bool {
	has := func(name string) bool { return isFile(files, path.Join(dir, name)) }
	return !has("spec.md") && !has("proposal.md") && path.Base(dir) != "checklists" && (has("requirements.md") || has("bugfix.md") || has("design.md") && has("tasks.md"))
}

var (
	kiroRequirement = regexp.MustCompile(`(?i)^\W*(?:requirement|req|requisito|requerimiento|exigence|anforderung|要件|要求|需求|요구사항)[ -]?(\d+(?:\.\d+)?[a-z]?)\b[\s:：.–—-]*(.*)$`)
	// numberedHeading is a requirement's heading in a file that drops the word.
	numberedHeading = regexp.MustCompile(`^(\d+)[.)]\s+(.*)$`)
	// bugfixSection matches the sections of bugfix.md that state what must hold; its first only describes the defect.
	bugfixSection    = regexp.MustCompile(`(?i)^(?:expected|unchanged) behaviou?r`)
	bugfixClause     = regexp.MustCompile(`(?m)^\W*(\d+)\.\d+\b`)
	kiroIntroduction = regexp.MustCompile(`(?i)^(?:introduction|overview|introducción|introdução|einleitung|概要|はじめに|简介)$`)
	kiroTitlePrefix  = regexp.MustCompile(`(?i)^(?:implementation (?:plan|tasks)|tasks|(?:bugfix )?requirements(?: document| specification)?)\s*(?:[:：–—-]\s*|$)`)
	userStoryPrefix  = regexp.MustCompile(`^\*\*[^*]+\*\*[:：]?\s*`)
	// kiroReference matches "_Requirements: 1.1, 2.3_" and "**Validates: Requirements 1.4**".
	kiroReference = regexp.MustCompile(`(?im)(?:(?:^|[_*(])[\s*_-]*(?:requirements?|requisitos?|exigences?|anforderungen|要件|需求|요구사항)[*_]*\s*[:：]|validates[*:\s]+requirements?)(.*)$`)
	kiroNumber    = regexp.MustCompile(`(\d+)((?:\.\d+)*)(?:\s*[–-]\s*(\d+)(?:\.\d+)*)?`)
	kiroAll       = regexp.MustCompile(`(?i)^[\s*_]*(?:all|todos|tous|alle|全て|すべて)`)
)

// kiroMarks differ from those of other plans: a tilde seems to be a task that is queued.
var kiroMarks = map[string]string{"-": model.InProgress, "/": model.InProgress}

// kiroFeature is a feature that is being read.
type kiroFeature struct {
	*plan
	requirementNumbers []string
}

func readKiroFeature(p *plan) error {
	spec, err := p.readDocument("requirements.md", "bugfix.md")
	if err != nil {
		return err
	}
	tasks, err := p.readDocument("tasks.md")
	if err != nil {
		return err
	}
	f := &kiroFeature{plan: p}
	f.readRequirements(spec)
	text := ""
	if found := sections(spec.lines, kiroIntroduction); len(found) > 0 {
		text = joinLines(found[0].body)
	}
	title := ""
	for _, d := range []document{spec, tasks} {
		if heading := documentTitle(d.lines); kiroTitlePrefix.MatchString(heading) {
			title = cmp.Or(kiroTitlePrefix.ReplaceAllString(heading, ""), title)
		}
	}
	feature := p.newFeature(title, text)
	feature.addToBacklog()
	start := len(p.Items)
	f.readTasks(tasks)
	finishWith(feature, p.Items[start:])
	f.readWaves(tasks, p.Items[start:])
	return nil
}

func (f *kiroFeature) requirementKey(number string) string { return f.keyOf("Requirement " + number) }

func (f *kiroFeature) readRequirements(spec document) {
	add := func(s section, number, title, statement, criteria string) {
		f.requirementNumbers = append(f.requirementNumbers, number)
		f.newRequirement(spec.place(s.line), "Requirement "+number, title, statement, criteria).addToBacklog()
	}
	for _, s := range sections(spec.lines, bugfixSection) {
		if clause := bugfixClause.FindStringSubmatch(joinLines(s.body)); clause != nil {
			add(s, clause[1], s.heading, "", joinLines(s.body))
		}
	}
	for _, pattern := range []*regexp.Regexp{kiroRequirement, numberedHeading} {
		if len(f.requirementNumbers) > 0 {
			return
		}
		for _, s := range sections(spec.lines, pattern) {
			match := pattern.FindStringSubmatch(s.heading)
			statement, criteria := splitCriteria(s.body)
			story, _, _ := strings.Cut(statement, "\n\n")
			add(s, match[1], cmp.Or(match[2], userStoryPrefix.ReplaceAllString(story, ""), s.heading), statement, criteria)
		}
	}
	if len(f.requirementNumbers) == 0 && spec.lines != nil {
		f.Warnings = append(f.Warnings, f.newItem(spec.name, nil).Warning(`it has no heading such as "Requirement 1"`))
	}
}

func (f *kiroFeature) readTasks(d document) {
	for _, x := range parseBoxes(d.lines) {
		number, title := splitTaskNumber(x.words)
		it := f.newTask(d, x, number, title, kiroMarks)
		if it == nil {
			continue
		}
		it.Parent = cmp.Or(f.parentByNumber(number), it.Parent)
		if x.starred {
			it.addLabels("optional")
		}
		for _, reference := range kiroReference.FindAllStringSubmatch(x.words+"\n"+joinLines(x.details), -1) {
			for _, number := range f.referencedNumbers(reference[1]) {
				it.BacklogItem.Requirements = append(it.BacklogItem.Requirements, f.requirementKey(number))
			}
		}
		f.addTask(it, x)
	}
}

// referencedNumbers returns the requirements of the criteria that a reference lists. Its prose may have other numbers.
func (f *kiroFeature) referencedNumbers(list string) (numbers []string) {
	all := f.requirementNumbers[:min(len(f.requirementNumbers), maxImpliedLinks)]
	if kiroAll.MatchString(list) && !kiroNumber.MatchString(list) {
		return all
	}
	for _, match := range kiroNumber.FindAllStringSubmatch(list, maxImpliedLinks) {
		for _, number := range all {
			n := atoiOrZero(number)
			if number == match[1] || number == match[1]+match[2] || match[2] == "" && n > atoiOrZero(match[1]) && n <= atoiOrZero(match[3]) {
				numbers = append(numbers, number)
			}
		}
	}
	return numbers
}

// readWaves makes each task of a wave wait for those of the wave before.
func (f *kiroFeature) readWaves(d document, tasks []*model.BacklogItem) {
	byNumber := map[string]*model.BacklogItem{}
	for _, task := range slices.Backward(tasks) {
		byNumber[task.SourceID] = task
	}
	var previous []*model.BacklogItem
	for _, wave := range f.parseWaves(d) {
		var current []*model.BacklogItem
		for _, number := range wave.members().take("tasks").shortTexts() {
			if task := byNumber[number]; task != nil {
				current = append(current, task)
				delete(byNumber, number)
			}
		}
		for _, task := range current {
			for _, prerequisite := range previous[:min(len(previous), maxImpliedLinks)] {
				if task.Parent != prerequisite.Key && prerequisite.Parent != task.Key {
					task.DependsOn = append(task.DependsOn, prerequisite.Key)
				}
			}
		}
		if len(current) > 0 {
			previous = current
		}
	}
}

func (f *kiroFeature) parseWaves(d document) record {
	for i := 0; i < len(d.lines); i++ {
		if !d.lines[i].code {
			continue
		}
		opening := i
		for i++; i < len(d.lines) && !fencePattern.MatchString(d.lines[i].text); {
			i++
		}
		text := joinLines(d.lines[opening+1 : i])
		switch {
		case !strings.Contains(text, `"waves"`):
		case json.Valid([]byte(text)):
			return parseValue(text).members().take("waves").list()
		default:
			f.Warnings = append(f.Warnings, f.newItem(d.place(d.lines[opening]), nil).Warning("the waves are not valid JSON, so the tasks have no dependencies"))
		}
	}
	return nil
}
