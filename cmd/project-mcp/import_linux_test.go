package main

import (
	"bufio"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

// writeBacklog writes n beads: epics of 20, with 50 words of text, two labels and an assignee each. Every second item
// has a prerequisite, and every fifth a comment.
func writeBacklog(b *testing.B, n int) string {
	path := filepath.Join(b.TempDir(), "issues.jsonl")
	file, err := os.Create(path)
	testbed.Check(b, err)
	out, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 2))
	vocabulary := rand.NewZipf(random, 1.1, 2, 20_000)
	prose := func(words int) string {
		var text strings.Builder
		for range words {
			fmt.Fprintf(&text, "word%d ", vocabulary.Uint64())
		}
		return text.String()
	}
	for i := range n {
		var edges []string
		if i%20 != 0 {
			edges = append(edges, fmt.Sprintf(`{"depends_on_id":"bd-%d","type":"parent-child"}`, i-i%20))
		}
		if i%2 == 0 && i%20 != 0 {
			edges = append(edges, fmt.Sprintf(`{"depends_on_id":"bd-%d","type":"blocks"}`, i-1))
		}
		comment := ""
		if i%5 == 0 {
			comment = fmt.Sprintf(`{"author":"reviewer","text":%q,"created_at":"2026-02-01T10:00:00Z"}`, prose(20))
		}
		fmt.Fprintf(out, `{"id":"bd-%d","title":%q,"description":%q,"status":%q,"priority":%d,"issue_type":"task","assignee":"person%d","labels":["area-%d"],`+
			`"created_at":"2026-01-%02dT10:00:00Z","created_by":"person1","dependencies":[%s],"comments":[%s]}`+"\n",
			i, prose(6), prose(50), []string{"open", "closed", "in_progress"}[random.IntN(3)], i%5, i%50, i%100, 1+i%28, strings.Join(edges, ","), comment)
	}
	testbed.Check(b, out.Flush())
	testbed.Check(b, file.Close())
	return path
}

// BenchmarkImport runs the built binary, and reports each step's time and the peak of its resident memory.
func BenchmarkImport(b *testing.B) {
	testbed.Binary(b)
	for engine, database := range map[string]func(testing.TB) string{"sqlite": testdb.SQLite, "postgres": testdb.Postgres} {
		for _, n := range []int{25_000, 100_000} {
			b.Run(fmt.Sprintf("%s/%d", engine, n), func(b *testing.B) {
				backlog := writeBacklog(b, n)
				step := func(name, location string, args ...string) {
					command, began := testbed.Command(b, location, args...), b.Elapsed()
					command.Stdout, command.Stderr = io.Discard, os.Stderr
					testbed.Check(b, command.Run())
					state := command.ProcessState
					b.ReportMetric((b.Elapsed() - began).Seconds(), name+"-s")
					b.ReportMetric((state.UserTime() + state.SystemTime()).Seconds(), name+"-cpu-s")
					b.ReportMetric(float64(state.SysUsage().(*syscall.Rusage).Maxrss)*1024/1e6, name+"-MB")
				}
				for b.Loop() {
					location, export := database(b), filepath.Join(b.TempDir(), "export.jsonl")
					step("import", location, "import", backlog)
					step("again", location, "import", backlog)
					step("export", location, "export", "--output", export)
					step("restore", database(b), "import", export)
				}
			})
		}
	}
}
