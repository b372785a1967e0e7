//go:build linux

package faults

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"

	"project-mcp/internal/testbed"
	"project-mcp/tools"
)

const planSize = 4

// write is one call, whose word is in all that it creates and in nothing else.
type write struct {
	word, tool string
	args       obj
	byReviewer bool
	// items is how many work items with its word for a title it creates.
	items int
	// subject is an entity that it changes, and leaves the status that it gives that. answer is nil until it is acknowledged.
	subject, leaves string
	answer          obj
}

// round is what a writer has been told in one turn of the cycle.
type round struct{ task, claim, issue, change, reviewerName string }

// cycle takes a task through each kind of write that agents make.
var cycle = []func(r round, word string) write{
	func(_ round, word string) write {
		return write{tool: "task_create", args: obj{"title": word}, items: 1, leaves: "todo"}
	},
	func(r round, word string) write { // It makes the task urgent too, by what waits for it.
		items := []obj{{"id": r.task, "labels": []string{"planned"}}, {"key": "k0", "title": word, "dependsOn": []string{r.task}}}
		for i := 1; i < planSize; i++ {
			items = append(items, obj{"key": fmt.Sprint("k", i), "title": word, "priority": "high", "dependsOn": []string{fmt.Sprint("k", i-1)}})
		}
		return write{tool: "plan_apply", args: obj{"items": items}, items: planSize, subject: r.task}
	},
	claimTask, finishWith("blocked", "blocked"), answerWith("", "todo"),
	claimTask, finishWith("failed", "todo"),
	claimTask, finishWith("review", "in-review"), answerWith("reject", "todo"),
	claimTask,
	func(r round, word string) write {
		return write{tool: "evidence_add", args: obj{"id": r.task, "links": []string{"https://example.invalid/" + word}}, subject: r.task}
	},
	finishWith("review", "in-review"), answerWith("accept", "done"),
	func(r round, _ string) write {
		return write{tool: "change_undo", args: obj{"change_id": r.change}, byReviewer: true, subject: r.task, leaves: "in-review"}
	},
	answerWith("accept", "done"),
	func(r round, _ string) write {
		return write{tool: "worker_update", args: obj{"id": r.reviewerName, "stopped": true}, subject: "E1"}
	},
	func(r round, _ string) write {
		return write{tool: "worker_update", args: obj{"id": r.reviewerName, "stopped": false}, subject: "E1"}
	},
	func(_ round, word string) write {
		return write{tool: "issue_create", args: obj{"title": "A fault", "description": word}}
	},
	func(r round, _ string) write {
		return write{tool: "work_claim", args: obj{"id": r.issue}, leaves: "in-progress"}
	},
	finishWith("done", "done"),
}

func claimTask(r round, _ string) write {
	return write{tool: "work_claim", args: obj{"id": r.task}, leaves: "in-progress"}
}

func finishWith(outcome, leaves string) func(round, string) write {
	return func(r round, word string) write {
		return write{tool: "work_finish", args: obj{"claimId": r.claim, "outcome": outcome, "note": word}, leaves: leaves}
	}
}

func answerWith(verdict, leaves string) func(round, string) write {
	return func(r round, word string) write {
		return write{tool: "inbox_answer", args: obj{"id": r.task, "verdict": verdict, "text": word}, byReviewer: true, subject: r.task, leaves: leaves}
	}
}

// writer goes round the cycle, with a second worker that answers and reviews.
type writer struct {
	client, reviewer *testbed.Client
	round
	writes []*write
	// cut is the write that got no answer.
	cut *write
}

func newWriter(t *testing.T, p *testbed.Process, n int) *writer {
	as := func(worker string) *testbed.Client {
		return testbed.Connect(t, fmt.Sprint(p.URL, "/mcp?worker=", worker, n), "claude")
	}
	w := &writer{client: as("writer"), reviewer: as("reviewer")}
	w.reviewerName = workerOf(w.reviewer)
	return w
}

func workerOf(c *testbed.Client) string {
	_, worker, _ := strings.Cut(c.URL, "worker=")
	return worker
}

// moveTo sends the writer's sessions, which outlive every kill, to another process.
func (w *writer) moveTo(p *testbed.Process) {
	for _, c := range []*testbed.Client{w.client, w.reviewer} {
		c.URL = p.URL + "/mcp?worker=" + workerOf(c)
	}
}

func (w *writer) next() *write {
	key := uuid.NewString()
	word := "w" + strings.ReplaceAll(key, "-", "")
	next := cycle[len(w.writes)%len(cycle)](w.round, word)
	next.word = word
	if takesKey(next.tool) {
		next.args["idempotency_key"] = key
	}
	return &next
}

func takesKey(name string) bool {
	return slices.ContainsFunc(testbed.Tools(), func(tool *tools.Tool) bool { return tool.Name == name && tool.Retries })
}

// repeatsItsAnswer is false for the tools whose repeat only changes nothing.
func repeatsItsAnswer(tool string) bool { return takesKey(tool) || tool == "work_finish" }

func (w *writer) clientOf(write *write) *testbed.Client {
	if write.byReviewer {
		return w.reviewer
	}
	return w.client
}

func (w *writer) acknowledge(write *write, answer obj) {
	write.answer = answer
	write.subject = cmp.Or(write.subject, answer.Str("item.slug"), answer.Slug())
	w.writes, w.change, w.claim = append(w.writes, write), answer.Str("change_id"), cmp.Or(answer.Str("claimId"), w.claim)
	switch write.tool {
	case "task_create":
		w.task = write.subject
	case "issue_create":
		w.issue = write.subject
	}
}

// warmUp makes some writes, so that even a few kills meet every kind.
func (w *writer) warmUp(writes int) {
	for range writes {
		write := w.next()
		w.acknowledge(write, w.clientOf(write).Call(write.tool, write.args))
	}
}

// run writes until a call gets no answer.
func (w *writer) run(t *testing.T, acknowledged func()) {
	for {
		w.cut = w.next()
		answer, err := w.clientOf(w.cut).Try(w.cut.tool, w.cut.args)
		if err != nil {
			if !unanswered(err) {
				t.Errorf("%s: %v", w.cut.tool, err)
			}
			return
		}
		w.acknowledge(w.cut, answer)
		acknowledged()
	}
}

// resume looks at what the kill left of the write that it cut, and repeats it. It reports whether it had been stored.
func (w *writer) resume(t *testing.T) (stored bool) {
	cut, last, c := w.cut, w.writes[len(w.writes)-1], w.clientOf(w.cut)
	latest := c.Call("history_list", obj{"worker": workerOf(c), "limit": 1}).Obj("items.0")
	stored = latest.Seq() > last.answer.Seq()
	if found := len(c.Call("search", obj{"query": cut.word}).Objs("results")); cut.items > 0 && (stored && found != cut.items || !stored && found > 0) {
		t.Fatalf("%s was half applied: %d of %d items, and %s in history", cut.tool, found, cut.items, latest)
	}
	if !stored && repeatsItsAnswer(last.tool) {
		again := w.clientOf(last).Call(last.tool, last.args)
		if !takesKey(last.tool) { // Only a receipt keeps what a call's notes said.
			delete(last.answer, "notes")
		}
		testbed.Equal(t, "the answer to a repeated "+last.tool, again, last.answer)
	}
	answer, err := c.Try(cut.tool, cut.args)
	if stored && !repeatsItsAnswer(cut.tool) {
		testbed.Equal(t, "the change of a repeated "+cut.tool, answer.Str("change_id"), "")
		answer, err = obj{"change_id": latest["change_id"]}, nil
	}
	testbed.Check(t, err)
	w.acknowledge(cut, answer)
	return stored
}
