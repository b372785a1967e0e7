// Package swarm tests many agents at once, against several processes of the real binary on one database.
package swarm

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

type obj = testbed.Obj

func TestMain(m *testing.M) { testdb.Main(m) }

// connect returns clients under one agent name, spread over four processes.
func connect(t *testing.T, location string, n int) (clients []*testbed.Client) {
	var processes []*testbed.Process
	for range 4 {
		processes = append(processes, testbed.Serve(t, location, "--log-level", "error"))
	}
	for i := range n {
		clients = append(clients, testbed.Connect(t, processes[i%4].URL+"/mcp", "claude"))
	}
	return clients
}

// together runs work on all clients at once.
func together(clients []*testbed.Client, work func(i int, c *testbed.Client)) {
	testbed.Together(len(clients), func(i int) { work(i, clients[i]) })
}

func TestASwarmUnderOneNameDrainsAPlanWithoutCollisions(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		const tasks = 500
		clients, random := connect(t, location, 32), rand.New(rand.NewPCG(1, 2))
		items, prerequisites := make([]obj, tasks), map[string][]string{}
		for i := range items {
			key := fmt.Sprint("t", i)
			for range min(i/20, 1) * random.IntN(4) {
				prerequisites[key] = append(prerequisites[key], fmt.Sprint("t", random.IntN(i)))
			}
			items[i] = obj{"key": key, "title": key, "dependsOn": prerequisites[key], "priority": 1 + random.IntN(5)}
		}
		clients[0].Call("plan_apply", obj{"items": items})

		// The client that vanishes uses a replica whose clock is slow, so that its one-minute lease ends in two seconds.
		slow := testbed.Start(t, location)
		slow.Advance(-58 * time.Second)
		vanished := slow.Connect("claude")
		abandoned := vanished.Call("work_claim", obj{"id": "t0", "leaseMinutes": 1})

		var mu sync.Mutex
		claims, finishes := map[string][]obj{}, map[string]obj{}
		deadline := time.Now().Add(4 * time.Minute)
		together(clients, func(_ int, c *testbed.Client) {
			for done := false; !done && time.Now().Before(deadline); {
				claim, err := c.Try("work_claim", nil)
				var finish obj
				if claim["claimed"] == true {
					finish, err = c.Try("work_finish", obj{"claimId": claim["claimId"], "note": "Done."})
				} else {
					time.Sleep(100 * time.Millisecond)
				}
				if err != nil {
					t.Error(err)
					return
				}
				mu.Lock()
				if key := claim.Str("item.title"); key != "" {
					claims[key], finishes[key] = append(claims[key], claim), finish
				}
				done = len(finishes) == tasks
				mu.Unlock()
			}
		})

		testbed.Equal(t, "tasks finished", clients[0].Call("project_brief", nil).Int("counts.done"), tasks)
		testbed.Equal(t, "tasks claimed", len(claims), tasks)
		for key, made := range claims {
			testbed.Equal(t, "claims of "+key, len(made), 1)
			for _, prerequisite := range prerequisites[key] {
				if made[0].Seq() <= finishes[prerequisite].Seq() {
					t.Errorf("%s was claimed before %s was finished", key, prerequisite)
				}
			}
		}
		if taken, ends := claims["t0"][0].Str("item.updatedAt"), abandoned.Str("expiresAt"); taken < ends {
			t.Errorf("the abandoned task was taken at %s, within its lease until %s", taken, ends)
		}
		if refusal := vanished.Refused(model.Conflict, "work_finish", obj{"claimId": abandoned["claimId"]}); !strings.Contains(refusal, "has ended") {
			t.Error(refusal)
		}
		testbed.Check(t, slow.Store.Verify(t.Context()))
	})
}

func TestCallsSentAtOnceDoNotCollide(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		clients := connect(t, location, 20)
		create := func(title string) string { return clients[0].Call("task_create", obj{"title": title}).Slug() }

		t.Run("two halves of a cycle never both succeed", func(t *testing.T) {
			for round := range 30 {
				ends, errs := []string{create("One"), create("Other")}, make([]error, 2)
				together(clients[:2], func(i int, c *testbed.Client) {
					if i == 1 && round%2 == 1 { // A child that depends on its parent waits for itself too.
						_, errs[i] = c.Try("task_update", obj{"id": ends[0], "parentId": ends[1]})
					} else {
						_, errs[i] = c.Try("item_dependency_add", obj{"dependentItemId": ends[i], "prerequisiteItemId": ends[1-i]})
					}
				})
				refusal, refused := errors.AsType[*testbed.ToolError](errors.Join(errs...))
				if !refused || refusal.Code != "conflict" || errs[0] != nil && errs[1] != nil {
					t.Fatalf("want one success and one conflict, got %v", errs)
				}
			}
		})

		t.Run("one idempotency key makes one thing", func(t *testing.T) {
			for tool, sent := range map[string]obj{
				"task_create": {"title": "Once"},
				"plan_apply":  {"items": []obj{{"key": "a", "title": "Planned once"}}},
				"comment_add": {"id": create("Discussed"), "text": "Said once"},
				"work_claim":  {},
			} {
				sent["idempotency_key"] = uuid.NewString()
				before := clients[0].Call("history_list", obj{"limit": 1}).Obj("items.0").Seq()
				results := make([]obj, len(clients))
				together(clients, func(i int, c *testbed.Client) {
					var err error
					if results[i], err = c.Try(tool, sent); err != nil {
						t.Error(err)
					}
				})
				for _, result := range results {
					testbed.Equal(t, tool, result, results[0])
				}
				testbed.Equal(t, tool+": the last change", clients[0].Call("history_list", obj{"limit": 1}).Obj("items.0").Seq(), before+1)
			}
		})

		t.Run("edits of one item all survive", func(t *testing.T) {
			item := create("Shared")
			together(clients, func(i int, c *testbed.Client) {
				if _, err := c.Try("task_update", obj{"id": item, "addLabels": fmt.Sprint("label ", i)}); err != nil {
					t.Error(err)
				}
			})
			fetched := clients[0].Call("fetch", obj{"id": item})
			testbed.Equal(t, "labels", len(fetched.Strs("metadata.labels")), len(clients))
			testbed.Equal(t, "version", fetched.Int("metadata.version"), len(clients)+1)
		})
	})
}
