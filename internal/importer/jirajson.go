package importer

import (
	"cmp"
	"errors"
	"strings"
)

func isJiraJSONIssue(r record) bool {
	return r.has("key") && r.find("fields").members().has("summary")
}

// readJiraJSONIssue reads an issue of Jira's REST API. Its key is the one that it has in Jira's CSV.
func (b *builder) readJiraJSONIssue(place string, issue record) error {
	if !issue.has("key") || !issue.has("fields") {
		return errors.New("this is no Jira issue: it lacks a key or fields")
	}
	r := issue.take("fields").members()
	it := b.newItem(place, r)
	it.setID(issue.peek("key"))
	it.Title = r.take("summary").shortText()
	it.Text = jiraText(r.take("description"))
	status := r.take("status")
	resolution := r.take("resolution").shortText()
	it.readJiraStatus(status, jiraCategories[status.members().find("statuscategory").members().peek("key")], resolution)
	it.addExtra("resolution", resolution)
	it.readPriority(r.take("priority"), 1)
	it.readType(r.take("issuetype"))
	it.addLabels(r.take("labels").shortTexts()...)
	assignee := r.take("assignee")
	it.setAssignee(jiraUser(assignee))
	if address := assignee.members().peek("emailaddress"); isEmail(address) {
		it.setAssigneeEmail(address)
	}
	if versions := r.take("fixversions").shortTexts(); len(versions) > 0 {
		it.Milestone.Title = versions[0]
		it.addExtra("fixVersions", strings.Join(versions[1:], ", "))
	}
	it.readEffort(r.take("timeoriginalestimate"), secondsPerHour)
	it.readTimestamp(r.take("created"), &it.CreatedAt)
	it.readTimestamp(r.take("updated"), &it.UpdatedAt)
	it.readTimestamp(r.take("resolutiondate"), &it.FinishedAt)
	it.readDay(r.take("duedate"), &it.DueDate)
	it.Parent = r.take("parent").members().peek("key")
	for _, link := range r.take("issuelinks").list() {
		it.readJiraLink(link.members())
	}
	for _, entry := range r.take("comment").members().take("comments").list() {
		c := entry.members()
		it.addComment(jiraUser(c.take("author")), c.take("created"), jiraText(c.take("body")))
	}
	r.takeAll("subtasks", "watches", "votes", "progress", "aggregateprogress", "workratio", "statuscategory") // They are redundant, or counters.
	for _, f := range r {
		if f.nested && !f.consumed { // The rest of such an object is addresses and icons.
			it.addExtra(f.name, strings.Join(r.take(f.key).shortTexts(), ", "))
		}
	}
	it.addToBacklog()
	return nil
}

// jiraCategories has a word for the key of each category of statuses, whose name is in the user's language.
var jiraCategories = map[string]string{"new": "To Do", "indeterminate": "In Progress", "done": "Done"}

func jiraUser(user field) string { return user.members().peek("displayname", "name") }

// readJiraLink reads a link, which has the issue at its other end.
func (it *item) readJiraLink(link record) {
	kind := link.find("type").members()
	inward := link.find("inwardissue").members().peek("key")
	outward := link.find("outwardissue").members().peek("key")
	isBlocks := normalizeKey(kind.peek("name")) == "blocks"
	switch {
	case inward != "" && isBlocks:
		it.DependsOn = append(it.DependsOn, inward)
	case outward != "" && isBlocks:
		it.blocks = append(it.blocks, outward)
	case inward != "":
		it.addRelated(cmp.Or(kind.peek("inward", "name"), "link"), inward)
	case outward != "":
		it.addRelated(cmp.Or(kind.peek("outward", "name"), "link"), outward)
	}
}

// jiraText returns a text as it is, or the words of one in the Atlassian Document Format, without their styles.
func jiraText(f field) string {
	if !f.isObject() {
		return f.fullText()
	}
	return strings.TrimSpace(documentText(f, 0))
}

// maxDocumentDepth bounds the work of reading a document. What is below it stays JSON.
const maxDocumentDepth = 20

func documentText(node field, depth int) string {
	if depth > maxDocumentDepth {
		return node.fullText()
	}
	r := node.members()
	var inner strings.Builder
	for _, child := range r.find("content").list() {
		inner.WriteString(documentText(child, depth+1))
	}
	text := inner.String()
	switch r.peek("type") {
	case "text": // It may be a space alone, which find would pass over.
		if i := r.index("text"); i >= 0 {
			return r[i].text
		}
	case "hardBreak":
		return "\n"
	case "paragraph", "heading", "codeBlock", "bulletList", "orderedList", "taskList", "tableRow":
		return strings.TrimRight(text, "\n") + "\n\n"
	case "listItem", "taskItem":
		return "- " + strings.ReplaceAll(strings.TrimSpace(text), "\n", "\n  ") + "\n"
	case "tableCell", "tableHeader":
		return strings.TrimSpace(text) + " | "
	}
	return r.find("attrs").members().peek("text", "url") + text // A mention, an emoji or a link's card has its words there.
}
