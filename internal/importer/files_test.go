package importer

// Small files of each format. Each has a letter beyond ASCII that Windows-1252 has too.

const beadsFile = `{"id":"bd-1","title":"Café epic","description":"Why","design":"How","status":"hooked","priority":0,"issue_type":"epic","labels":["ui","UI"],"assignee":"person1","estimated_minutes":90,"created_at":"2026-01-02T03:04:05.5+01:00","due_at":"2026-03-01T00:00:00Z","external_ref":"gh-9","comment_count":1}
{"id":"bd-2","title":"Child","status":"closed","closed_at":"2026-01-05T00:00:00Z","dependencies":[{"depends_on_id":"bd-1","type":"parent-child"},{"depends_on_id":"bd-3","type":"waits-for"},{"depends_on_id":"bd-9","type":"discovered-from"}],"comments":[{"id":1,"author":"reviewer","text":"Fine \u0026 done","created_at":"2026-01-04T00:00:00Z"}]}
{"id":"bd-3","title":"Odd","status":"simmering"}
{"id":"bd-4","title":"Gone","status":"tombstone"}
{"id":"bd-5","title":"Scratch","ephemeral":true}
{"_type":"memory","key":"k"}
`

const taskMasterFile = `{
  "master": {"tasks": [
    {"id": 4, "title": "Café", "description": "Why", "details": "How", "testStrategy": "Check", "status": "review", "priority": "high", "complexity": 7, "subtasks": [
      {"id": 1, "title": "One", "status": "done", "parentId": "undefined", "updatedAt": "2026-01-08T10:00:00.250Z"},
      {"id": 4.10, "title": "Ten", "dependencies": [1, "4.1", 120]}
    ]}
  ], "metadata": {}},
  "next": {"tasks": [{"id": "4", "title": "Other", "status": "cancelled", "dependencies": [3]}]}
}
`

const gitHubFile = `[
  {"number": 7, "title": "Café", "body": "Why", "state": "CLOSED", "stateReason": "NOT_PLANNED", "closedAt": "2026-01-05T00:00:00Z",
   "labels": [{"id": "x", "name": "priority: high"}], "assignees": [{"login": "person1", "name": "One"}, {"login": "person2"}],
   "milestone": {"number": 1, "title": "v1", "description": "First", "dueOn": "2026-06-01T00:00:00Z"},
   "comments": [{"author": {"login": "reviewer"}, "body": "No", "createdAt": "2026-01-04T00:00:00Z"}]},
  {"number": 8, "title": "Open", "state": "OPEN", "closedAt": null, "milestone": null, "parent": {"number": 7}, "blockedBy": {"nodes": [{"number": 9}], "totalCount": 1}}
]
`

const jiraFile = `Summary,Issue key,Issue id,Issue Type,Status,Status Category,Resolution,Priority,Assignee,Assignee Id,Labels,Labels,Created,Fix versions,Original estimate,Parent,Outward issue link (Blocks),Inward issue link (Blocks),Comment,Sprint,Description
Café child ,AB-2,102,Sub-task,Sign-off,In Progress,,Highest,Person One,acc:1,ui,db,05/Jun/23 3:29 PM,v1,5400,101,AB-3,,06/Jun/23 12:05 AM;acc:1;One; two,Sprint 4,"Two
lines"
Epic,AB-1,101,Epic,Closed,Done,Won't Do,Low,,,,,,,,,,,,,
Later,AB-3,103,Bug,To Do,To Do,,Medium,,,,,,,,,,AB-2,,,
`

const linearFile = `ID,Team,Title,Description,Status,Estimate,Priority,Assignee,Labels,Created,Completed,Canceled,Archived,Parent issue,Project Milestone,Roadmaps
IN-1,App,Café,"'- a ""list""",Launched,3,Urgent,person1@example.com,"Bug, Needs design",Tue May 14 2024 08:53:33 GMT+0200 (CEST),Wed May 15 2024 10:00:00 GMT+0000 (GMT),,2024-06-01,,Beta
IN-2,App,Child,"",Todo,,No priority,,,,,,,IN-1,
`

const sheetFile = `Task,Status,Owner,Tags,Due,Hours,Parent,Depends on,Customer
Café,Doing,person1,"ui, db",03/04/2027,2.5,,,Acme
"Say ""hi""",,,,25/04/2027,,café,,
Third,Done,,,,,,"Say ""hi""",
`

const backlogTask = `---
id: BACK-4.01
title: >-
  Café
  menu
status: Checking
assignee: @person1
labels: [ui]
milestone: m-1
created_date: '2026-01-01 23:37'
dependencies: ["task-4.10"]
parent_task_id: task-4
ordinal: 5
---

## Description

<!-- SECTION:DESCRIPTION:BEGIN -->
Why
<!-- SECTION:DESCRIPTION:END -->

## Acceptance Criteria
<!-- AC:BEGIN -->
- [x] #1 Works
<!-- AC:END -->

## Comments

<!-- COMMENTS:BEGIN -->
author: @reviewer
created: 2026-01-02 10:00
---
First
---

created: 2026-01-03 10:00
---
Second
---
<!-- COMMENTS:END -->
`

var files = map[string]string{Beads: beadsFile, TaskMaster: taskMasterFile, GitHub: gitHubFile, Jira: jiraFile, Linear: linearFile, CSV: sheetFile}
