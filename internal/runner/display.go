package runner

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"project-mcp/internal/model"
	"project-mcp/internal/terminal"
)

// display prints a line for each event, and on a terminal keeps a table below them. It is safe for concurrent use.
type display struct {
	out *terminal.Writer

	mu    sync.Mutex
	live  bool
	began time.Time
	rows  []workerRow
	// drawn is how many lines of the table are on the screen.
	drawn int
	// left counts the unfinished items in the range.
	left, done, failed int
	cost               float64
}

type workerRow struct {
	worker, phase string
	item          model.Entity
	since         time.Time
}

// start keeps the table up to date, if there is one, until stop is called.
func (d *display) start(ctx context.Context, countUnfinished func(context.Context) (int, error)) (stop func()) {
	d.update(func(*terminal.Writer) {
		d.began = time.Now()
		d.live = d.out.Width > 0 && os.Getenv("TERM") != "dumb"
	})
	if !d.live {
		return func() {}
	}
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	repeat := func(step func() time.Duration) {
		running.Go(func() {
			for ctx.Err() == nil {
				select {
				case <-time.After(step()):
				case <-ctx.Done():
				}
			}
		})
	}
	repeat(func() time.Duration {
		d.update(func(*terminal.Writer) {})
		return time.Second
	})
	repeat(func() time.Duration {
		left, err := countUnfinished(ctx)
		if err == nil {
			d.update(func(*terminal.Writer) { d.left = left })
		}
		return time.Duration(1+left/model.MaxPageSize) * 5 * time.Second // A long list is read less often.
	})
	return func() {
		cancel()
		running.Wait()
		d.update(func(*terminal.Writer) { d.live = false })
	}
}

// update applies a change, which may print lines, and draws the table again. It writes once, so that nothing flickers.
func (d *display) update(change func(lines *terminal.Writer)) {
	d.mu.Lock()
	defer d.mu.Unlock()
	var frame bytes.Buffer
	if d.drawn > 0 {
		fmt.Fprintf(&frame, "\r\x1b[%dA\x1b[J", d.drawn)
	}
	change(&terminal.Writer{Out: &frame, Color: d.out.Color})
	d.drawn = 0
	if d.live {
		table := d.table()
		d.drawn = bytes.Count(table, []byte("\n"))
		frame.Write(table)
	}
	if frame.Len() > 0 {
		_, _ = d.out.Out.Write(frame.Bytes()) // The work goes on without a reader.
	}
}

// table fits the screen as it now is: a line that wrapped or scrolled away could not be erased.
func (d *display) table() []byte {
	var text bytes.Buffer
	w := &terminal.Writer{Out: &text, Width: d.out.Width, Color: d.out.Color}
	rows := d.rows
	if file, ok := d.out.Out.(*os.File); ok {
		if width, height, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
			w.Width = width
			rows = rows[:min(len(rows), max(0, height-4))]
		}
	}
	table := terminal.Table{Columns: []terminal.Column{
		{Header: "WORKER", Fit: terminal.Optional}, {Header: "ITEM"}, {Header: "TITLE", Fit: terminal.Shrinks}, {Header: "ATTEMPT", Fit: terminal.Optional}, {Header: "STEP"}, {Header: "TIME"},
	}}
	for _, row := range rows {
		table.Add(terminal.Dim.Of(row.worker), terminal.Cyan.Of(model.ShortSlug(row.item.Slug)), plain(row.item.Title),
			plain(fmt.Sprint(row.item.Attempts+1)), plain(row.phase), plain(elapsed(row.since)))
	}
	w.Line()
	w.Table(&table)
	w.Line(terminal.Bold.Of(terminal.Cut(d.progress(), w.Width)))
	return text.Bytes()
}

func (d *display) progress() string {
	const barWidth = 20
	filled := barWidth * d.done / max(1, d.done+d.left)
	text := fmt.Sprintf("[%s%s] %d of %d done, %d running", strings.Repeat("#", filled), strings.Repeat("-", barWidth-filled), d.done, d.done+d.left, len(d.rows))
	if d.failed > 0 {
		text += ", " + model.Counted(d.failed, "failed attempt")
	}
	if d.cost > 0 {
		text += fmt.Sprintf(", $%.2f", d.cost)
	}
	return text + ", " + elapsed(d.began)
}

func (d *display) notice(format string, args ...any) {
	d.update(func(lines *terminal.Writer) { lines.Linef(format, args...) })
}

func (d *display) started(worker string, item model.Entity) {
	d.update(func(lines *terminal.Writer) {
		d.rows = append(d.rows, workerRow{worker: worker, phase: "starting", item: item, since: time.Now()})
		if !d.live {
			printEvent(lines, plain("started"), item.Slug, item.Title, fmt.Sprintf("attempt %d, as %s", item.Attempts+1, worker))
		}
	})
}

func (d *display) setPhase(worker, phase string) {
	d.update(func(*terminal.Writer) {
		for i := range d.rows {
			if d.rows[i].worker == worker {
				d.rows[i].phase = phase
			}
		}
	})
}

func (d *display) ended(res result, total *tally) {
	d.update(func(lines *terminal.Writer) {
		d.rows = slices.DeleteFunc(d.rows, func(row workerRow) bool { return row.worker == res.worker })
		d.failed = total.failures
		d.cost = total.usage.CostUSD
		if res.landing != nil && res.status == model.Done {
			d.done++
			d.left = max(0, d.left-1)
		}
		word, detail := res.describe()
		printEvent(lines, word, res.item, res.title, detail)
	})
}

// describe returns a word for what became of an attempt, and the rest of its line.
func (res *result) describe() (word terminal.Span, detail string) {
	detail, _, _ = strings.Cut(res.reason, "\n")
	if res.kept != "" {
		detail = strings.TrimSpace(detail + " Its work is kept in " + res.kept + ".")
	}
	switch {
	case res.landing != nil:
		detail = "no change"
		if commits := len(res.landing.Commits); commits > 0 {
			detail = fmt.Sprintf("%s, up to %.10s", model.Counted(commits, "commit"), res.landing.Tip)
		}
		if res.status == model.InReview {
			detail += ", now in review"
		}
		return terminal.Green.Of("landed"), detail
	case res.outcome == model.Failed:
		return terminal.Red.Of("failed"), detail + " Log: " + res.log
	case res.outcome == model.Blocked:
		return terminal.Yellow.Of("blocked"), strings.TrimSpace("It waits for an answer. " + detail)
	case res.outcome == model.Released:
		return terminal.Yellow.Of("released"), detail
	}
	return terminal.Yellow.Of("stopped"), detail
}

func printEvent(w *terminal.Writer, word terminal.Span, slug, title, detail string) {
	word.Text = fmt.Sprintf(" %-8s ", word.Text)
	w.Line(terminal.Dim.Of(time.Now().Format(time.TimeOnly)), word, terminal.Cyan.Of(model.ShortSlug(slug)), plain(" "+model.Cut(title, 60)), terminal.Dim.Of(" ("+detail+")"))
}

func plain(text string) terminal.Span { return terminal.Plain.Of(text) }

func elapsed(since time.Time) string { return time.Since(since).Truncate(time.Second).String() }
