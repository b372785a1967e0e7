package sqldb

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"
)

// PreparePath checks the path of a SQLite database, makes its folder if that is missing, and returns it in full.
func PreparePath(path string) (string, error) {
	if err := CheckPath(path); err != nil {
		return "", err
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	return path, os.MkdirAll(filepath.Dir(path), 0o700)
}

// realPath resolves symbolic links, as SQLite does before it names the -wal and -shm files.
func realPath(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	return path
}

// createBeside makes an empty file that only its owner can read, named after the database, a label and the time.
func createBeside(path, label string) (string, error) {
	file, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+"."+label+time.Now().UTC().Format("-20060102-150405-"))
	if err != nil {
		return "", err
	}
	return file.Name(), file.Close()
}

// creating keeps one store of this process from closing a new file that another has begun to lock: closing any
// descriptor of a file drops all the process's POSIX locks on it.
var creating sync.Mutex

// createPrivate makes the file, if it is missing, so that only its owner can read it.
func createPrivate(path string) error {
	creating.Lock()
	defer creating.Unlock()
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL, 0o600) //nolint:gosec // The path is the operator's setting.
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	if err != nil {
		return err
	}
	return file.Close()
}

// stat returns nil for a file that cannot be found. That is the same file as no other.
func stat(path string) os.FileInfo {
	info, _ := os.Stat(path)
	return info
}

// unchanged reports whether a file is the same, and has not been written to.
func unchanged(before, now os.FileInfo) bool {
	return os.SameFile(before, now) && before.Size() == now.Size() && before.ModTime().Equal(now.ModTime())
}
