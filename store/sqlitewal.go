package store

import (
	"errors"
	"sync"
	"unsafe"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"
)

// SQLite appends each page of a commit to its write-ahead log with two system calls, which made up a third of a
// create. A gatherer turns them into one for the whole commit.
//
// The file gets the same bytes, and has them at the same moments that matter: a gatherer stands in for the log's
// methods only from the start of a COMMIT to the sync of its frames, and passes on what it holds before any read or
// sync. SQLite shows a commit to others only after that sync, as long as synchronous is FULL. What is still held when
// a COMMIT fails was never shown, and is dropped.
type gatherer struct {
	// methods is a copy of the log's own, with three replaced.
	methods  sqlite3.Tsqlite3_io_methods
	log, own uintptr
	// held belongs at the offset at.
	held []byte
	at   int64
	// writes counts those that reach the file.
	writes int
}

const (
	// mostGathered is below the 128 KiB that SQLite's own method takes at once.
	mostGathered   = 127 << 10
	walHeaderBytes = 32
)

// gathering holds the gatherer of each log that has one now.
var gathering sync.Map

// during runs commit, which must be a COMMIT on the gatherer's connection.
func (g *gatherer) during(commit func() error) error {
	log := g.log
	g.own = *methodsOf(log)
	g.methods, g.held = *pointTo[sqlite3.Tsqlite3_io_methods](g.own), g.held[:0]
	g.methods.FxWrite, g.methods.FxRead, g.methods.FxSync = addressOf(gatherWrite), addressOf(gatherRead), addressOf(gatherSync)
	gathering.Store(log, g)
	defer gathering.Delete(log)
	*methodsOf(log) = uintptr(unsafe.Pointer(&g.methods)) //nolint:gosec // g is on the heap, where nothing moves.
	defer func() { *methodsOf(log) = g.own }()
	err := commit()
	if err == nil && len(g.held) > 0 {
		return errors.New("SQLite committed without syncing its log")
	}
	return err
}

// transfer is the type of a file's methods to read and to write.
type transfer = func(tls *libc.TLS, file, data uintptr, n int32, offset int64) int32

func gathererOf(log uintptr) (*gatherer, *sqlite3.Tsqlite3_io_methods) {
	found, _ := gathering.Load(log)
	g := found.(*gatherer)
	return g, pointTo[sqlite3.Tsqlite3_io_methods](g.own)
}

func gatherWrite(tls *libc.TLS, log, data uintptr, n int32, offset int64) int32 {
	g, own := gathererOf(log)
	if offset != g.at+int64(len(g.held)) || len(g.held)+int(n) > mostGathered {
		if code := g.passOn(tls, log, own); code != sqlite3.SQLITE_OK {
			return code
		}
		g.at = offset
	}
	g.held = append(g.held, libc.GoBytes(data, int(n))...)
	return sqlite3.SQLITE_OK
}

func gatherRead(tls *libc.TLS, log, data uintptr, n int32, offset int64) int32 {
	g, own := gathererOf(log)
	if code := g.passOn(tls, log, own); code != sqlite3.SQLITE_OK {
		return code
	}
	return functionAt[transfer](own.FxRead)(tls, log, data, n, offset)
}

func gatherSync(tls *libc.TLS, log uintptr, flags int32) int32 {
	g, own := gathererOf(log)
	if code := g.passOn(tls, log, own); code != sqlite3.SQLITE_OK {
		return code
	}
	if g.at != walHeaderBytes { // A log that starts anew has its header synced first.
		*methodsOf(log) = g.own
	}
	return functionAt[func(*libc.TLS, uintptr, int32) int32](own.FxSync)(tls, log, flags)
}

// passOn writes what is held.
func (g *gatherer) passOn(tls *libc.TLS, log uintptr, own *sqlite3.Tsqlite3_io_methods) int32 {
	held, at := g.held, g.at
	if len(held) == 0 {
		return sqlite3.SQLITE_OK
	}
	g.held, g.at, g.writes = held[:0], at+int64(len(held)), g.writes+1
	return functionAt[transfer](own.FxWrite)(tls, log, uintptr(unsafe.Pointer(&held[0])), int32(len(held)), at) //nolint:gosec // g keeps it, on the heap.
}
