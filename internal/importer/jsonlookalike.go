package importer

import (
	"cmp"

	"project-mcp/internal/model"
)

// So little shows the JSON of beads, GitHub and Task Master that people's own lists look like it. Such a lookalike is
// read as a table, since the tracker's reader would miss its statuses.

// trackerMembers are the only members from which each of those readers takes a role.
var trackerMembers = map[string]layout{
	Beads:      newLayout(columnNames{roleStatus: "status"}),
	GitHub:     newLayout(columnNames{roleTitle: "title", roleDescription: "body", roleStatus: "state, closed"}),
	TaskMaster: newLayout(columnNames{roleTitle: "title", roleStatus: "status"}),
}

// lookalikeRows returns the objects to read as a table. isLookalike is false if the tracker's reader serves.
func (b *builder) lookalikeRows(objects []jsonObject) (rows []jsonObject, isLookalike bool) {
	if trackerMembers[b.Format] == nil || b.opts.Format != "" {
		return nil, false
	}
	if b.Format == TaskMaster {
		objects = taskObjects(objects)
	}
	var sample record
	for _, o := range sampleOf(objects) {
		sample = append(sample, o.members()...)
	}
	missed := missedMember(trackerMembers[b.Format], sample)
	if missed == "" && len(b.columnChoices) == 0 {
		return nil, false
	}
	if b.Format == TaskMaster && sample.find("subtasks").isList() { // Only its own reader knows their ids.
		if missed != "" {
			b.warnOfFile("the member %s is kept as text, since Task Master has none; to read it, give --format json", model.Quote(missed))
		}
		return nil, false
	}
	counts := map[string]int{}
	for _, o := range objects {
		r := o.members()
		if b.Format == GitHub && isPullRequest(r) {
			b.skipPullRequest(o.place)
			continue
		}
		id := r.peek("id")
		if b.Format == GitHub {
			id = issueNumber(r)
		}
		o.formerKey = uniqueKey(counts, cmp.Or(o.formerKey, id, titleKey(r.peek("title"))))
		rows = append(rows, o)
	}
	return rows, true
}

// missedMember returns the name of a member that has a role for which the tracker's own member is absent, or "".
func missedMember(own layout, sample record) string {
	for _, role := range []role{roleTitle, roleDescription, roleStatus} {
		if own[role] == nil || sample.has(own[role]...) {
			continue
		}
		for _, f := range sample {
			usual := sheetLayout().roleOf(f.key)
			isStatus := usual == roleDone || usual == "" && !f.nested && len(f.text) < 100 && exactStatuses()[wordKey(f.text)] != ""
			if usual == role || role == roleStatus && isStatus {
				return f.name
			}
		}
	}
	return ""
}

// taskObjects returns the tasks of Task Master's documents.
func taskObjects(documents []jsonObject) (objects []jsonObject) {
	for _, document := range documents {
		for _, list := range taskLists(document.members()) {
			for i, task := range list.tasks.list() {
				objects = append(objects, jsonObject{field: task, place: list.place(i), formerKey: list.key(task.members().peek("id"))})
			}
		}
	}
	return objects
}
