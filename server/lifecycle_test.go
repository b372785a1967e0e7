package server_test

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
	"project-mcp/server"
	"project-mcp/store"
)

// heldPost is a POST to /mcp whose header has gone, and whose body has not.
type heldPost struct {
	net.Conn
	t       *testing.T
	answers *bufio.Reader
}

func holdBody(t *testing.T, app *testbed.App, length int, session string) heldPost {
	t.Helper()
	return beginPost(t, app, length, session, "Expect: 100-continue\r\n")
}

func beginPost(t *testing.T, app *testbed.App, length int, session, header string) heldPost {
	t.Helper()
	host := strings.TrimPrefix(app.URL, "http://")
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", host)
	testbed.Check(t, err)
	t.Cleanup(func() { conn.Close() })
	_, err = fmt.Fprintf(conn, "POST /mcp HTTP/1.1\r\nHost: %s\r\nContent-Type: application/json\r\nContent-Length: %d\r\n"+
		"Mcp-Session-Id: %s\r\n%s\r\n", host, length, session, header)
	testbed.Check(t, err)
	return heldPost{conn, t, bufio.NewReader(conn)}
}

func (p heldPost) answer() testbed.Response {
	p.t.Helper()
	answer, err := http.ReadResponse(p.answers, nil)
	testbed.Check(p.t, err)
	defer answer.Body.Close()
	body, err := io.ReadAll(answer.Body)
	testbed.Check(p.t, err)
	got := testbed.Response{Status: answer.StatusCode, Header: answer.Header, Body: string(body)}
	_ = json.Unmarshal(body, &got.JSON)
	return got
}

func TestShutdownEndsStreamsAndFinishesTheRequestsUnderWay(t *testing.T) {
	app := testbed.New(t)
	c := app.Connect("claude")
	older, newer := c.Subscribe("project://current/issues"), testbed.Sessionless(t, c.URL, "claude").Subscribe("project://current/issues")
	create := testbed.Message("tools/call", testbed.Obj{"name": "task_create", "arguments": testbed.Obj{"title": "Just in time"}}).String()
	post := holdBody(t, app, len(create), c.Session)
	testbed.Equal(t, "the handler is reading", post.answer().Status, http.StatusContinue)

	go app.Stop()
	older.Ended()
	newer.Ended()
	_, err := io.WriteString(post, create)
	testbed.Check(t, err)
	testbed.Equal(t, "title", post.answer().JSON.Str("result.structuredContent.title"), "Just in time")
	app.Stop()

	testbed.Equal(t, "warnings", app.Logs.FilterLevelExact(zap.WarnLevel).Len(), 0)
	testbed.Equal(t, "tasks after a restart", len(testbed.Start(t, app.Location).Connect("claude").All("task_list", nil)), 1)
}

func TestAPanicCostsOneRequestOrStreamAndTellsTheCallerNothing(t *testing.T) {
	var broken atomic.Bool
	db, err := store.Open(t.Context(), testdb.SQLite(t), store.Options{Clock: func() time.Time {
		if broken.Load() {
			panic("secret detail")
		}
		return time.Now()
	}})
	testbed.Check(t, err)
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	testbed.Check(t, err)
	core, logs := observer.New(zap.ErrorLevel)
	ctx, stop := context.WithCancel(t.Context())
	served := make(chan error, 1)
	go func() { served <- server.New(db, server.Config{Log: zap.New(core)}).Serve(ctx, listener) }()
	defer func() {
		testbed.HTTP.CloseIdleConnections()
		stop()
		testbed.Check(t, <-served)
		testbed.Check(t, db.Close())
	}()
	url := "http://" + listener.Addr().String() + "/mcp"
	older, newer := testbed.Connect(t, url, "claude"), testbed.Sessionless(t, url, "claude")
	streams := []*testbed.Stream{older.Subscribe("project://current/tasks"), newer.Subscribe("project://current/tasks")}

	broken.Store(true)
	const sentence = "An internal error occurred."
	testbed.Equal(t, "in a tool", newer.Refused(model.Internal, "task_list", nil), sentence)
	testbed.Equal(t, "in a resource", newer.RPC("resources/read", testbed.Obj{"uri": "project://current/spec"}).JSON.Str("error.message"), sentence)
	atGate := older.RPC("ping", nil)
	wantRPCError(t, atGate, 500, -32603, sentence)
	testbed.Equal(t, "id", atGate.JSON.Int("id"), 1)
	db.Wake(store.TopicAccess)
	for _, stream := range streams {
		stream.Ended()
	}
	broken.Store(false)

	older.Call("task_create", testbed.Obj{"title": "Still here"})
	testbed.Equal(t, "panics in the log", logs.Filter(func(e observer.LoggedEntry) bool {
		return strings.Contains(fmt.Sprint(e.ContextMap()), "secret detail")
	}).Len(), 5)
}
