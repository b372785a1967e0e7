package importer

import (
	"cmp"
	"strings"

	"project-mcp/internal/model"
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
	// A query does not give the name of the one field that it asks for by name.
	if word := r.peek("fieldvaluebyname"); b.statusOf(word) != "" {
		r.take("fieldvaluebyname")
		r = append(r, field{name: "Status", key: "status", text: word})
	}
	r = flatten(r)
	if isPullRequest(r) {
		b.skipPullRequest(place)
		return nil
	}
	it := b.newItem(place, r)
	for _, kind := range r.takeAll("type", "typename") {
		if key := normalizeKey(kind.text); key != "issue" && key != "draftissue" && key != "projectv2item" { // The project has a field Type.
			it.readType(kind)
		}
	}
	url := r.peek("url")
	it.readIssue()
	r.takeAll("title")
	// A project spans repositories, so numbers repeat; and the item's id stays when a draft becomes an issue.
	it.Key = cmp.Or(id, url)
	it.readProjectStatus()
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

// readProjectStatus reads the project's field Status, unless the issue's own state says that it was given up.
func (it *item) readProjectStatus() {
	if it.peek("status") == "" || it.Status == model.Cancelled {
		return
	}
	implied := ""
	if it.Status == model.Done {
		implied = model.Done
	}
	it.readStatus(it.take("status"), implied)
}
