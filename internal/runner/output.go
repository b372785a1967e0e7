package runner

import (
	"regexp"
	"strings"
	"sync"

	"project-mcp/internal/model"
	"project-mcp/internal/terminal"
)

const (
	// tailBytes is how much of the end of an output a note has. A claim's context shows all of it.
	tailBytes = 1_500
	// wordsBytes is how much of the end of its output counts as the closing words of an agent without a preset.
	wordsBytes = 4_000
)

// tail keeps the end of what is written to it. It is safe for concurrent use.
type tail struct {
	limit int

	mu   sync.Mutex
	data []byte
	cut  bool
}

func (t *tail) Write(data []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.cut = t.cut || len(t.data)+len(data) > t.limit
	t.data = append(t.data, data[max(0, len(data)-t.limit):]...)
	t.data = t.data[max(0, len(t.data)-t.limit):]
	return len(data), nil
}

var colorPattern = regexp.MustCompile(`\x1b\[[0-9;?]*[A-Za-z]`)

// String returns text that can be stored and shown.
func (t *tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	text := strings.TrimSpace(terminal.Text(model.Storable(colorPattern.ReplaceAllString(string(t.data), ""))))
	if t.cut && text != "" {
		return "…" + text
	}
	return text
}
