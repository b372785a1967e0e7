package sqldb

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"sync"
	"time"

	"github.com/jmoiron/sqlx"
	sqlite3 "modernc.org/sqlite/lib"

	"project-mcp/internal/model"
)

const (
	// recheckInterval is how long a check of all three files counts as recent.
	recheckInterval = 10 * time.Millisecond
	// idleCheckInterval is how soon a process without calls notices a loss, before another opens what is left.
	idleCheckInterval = 250 * time.Millisecond
)

// liveFile is a database in WAL mode. SQLite goes on writing to files that have been removed or replaced, so liveFile
// compares what the paths name with what was opened. It only uses stat: closing a descriptor would drop SQLite's locks.
type liveFile struct {
	// path is the one that was given, and real is that without symbolic links.
	path, real string
	// anchor is a connection that stays open. It keeps other processes from removing the log when they close, and the
	// system from giving the files' inodes to new ones.
	anchor     *sqlx.DB
	stopChecks func()

	mu sync.Mutex
	// main, wal and shm are the files as they were when they were last found in place, at checked.
	main, wal, shm os.FileInfo
	checked        time.Time
	// lost, once set, is the answer to every call.
	lost *model.Error
}

func openLiveFile(ctx context.Context, path string) (*liveFile, error) {
	if err := createPrivate(path); err != nil {
		return nil, err
	}
	anchor, err := sqlx.Open("sqlite", sqliteURI(path, "_pragma=synchronous(FULL)"))
	if err != nil {
		return nil, err
	}
	anchor.SetMaxOpenConns(1)
	f := &liveFile{path: path, anchor: anchor}
	if err := f.identify(ctx); err != nil {
		return nil, errors.Join(err, anchor.Close())
	}
	checking, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { f.checkWhileIdle(checking) })
	f.stopChecks = func() {
		cancel()
		running.Wait()
	}
	return f, nil
}

// identify opens the three files, and notes which they are.
func (f *liveFile) identify(ctx context.Context) error {
	if err := enterWAL(ctx, f.anchor); err != nil {
		return err
	}
	if _, err := f.anchor.ExecContext(ctx, `PRAGMA schema_version`); err != nil { // Only a read opens a new log.
		return err
	}
	f.real = realPath(f.path)
	var mainErr, walErr, shmErr error
	f.main, mainErr = os.Stat(f.real)
	f.wal, walErr = os.Stat(f.real + walSuffix)
	f.shm, shmErr = os.Stat(f.real + shmSuffix)
	return errors.Join(mainErr, walErr, shmErr)
}

// enterWAL switches the journal mode. SQLite refuses at once, without its busy handler, when two processes try
// that together.
func enterWAL(ctx context.Context, db sqlx.QueryerContext) error {
	for deadline := time.Now().Add(sqliteBusyWait); ; time.Sleep(5 * time.Millisecond) {
		var mode string
		err := sqlx.GetContext(ctx, db, &mode, `PRAGMA journal_mode = WAL`)
		if err == nil && mode != "wal" {
			return fmt.Errorf("its journal mode is %s, not WAL: it must be on a local disk", mode)
		}
		if sqliteCode(err) != sqlite3.SQLITE_BUSY || time.Now().After(deadline) {
			return err
		}
	}
}

func (*liveFile) mode() string { return "mode=rw" }

func (f *liveFile) opened(c *Conn, writes bool) error {
	c.afterCommit = f.checkMain
	if writes {
		c.afterCommit = f.checkCommit
	}
	return f.checkAll() // The connection has found the files by their names.
}

// checkLoan spares a reader the stat, since a call makes several lookups and its transaction is checked when it ends.
func (f *liveFile) checkLoan(writes bool) error {
	if _, recent := f.lastCheck(); recent && !writes {
		return nil
	}
	return f.checkMain()
}

// checkMain checks the database's own file, and the other two unless they were checked recently.
func (f *liveFile) checkMain() error {
	if main, recent := f.lastCheck(); recent && unchanged(main, stat(f.path)) {
		return nil
	}
	return f.checkAll()
}

func (f *liveFile) lastCheck() (main os.FileInfo, recent bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.main, time.Since(f.checked) < recheckInterval
}

func (f *liveFile) checkCommit() error {
	err := f.checkAll()
	if err == nil {
		return nil
	}
	return model.Errorf(model.Unavailable, "%s This change may or may not have been stored: look, or repeat the call with the same idempotency_key.",
		err.Error()).Because(errors.Unwrap(err))
}

func (f *liveFile) checkWhileIdle(ctx context.Context) {
	for tick := time.Tick(idleCheckInterval); ; {
		select {
		case <-tick:
			_ = f.checkAll() // The next call gets the same answer.
		case <-ctx.Done():
			return
		}
	}
}

// checkAll checks all three files. It passes again if they come back together, as with a folder that is moved back.
func (f *liveFile) checkAll() error {
	if runtime.GOOS == "windows" { // There a file that SQLite has open can be neither removed nor renamed.
		return nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.lost != nil {
		return f.lost
	}
	main := stat(f.path)
	wal := stat(f.real + walSuffix)
	var what string
	switch {
	case !os.SameFile(f.main, main):
		what = "file was removed, moved or replaced"
	case !unchanged(f.main, main) && (main.Size() == 0 || isPlainCopy(context.Background(), f.real)):
		f.removeLog() // It would be applied to the copy.
		f.lost = f.refusal("file was overwritten", "")
	case !os.SameFile(f.wal, wal):
		what = "-wal file was removed or replaced"
	case !os.SameFile(f.shm, stat(f.real+shmSuffix)):
		what = "-shm file was removed or replaced"
	default:
		f.main = main
		f.wal = wal
		f.checked = time.Now()
		return nil
	}
	f.checked = time.Time{}
	if f.lost == nil && f.isSplit() {
		f.lost = f.refusal(what, f.rescue())
	}
	if f.lost != nil {
		return f.lost
	}
	return f.refusal(what, "")
}

func (f *liveFile) refusal(what, rescued string) *model.Error {
	cause := fmt.Errorf("%s: the database's %s while it was open.%s", f.path, what, rescued)
	return model.Errorf(model.Unavailable, "The database's %s while this server had it open.%s Restart the server. "+
		"To put a copy in place while servers run, use `project-mcp restore COPY`.", what, rescued).Because(cause)
}

// close leaves the anchor open, until the process ends, if the log is no longer the one that was opened. SQLite's last
// connection would write its own log into the file, and remove whichever log has the name now.
func (f *liveFile) close() error {
	f.stopChecks()
	inPlace := f.checkAll() == nil
	if !inPlace && os.SameFile(f.main, stat(f.real)) {
		return nil
	}
	return f.anchor.Close()
}
