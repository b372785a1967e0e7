package importer

import (
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// taskIDList matches ids and ranges, once the remarks between them are removed.
const taskIDList = `((?:\b` + specKitTaskID + `\b(?:[\s,、&+/~〜–—-]|\.\.+|and\b|through\b|to\b)*)+)`

const waitsFor = `(?:\b(?:depends? on|depends|dependenc(?:y|ies)|blocked by|requires?|after|depende de)|依[赖賴存])`

var (
	taskRange = rangePattern(specKitTaskID)
	// remarkPattern matches what stands in the way of a list: a remark without an id, and the marks of code and emphasis.
	remarkPattern = lazyPattern(`[(（](?:[^()（）T]|T[^()（）\d-])*[)）]|[\x60*]`)
	// denialPattern matches the start of a clause that states no dependency.
	denialPattern = lazyPattern(`(?i)(?:\b(?:no|not|without)|n't)\s+(?:\w+ly )?` + waitsFor + `|[不无無]依[赖賴]`)
	// ownClause is in a task's own text. taskSentence is elsewhere, and names both sides, each perhaps with a word for it.
	ownClause    = lazyPattern(`(?i)` + waitsFor + `[\s:：_(-]{0,5}(?:tasks? )?` + taskIDList)
	taskSentence = lazyPattern(`(?i)` + taskIDList + `[)\s:→]*(?:(?:must|should|complete|runs?) )*(?:(` + waitsFor + `)|blocks?|before)[\s:]*(?:\w+ \()?` + taskIDList)
	// phaseSentence matches "Phase 4 (US2): Depends on Phase 3" and "User Story 2: Depends on US1".
	phaseSentence = lazyPattern(`(?i)^([^:：]*)[:：].*?(?:depends? on|requires|依[赖賴])\s*((?:(?:` + phaseName + `|` + storyWord + `[ -]?\d+)(?:[\s,、&+]|and\b)*)+)`)
	phaseMention  = lazyPattern(`(?i)` + phaseName)

	dependenciesHeading = lazyPattern(`(?i)d[eé]pend[eê]nc|依[赖賴存]`)
)

// withoutDenials removes the verb of "does not depend on T003".
func withoutDenials(text string) string {
	return denialPattern().ReplaceAllString(text, "")
}

func plainClauses(text string) string {
	return remarkPattern().ReplaceAllString(withoutDenials(text), "")
}

// readDependencies reads those that a task states of itself, and those in the sections about dependencies.
func (f *specKitFeature) readDependencies(d document, tasks []task) {
	for _, t := range tasks {
		for text := range strings.Lines(t.box.fullText()) {
			for _, clause := range ownClause().FindAllStringSubmatch(plainClauses(text), -1) {
				f.linkNamedTasks(t.item, taskRange(), clause[1])
			}
		}
	}
	phases := f.phasesByName()
	for _, s := range sections(d.lines, dependenciesHeading()) {
		for _, l := range s.body {
			f.readSentences(plainClauses(l.text))
			f.readPhaseSentence(withoutDenials(plainText(l.text)), phases)
		}
	}
}

// readSentences reads "T008 blocks T009, T015", "T012 depends on T011" and "Tests (T004-T007) before code (T008-T014)".
func (f *specKitFeature) readSentences(text string) {
	for _, match := range taskSentence().FindAllStringSubmatch(text, -1) {
		waiting := f.tasksIn(match[3])
		prerequisites := f.tasksIn(match[1])
		if match[2] != "" {
			waiting = prerequisites
			prerequisites = f.tasksIn(match[3])
		}
		keys := make([]string, len(prerequisites))
		for i, it := range prerequisites {
			keys[i] = it.Key
		}
		for _, it := range waiting {
			f.linkPrerequisites(it, keys...)
		}
	}
}

// tasksIn returns the tasks that a list names, up to one more than an item may wait for.
func (f *specKitFeature) tasksIn(list string) (tasks []*model.BacklogItem) {
	for _, match := range taskRange().FindAllStringSubmatch(list, -1) {
		start, end := f.tasks.span(match[1], match[2])
		tasks = append(tasks, f.tasks.items[start:min(end, start+maxPlanLinks+1-len(tasks))]...)
	}
	return tasks
}

// phasesByName has the position of the first phase of each id, and of each story's key.
func (f *specKitFeature) phasesByName() map[string]int {
	positions := map[string]int{}
	for i, ph := range slices.Backward(f.phases) {
		positions[ph.SourceID] = i
		for _, story := range ph.stories {
			positions[story] = i
		}
	}
	return positions
}

// readPhaseSentence links a phase only to earlier ones, since these sentences are loose.
func (f *specKitFeature) readPhaseSentence(text string, positions map[string]int) {
	match := phaseSentence().FindStringSubmatch(text)
	if match == nil {
		return
	}
	subjects := f.phasesIn(match[1], positions)
	for _, prerequisite := range f.phasesIn(match[2], positions) {
		if len(subjects) > 0 && prerequisite < subjects[0] {
			f.linkPrerequisites(f.phases[subjects[0]].BacklogItem, f.phases[prerequisite].Key)
		}
	}
}

func (f *specKitFeature) phasesIn(text string, positions map[string]int) (found []int) {
	var names []string
	for _, match := range phaseMention().FindAllStringSubmatch(text, -1) {
		names = append(names, "Phase "+match[1])
	}
	for _, name := range append(names, f.storiesIn(text)...) {
		if i, known := positions[name]; known {
			found = append(found, i)
		}
	}
	return found
}
