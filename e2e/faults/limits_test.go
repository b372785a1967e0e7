//go:build linux

package faults

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

// memoryCap bounds the server's writable mappings. Past it, the Go runtime ends the process.
const memoryCap = 512 << 20

func capped(t *testing.T, location string) (*testbed.Process, *testbed.Client) {
	t.Setenv("GOMAXPROCS", "2") // Each thread's stack counts against the cap.
	p := serve(t, location)
	limit(t, p, unix.RLIMIT_DATA, memoryCap)
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("%.2000s", p.Log())
		}
	})
	return p, connect(t, p)
}

func numbered[T any](n int, of func(name string, i int) T) []T {
	list := make([]T, n)
	for i := range list {
		list[i] = of(fmt.Sprint("n", i), i)
	}
	return list
}

func TestEachLimitHoldsAtItsValueAndRefusesPastIt(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		p, c := capped(t, location)
		call := func(tool string, args func(n int) obj) func(int) error {
			return func(n int) error {
				_, err := c.Try(tool, args(n))
				return err
			}
		}
		post := func(body func(n int) string) func(int) error {
			return func(n int) error {
				answer := testbed.Do(t, http.MethodPost, c.URL, body(n), "Mcp-Session-Id", c.Session)
				if answer.Status >= http.StatusInternalServerError {
					t.Fatal(answer.Body)
				}
				if answer.JSON.Obj("result.structuredContent") == nil {
					return fmt.Errorf("HTTP %d: %s", answer.Status, answer.Body)
				}
				return nil
			}
		}
		for _, l := range []struct {
			what  string
			most  int
			named string
			try   func(n int) error
		}{
			{"body", model.MaxBodyBytes, "4 MiB", post(func(n int) string {
				return fmt.Sprintf("%s%s", createTask("a"), strings.Repeat(" ", n-len(createTask("a"))))
			})},
			{"nesting", model.MaxJSONDepth, "64", post(func(n int) string { // The message itself has three levels.
				return `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"project_update","arguments":{"techStack":` +
					strings.Repeat(`{"a":`, n-3) + "1" + strings.Repeat("}", n)
			})},
			{"values", model.MaxJSONValues, "200000", post(func(n int) string { // The message itself has nine.
				return `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"task_create","arguments":{"title":"a"},"_meta":{"a":[` +
					strings.Repeat("1,", n-10) + "1]}}}"
			})},
			{"title", model.MaxLine, "1000", call("task_create", func(n int) obj { return obj{"title": strings.Repeat("é", n)} })},
			{"name", model.MaxLine, "1000", call("domain_create", func(n int) obj { return obj{"name": strings.Repeat("é", n)} })},
			{"text", model.MaxText, "100000", call("task_create", func(n int) obj { return obj{"title": "a", "description": strings.Repeat("é", n)} })},
			{"labels", model.MaxLabels, "100", call("task_create", func(n int) obj {
				return obj{"title": "a", "labels": numbered(n, func(name string, _ int) string { return name })}
			})},
			{"plan", model.MaxPlanItems, "500", call("plan_apply", func(n int) obj {
				return obj{"items": numbered(n, func(name string, _ int) obj { return obj{"key": name, "title": name} })}
			})},
			{"depth", model.MaxTreeDepth, "32", call("plan_apply", func(n int) obj {
				items := numbered(n, func(name string, i int) obj {
					return obj{"key": name, "kind": "work", "title": name, "parentId": fmt.Sprint("n", i-1)}
				})
				delete(items[0], "parentId")
				return obj{"items": items}
			})},
		} {
			if err := l.try(l.most); err != nil {
				t.Errorf("%s, at the limit: %.300v", l.what, err)
			}
			latest := c.Call("history_list", obj{"limit": 1}).Str("items.0.change_id")
			for _, n := range []int{l.most + 1, 10 * l.most} {
				began := time.Now()
				if err := l.try(n); err == nil || !strings.Contains(strings.ReplaceAll(err.Error(), ",", ""), l.named) || strings.Contains(err.Error(), "internal") {
					t.Errorf("%s, at %d: want a refusal that names the limit, got %.300v", l.what, n, err)
				}
				t.Logf("%s at %d: refused in %s", l.what, n, since(began))
			}
			testbed.Equal(t, "the latest change, after too much "+l.what, c.Call("history_list", obj{"limit": 1}).Str("items.0.change_id"), latest)
		}

		for _, n := range []int{model.MaxPageSize, 10 * model.MaxPageSize} {
			first := c.Call("task_list", obj{"limit": n})
			testbed.Equal(t, fmt.Sprint("rows for a limit of ", n), len(first.Objs("items")), model.MaxPageSize)
		}
		testbed.Equal(t, "rows by default", len(c.Call("keyword_list", nil).Objs("items")), model.DefaultPageSize)

		// Every call holds its result to the limit. Here the text comes to that much, and to ten times as much.
		for _, n := range []int{1, 10} {
			task, text := c.Call("task_create", obj{"title": "Long"}).Slug(), strings.Repeat("x", model.MaxResultChars)
			for range n {
				c.Call("comment_add", obj{"id": task, "text": text})
			}
			c.Call("task_update", obj{"id": task, "description": text})
			testbed.Equal(t, "comments", len(c.All("comment_list", obj{"id": task})), n)
			page := c.Call("fetch", obj{"id": task})
			read := page.Str("text")
			for page.Int("metadata.next_offset") > 0 {
				page = c.Call("fetch", obj{"id": task, "offset": page.Int("metadata.next_offset")})
				read += page.Str("text")
			}
			testbed.Equal(t, "the text is whole", read == text, true)
		}

		header := testbed.Do(t, http.MethodGet, p.URL+"/health", nil, "X-Padding", strings.Repeat("x", 100<<10))
		testbed.Equal(t, "a long header", header.Status, http.StatusRequestHeaderFieldsTooLarge)
		t.Logf("at most %.0f MB resident", megabytes(t, p, "VmHWM"))
	})
}

// These bodies are within the limit, and shaped to cost the most once they are decoded.
func TestManyOfTheLargestBodiesAtOnceStayWithinTheCap(t *testing.T) {
	p, c := capped(t, testdb.SQLite(t))
	fill := func(n int, tool, before, member, after string) string {
		return `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"` + tool + `","arguments":{` + before +
			strings.Repeat(member+",", n) + member + after + `}}}`
	}
	var bodies []string
	for _, n := range []int{model.MaxJSONValues/2 - 20, model.MaxBodyBytes/3 - 100} { // Each {} counts as two values.
		bodies = append(bodies,
			fill(n, "plan_apply", `"items":[`, `{}`, `]`),
			fill(n, "task_create", `"title":"a","labels":[`, `""`, `]`),
			fill(n, "project_update", `"techStack":{"a":[`, `{}`, `]}`),
			fill(n, "task_create", `"title":"a"},"_meta":{"a":[`, `{}`, `]`))
	}
	bodies = append(bodies, fill(39, "plan_apply", `"dryRun":true,"items":[`, `{"title":"a","description":"`+strings.Repeat("word ", model.MaxText/5)+`"}`, `]`))
	testbed.Together(len(bodies)*scale(1, 8), func(i int) {
		// Without a length, the server cannot know beforehand how much will come.
		request, _ := http.NewRequestWithContext(t.Context(), http.MethodPost, c.URL, io.MultiReader(strings.NewReader(bodies[i%len(bodies)])))
		request.Header = http.Header{"Content-Type": {"application/json"}, "Mcp-Session-Id": {c.Session}}
		answer, err := testbed.HTTP.Do(request)
		if err != nil {
			t.Error(err)
			return
		}
		defer answer.Body.Close()
		text, _ := io.ReadAll(answer.Body)
		if answer.StatusCode == http.StatusInternalServerError || strings.Contains(string(text), "internal") || len(text) > 4*model.MaxResultChars {
			t.Errorf("%d, %d bytes: %.300s", answer.StatusCode, len(text), text)
		}
	})
	c.Call("task_create", obj{"title": "Still here"})
	t.Logf("at most %.0f MB resident", megabytes(t, p, "VmHWM"))
}
