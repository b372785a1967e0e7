// Package access_test uses shared mode from outside: through the built binary, real clients and a real browser.
package access_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type obj = testbed.Obj

// script is a running Node script that prints one JSON object a line.
type script struct {
	t    *testing.T
	in   io.Writer
	out  *bufio.Reader
	stop func() string
}

func runScript(t *testing.T, args ...string) *script {
	t.Helper()
	command := testbed.NPM(t, "node", args...)
	var stderr strings.Builder
	command.Stderr = &stderr
	in, err := command.StdinPipe()
	testbed.Check(t, err)
	out, err := command.StdoutPipe()
	testbed.Check(t, err)
	testbed.Check(t, command.Start())
	s := &script{t, in, bufio.NewReader(out), func() string {
		_ = command.Process.Kill()
		_ = command.Wait()
		return stderr.String()
	}}
	t.Cleanup(func() { s.stop() })
	return s
}

func (s *script) next() (said obj) {
	s.t.Helper()
	// A script that hangs is ended, which ends the read.
	defer time.AfterFunc(2*time.Minute, func() { s.stop() }).Stop()
	line, err := s.out.ReadBytes('\n')
	if err != nil || json.Unmarshal(line, &said) != nil {
		s.t.Fatalf("the script said %q: %v\n%s", line, err, s.stop())
	}
	return said
}

func (s *script) tell(line string) obj {
	s.t.Helper()
	_, err := fmt.Fprintln(s.in, line)
	testbed.Check(s.t, err)
	return s.next()
}
