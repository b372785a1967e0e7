package importer

import (
	"cmp"
	"strings"
)

// isProjectItem reports whether an object is an entry of gh project item-list, or of a project in GraphQL.
func isProjectItem(r record) bool {
	return r.find("content").isObject() && r.find("content").members().has("title") || strings.HasPrefix(r.peek("id"), "PVTI_")
}

// readProjectItem reads an issue or a draft with the project's own fields.
func (b *builder) readProjectItem(place string, r record) error {
	id := r.take("id").shortText()
	for _, value := range r.take("fieldvalues").entries() {
		v := value.members()
		if name := v.take("field").shortText(); name != "" {
			r = append(r, field{name: name, key: normalizeKey(name), text: v.peek("name", "text", "date", "number", "title")})
		}
	}
	r = flatten(r)
	if isPullRequest(r) {
		b.skipPullRequest(place)
		return nil
	}
	r.takeAll("type", "typename")
	it := b.newItem(place, r)
	url := r.peek("url")
	it.readIssue()
	r.takeAll("title")
	// A project spans repositories, so numbers repeat; and the item's id stays when a draft becomes an issue.
	it.Key = cmp.Or(id, url)
	if status := r.take("status"); !status.isBlank() {
		implied := ""
		if isFinished(it.Status) {
			implied = it.Status
		}
		it.readStatus(status, implied)
	}
	if priority := r.take("priority"); !priority.isBlank() {
		it.readPriority(priority, 0)
	}
	it.readDay(r.take("startdate"), &it.StartDate)
	it.readDay(r.take("duedate", "enddate", "targetdate"), &it.DueDate)
	if r.take("isarchived").text == "true" {
		it.markArchived()
	}
	it.addAlias(it.SourceID)
	it.addAlias(url)
	it.addToBacklog()
	return nil
}
