// Command bench measures project-mcp, two other trackers and two lower bounds ("floors") through one client, checks
// every result that it times, and prints the tables of docs/reference/performance.md. It can also compare this build with another.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"strings"
)

// runner holds the settings of one run of the benchmark.
type runner struct {
	ctx context.Context //nolint:containedctx // It lasts as long as the command.
	// dir caches the data sets and the peers between runs.
	dir, postgres, binary string
	// baseline is the path of another build to compare with, or "".
	baseline       string
	large, samples int
}

const defaultSections = "peers,floors,size,supervision,shape,chain,load,agents"

func main() {
	if err := benchmark(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func benchmark() error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	r := &runner{ctx: ctx}
	flag.StringVar(&r.dir, "dir", filepath.Join(os.TempDir(), "project-mcp-bench"), "where data sets and peers are kept between runs")
	flag.StringVar(&r.postgres, "postgres", "", "a PostgreSQL URL, in whose database the benchmark makes schemas named bench_*")
	flag.IntVar(&r.large, "large", 1_000_000, "the items of the large data set")
	flag.IntVar(&r.samples, "samples", 300, "the calls that a median is taken over")
	flag.StringVar(&r.baseline, "baseline", "", "another project-mcp binary, which the section baseline compares this build with, and whose database the section upgrade migrates")
	only := flag.String("only", "", "the sections to run (default "+defaultSections+", or baseline if -baseline is given)")
	floor := flag.String("floor", "", "serve one empty tool on stdio, or over HTTP at this address; the benchmark starts this itself")
	flag.Parse()
	if *floor != "" {
		return serveFloor(ctx, *floor)
	}
	sections := map[string]func() error{
		"peers": r.benchPeers, "floors": r.benchFloors, "size": r.benchSizes, "shape": r.benchShapes, "load": r.benchLoad,
		"supervision": r.benchSupervision, "chain": r.benchChain, "agents": r.benchAgents, "baseline": r.benchBaseline,
		"upgrade": r.benchUpgrade,
	}
	if *only == "" && r.baseline != "" {
		*only = "baseline"
	}
	chosen := strings.Split(cmp.Or(*only, defaultSections), ",")
	for _, name := range chosen {
		if sections[name] == nil {
			return fmt.Errorf("-only: %q is not one of %s,baseline,upgrade", name, defaultSections)
		}
		if (name == "baseline" || name == "upgrade") && r.baseline == "" {
			return fmt.Errorf("the section %s needs -baseline with the path of a binary", name)
		}
	}
	if r.samples < 1 || r.large <= 1_000 {
		return errors.New("-samples must be at least 1, and -large over 1000")
	}
	r.binary = filepath.Join(r.dir, "project-mcp")
	if err := os.MkdirAll(r.dir, 0o750); err != nil {
		return err
	}
	if err := os.Setenv("CGO_ENABLED", "0"); err != nil { // As in a release.
		return err
	}
	if err := r.execute(".", "go", "build", "-trimpath", "-o", r.binary, "project-mcp/cmd/project-mcp"); err != nil {
		return err
	}
	fmt.Printf("%s/%s, %d cores, %s. Times are medians in milliseconds.\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version())
	for _, name := range chosen {
		if err := sections[name](); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func (r *runner) command(program string, args ...string) *exec.Cmd {
	return exec.CommandContext(r.ctx, program, args...) //nolint:gosec // The programs are the ones being measured.
}

func (r *runner) execute(dir, program string, args ...string) error {
	command := r.command(program, args...)
	command.Dir = dir
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", program, err, output)
	}
	return nil
}

// engines returns the database engines that this run can measure.
func (r *runner) engines() []string {
	if r.postgres == "" {
		return []string{sqlite}
	}
	return []string{sqlite, postgres}
}

const (
	sqlite   = "SQLite"
	postgres = "PostgreSQL"
)
