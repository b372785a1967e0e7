package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

func TestTheBareCommandIsStdioAndWritesNothingElseToItsOutput(t *testing.T) {
	db := testdb.SQLite(t)
	for _, line := range []string{"stdio", "", "PROJECT_MCP_HTTP_PORT=0 PROJECT_MCP_HTTP_ENABLED=false", "HTTP_PORT=0 stdio"} {
		command := commandLine(t, db, line)
		command.Stdin = strings.NewReader(testbed.Initialize("claude").String() + "\n")
		got := testbed.Finish(t, command)
		testbed.Equal(t, line, testbed.Parse(t, got.Stdout).Str("result.serverInfo.name"), "project-mcp")
		if got.Code != 0 || strings.Contains(got.Stderr, "http://") {
			t.Errorf("%q: exit %d, %s", line, got.Code, got.Stderr)
		}
	}
}

// announcedURL starts a command through start, and returns the MCP URL that it writes to standard error.
func announcedURL(t *testing.T, command *exec.Cmd, start func()) string {
	t.Helper()
	log, written, err := os.Pipe()
	testbed.Check(t, err)
	t.Cleanup(func() { log.Close() })
	command.Stderr = written
	start()
	testbed.Check(t, written.Close())
	for lines := bufio.NewScanner(log); lines.Scan(); {
		if url := regexp.MustCompile(`http://\S+/mcp`).FindString(lines.Text()); url != "" {
			go io.Copy(io.Discard, log) //nolint:errcheck // It ends with the process.
			return url
		}
	}
	t.Fatal("it named no URL")
	return ""
}

func TestTheBareCommandWithAPortServesBothUntilItsClientLeaves(t *testing.T) {
	command := commandLine(t, testdb.SQLite(t), "PROJECT_MCP_HTTP_PORT=0")
	var pipe *testbed.Pipe
	url := announcedURL(t, command, func() { pipe = testbed.PipeTo(t, command) })
	task := pipe.Initialize("claude").Call("task_create", testbed.Obj{"title": "Shared"}).Slug()
	overHTTP := testbed.Connect(t, url, "codex").Call("fetch", testbed.Obj{"id": task})
	testbed.Equal(t, "on both transports", pipe.Call("fetch", testbed.Obj{"id": task}), overHTTP)
	testbed.Check(t, pipe.In.Close())
	testbed.Check(t, pipe.Wait())
}

func TestTheBareCommandWithAPortAndNoInputGoesOnServingHTTP(t *testing.T) {
	command := commandLine(t, testdb.SQLite(t), "PROJECT_MCP_HTTP_ENABLED=true HTTP_PORT=0")
	url := announcedURL(t, command, func() { testbed.Check(t, testbed.PipeTo(t, command).In.Close()) })
	c := testbed.Connect(t, url, "claude")
	for range 10 {
		c.Call("task_create", testbed.Obj{"title": "Still served"})
	}
}

func TestTheBareCommandOnATerminalPrintsHelp(t *testing.T) {
	if runtime.GOOS != "linux" {
		testdb.Skip(t, "only Linux gives a terminal by opening one file")
	}
	terminal, err := os.OpenFile("/dev/ptmx", os.O_RDWR|syscall.O_NOCTTY, 0)
	if err != nil {
		testdb.Skip(t, "there is no terminal to open: "+err.Error())
	}
	defer terminal.Close()
	command := testbed.Command(t, testdb.SQLite(t))
	command.Stdin = terminal
	got := testbed.Finish(t, command)
	testbed.Equal(t, "exit status", got.Code, 0)
	wantMatch(t, got.Stdout, `(?s)^Usage: project-mcp.*serve.*stdio`)
}

func TestSIGTERMEndsServeAndStdioCleanlyWithStreamsOpen(t *testing.T) {
	if runtime.GOOS == "windows" {
		testdb.Skip(t, "Windows has no SIGTERM")
	}
	db := testdb.SQLite(t)
	p, stdio := testbed.Serve(t, db), testbed.Command(t, db, "stdio")
	stream := testbed.Connect(t, p.URL+"/mcp", "claude").Subscribe("project://current/tasks")
	pipe := testbed.PipeTo(t, stdio).Sessionless("claude")
	pipe.Subscribe("project://current/tasks")
	testbed.Check(t, p.Cmd.Process.Signal(syscall.SIGTERM))
	testbed.Check(t, stdio.Process.Signal(syscall.SIGTERM))
	stream.Ended()
	testbed.Check(t, p.Wait())
	testbed.Check(t, pipe.Wait())
}

func TestFourStdioProcessesStartedAtOnceOnANewFileMakeAHundredTasks(t *testing.T) {
	db := testdb.SQLite(t)
	var pipes [4]*testbed.Pipe
	for i := range pipes {
		pipes[i] = testbed.PipeTo(t, testbed.Command(t, db, "stdio")).Sessionless("claude")
	}
	for n := range 100 {
		pipes[n%4].Begin("tools/call", testbed.Obj{"name": "task_create", "arguments": testbed.Obj{"title": fmt.Sprint("Task ", n)}})
	}
	answered, stored := map[string]string{}, map[string]string{}
	for n := range 100 {
		task, err := testbed.ToolResult("task_create", pipes[n%4].Answers.Next().Data.Obj("result"))
		testbed.Check(t, err)
		answered[task.Slug()] = task.Str("title")
	}
	for _, task := range pipes[0].Call("task_list", testbed.Obj{"limit": 200}).Objs("items") {
		stored[task.Slug()] = task.Str("title")
	}
	testbed.Equal(t, "slugs", len(answered), 100)
	testbed.Equal(t, "tasks", stored, answered)
	testbed.Equal(t, "enterprises", len(testbed.Parse(t, testbed.Run(t, db, "call", "enterprise_list")).Objs("items")), 1)
}

func TestEveryAnsweredWriteAndTheSessionSurviveSIGKILL(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db string) {
		p := testbed.Serve(t, db)
		c := testbed.Connect(t, p.URL+"/mcp", "claude")
		c.Call("scope_set", testbed.Obj{"scope_slug": c.Call("project_create", testbed.Obj{"name": "Second"}).Slug()})
		answered := map[string]string{}
		for n := 0; ; n++ { // The kill meets a write under way.
			text := fmt.Sprintf("Promise<%d> \\u00e9 مرحبا 🙂\r\n ", n)
			task, err := c.Try("task_create", testbed.Obj{"title": "Kept", "description": text})
			if err != nil {
				if n <= 20 {
					t.Fatal(err)
				}
				break
			}
			if answered[task.Slug()] = text; n == 20 {
				go p.Kill()
			}
		}
		p.Kill()

		c.URL = testbed.Serve(t, db).URL + "/mcp"
		if listed := len(c.All("task_list", testbed.Obj{"limit": 7})); listed != len(answered) && listed != len(answered)+1 {
			t.Errorf("%d were answered, and %d are listed", len(answered), listed)
		}
		for slug, text := range answered {
			testbed.Equal(t, slug, c.Call("fetch", testbed.Obj{"id": slug}).Str("text"), text)
		}
	})
}
