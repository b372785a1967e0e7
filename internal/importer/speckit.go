package importer

import (
	"cmp"
	"fmt"
	"io/fs"
	"slices"

	"project-mcp/internal/model"
)

func isSpecKitFeature(files fs.FS, dir string) bool { return hasFile(files, dir, "spec.md") }

const (
	storyWord     = `(?:user story|story|us|historia de usuario|hist[oó]ria de usu[aá]rio|ユーザーストーリー|用户故事|使用者故事)`
	sectionNumber = `(\d{1,6}(?:\.\d{1,6})?[a-z]?)\b`
	// beforeTitle is what parts a heading's number from its title.
	beforeTitle = `[\s:：.–—-]*`
)

var (
	specTitlePrefix = lazyPattern(`(?i)^(?:(?:feature )?(?:specification|spec|tasks)|功能[规規]格(?:说明)?|機能仕様書?)\s*[:：]\s*`)
	// storyHeading knows a story in any other language by its number and its priority.
	storyHeading  = lazyPattern(`(?i)^[^\pL\pN]*` + storyWord + `[ -]?` + sectionNumber + beforeTitle + `(.*)$|^[^\d-]{2,40}` + sectionNumber + beforeTitle + `(.*[(（][^():：]*[:：]\s*P\d.*)$`)
	storyPriority = lazyPattern(`(?i)\s*[(（](?:[^():：]*[:：]\s*)?P(\d)[^()]*[)）].*$`)
	// An earlier template has one story, with its scenarios in the next section.
	primaryStoryHeading = lazyPattern(`(?i)^primary user story`)
	scenariosHeading    = lazyPattern(`(?i)^acceptance scenarios`)
)

// specKitFeature is a feature that is being read.
type specKitFeature struct {
	*plan
	// storyPriorities has the priority of each story's work, by the story's key.
	storyPriorities map[string]string
	phases          []phase
}

func readSpecKitFeature(p *plan) error {
	spec, tasks, err := p.readDocuments("spec.md")
	if err != nil {
		return err
	}
	f := &specKitFeature{plan: p, storyPriorities: map[string]string{}}
	f.readStories(spec)
	stories := len(p.requirements.keys)
	if stories == 0 {
		f.readPrimaryStory(spec)
	}
	p.readStatements(spec)
	if len(p.requirements.keys) == 0 && spec.name != "" {
		if tasks.name == "" && len(sections(spec.lines, openSpecRequirement())) > 0 {
			return fmt.Errorf("%s: %w", spec.name, errOpenSpecPart)
		}
		p.warnAt(spec.name, "it has no user story, and no requirement such as FR-001")
	}
	title := placeholderPattern().ReplaceAllString(specTitlePrefix().ReplaceAllString(cmp.Or(spec.title, tasks.title), ""), "")
	feature := p.addFeature(title, joinLines(beforeHeading(spec.lines)), func() { f.readTasks(tasks) })
	// Few tasks name these, and the feature as a whole must meet them.
	feature.Requirements = slices.Clone(p.requirements.keys[stories:])
	return nil
}

func (f *specKitFeature) readStories(spec document) {
	for _, s := range sections(spec.lines, storyHeading()) {
		match := storyHeading().FindStringSubmatch(s.heading)
		id := "US" + match[1] + match[3]
		title := match[2] + match[4]
		if priority := storyPriority().FindStringSubmatch(title); priority != nil {
			levels := model.Priorities.Values
			f.storyPriorities[f.keyOf(id)] = levels[min(max(atoiOrZero(priority[1]), 1), len(levels))-1]
		}
		statement, criteria := splitCriteria(s.body)
		f.addRequirement(spec.place(s.line), id, cmp.Or(storyPriority().ReplaceAllString(title, ""), s.heading), statement, criteria)
	}
}

func (f *specKitFeature) readPrimaryStory(spec document) {
	if found := sections(spec.lines, primaryStoryHeading()); len(found) > 0 {
		statement := joinLines(found[0].body)
		f.addRequirement(spec.place(found[0].line), "US1", cmp.Or(firstParagraph(statement), found[0].heading), statement, sectionText(spec.lines, scenariosHeading()))
	}
}
