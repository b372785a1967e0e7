//go:build linux

package faults

import (
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

func TestSIGKILLUnderSixteenWritersLosesNothingAndDoublesNothing(t *testing.T) {
	testdb.Each(t, killRepeatedly)
}

func killRepeatedly(t *testing.T, location string) {
	rounds, random, began := scale(5, 1_000), rand.New(rand.NewPCG(9, 9)), time.Now()
	p := serve(t, location)
	writers := make([]*writer, 16)
	for i := range writers {
		writers[i] = newWriter(t, p, i)
		writers[i].warmUp(len(cycle) + i*len(cycle)/len(writers))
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
		if round%100 == 0 {
			verify(t, location)
		}
		for _, w := range writers {
			w.moveTo(p)
			if w.resume(t) {
				storedUnanswered++
			}
		}
	}
	verify(t, location)

	total := checkEachWriteIsThereOnce(t, writers)
	t.Logf("%d kills, %d acknowledged writes; %d were stored but unanswered; %s", rounds, total, storedUnanswered, since(began))
}

func checkEachWriteIsThereOnce(t *testing.T, writers []*writer) (total int) {
	c := writers[0].client
	items, state, history := map[string]int{}, map[string]string{}, map[string]obj{}
	for _, item := range c.All("work_item_list", nil) {
		items[item.Str("title")]++
		state[item.Slug()] = item.Str("status")
	}
	for _, change := range c.All("history_list", nil) {
		history[change.Str("change_id")] = change
	}
	for _, w := range writers {
		lastStatus := map[string]string{}
		for _, write := range w.writes {
			id := write.answer.Str("change_id")
			change := history[id]
			switch {
			case items[write.word] != write.items:
				t.Fatalf("%s left %d items, not %d", write.answer, items[write.word], write.items)
			case change.Str("tool") != write.tool || !slices.Contains(change.Pluck("edits", "slug"), write.subject):
				t.Fatalf("%s of %s has this in history: %s", write.answer, write.subject, change)
			case write.leaves != "":
				lastStatus[write.subject] = write.leaves
			}
			delete(history, id)
			total++
		}
		for slug, status := range lastStatus {
			testbed.Equal(t, "the status of "+slug, state[slug], status)
		}
	}
	for _, change := range history {
		if change.Str("agent") != "" && change.Str("agentName") != "owner" {
			t.Fatalf("no acknowledged write made this change: %s", change)
		}
	}
	return total
}
