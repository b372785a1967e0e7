package importer

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

const phaseName = `(?:phase|fase|フェーズ|[阶階]段) ?([A-Z]?\d{1,6}(?:\.\d{1,6})?[a-z]?|[A-Z]|[IVX]{2,4})\b`

var phaseHeading = lazyPattern(`(?i)^[^\pL\pN]*(?:(?:final|last) phase|` + phaseName + `)` + beforeTitle + `(.*)$`)

// stage is a phase's place in the template's order.
type stage int

const (
	noStage stage = iota
	setupStage
	foundationStage
	storyStage
	polishStage
)

// stageTitles also match in parentheses, where a translation keeps the template's word.
var stageTitles = []func() *regexp.Regexp{
	setupStage:      lazyPattern(`(?i)^(?:project )?set-?up\b|[(（]setup[)）]|^(?:configura|セットアップ|初始化)`),
	foundationStage: lazyPattern(`(?i)^foundation|[(（]foundational[)）]|^(?:funda[cçm]|基盤|基[础礎])`),
	storyStage:      storyMention,
	polishStage:     lazyPattern(`(?i)^(?:final )?polish|[(（]polish[)）]|cross-cutting|^(?:pulido|polimento|仕上げ|收尾)`),
}

// phase is a section of tasks.md.
type phase struct {
	*item
	stage stage
	// stories are the keys of those that it is for.
	stories []string
}

func (f *specKitFeature) newPhase(d document, s section, boxes []*box) phase {
	match := phaseHeading().FindStringSubmatch(s.heading)
	title := match[2]
	ph := phase{item: f.newItem(d.place(s.line), nil), stories: f.storiesIn(title)}
	for st := setupStage; st <= polishStage && ph.stage == noStage; st++ {
		if stageTitles[st]().MatchString(title) {
			ph.stage = st
		}
	}
	if ph.stage == noStage { // The tags of its tasks are the same in any language.
		ph.stories = f.commonStories(boxes)
		if len(ph.stories) > 0 {
			ph.stage = storyStage
		}
	}
	ph.SourceID = "Phase " + cmp.Or(match[1], "N")
	ph.Key = f.keyOf(ph.SourceID)
	ph.Parent = f.key
	ph.setProse(cmp.Or(storyPriority().ReplaceAllString(title, ""), s.heading), joinLines(beforeHeading(s.body)))
	f.linkStories(ph.BacklogItem, ph.stories)
	f.linkNamedRequirements(ph.BacklogItem, title)
	return ph
}

// commonStories returns the stories of a phase's tasks, if all have the same.
func (f *specKitFeature) commonStories(boxes []*box) (keys []string) {
	for i, x := range boxes {
		own := f.storiesIn(splitSpecKitTask(x.words).tags)
		if i > 0 && x.parent == nil && !slices.Equal(own, keys) {
			return nil
		}
		if i == 0 {
			keys = own
		}
	}
	return keys
}

// linkStages makes each phase wait for those of the nearest earlier stage, and Polish also for those of no stage. An
// earlier template has no stories, and its phases 3.1 to 3.5 follow one another.
func (f *specKitFeature) linkStages() {
	var earlier [polishStage + 1][]string
	inSequence := !slices.ContainsFunc(f.phases, func(ph phase) bool { return ph.stage == storyStage || !strings.HasPrefix(ph.SourceID, "Phase 3.") })
	for i, ph := range f.phases {
		if inSequence && i > 0 {
			f.linkPrerequisites(ph.BacklogItem, f.phases[i-1].Key)
			continue
		}
		for st := ph.stage - 1; st > noStage && len(ph.DependsOn) == 0; st-- {
			f.linkPrerequisites(ph.BacklogItem, earlier[st]...)
		}
		if ph.stage == polishStage {
			f.linkPrerequisites(ph.BacklogItem, earlier[noStage]...)
		}
		earlier[ph.stage] = append(earlier[ph.stage], ph.Key)
	}
}
