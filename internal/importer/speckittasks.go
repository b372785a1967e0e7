package importer

import (
	"cmp"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

const (
	specKitTaskID = `T-?\d{1,6}(?:\.\d{1,6})?[a-zA-Z]?\d?`
	// afterTag is what may part an id or a tag from the title, which may itself begin with a dot or a dash.
	afterTag = `\s*(?:[:：·–—]\s*|(?:\.|--?)\s+)?`
)

var (
	// specKitTask splits a box into the tags before its id, the id, the tags after it, and the title.
	specKitTask = lazyPattern(`^[✅✓✔\s]*((?:\[(?:P|US\d+)\]\s*)*)(?:(?i:task )?[\[\x60]?(` + specKitTaskID + `|TXXX)\b[\]\x60]?)?` + afterTag +
		`((?:\[[^\]]{1,40}\]` + afterTag + `)*)(.*)$`)
	taskTag          = lazyPattern(`\[(P|US-?\d+[a-z]?(?:[,/+& ]+US-?\d+[a-z]?)*)\]` + afterTag)
	storyMention     = lazyPattern(`(?i)(?:^|[^a-z])` + storyWord + `[ -]?` + sectionNumber)
	requirementRange = rangePattern(statementID)
	// planCheckHeading matches a section whose boxes are the model's checks of the file that it has written.
	planCheckHeading = lazyPattern(`(?i)^[^\pL\pN]*(?:validation checklist|(?:format|task completeness) (?:validation|check))`)
)

// taskWords are the parts of a box's words. Tags that are neither [P] nor a story stay in the title.
type taskWords struct{ id, tags, title string }

func splitSpecKitTask(words string) taskWords {
	words = plainText(unstruck(words))
	match := specKitTask().FindStringSubmatch(words)
	tags := strings.Join(taskTag().FindAllString(match[1]+match[3], -1), "")
	if match[2] == "" && tags == "" {
		return taskWords{title: words}
	}
	return taskWords{match[2], tags, strings.TrimSpace(taskTag().ReplaceAllString(match[3], "") + match[4])}
}

// specKitBoxes also returns the headings that are tasks: those that begin with an id which no box has.
func specKitBoxes(d document) []*box {
	boxed := map[string]bool{"": true}
	for _, x := range parseBoxes(d.lines, nil) {
		boxed[splitSpecKitTask(x.words).id] = true
	}
	return parseBoxes(d.lines, func(heading string) bool { return !boxed[splitSpecKitTask(heading).id] })
}

func (f *specKitFeature) readTasks(d document) {
	boxes := specKitBoxes(d)
	f.warnOfNoBoxes(d, boxes)
	var tasks []task
	readBefore := func(number int, ph *phase) {
		for ; len(boxes) > 0 && boxes[0].number < number; boxes = boxes[1:] {
			if it := f.newSpecKitTask(d, boxes[0], ph); it != nil {
				tasks = append(tasks, f.addTask(it, boxes[0]))
			}
		}
	}
	for _, s := range sections(d.lines, phaseHeading()) {
		readBefore(s.number, nil)
		end := s.number + 1
		if len(s.body) > 0 {
			end = s.body[len(s.body)-1].number + 1
		}
		within, _ := slices.BinarySearchFunc(boxes, end, func(x *box, number int) int { return x.number - number })
		if within > 0 { // Later sections only talk about the phases.
			ph := f.newPhase(d, s, boxes[:within])
			f.addWork(ph.item, func() { readBefore(end, &ph) })
			f.phases = append(f.phases, ph)
		}
	}
	if len(d.lines) > 0 {
		readBefore(d.lines[len(d.lines)-1].number+1, nil)
	}
	f.linkStages()
	f.readDependencies(d, tasks)
}

// newSpecKitTask returns the item of a box in a phase, or with a nil phase of one outside any. It is nil for no task.
func (f *specKitFeature) newSpecKitTask(d document, x *box, ph *phase) *item {
	words := splitSpecKitTask(x.words)
	switch {
	case words.id == "TXXX":
		f.skip(d.place(x.line), skippedPlaceholder)
		return nil
	case words.id == "" && ph == nil && slices.ContainsFunc(x.labels, planCheckHeading().MatchString):
		f.skip(d.place(x.line), "the box is a check of the plan itself, and is skipped")
		return nil
	}
	it := f.newTask(d, x, words.id, words.title, planMarks)
	if it == nil {
		return nil
	}
	stories := f.storiesIn(words.tags)
	if ph == nil {
		it.addLabels(sectionLabels(x)...)
	} else if len(stories) == 0 {
		stories = ph.stories
	}
	if ph != nil && it.Parent == f.key {
		it.Parent = ph.Key
	}
	f.linkStories(it.BacklogItem, stories)
	if strings.Contains(words.tags, "[P]") {
		it.addLabels(parallelLabel)
	}
	f.linkNamedRequirements(it.BacklogItem, x.fullText())
	return it
}

// storiesIn returns the keys of the stories that a text names.
func (f *specKitFeature) storiesIn(text string) (keys []string) {
	for _, match := range storyMention().FindAllStringSubmatch(text, maxPlanLinks) {
		keys = append(keys, f.requirements.between("US"+match[1], "")...)
	}
	return keys
}

// linkStories links an item to stories, and gives it the priority of the first.
func (f *specKitFeature) linkStories(it *model.BacklogItem, keys []string) {
	f.linkRequirements(it, keys...)
	for _, key := range keys {
		it.Priority = cmp.Or(it.Priority, f.storyPriorities[key])
	}
}

// linkNamedRequirements passes over an id that the spec lacks, since prose also names those of other features.
func (f *specKitFeature) linkNamedRequirements(it *model.BacklogItem, text string) {
	for _, match := range requirementRange().FindAllStringSubmatch(text, -1) {
		f.linkRequirements(it, f.requirements.between(match[1], match[2])...)
	}
}
