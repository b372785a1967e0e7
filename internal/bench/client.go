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

// patience is how long one median may take, once it has five samples.
const patience = 3 * time.Second

// median returns that of up to r.samples measurements, after one that warms up.
func (r *run) median(measure func(i int) (float64, error)) (float64, error) {
	var times []float64
	for began := time.Now(); len(times) <= r.samples && (len(times) <= 5 || time.Since(began) < patience); {
		took, err := measure(len(times))
		if err != nil {
			return 0, err
		}
		times = append(times, took)
	}
	times = times[1:]
	slices.Sort(times)
	return times[len(times)/2], nil
}

// operation gives the ith call of a series.
type operation func(i int) call

// medians measures operations in turn. One that is nil gives 0.
func (r *run) medians(c *client, operations ...operation) (times []float64, err error) {
	times = make([]float64, len(operations))
	for at, op := range operations {
		if op == nil {
			continue
		}
		if times[at], err = r.median(func(i int) (float64, error) { return c.time(op(i)) }); err != nil {
			return nil, err
		}
	}
	return times, nil
}

var residentLine = regexp.MustCompile(`VmRSS:\s+(\d+) kB`)

// megabytes returns the resident memory of the server's process, or 0 where the system has no /proc.
func (c *client) megabytes() float64 {
	status, _ := os.ReadFile("/proc/" + strconv.Itoa(c.process.Process.Pid) + "/status")
	kilobytes, _ := strconv.ParseFloat(string(bytes.Join(residentLine.FindSubmatch(append(status, "VmRSS: 0 kB"...))[1:], nil)), 64)
	return kilobytes * 1024 / 1e6
}
