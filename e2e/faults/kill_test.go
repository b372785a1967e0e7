//go:build linux

package faults

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

const planSize = 4

// write is one call, whose word is in all that it creates and in nothing else.
type write struct {
	word, tool string
	args       obj
	// items is how many work items it creates. answer is nil until it is acknowledged.
	items  int
	answer obj
}

// subject returns the slug of an entity that an acknowledged write changed.
func (w *write) subject() string {
	return w.answer.Str("created.k0") + w.answer.Str("item.slug") + w.answer.Slug()
}

// writer goes round creating a task, planning, claiming the task and finishing it.
type writer struct {
	client *testbed.Client
	writes []*write
	// cut is the write that got no answer.
	cut *write
}

func (w *writer) next() *write {
	key, n := uuid.NewString(), len(w.writes)
	next := &write{word: "w" + strings.ReplaceAll(key, "-", "")}
	switch n % 4 {
	case 0:
		next.tool, next.items, next.args = "task_create", 1, obj{"title": next.word, "idempotency_key": key}
	case 1:
		items := []obj{{"key": "k0", "title": next.word, "dependsOn": []string{w.writes[n-1].subject()}}}
		for i := 1; i < planSize; i++ {
			items = append(items, obj{"key": fmt.Sprint("k", i), "title": next.word, "dependsOn": []string{fmt.Sprint("k", i-1)}})
		}
		next.tool, next.items, next.args = "plan_apply", planSize, obj{"items": items, "idempotency_key": key}
	case 2:
		next.tool, next.args = "work_claim", obj{"id": w.writes[n-2].subject(), "idempotency_key": key}
	default:
		next.tool, next.args = "work_finish", obj{"claimId": w.writes[n-1].answer["claimId"], "note": next.word}
	}
	return next
}

// run writes until a call gets no answer.
func (w *writer) run(t *testing.T, acknowledged func()) {
	for {
		w.cut = w.next()
		answer, err := w.client.Try(w.cut.tool, w.cut.args)
		if err != nil {
			if !unanswered(err) {
				t.Errorf("%s: %v", w.cut.tool, err)
			}
			return
		}
		w.cut.answer, w.writes = answer, append(w.writes, w.cut)
		acknowledged()
	}
}

// resume looks at what the kill left of the write that it cut, and repeats it. It reports whether it had been stored.
func (w *writer) resume(t *testing.T) (stored bool) {
	if w.cut.items > 0 {
		found := len(w.client.Call("search", obj{"query": w.cut.word}).Objs("results"))
		if stored = found > 0; stored && found != w.cut.items {
			t.Fatalf("%s was half applied: %d of %d items", w.cut.tool, found, w.cut.items)
		}
	}
	if n := len(w.writes); n > 0 {
		last := w.writes[n-1]
		testbed.Equal(t, "the answer to a repeated "+last.tool, w.client.Call(last.tool, last.args), last.answer)
	}
	w.cut.answer, w.writes = w.client.Call(w.cut.tool, w.cut.args), append(w.writes, w.cut)
	return stored
}

func TestSIGKILLUnderSixteenWritersLosesNothingAndDoublesNothing(t *testing.T) {
	testdb.Each(t, killRepeatedly)
}

func killRepeatedly(t *testing.T, location string) {
	rounds, random, began := scale(5, 200), rand.New(rand.NewPCG(9, 9)), time.Now()
	p := serve(t, location)
	writers := make([]*writer, 16)
	for i := range writers {
		writers[i] = &writer{client: connect(t, p)} // Their sessions outlive every kill.
	}
	storedUnanswered := 0
	for round := range rounds {
		var count atomic.Int64
		after, delay := 1+random.Int64N(32), time.Duration(random.IntN(3000))*time.Microsecond
		victim := p
		testbed.Together(len(writers), func(i int) {
			writers[i].run(t, func() {
				if count.Add(1) == after {
					time.AfterFunc(delay, victim.Kill)
				}
			})
		})
		if victim.Kill(); t.Failed() {
			t.Fatal(victim.Log())
		}
		p = serve(t, location)
		if round%50 == 0 {
			verify(t, location)
		}
		for _, w := range writers {
			if w.client.URL = p.URL + "/mcp"; w.resume(t) {
				storedUnanswered++
			}
		}
	}
	verify(t, location)

	c := writers[0].client
	items, history := map[string]int{}, map[string]obj{}
	state := map[string]string{}
	for _, item := range c.All("work_item_list", nil) {
		items[item.Str("title")]++
		state[item.Slug()] = item.Str("status")
	}
	for _, change := range c.All("history_list", nil) {
		history[change.Str("change_id")] = change
	}
	total := 0
	for _, w := range writers {
		for _, write := range w.writes {
			id := write.answer.Str("change_id")
			change := history[id]
			switch {
			case items[write.word] != write.items:
				t.Fatalf("%s left %d items, not %d", write.answer, items[write.word], write.items)
			case change.Str("tool") != write.tool || !slices.Contains(change.Pluck("edits", "slug"), write.subject()):
				t.Fatalf("%s has this in history: %s", write.answer, change)
			case write.tool == "work_finish" && state[write.subject()] != "done":
				t.Fatalf("%s was finished, and is %s", write.subject(), state[write.subject()])
			}
			delete(history, id)
			total++
		}
	}
	for _, change := range history {
		if change.Str("agent") != "" && change.Str("agentName") != "owner" {
			t.Fatalf("no acknowledged write made this change: %s", change)
		}
	}
	t.Logf("%d kills, %d acknowledged writes, %d items; %d creates were stored but unanswered; %s", rounds, total, len(state), storedUnanswered, since(began))
}
