package rest_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

// In the page's examples, a comment holds a part of what the command above it prints.
func TestTheManualsCurlExamplesPrintWhatTheySay(t *testing.T) {
	if exec.CommandContext(t.Context(), "sh", "-c", `curl --help all | grep -q -e --json`).Run() != nil {
		testdb.Skip(t, "the examples need sh, and curl 7.82 or later")
	}
	page, err := os.ReadFile(filepath.Join(testbed.Root(), "docs", "reference", "rest.md"))
	testbed.Check(t, err)
	var (
		script string
		wants  []string
	)
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
		for line := range strings.Lines(block[1]) {
			if want, isComment := strings.CutPrefix(line, "# "); isComment {
				line, wants = `printf '\036'`+"\n", append(wants, strings.TrimSpace(want))
			}
			script += line
		}
	}
	shell := exec.CommandContext(t.Context(), "sh", "-c", script)
	shell.Env = append(os.Environ(), "URL="+testbed.New(t).URL, "no_proxy=*", "CURL_HOME="+t.TempDir())
	printed := strings.Split(testbed.Finish(t, shell).Stdout, "\x1e")
	if len(wants) < 10 || len(printed) != len(wants)+1 {
		t.Fatalf("%d of %d examples ran", len(printed)-1, len(wants))
	}
	for i, want := range wants {
		if !strings.Contains(printed[i], want) {
			t.Errorf("want %s, got %.500s", want, printed[i])
		}
	}
}
