package importer

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"project-mcp/internal/model"
)

// taskList is the tasks of one tag. The old layout has one list, and no tag.
type taskList struct {
	tag   string
	tasks field
}

func taskLists(r record) (lists []taskList) {
	for _, f := range r {
		if f.key == "tasks" && f.isList() {
			lists = append(lists, taskList{"", f})
		}
		for _, member := range f.members() {
			if member.key == "tasks" && member.isList() {
				lists = append(lists, taskList{f.name, member})
			}
		}
	}
	return lists
}

// key prefixes an id with its tag. Task Master moves an old file's tasks into the tag master, so those two share keys.
func (l taskList) key(id string) string {
	if l.tag == "" || l.tag == "master" || id == "" {
		return id
	}
	return l.tag + ":" + id
}

func (l taskList) place(index int) string {
	if l.tag == "" {
		return fmt.Sprintf("entry %d", index+1)
	}
	return fmt.Sprintf("tag %s, entry %d", l.tag, index+1)
}

// readTaskMaster reads a whole tasks.json.
func (b *builder) readTaskMaster(_ string, r record) error {
	lists := taskLists(r)
	if len(lists) == 0 {
		return errors.New("this is no Task Master file: it has no list of tasks, at the top or under a tag")
	}
	for _, list := range lists {
		for i, task := range list.tasks.list() {
			b.readTask(list, list.place(i), task, nil)
		}
	}
	return nil
}

// parentTask is a task that has been read, with the ids of its subtasks.
type parentTask struct {
	*model.BacklogItem
	subtasks map[string]bool
}

// readTask reads a task with its subtasks, or one subtask of parent.
func (b *builder) readTask(list taskList, place string, task field, parent *parentTask) {
	r := task.members()
	it := b.newItem(place, r)
	it.setID(r.take("id").shortText())
	it.Title = r.take("title").shortText()
	if r == nil {
		it.Title = task.shortText()
	}
	it.Text = r.take("description").fullText()
	it.addSection("Details", r.take("details"))
	it.addSection("Test strategy", r.take("teststrategy"))
	it.addSection("Acceptance criteria", r.take("acceptancecriteria"))
	it.readStatus(r.take("status"), "")
	it.readPriority(r.take("priority"), 1)
	it.addLabels(list.tag)
	it.addLabels(r.take("labels", "tags").shortTexts()...)
	it.setAssignee(r.take("assignee").shortTexts()...)
	it.readTimestamp(r.take("createdat"), &it.CreatedAt)
	it.readTimestamp(r.take("updatedat"), &it.UpdatedAt)
	r.takeAll("parenttaskid", "parentid") // The nesting gives the parent, and these are often wrong.
	for _, id := range r.take("dependencies").shortTexts() {
		// On a subtask a bare number is a sibling. Task Master reads one of 100 or more as a task.
		if parent != nil && !strings.Contains(id, ".") && (len(id) < 3 || atoiOrZero(id) == 0 || parent.subtasks[id]) {
			id = subtaskID(parent, id)
		}
		it.DependsOn = append(it.DependsOn, list.key(id))
	}
	if parent != nil {
		it.Key = subtaskID(parent, it.SourceID)
		if !strings.ContainsAny(it.SourceID, ".-") {
			it.SourceID = it.Key
		}
		it.Parent = parent.Key
		it.Priority = cmp.Or(it.Priority, parent.Priority)
	}
	it.Key = list.key(it.Key)
	if parent != nil { // Task Master has two levels; anything deeper is kept as text.
		it.addToBacklog()
		return
	}
	subtasks := r.take("subtasks").list()
	it.addToBacklog()
	parent = &parentTask{it.BacklogItem, map[string]bool{}}
	for _, subtask := range subtasks {
		parent.subtasks[subtask.members().peek("id")] = true
	}
	for i, subtask := range subtasks {
		b.readTask(list, fmt.Sprintf("%s, subtask %d", place, i+1), subtask, parent)
	}
}

// subtaskID returns the full id of a subtask, whose own may already begin with its task's.
func subtaskID(parent *parentTask, id string) string {
	if id == "" {
		return ""
	}
	task := parent.SourceID
	return task + "." + strings.TrimPrefix(strings.TrimPrefix(id, task+"."), task+"-")
}
