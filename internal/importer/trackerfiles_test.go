package importer

import "maps"

// Small files of the trackers that have no reader of their own, and of the other kinds of JSON. Each has a letter
// beyond ASCII that Windows-1252 has too.

const asanaFile = `Task ID,Created At,Completed At,Last Modified,Name,Section/Column,Assignee,Assignee Email,Tags,Notes,Parent task,Blocked By (Dependencies),Status
71,2026-01-01,,2026-01-03,Café,Doing,,one@example.invalid,"ui,db",Why,,,
72,2026-01-01,2026-01-02,2026-01-02,Menu,Doing,"Two, Person",two@example.invalid,,,Café,73,Not started
73,2026-01-01,,2026-01-02,Till,Kitchen,,,,,,,
`

const azureFile = `ID,Work Item Type,Title 1,Title 2,Title 3,Assigned To,State,Reason,Priority,Tags,Original Estimate
1,Epic,Café,,,"One, Person <one@example.invalid>",Committed,,1,ui; db,
2,User Story,,Menu,,,Closed,Duplicate,2,,
3,Task,,,Till,,Approved,,4,,2.5
4,Bug,,Leak,,,Removed,,3,,
`

const gitLabFile = `Title,Description,ID,URL,State,Labels,Author Username,Assignee,Created At (UTC),Closed At (UTC),Parent ID,Time Estimate
Café,Why,901,,Closed,"ui,db",,"one, two",2026-01-02 10:00:00,2026-01-03 11:00:00,,1d 2h 30m
Menu,,902,,Open,,,,2026-01-02 10:00:00,,901,5400
`

const clickUpFile = `Task ID,Task Name,Task Content,Status,Date Created,Parent ID,Assignees,Tags,Priority,Comments,Time Estimated
c1,Café,Two\nlines,in progress,1767348000000,null,[one],"[ui,db]",2,"[{""text"":""Soon"",""by"":""two"",""date"":""2026-01-03T10:00:00Z""}]",5400000
c2,Menu,null,complete,1767348000000,c1,[],[],null,[],
`

const pivotalFile = `Id,Title,Labels,Type,Priority,Current State,Accepted at,Owned By,Task,Task Status
5,Café,"ui, db",bug,p1 - High,finished,,one,Sweep,completed
6,Menu,,chore,,accepted,"Jan 3, 2026",,,
`

const notionFile = `Name,Status,Assign,Due,Parent item,Blocked by
"Café, soon",In progress,"Person One, Person Two","March 5, 2031",,
Menu,Not started,,"March 3, 2031 2:00 PM (GMT+1)","Café, soon (https://www.notion.so/Cafe-1a?pvs=21)","Till, new (Tasks%20ab/Till%20cd.md)"
"Till, new",Done,,,,
`

const trelloSheetFile = `Card ID,Card Name,Members,List Name,Due Complete,Archived
c1,Café,"one, two",Done,false,false
c2,Menu,,Doing,true,false
c3,Till,,To Do,false,true
`

const jiraServerFile = `Issue Type,Key,Summary,Assignee,Status,Resolution,Labels,Original Estimate,Hours,Depends on
Task,AB-1 ,Café,Unassigned,Closed,Won't Fix,"ui, needs design",5400,,
Task,AB-2 ,Menu,Person One,Open,Unresolved,,,2,AB-1
`

const jiraFrenchFile = `Résumé,Clé de ticket,ID de ticket,État,Création,Champs personnalisés (Date de début),Parent,Catégorie d'état
Café,AB-1,101,Au four,19/févr./26 7:31 PM,05/août/26 12:00 AM,,En cours
Menu,AB-2,102,Servi,01/déc./25 9:00 AM,,101,Terminé
`

const jiraJSONFile = `{"startAt": 0, "total": 2, "issues": [
  {"id": "101", "key": "AB-1", "fields": {"summary": "Café", "issuetype": {"name": "Epic"}, "priority": {"name": "High"},
    "status": {"name": "Shelved", "statusCategory": {"key": "done", "name": "Fertig"}}, "resolution": {"name": "Won't Do"},
    "assignee": {"name": "p1", "displayName": "Person One", "emailAddress": "one@example.invalid"}, "labels": ["ui"],
    "fixVersions": [{"name": "v1"}], "components": [{"id": "3", "name": "Shop"}], "timeoriginalestimate": 5400,
    "created": "2026-01-02T10:00:00.000+0100", "resolutiondate": "2026-01-03T10:00:00.000+0000",
    "description": {"type": "doc", "content": [
      {"type": "paragraph", "content": [{"type": "text", "text": "Ask"}, {"type": "text", "text": " "}, {"type": "mention", "attrs": {"text": "@two"}}]},
      {"type": "bulletList", "content": [{"type": "listItem", "content": [{"type": "paragraph", "content": [{"type": "text", "text": "Soon"}]}]}]}]},
    "comment": {"comments": [{"author": {"displayName": "Person Two"}, "body": "No", "created": "2026-01-03T09:00:00.000+0000"}]}}},
  {"id": "102", "key": "AB-2", "fields": {"summary": "Menu", "status": {"name": "To Do"}, "parent": {"key": "AB-1"}, "duedate": "2031-01-02",
    "issuelinks": [{"type": {"name": "Blocks"}, "inwardIssue": {"key": "AB-8"}}, {"type": {"name": "Relates", "outward": "relates to"}, "outwardIssue": {"key": "AB-9"}}]}}
]}
`

const graphQLFile = `{"data": {"repository": {"labels": {"nodes": [{"id": "L1", "name": "ui"}]}, "issues": {"totalCount": 2, "edges": [
  {"node": {"number": 1, "title": "Café", "state": "CLOSED", "labels": {"nodes": [{"name": "ui"}]}, "assignees": {"edges": [{"node": {"login": "one"}}]},
    "comments": {"totalCount": 1, "nodes": [{"author": {"login": "two"}, "body": "Fine"}]}}},
  {"node": {"number": 2, "title": "Menu", "state": "OPEN", "parent": {"number": 1}}}
]}}}}
`

const projectFile = `{"items": [
  {"id": "PVTI_1", "title": "Café", "status": "In Progress", "priority": "P1", "type": "Bug", "assignees": ["one"], "start date": "2031-01-02",
   "content": {"type": "Issue", "number": 4, "title": "Café", "body": "Why"}},
  {"id": "PVTI_2", "title": "Menu", "status": "Done", "content": {"type": "DraftIssue", "title": "Menu", "body": ""}},
  {"id": "PVTI_3", "title": "Patch", "content": {"type": "PullRequest", "number": 5, "title": "Patch"}}
], "totalCount": 3}
`

const trelloFile = `{"id": "b1", "name": "Shop",
  "lists": [{"id": "l1", "name": "Doing"}, {"id": "l2", "name": "Done", "closed": true}, {"id": "l3", "name": "To Do"}],
  "members": [{"id": "m1", "fullName": "Person One"}],
  "cards": [
    {"id": "6957972000000000000000aa", "idShort": 1, "name": "Café", "desc": "Why", "idList": "l1", "idMembers": ["m1"],
     "labels": [{"name": "ui"}, {"name": "", "color": "red"}], "due": "2031-03-04T12:00:00.000Z", "badges": {"comments": 2}},
    {"id": "c2", "idShort": 2, "name": "Menu", "idList": "l2"},
    {"id": "c3", "idShort": 3, "name": "Till", "idList": "l3", "closed": true},
    {"id": "c4", "idShort": 4, "name": "Blank", "idList": "l3", "isTemplate": true}],
  "checklists": [{"idCard": "c2", "name": "Steps", "checkItems": [{"name": "Print", "state": "complete"}, {"name": "Fold", "state": "incomplete"}]}],
  "actions": [
    {"type": "commentCard", "date": "2026-01-04T00:00:00Z", "data": {"card": {"id": "6957972000000000000000aa"}, "text": "Second"}},
    {"type": "updateCard", "data": {"card": {"id": "c2"}}},
    {"type": "commentCard", "date": "2026-01-03T00:00:00Z", "memberCreator": {"fullName": "Person One"}, "data": {"card": {"id": "6957972000000000000000aa"}, "text": "First"}}]}
`

const ownJSONFile = `{"title": "Plan", "milestones": [{"id": 9, "title": "v1"}], "stories": [
  {"id": "s1", "name": "Café", "status": {"status": "doing", "color": "blue"}, "tags": [{"name": "ui"}], "owner": {"username": "one"},
   "subtasks": [{"name": "Menu", "completed": true, "depends_on": [{"id": "s2"}]}]},
  {"id": "s2", "name": "Till", "comments": [{"author": "two", "text": "Soon"}]}
]}
`

var trackerFiles = map[string]string{
	"Asana": asanaFile, "Azure DevOps": azureFile, "GitLab": gitLabFile, "ClickUp": clickUpFile, "Pivotal": pivotalFile, "Notion": notionFile,
	"Trello's CSV": trelloSheetFile, "Jira Server": jiraServerFile, "Jira in French": jiraFrenchFile,
	"Jira's JSON": jiraJSONFile, "GraphQL": graphQLFile, GitHubProject: projectFile, Trello: trelloFile, JSON: ownJSONFile,
}

func allFiles() map[string]string {
	all := maps.Clone(files)
	maps.Copy(all, trackerFiles)
	return all
}
