package importer

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// task is the item of a plan's box.
type task struct {
	*item
	box *box
}

// newTask returns the item of a box, or nil if the box has no text. A box without an id is known by its title.
func (p *plan) newTask(d document, x *box, id, title string, marks map[string]string) *item {
	it := p.newBoxItem(d.place(x.line), x, cmp.Or(title, id), marks)
	if it == nil {
		return nil
	}
	it.SourceID = id
	it.Key = p.keyOf(cmp.Or(id, titleKey(it.Title)))
	it.Group = p.key
	it.Parent = cmp.Or(it.Parent, p.key)
	return it
}

func (p *plan) addTask(it *item, x *box) task {
	it.addToBacklog()
	x.key = it.Key
	p.tasks.add(it.BacklogItem)
	return task{it, x}
}

// sectionLabels leaves out the heading that all of a plan's tasks are under.
func sectionLabels(x *box) []string {
	return slices.DeleteFunc(x.labels, func(label string) bool { return strings.EqualFold(label, "Tasks") })
}

func (p *plan) warnOfNoBoxes(d document, boxes []*box) {
	if len(boxes) == 0 && slices.ContainsFunc(d.lines, func(l line) bool { return !l.isBlank() }) {
		p.warnAt(d.name, `it has no box such as "- [ ] Paint the shed", so it gives no tasks`)
	}
}

// linkNamedTasks makes a task wait for those that a list names. The store warns of an id that is not among them.
func (p *plan) linkNamedTasks(it *item, ranges *regexp.Regexp, list string) {
	for _, match := range ranges.FindAllStringSubmatch(list, -1) {
		p.linkPrerequisites(it.BacklogItem, p.tasks.between(match[1], match[2])...)
		for _, id := range match[1:] {
			if id != "" && p.tasks.find(id) == nil {
				p.linkPrerequisites(it.BacklogItem, p.keyOf(id))
			}
		}
	}
}

const taskNumber = `\d{1,6}[a-z]?(?:\.\d{1,6}[a-z]?){0,8}`

var (
	// numberedTask splits "1.2 Title", "3. Title" and "1.2* (P) Title".
	numberedTask = lazyPattern(`^((?i:task) )?(` + taskNumber + `)([.:)]?)(\\?\*)?\s+(?:[–—-] )?(\(P\) )?(.*)$`)
	taskHeading  = lazyPattern(`(?i)^task \d`)
	numberRange  = rangePattern(taskNumber)
	// numberedDepends matches a line such as "_Depends: 1.1, 2_" that has nothing but numbers.
	numberedDepends = lazyPattern(`(?im)^[\s*_-]*(?:depends(?: on)?|dependencies|blocked by)[*_]*\s*:[*_ ]*((?:(?:tasks? |and )*` + taskNumber + `[ ,–-]*)+)[*_. ]*(?:\(.*)?$`)
)

// readNumberedTasks reads the tasks of Kiro and OpenSpec. Subtasks may not be indented, so the number gives the parent.
func (p *plan) readNumberedTasks(d document, marks map[string]string) (tasks []task) {
	boxes := parseBoxes(d.lines, nil)
	if len(boxes) == 0 {
		boxes = parseBoxes(d.lines, taskHeading().MatchString)
	}
	p.warnOfNoBoxes(d, boxes)
	latest := map[string]string{} // Some files begin to count again in each section.
	for _, x := range boxes {
		number, title, labels := splitNumberedTask(x)
		it := p.newTask(d, x, number, title, marks)
		if it == nil {
			continue
		}
		it.Parent = cmp.Or(parentByNumber(latest, number), it.Parent)
		it.addLabels(slices.Concat(labels, sectionLabels(x))...)
		tasks = append(tasks, p.addTask(it, x))
		latest[number] = it.Key
	}
	for _, t := range tasks {
		for _, clause := range numberedDepends().FindAllStringSubmatch(joinLines(t.box.details), -1) {
			p.linkNamedTasks(t.item, numberRange(), strings.TrimRight(clause[1], " ,"))
		}
	}
	return tasks
}

// splitNumberedTask needs a dot or the word "Task" with a lone number, which is otherwise part of the title.
func splitNumberedTask(x *box) (number, title string, labels []string) {
	title = unstruck(x.words)
	starred := x.starred
	if match := numberedTask().FindStringSubmatch(plainText(title)); match != nil && (match[1]+match[3] != "" || strings.Contains(match[2], ".")) {
		number = match[2]
		title = match[6]
		starred = starred || match[4] != ""
		if match[5] != "" || strings.HasSuffix(title, " (P)") {
			title = strings.TrimSuffix(title, " (P)")
			labels = append(labels, parallelLabel)
		}
	}
	if starred {
		labels = append(labels, "optional")
	}
	return number, title, labels
}

const parallelLabel = "parallel"

// parentByNumber returns the key of the nearest task whose number begins this one, or "".
func parentByNumber(keys map[string]string, number string) string {
	for end := strings.LastIndexByte(number, '.'); end > 0; end = strings.LastIndexByte(number[:end], '.') {
		if key := keys[number[:end]]; key != "" {
			return key
		}
	}
	return ""
}
