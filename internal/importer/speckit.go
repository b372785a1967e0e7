package importer

import (
	"cmp"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

func isSpecKitFeature(files fs.FS, dir string) bool { return isFile(files, path.Join(dir, "spec.md")) }

var (
	specTitlePrefix = regexp.MustCompile(`(?i)^(?:feature )?(?:specification|spec|tasks)\s*[:：]\s*`)
	storyHeading    = regexp.MustCompile(`(?i)^\W*(?:user story|us|historia de usuario|hist[oó]ria de usu[aá]rio|ユーザーストーリー|用户故事)[ -]?(\d+[a-z]?)\b[\s:：.–—-]*(.*)$`)
	storyPriority   = regexp.MustCompile(`(?i)\s*[(（](?:[^():：]*[:：]\s*)?P(\d)[^()]*[)）].*$`)
	// statementPattern matches "- **FR-001**: text", with the other prefixes and the forms that it drifts to.
	statementPattern = regexp.MustCompile(`^\s*(?:[-*+]\s+|\d+\.\s+|#+\s+|\|\s*)?(?:\[[ xX]\]\s+)?\**((?:N?FR|SC|[A-Z]{1,3}R)(?:-[A-Z]+)?-\d+(?:\.\d+)?[a-z]?)\b(\s*\([^)]*\))?(\*\*\s*[:：–—|-]?|\s*[:：–—|-]\**)\s*(.*)$`)
	firstSubheading  = regexp.MustCompile(`^##`)
	// placeholderPattern matches a text that is still the template's.
	placeholderPattern = regexp.MustCompile(`^(?:(?:System MUST|Users MUST be able to) )?\[[^\]]*\]$`)
)

// specKitFeature is a feature that is being read.
type specKitFeature struct {
	*plan
	// requirementIDs and taskIDs are in the files' order, which is what a range such as T002–T004 means.
	requirementIDs, taskIDs []string
	storyPriorities         map[string]string
}

func readSpecKitFeature(p *plan) error {
	spec, err := p.readDocument("spec.md")
	if err != nil {
		return err
	}
	tasks, err := p.readDocument("tasks.md")
	if err != nil {
		return err
	}
	f := &specKitFeature{plan: p, storyPriorities: map[string]string{}}
	f.readStories(spec)
	stories := len(f.requirementIDs)
	f.readStatements(spec)
	if len(f.requirementIDs) == 0 && tasks.lines == nil && len(sections(spec.lines, openSpecRequirement)) > 0 {
		return fmt.Errorf("%s is a spec of OpenSpec; give the folder that holds its specs and changes", spec.name)
	}
	if len(f.requirementIDs) == 0 {
		p.Warnings = append(p.Warnings, p.newItem(spec.name, nil).Warning("it has no user story, and no requirement such as FR-001"))
	}
	preface, _ := splitAt(spec.lines, firstSubheading)
	title := specTitlePrefix.ReplaceAllString(documentTitle(spec.lines), "")
	feature := p.newFeature(placeholderPattern.ReplaceAllString(title, ""), joinLines(slices.DeleteFunc(slices.Clone(preface), func(l line) bool { return l.level > 0 })))
	for _, id := range f.requirementIDs[stories:] { // Few tasks name these, and the feature as a whole must meet them.
		feature.BacklogItem.Requirements = append(feature.BacklogItem.Requirements, p.keyOf(id))
	}
	feature.addToBacklog()
	start := len(p.Items)
	f.readTasks(tasks)
	finishWith(feature, p.Items[start:])
	return nil
}

func (f *specKitFeature) readStories(spec document) {
	for _, s := range sections(spec.lines, storyHeading) {
		match := storyHeading.FindStringSubmatch(s.heading)
		id := "US" + match[1]
		title := storyPriority.ReplaceAllString(match[2], "")
		if placeholderPattern.MatchString(title) {
			f.skip(spec.place(s.line), "it is still the template's text, and is skipped")
			continue
		}
		statement, criteria := splitCriteria(s.body)
		it := f.newRequirement(spec.place(s.line), id, cmp.Or(title, s.heading), statement, criteria)
		if priority := storyPriority.FindStringSubmatch(match[2]); priority != nil {
			levels := model.Priorities.Values
			it.Priority = levels[min(max(atoiOrZero(priority[1]), 1), len(levels))-1]
			f.storyPriorities[id] = it.Priority
		}
		f.addRequirement(it)
	}
}

// readStatements reads the requirements and the outcomes. A later line that begins with the same id only refers to it.
func (f *specKitFeature) readStatements(spec document) {
	for i, l := range spec.lines {
		match := statementPattern.FindStringSubmatch(l.text)
		if match == nil || l.code || f.keyCounts[f.keyOf(match[1])] > 0 {
			continue
		}
		end := i + 1
		for end < len(spec.lines) && continuesStatement(l, spec.lines[end-1], spec.lines[end]) {
			end++
		}
		rest := spec.lines[i+1 : end]
		sentence := strings.TrimRight(match[4], " |")
		if strings.HasPrefix(match[3], ":") && strings.Count(l.text, "**") == 2 && strings.Count(sentence, "**") == 1 { // **FR-001: Name** text
			sentence = strings.Replace(sentence, "**", "", 1)
		}
		for l.level == 0 && len(rest) > 0 && !rest[0].isBlank() && !startsBlock(rest[0]) {
			sentence += " " + strings.TrimSpace(rest[0].text)
			rest = rest[1:]
		}
		if placeholderPattern.MatchString(sentence) {
			f.skip(spec.place(l), "it is still the template's text, and is skipped")
			continue
		}
		statement := model.Paragraphs(strings.TrimSpace(match[2]+" "+sentence), joinLines(rest))
		f.addRequirement(f.newRequirement(spec.place(l), match[1], cmp.Or(sentence, match[1]), statement, ""))
	}
}

func continuesStatement(first, previous, l line) bool {
	switch {
	case l.code:
		return first.level > 0 || l.indent() > first.indent()
	case l.level > 0 || statementPattern.MatchString(l.text):
		return false
	}
	return first.level > 0 || l.isBlank() || l.indent() > first.indent() || !previous.isBlank() && !startsBlock(l)
}

func (f *specKitFeature) addRequirement(it *item) {
	f.requirementIDs = append(f.requirementIDs, it.SourceID)
	it.addToBacklog()
}
