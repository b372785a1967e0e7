package importer

import (
	"cmp"
	"errors"
	"path"
	"strings"

	"project-mcp/internal/model"
)

// priorityLabel matches the labels that stand in for the priority that GitHub lacks: P1, priority-P0, "priority: high".
var priorityLabel = lazyPattern(`(?i)^(?:prio(?:rity)?\W+(.+)|(p[0-4]))$`)

// readGitHubIssue reads one entry of gh issue list --json, which has only the fields that were asked for.
func (b *builder) readGitHubIssue(place string, r record) error {
	if !r.has("number", "title") {
		return errors.New("this is no GitHub issue: it has neither a number nor a title")
	}
	if isPullRequest(r) {
		b.skipPullRequest(place)
		return nil
	}
	it := b.newItem(place, r)
	it.readIssue()
	it.addToBacklog()
	return nil
}

var issueURLPattern = lazyPattern(`^https?://\S+/(issues|work_items|pull|merge_requests)/\d+$`)

func isPullRequestURL(url string) bool {
	match := issueURLPattern().FindStringSubmatch(url)
	return match != nil && (match[1] == "pull" || match[1] == "merge_requests")
}

// isPullRequest goes by what the REST API, GraphQL or gh has for one.
func isPullRequest(r record) bool {
	return r.find("pullrequest").isObject() || normalizeKey(r.peek("typename", "type")) == "pullrequest" || r.has("headrefname", "mergedat") ||
		isPullRequestURL(r.peek("htmlurl", "url"))
}

// issueNumber falls back on the end of the issue's URL.
func issueNumber(r record) string {
	url := r.peek("htmlurl", "url")
	if r.peek("number") == "" && url != "" {
		return path.Base(url)
	}
	return r.peek("number")
}

// readIssue reads the members that an issue has in gh, the REST API, GraphQL and a project.
func (it *item) readIssue() {
	r := it.record
	url := r.peek("htmlurl", "url")
	it.setID(issueNumber(r))
	r.take("number")
	it.Title = r.take("title").shortText()
	it.Text = r.take("body").fullText()
	implied := ""
	closed := r.take("closed").text == "true"
	if closed || normalizeKey(r.peek("state")) == "merged" || !r.has("state") && parseDate(r.peek("closedat")).isDate() {
		implied = model.Done
	}
	it.readStatus(r.take("state"), implied)
	if it.Status == model.Done && parseStatus(r.peek("statereason")) != "" {
		it.readStatus(r.take("statereason"), it.Status)
	}
	it.readType(r.take("issuetype"))
	it.addLabels(r.take("labels").shortTexts()...)
	for _, label := range it.Labels {
		if match := priorityLabel().FindStringSubmatch(label); match != nil {
			it.Priority = cmp.Or(it.Priority, parsePriority(match[1]+match[2]))
		}
	}
	it.setAssignee(r.take("assignees", "assignee").shortTexts()...)
	it.addExtra("Author", r.take("author", "user").shortText())
	milestone := r.take("milestone")
	it.Milestone.Title = milestone.shortText()
	it.Milestone.Description = milestone.members().take("description").fullText()
	it.readDay(milestone.members().take("dueon"), &it.Milestone.DueDate)
	it.readTimestamp(r.take("createdat"), &it.CreatedAt)
	it.readTimestamp(r.take("updatedat"), &it.UpdatedAt)
	it.readTimestamp(r.take("closedat"), &it.FinishedAt)
	it.readIssueComments()
	it.Parent = issueKey(r.take("parent"), url)
	it.DependsOn = issueKeys(r.take("blockedby"), url)
	it.blocks = issueKeys(r.take("blocking"), url)
}

// readIssueComments also counts those that are not there: the REST API gives only their number, and GraphQL a page.
func (it *item) readIssueComments() {
	comments := *it.find("comments")
	if !comments.nested {
		it.missingComments += max(atoiOrZero(comments.text), 0)
		return
	}
	it.take("comments")
	for _, entry := range comments.entries() {
		c := entry.members()
		it.addComment(c.take("author", "user").shortText(), c.take("createdat"), c.take("body").fullText())
	}
	it.missingComments += max(atoiOrZero(comments.members().peek("totalcount"))-len(it.Comments), 0)
}

// issueKeys reads a list of linked issues, which may be a GraphQL connection with nodes and a count.
func issueKeys(list field, url string) (keys []string) {
	if r := list.members(); r != nil && !r.has("nodes", "edges") {
		return nil
	}
	for _, linked := range list.entries() {
		if key := issueKey(linked, url); key != "" {
			keys = append(keys, key)
		}
	}
	return keys
}

// issueKey returns the number of a linked issue, or its URL if it is in another repository than the issue at url.
func issueKey(linked field, url string) string {
	r := linked.members()
	if other := r.peek("url"); url != "" && other != "" && !strings.EqualFold(path.Dir(other), path.Dir(url)) {
		return other
	}
	return cmp.Or(r.peek("number"), linked.shortText())
}
