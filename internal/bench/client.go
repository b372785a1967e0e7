package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/modelcontextprotocol/go-sdk/mcp"
)

// client is the official Go SDK's client. Everything is measured through it, on the latest revision that all speak.
type client struct {
	*mcp.ClientSession
	ctx     context.Context //nolint:containedctx // It lasts as long as the connection.
	process *exec.Cmd
}

// arguments are those of a call to any of the trackers, whose tools share no types.
type arguments = map[string]any

func (r *run) connect(transport mcp.Transport) (*client, error) {
	session, err := mcp.NewClient(&mcp.Implementation{Name: "claude", Version: "bench"}, nil).
		Connect(r.ctx, transport, &mcp.ClientSessionOptions{ProtocolVersion: "2025-06-18"})
	return &client{ClientSession: session, ctx: r.ctx}, err
}

func (r *run) overStdio(process *exec.Cmd) (*client, error) {
	in, inErr := process.StdinPipe()
	out, outErr := process.StdoutPipe()
	if err := errors.Join(inErr, outErr, process.Start()); err != nil {
		return nil, err
	}
	c, err := r.connect(&mcp.IOTransport{Reader: io.NopCloser(&afterBanner{Reader: bufio.NewReader(out)}), Writer: in, MaxLineLength: 1 << 28})
	c.process = process
	return c, err
}

// afterBanner passes over the lines that Task Master prints before its first message.
type afterBanner struct {
	*bufio.Reader
	passed bool
}

func (a *afterBanner) Read(data []byte) (int, error) {
	for !a.passed {
		if next, err := a.Peek(1); err != nil || next[0] == '{' {
			a.passed = true
		} else if _, err := a.ReadString('\n'); err != nil {
			return 0, err
		}
	}
	return a.Reader.Read(data)
}

func (r *run) overHTTP(addr string) (*client, error) {
	return r.connect(&mcp.StreamableClientTransport{
		Endpoint: "http://" + addr + "/mcp", HTTPClient: &http.Client{Transport: &http.Transport{}}, DisableStandaloneSSE: true,
	})
}

func (c *client) close() {
	if c.process != nil {
		defer stop(c.process)
	}
	_ = c.Close()
}

// stop gives a process a moment to end by itself.
func stop(process *exec.Cmd) {
	_ = process.Process.Signal(os.Interrupt)
	defer time.AfterFunc(5*time.Second, func() { _ = process.Process.Kill() }).Stop()
	_ = process.Wait()
}

// call is one tool call, with what its answer must contain.
type call struct {
	tool  string
	args  arguments
	wants []string
	// then runs after the call, untimed, with the answer.
	then func(c *client, answer string) error
}

// time makes a call, checks its answer, and returns how many milliseconds it took.
func (c *client) time(call call) (float64, error) {
	began := time.Now()
	result, err := c.CallTool(c.ctx, &mcp.CallToolParams{Name: call.tool, Arguments: call.args})
	took := millisecondsSince(began)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", call.tool, err)
	}
	var answer string
	for _, content := range result.Content {
		if text, ok := content.(*mcp.TextContent); ok {
			answer += text.Text
		}
	}
	if result.IsError || slices.ContainsFunc(call.wants, func(want string) bool { return !strings.Contains(answer, want) }) {
		return 0, fmt.Errorf("%s %v: want %q, got %.400s", call.tool, call.args, call.wants, answer)
	}
	if call.then != nil {
		err = call.then(c, answer)
	}
	return took, err
}

func (c *client) do(call call) error {
	_, err := c.time(call)
	return err
}

func millisecondsSince(began time.Time) float64 {
	return float64(time.Since(began)) / float64(time.Millisecond)
}

var residentLine = regexp.MustCompile(`VmRSS:\s+(\d+) kB`)

// megabytes returns the resident memory of the server's process, or 0 where the system has no /proc.
func (c *client) megabytes() float64 {
	status, _ := os.ReadFile("/proc/" + strconv.Itoa(c.process.Process.Pid) + "/status")
	kilobytes, _ := strconv.ParseFloat(string(bytes.Join(residentLine.FindSubmatch(append(status, "VmRSS: 0 kB"...))[1:], nil)), 64)
	return kilobytes * 1024 / 1e6
}
