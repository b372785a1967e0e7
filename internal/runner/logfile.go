package runner

import (
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"
)

// A log has at most maxLogBytes, and those of the latest maxLogs attempts are kept.
const (
	maxLogBytes = 2 << 20
	maxLogs     = 200
)

// logFile holds the output of one attempt. When it is full, its middle goes. It is safe for concurrent use.
type logFile struct {
	mu   sync.Mutex
	file *os.File
	size int64
}

func createLog(folder, id string) (*logFile, error) {
	pruneLogs(folder)
	file, err := os.OpenFile(filepath.Join(folder, id+".log"), os.O_CREATE|os.O_RDWR, 0o600) //nolint:gosec // The id is the runner's own.
	return &logFile{file: file}, err
}

// Write never fails: a full disk must not look like the agent's fault.
func (l *logFile) Write(data []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for part := range slices.Chunk(data, maxLogBytes/8) {
		if l.size+int64(len(part)) > maxLogBytes {
			l.dropMiddle()
		}
		n, _ := l.file.WriteAt(part, l.size)
		l.size += int64(n)
	}
	return len(data), nil
}

func (l *logFile) dropMiddle() {
	const kept = maxLogBytes / 4
	end := make([]byte, kept)
	_, _ = l.file.ReadAt(end, l.size-kept)
	n, _ := l.file.WriteAt(append([]byte("\n[Some output is left out here.]\n"), end...), kept)
	l.size = kept + int64(n)
	_ = l.file.Truncate(l.size)
}

// pruneLogs makes room for one more log. What it cannot remove, the next call tries again.
func pruneLogs(folder string) {
	entries, _ := os.ReadDir(folder)
	if len(entries) < maxLogs {
		return
	}
	written := map[string]time.Time{}
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil {
			written[entry.Name()] = info.ModTime()
		}
	}
	slices.SortFunc(entries, func(a, b os.DirEntry) int { return written[b.Name()].Compare(written[a.Name()]) })
	for _, old := range entries[maxLogs-1:] {
		_ = os.Remove(filepath.Join(folder, old.Name()))
	}
}
