package importer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// These functions find the lists of issues within a document, such as a page of an API.

var (
	// issueListKeys are the usual names of such a list.
	issueListKeys = keysOf("issues, items, tasks, work items, stories, user stories, epics, features, tickets, cards, todos, backlog, " +
		"results, value, values, records, data, nodes, edges")
	// otherListKeys name lists of things that have a name or a title, and are no work.
	otherListKeys = keysOf("labels, tags, milestones, users, members, assignees, contributors, authors, teams, comments, columns, lists, " +
		"sprints, iterations, projects, repositories, fields, views, statuses")
)

// maxWrapperDepth is deep enough for GraphQL's data.organization.projectV2.items.nodes.
const maxWrapperDepth = 6

// issueList is a list of objects with titles.
type issueList struct {
	// path is as in data.repository.issues.nodes, and key that of its last name that says something: issues.
	path, key string
	objects   []jsonObject
	score     headerScore
	// total is the count that the document gives beside it, which includes the other pages.
	total int
}

// unwrap replaces documents that hold lists of issues with those issues.
func (b *builder) unwrap(documents []jsonObject) (issues []jsonObject, wrapped bool) {
	if len(documents) == 0 || b.Format == TaskMaster || b.Format == Trello || !b.mayBeWrapper(documents) {
		return documents, false
	}
	var lists []issueList
	for _, document := range documents {
		lists = append(lists, b.findLists(document.members(), issueList{}, 0)...)
	}
	if lists == nil {
		return documents, false
	}
	return b.joinLists(lists), true
}

// mayBeWrapper is false for issues, which may have lists of their own, and for a tracker's whole file.
func (b *builder) mayBeWrapper(documents []jsonObject) bool {
	first := documents[0].members()
	if first.has("number") || len(documents) > 1 && b.scoreMembers(documents[0].field).title > 0 {
		return false
	}
	switch detectJSONFormat(first, false) {
	case "":
		return true
	case TaskMaster:
		return b.Format == JSON || first.find("issues", "items").isList()
	case Beads, GitHub:
		return slices.ContainsFunc(issueListKeys, func(key string) bool { return first.find(key).isList() })
	}
	return b.Format == JSON
}

// findLists returns the lists in an object. within has the object's own path and key.
func (b *builder) findLists(object record, within issueList, depth int) (lists []issueList) {
	for _, member := range object {
		list := issueList{path: strings.TrimPrefix(within.path+"."+member.name, "."), key: member.key}
		if member.key == "nodes" || member.key == "edges" {
			list.key = cmp.Or(within.key, member.key)
		}
		switch {
		case slices.Contains(otherListKeys, list.key):
		case member.isObject() && depth < maxWrapperDepth:
			lists = append(lists, b.findLists(member.members(), list, depth+1)...)
		case member.isList():
			list.objects, list.score = b.listedIssues(member, list.path)
			list.total = atoiOrZero(object.peek("totalcount", "total"))
			if list.objects != nil && (list.score.known > 1 || list.hasUsualName() || len(b.columnChoices) > 0) {
				lists = append(lists, list)
			}
		}
	}
	return lists
}

func (l issueList) hasUsualName() bool { return slices.Contains(issueListKeys, l.key) }

// listedIssues returns a list's objects, if any of the first has a title, and the best score of those.
func (b *builder) listedIssues(list field, place string) (objects []jsonObject, best headerScore) {
	for i, entry := range list.list() {
		if node := entry.members().find("node"); node.isObject() { // GraphQL's edges
			entry = *node
		}
		if entry.isBlank() {
			continue
		}
		if !entry.isObject() {
			return nil, best
		}
		objects = append(objects, jsonObject{field: entry, place: fmt.Sprintf("%s, entry %d", place, i+1)})
	}
	for _, o := range sampleOf(objects) {
		score := b.scoreMembers(o.field)
		best = headerScore{known: max(best.known, score.known), title: max(best.title, score.title)}
	}
	if best.title == 0 {
		return nil, best
	}
	return objects, best
}

// scoreMembers rates the names of an object's plain members as if they were a header.
func (b *builder) scoreMembers(object field) headerScore {
	var names []string
	for _, f := range flatten(object.members()) {
		if !f.nested {
			names = append(names, f.name)
		}
	}
	return b.scoreHeader(names)
}

// joinLists returns the issues of the likeliest list, and of those whose titles have the same name, such as open and
// closed. An issue that is in two of them counts once.
func (b *builder) joinLists(lists []issueList) (issues []jsonObject) {
	rank := func(l issueList) int {
		if l.hasUsualName() {
			return l.score.known + maxJSONColumns
		}
		return l.score.known
	}
	best := slices.MaxFunc(lists, func(a, b issueList) int { return rank(a) - rank(b) })
	var unread []string
	listOf := map[string]string{}
	paged := 0
	for _, list := range lists {
		if list.path == best.path {
			paged += len(list.objects)
		} else if list.score.title != best.score.title {
			unread = append(unread, list.path)
			continue
		}
		for _, o := range list.objects {
			identity := identityOf(o)
			listOf[identity] = cmp.Or(listOf[identity], list.path)
			if list.key == "pullrequests" || list.key == "mergerequests" {
				b.skipPullRequest(o.place)
			} else if identity == "" || listOf[identity] == list.path {
				issues = append(issues, o)
			}
		}
	}
	if unread != nil {
		b.warnOfFile("the list %s is read, and not %s", model.Quote(best.path), quoteAll(slices.Compact(unread)))
	}
	if paged < best.total {
		b.warnOfFile("the file has only %d of the %d entries of %s; fetch the other pages too, or raise the limit", paged, best.total, model.Quote(best.path))
	}
	return issues
}

// identityOf returns an object's id with its title, or "" if it has no id.
func identityOf(o jsonObject) string {
	r := o.members()
	if id := r.peek(sheetLayout()[roleID]...); id != "" {
		return id + "\x00" + r.peek(titleKeys()...)
	}
	return ""
}
