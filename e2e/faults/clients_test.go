//go:build linux

package faults

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"syscall"
	"testing"
	"time"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

// dial opens a connection on which the test speaks HTTP by hand, as badly as it likes.
func dial(t *testing.T, p *testbed.Process, sent string) net.Conn {
	t.Helper()
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(p.URL, "http://"))
	testbed.Check(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	testbed.Check(t, conn.SetDeadline(time.Now().Add(time.Minute)))
	_, err = io.WriteString(conn, sent)
	testbed.Check(t, err)
	return conn
}

// head returns the start of a POST whose body has the given length.
func head(c *testbed.Client, length int) string {
	return fmt.Sprintf("POST /mcp HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nMcp-Session-Id: %s\r\nContent-Length: %d\r\n", c.Session, length)
}

func createTask(title string) string {
	return testbed.Message("tools/call", obj{"name": "task_create", "arguments": obj{"title": title}}).String()
}

func TestStalledClientsHoldUpNobodyElse(t *testing.T) {
	t.Parallel()
	p := serve(t, testdb.SQLite(t))
	c := connect(t, p)
	streams := subscribers(t, p)
	listing := testbed.Message("tools/list", nil).String()
	var uploads []net.Conn
	for range 5 {
		dial(t, p, "POST /mcp HTTP/1.1\r\nHost: loc")
		dial(t, p, head(c, 100)+"\r\n{")
		uploads = append(uploads, dial(t, p, head(c, model.MaxBodyBytes)+"\r\n"+strings.Repeat(" ", 280<<10)))
	}
	// This one asks for far more than the sockets hold, and reads none of it.
	dial(t, p, strings.Repeat(head(c, len(listing))+"\r\n"+listing, 60))
	for range 20 {
		c.Call("task_create", obj{"title": "Prompt", "description": strings.Repeat("x", model.MaxText)})
		notified(t, streams)
	}
	for _, upload := range uploads {
		testbed.Check(t, upload.Close())
	}
	large := testbed.Do(t, http.MethodPost, c.URL, createTask("Large")+strings.Repeat(" ", 3<<20), "Mcp-Session-Id", c.Session)
	testbed.Equal(t, "a large request, once the stalled ones have gone", large.JSON.Str("result.structuredContent.title"), "Large")
}

func TestSIGTERMDrainsRequestsAndClosesStreams(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		p := serve(t, location)
		streams, body := subscribers(t, p), createTask("Under way")
		conn := dial(t, p, head(connect(t, p), len(body))+"Expect: 100-continue\r\n\r\n")
		answers := bufio.NewReader(conn)
		answered := func(want int) {
			t.Helper()
			answer, err := http.ReadResponse(answers, nil)
			testbed.Check(t, err)
			testbed.Equal(t, "the status", answer.StatusCode, want)
			testbed.Check(t, answer.Body.Close())
		}
		answered(http.StatusContinue) // So the handler has begun.
		testbed.Check(t, p.Cmd.Process.Signal(syscall.SIGTERM))
		for _, stream := range streams {
			stream.Ended()
		}
		_, err := io.WriteString(conn, body)
		testbed.Check(t, err)
		answered(http.StatusOK)
		testbed.Check(t, p.Wait())
		if tasks := testbed.Run(t, location, "call", "task_list"); !strings.Contains(tasks, "Under way") {
			t.Error(tasks)
		}
	})
}

func TestSessionsAndStreamsAreHeldInLittleMemoryAndGiveItBack(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		sessions, open := scale(400, 10_000), scale(200, 1_000)
		p := serve(t, location)
		writer := testbed.Sessionless(t, p.URL+"/mcp", "claude")
		settled := func(what string, holds func() bool) {
			t.Helper()
			testbed.Eventually(t, what, func() bool {
				testbed.HTTP.CloseIdleConnections()
				return holds()
			})
		}
		inUse := func() float64 {
			return metric(t, p, "go_memstats_heap_alloc_bytes", "go_memstats_stack_inuse_bytes") / 1e6
		}
		warm := writer.Subscribe(tasksURI) // The first stream starts what listens to the database.
		writer.Call("task_create", obj{"title": "First"})
		warm.Next()
		warm.Close()
		settled("the first stream has ended", func() bool { return metric(t, p, "project_mcp_streams_open") == 0 })
		goroutines, heap, resident := metric(t, p, "go_goroutines"), inUse(), megabytes(t, p, "VmRSS")

		clients, streams := make([]*testbed.Client, sessions), make([]*testbed.Stream, open)
		testbed.Together(8, func(worker int) {
			for i := worker; i < sessions; i += 8 {
				clients[i] = connect(t, p)
				if i < open { // Half in each revision.
					streams[i] = []*testbed.Client{clients[i], writer}[i%2].Subscribe(tasksURI)
				}
			}
		})
		testbed.Equal(t, "live sessions", metric(t, p, "project_mcp_sessions_live"), float64(sessions))
		testbed.Equal(t, "open streams", metric(t, p, "project_mcp_streams_open"), float64(open))
		var fanOut time.Duration
		for range 3 {
			began := time.Now()
			writer.Call("task_create", obj{"title": "For all to hear"})
			notified(t, streams)
			fanOut = since(began)
		}
		busy, peak := metric(t, p, "go_goroutines"), megabytes(t, p, "VmHWM")
		if peak > 300 {
			t.Errorf("the server took %.0f MB", peak)
		}

		for _, stream := range streams {
			stream.Close()
		}
		testbed.Together(8, func(worker int) {
			for i := worker; i < sessions; i += 8 {
				testbed.Equal(t, "DELETE", testbed.Do(t, http.MethodDelete, writer.URL, nil, "Mcp-Session-Id", clients[i].Session).Status, http.StatusNoContent)
			}
		})
		var goroutinesAfter, heapAfter float64
		settled("the goroutines have ended", func() bool { goroutinesAfter = metric(t, p, "go_goroutines"); return goroutinesAfter <= goroutines })
		settled("the memory is free", func() bool { heapAfter = inUse(); return heapAfter <= heap+5 })
		testbed.Equal(t, "sessions and streams", metric(t, p, "project_mcp_sessions_live", "project_mcp_streams_open"), 0)
		t.Logf("%d sessions, %d streams, all notified in %s; goroutines %.0f, %.0f, %.0f; heap and stacks %.1f, then %.1f MB; resident %.0f, at most %.0f, then %.0f MB",
			sessions, open, fanOut, goroutines, busy, goroutinesAfter, heap, heapAfter, resident, peak, megabytes(t, p, "VmRSS"))
	})
}
