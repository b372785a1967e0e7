package front

import (
	"context"
	"io"
	"net/http"
	"sync"
	"time"
)

// keepAlive is how often a quiet stream sends a comment, so that proxies keep it and a vanished client is noticed.
const keepAlive = 25 * time.Second

// Hold returns the context of a stream, which also ends when the server shuts down. Every stream, of any front, goes
// through here. The caller must call release.
func (c *Core) Hold(ctx context.Context) (held context.Context, release func(), err error) {
	held, cancel := context.WithCancel(ctx)
	stop := context.AfterFunc(c.Closing, cancel)
	return held, func() { stop(); cancel() }, nil
}

// Stream is an answer of server-sent events.
type Stream struct {
	mu sync.Mutex
	w  http.ResponseWriter
}

// ServeStream answers with an event stream for as long as serve runs. It returns an error only before the answer
// has begun.
func (c *Core) ServeStream(w http.ResponseWriter, r *http.Request, serve func(context.Context, *Stream)) error {
	ctx, release, err := c.Hold(r.Context())
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("Cache-Control", "no-cache, no-transform")
	w.Header().Set("X-Accel-Buffering", "no")
	s := &Stream{w: w}
	var beating sync.WaitGroup
	defer beating.Wait()
	defer release()
	if r.Method == http.MethodHead || s.write(": open\n\n") != nil {
		return nil //nolint:nilerr // The client has gone.
	}
	beating.Go(func() {
		for tick := time.Tick(keepAlive); ; {
			select {
			case <-ctx.Done():
				return
			case <-tick:
				if s.write(": still here\n\n") != nil {
					release()
				}
			}
		}
	})
	serve(ctx, s)
	return nil
}

// Send sends one event. id may be "", and data must be one line.
func (s *Stream) Send(event, id string, data []byte) error {
	if id != "" {
		id = "id: " + id + "\n"
	}
	return s.write(id + "event: " + event + "\ndata: " + string(data) + "\n\n")
}

func (s *Stream) write(text string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, err := io.WriteString(s.w, text); err != nil {
		return err
	}
	return http.NewResponseController(s.w).Flush()
}
