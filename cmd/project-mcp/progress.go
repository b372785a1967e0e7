package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"
)

// progress draws a bar on a terminal, and nothing anywhere else. The bar fills while a file of known size is read, and
// sweeps during work whose end cannot be foreseen.
type progress struct {
	out io.Writer
	// stop ends the drawing, and clears the line.
	stop func()

	mu          sync.Mutex
	label       string
	done, total int64
	// lineLen is the length of the line that is showing.
	lineLen int
}

const barWidth = 30

func startProgress(out *os.File, label string) *progress {
	p := &progress{out: out, stop: func() {}, label: label}
	if isTerminal(out) {
		stopDrawing := repeat(100*time.Millisecond, func(elapsed time.Duration) { p.draw(p.line(elapsed)) })
		p.stop = func() {
			stopDrawing()
			p.draw("")
		}
	}
	return p
}

// repeat calls fn at once and then at each interval, until stop has returned.
func repeat(interval time.Duration, fn func(elapsed time.Duration)) (stop func()) {
	stopping := make(chan struct{})
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		start := time.Now()
		tick := time.Tick(interval)
		for {
			fn(time.Since(start))
			select {
			case <-tick:
			case <-stopping:
				return
			}
		}
	}()
	return sync.OnceFunc(func() {
		close(stopping)
		<-stopped
	})
}

func (p *progress) line(elapsed time.Duration) string {
	p.mu.Lock()
	defer p.mu.Unlock()
	const sweep = 6
	bar := strings.Repeat(" ", int(elapsed.Milliseconds()/100)%(barWidth-sweep+1)) + strings.Repeat("=", sweep)
	if p.done < p.total {
		bar = strings.Repeat("=", int(barWidth*p.done/p.total))
	}
	return fmt.Sprintf("%s [%-*s] %s", p.label, barWidth, bar, elapsed.Truncate(time.Second))
}

func (p *progress) draw(line string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if line != "" || p.lineLen > 0 {
		fmt.Fprintf(p.out, "\r%-*s\r", p.lineLen, line)
	}
	p.lineLen = len(line)
}

// printLine prints a line above the bar.
func (p *progress) printLine(text string) {
	p.draw("")
	fmt.Fprintln(p.out, text)
}

// set names the work that is in progress, and says how much of it is done. total is 0 where that is not known.
func (p *progress) set(label string, done, total int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.label = label
	p.done = done
	p.total = total
}

// setLabel names the work that is in progress.
func (p *progress) setLabel(label string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.label = label
}

// trackReader returns file, whose reading fills the bar.
func (p *progress) trackReader(file io.Reader, size int64) io.Reader {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.total = size
	return io.TeeReader(file, p)
}

// Write counts bytes that have been read.
func (p *progress) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done += int64(len(data))
	return len(data), nil
}
