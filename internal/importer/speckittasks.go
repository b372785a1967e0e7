package importer

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

const specKitTaskID = `T-?\d+(?:\.\d+)?[a-zA-Z]?\d?`

var (
	phaseHeading = regexp.MustCompile(`(?i)^\W*(?:(?:final|last) phase|(?:phase|fase|フェーズ|阶段) ?([A-Z]?\d+(?:\.\d+)?[a-z]?|[A-Z])\b)[\s:：.–—-]*(.*)$`)
	taskIDStart  = regexp.MustCompile(`^[*\[]*(` + specKitTaskID + `|TXXX)\b[*\]]*[:.]?\**\s*(.*)$`)
	taskTag      = regexp.MustCompile(`^\**\[(P|US-?\d+[a-z]?(?:[,/+& ]+US-?\d+[a-z]?)*)\]\**\s*`)
	storyMention = regexp.MustCompile(`(?i)\b(?:US-?|user story |historia de usuario )(\d+[a-z]?)\b`)
	// dependsClause matches from "depends on" to the end of its list of tasks.
	dependsClause = regexp.MustCompile(`(?i)\b(?:depends? on|depends|dependenc(?:y|ies)|blocked by|requires|after|depende de)\W{1,5}(?:tasks? )?` +
		`((?:` + specKitTaskID + `(?:[\s,;&+/–—.-]|and\b|through\b|to\b)*)+)`)
	taskRange        = regexp.MustCompile(`\b(` + specKitTaskID + `)\b(?:\s*(?:[–—-]|\.\.+|to|through)\s*(` + specKitTaskID + `)\b)?`)
	requirementRange = regexp.MustCompile(`\b([A-Z]{2,4}(?:-[A-Z]+)?-\d+(?:\.\d+)?[a-z]?)\b(?:\s*(?:[–—-]|\.\.+|to|through)\s*([A-Z]{2,4}(?:-[A-Z]+)?-\d+[a-z]?)\b)?`)
)

// stage is a phase's place in the template's order. A phase of no stage waits for nothing.
type stage int

const (
	noStage stage = iota
	setupStage
	foundationStage
	storyStage
	polishStage
)

var stageTitles = []*regexp.Regexp{
	setupStage:      regexp.MustCompile(`(?i)^(?:project )?set-?up\b`),
	foundationStage: regexp.MustCompile(`(?i)^foundation`),
	storyStage:      storyMention,
	polishStage:     regexp.MustCompile(`(?i)^(?:final )?polish`),
}

// phase is a section of tasks.md.
type phase struct {
	*item
	stage   stage
	stories []string
}

func (f *specKitFeature) readTasks(d document) {
	boxes := parseBoxes(d.lines)
	for _, x := range boxes {
		if match := taskIDStart.FindStringSubmatch(x.words); match != nil {
			f.taskIDs = append(f.taskIDs, match[1])
		}
	}
	var phases []phase
	for _, s := range sections(d.lines, phaseHeading) {
		before := countBefore(boxes, s.number)
		f.readBoxes(d, boxes[:before], nil)
		boxes = boxes[before:]
		if len(s.body) == 0 {
			continue
		}
		within := countBefore(boxes, s.body[len(s.body)-1].number+1)
		if within == 0 { // Such as a phase that a later section only talks about.
			continue
		}
		ph := f.addPhase(d, s, phases)
		start := len(f.Items)
		f.readBoxes(d, boxes[:within], &ph)
		finishWith(ph.item, f.Items[start:])
		boxes = boxes[within:]
		phases = append(phases, ph)
	}
	f.readBoxes(d, boxes, nil)
}

// countBefore counts the boxes above a line.
func countBefore(boxes []*box, number int) int {
	n, _ := slices.BinarySearchFunc(boxes, number, func(x *box, number int) int { return x.number - number })
	return n
}

func (f *specKitFeature) addPhase(d document, s section, earlier []phase) phase {
	match := phaseHeading.FindStringSubmatch(s.heading)
	ph := phase{item: f.newItem(d.place(s.line), nil), stories: f.storiesIn(match[2])}
	ph.SourceID = "Phase " + cmp.Or(match[1], "N")
	ph.Key = f.keyOf(ph.SourceID)
	ph.Group = f.name
	ph.Level = model.LevelWork
	ph.Parent = f.name
	preface := s.body[:slices.IndexFunc(append(slices.Clip(s.body), line{level: 1}), func(l line) bool { return l.level > 0 || boxPattern.MatchString(l.text) })]
	ph.setProse(cmp.Or(storyPriority.ReplaceAllString(match[2], ""), s.heading), joinLines(preface))
	f.linkStories(ph.item, ph.stories)
	for st := setupStage; st <= polishStage && ph.stage == noStage; st++ {
		if stageTitles[st].MatchString(match[2]) {
			ph.stage = st
		}
	}
	for st := ph.stage - 1; st > noStage && len(ph.DependsOn) == 0; st-- {
		for _, other := range earlier[max(len(earlier)-maxImpliedLinks, 0):] {
			if other.stage == st {
				ph.DependsOn = append(ph.DependsOn, other.Key)
			}
		}
	}
	ph.addToBacklog()
	return ph
}

// maxImpliedLinks bounds the links that one range, wave or stage gives an item.
const maxImpliedLinks = 200

func (f *specKitFeature) storiesIn(text string) (ids []string) {
	for _, match := range storyMention.FindAllStringSubmatch(text, -1) {
		if id := "US" + match[1]; f.keyCounts[f.keyOf(id)] > 0 {
			ids = append(ids, id)
		}
	}
	return ids
}

// linkStories links an item to stories, and gives it the priority of the first.
func (f *specKitFeature) linkStories(it *item, ids []string) {
	for _, id := range ids {
		it.BacklogItem.Requirements = append(it.BacklogItem.Requirements, f.keyOf(id))
		it.Priority = cmp.Or(it.Priority, f.storyPriorities[id])
	}
}

// readBoxes reads the boxes of a phase, or with a nil phase those outside any.
func (f *specKitFeature) readBoxes(d document, boxes []*box, ph *phase) {
	for _, x := range boxes {
		id := ""
		title := x.words
		if match := taskIDStart.FindStringSubmatch(title); match != nil {
			id = match[1]
			title = match[2]
		}
		switch {
		case id == "TXXX":
			f.skip(d.place(x.line), "it is still the template's text, and is skipped")
			continue
		case id == "" && ph == nil && len(f.taskIDs) > 0 && (x.parent == nil || x.parent.key == ""):
			f.skip(d.place(x.line), "the box has no id and is in no phase, so it is taken for a check of the plan itself, and is skipped")
			continue
		}
		tags := ""
		for tag := taskTag.FindString(title); tag != ""; tag = taskTag.FindString(title) {
			tags += tag
			title = title[len(tag):]
		}
		it := f.newTask(d, x, id, title, planMarks)
		if it == nil {
			continue
		}
		stories := f.storiesIn(tags)
		if ph != nil && it.Parent == f.name {
			it.Parent = ph.Key
		}
		if ph != nil && len(stories) == 0 {
			stories = ph.stories
		}
		f.linkStories(it, stories)
		if strings.Contains(tags, "[P]") {
			it.addLabels("parallel")
		}
		f.readMentions(it, title+"\n"+joinLines(x.details))
		f.addTask(it, x)
	}
}

// readMentions links a task to the requirements that it names, and to the tasks that it says it waits for.
func (f *specKitFeature) readMentions(it *item, text string) {
	for _, id := range expandRanges(requirementRange, text, f.requirementIDs) {
		if f.keyCounts[f.keyOf(id)] > 0 { // Anything else of that shape, such as UTF-8, is no requirement.
			it.BacklogItem.Requirements = append(it.BacklogItem.Requirements, f.keyOf(id))
		}
	}
	for _, clause := range dependsClause.FindAllStringSubmatch(text, -1) {
		for _, id := range expandRanges(taskRange, clause[1], f.taskIDs) {
			if id != it.SourceID {
				it.DependsOn = append(it.DependsOn, f.keyOf(id))
			}
		}
	}
}

// expandRanges returns the ids that a text names, with those of all that lie between the two ends of a range.
func expandRanges(pattern *regexp.Regexp, text string, all []string) (ids []string) {
	for _, match := range pattern.FindAllStringSubmatch(text, maxImpliedLinks) {
		ids = append(ids, match[1])
		if match[2] == "" {
			continue
		}
		from := slices.Index(all, match[1])
		if to := slices.Index(all, match[2]); from >= 0 && to > from {
			ids = append(ids, all[from+1:min(to, from+maxImpliedLinks)]...)
		}
		ids = append(ids, match[2])
	}
	return ids
}
