package main

import (
	"bufio"
	"context"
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

// client is the official Go SDK's client. Everything is measured through it, on the latest protocol revision that all
// servers support.
type client struct {
	*mcp.ClientSession
	ctx     context.Context //nolint:containedctx // It lasts as long as the connection.
	process *exec.Cmd
}

// arguments are those of a call to any of the trackers, whose tools share no types.
type arguments = map[string]any

func (r *runner) connect(transport mcp.Transport) (*client, error) {
	session, err := mcp.NewClient(&mcp.Implementation{Name: "claude", Version: "bench"}, nil).
		Connect(r.ctx, transport, &mcp.ClientSessionOptions{ProtocolVersion: "2025-06-18"})
	return &client{ClientSession: session, ctx: r.ctx}, err
}

func (r *runner) connectStdio(process *exec.Cmd) (*client, error) {
	in, err := process.StdinPipe()
	if err != nil {
		return nil, err
	}
	out, err := process.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := process.Start(); err != nil {
		return nil, err
	}
	c, err := r.connect(&mcp.IOTransport{Reader: io.NopCloser(&bannerSkipper{Reader: bufio.NewReader(out)}), Writer: in, MaxLineLength: 1 << 28})
	c.process = process
	return c, err
}

// bannerSkipper skips the lines that Task Master prints before its first message.
type bannerSkipper struct {
	*bufio.Reader
	skipped bool
}

func (a *bannerSkipper) Read(data []byte) (int, error) {
	for !a.skipped {
		if next, err := a.Peek(1); err != nil || next[0] == '{' {
			a.skipped = true
		} else if _, err := a.ReadString('\n'); err != nil {
			return 0, err
		}
	}
	return a.Reader.Read(data)
}

func (r *runner) connectHTTP(addr string) (*client, error) {
	return r.connect(&mcp.StreamableClientTransport{
		Endpoint: "http://" + addr + "/mcp", HTTPClient: &http.Client{Transport: &http.Transport{}}, DisableStandaloneSSE: true,
	})
}

func (c *client) close() {
	if c.process != nil {
		defer stopProcess(c.process)
	}
	_ = c.Close()
}

// stopProcess interrupts a process, and kills it if it has not exited after five seconds.
func stopProcess(process *exec.Cmd) {
	_ = process.Process.Signal(os.Interrupt)
	kill := time.AfterFunc(5*time.Second, func() { _ = process.Process.Kill() })
	defer kill.Stop()
	_ = process.Wait()
}

// call is one tool call, with the substrings that its result must contain.
type call struct {
	tool  string
	args  arguments
	wants []string
	// after runs after the call, untimed, with the result's text.
	after func(c *client, text string) error
}

// timeCall makes a call, checks its result, and returns how many milliseconds it took.
func (c *client) timeCall(call call) (float64, error) {
	start := time.Now()
	result, err := c.CallTool(c.ctx, &mcp.CallToolParams{Name: call.tool, Arguments: call.args})
	elapsed := millisecondsSince(start)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", call.tool, err)
	}
	var text string
	for _, content := range result.Content {
		if part, ok := content.(*mcp.TextContent); ok {
			text += part.Text
		}
	}
	if result.IsError || slices.ContainsFunc(call.wants, func(want string) bool { return !strings.Contains(text, want) }) {
		return 0, fmt.Errorf("%s %.400s: want %q, got %.400s", call.tool, fmt.Sprint(call.args), call.wants, text)
	}
	if call.after != nil {
		err = call.after(c, text)
	}
	return elapsed, err
}

func (c *client) do(call call) error {
	_, err := c.timeCall(call)
	return err
}

func millisecondsSince(start time.Time) float64 {
	return float64(time.Since(start)) / float64(time.Millisecond)
}

// residentMegabytes returns the resident memory of the server's process, or 0 where the system has no /proc.
func (c *client) residentMegabytes() float64 { return c.statusMegabytes("VmRSS") }

// peakMegabytes returns the most that residentMegabytes has been.
func (c *client) peakMegabytes() float64 { return c.statusMegabytes("VmHWM") }

func (c *client) statusMegabytes(field string) float64 {
	status, err := os.ReadFile("/proc/" + strconv.Itoa(c.process.Process.Pid) + "/status")
	if err != nil {
		return 0
	}
	match := regexp.MustCompile(field + `:\s+(\d+) kB`).FindSubmatch(status)
	if match == nil {
		return 0
	}
	kilobytes, _ := strconv.ParseFloat(string(match[1]), 64) // The pattern matches only digits.
	return kilobytes * 1024 / 1e6
}
