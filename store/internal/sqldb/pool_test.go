package sqldb

import (
	"context"
	"strings"
	"sync"
	"testing"
	"time"

	"project-mcp/internal/model"
	"project-mcp/internal/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func open(t *testing.T, location string) *DB {
	t.Helper()
	db, err := Open(t.Context(), location, Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := db.Close(); err != nil {
			t.Error(err)
		}
	})
	return db
}

func ping(ctx context.Context, db *DB) error {
	return db.WithReader(ctx, func(c *Conn) error { return c.Exec(`SELECT 1`) })
}

func TestAQueryThatRunsTooLongIsStopped(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		s := open(t, location)
		if local, ok := s.readers.transport.(*sqliteTransport); ok {
			local.limit = 200 * time.Millisecond
			s.readers.dropIdle()
		} else {
			s = open(t, location+"&statement_timeout=1000")
		}
		// The first row comes at once, and the second never.
		wantUnavailable(t, s.WithReader(t.Context(), func(c *Conn) error {
			_, err := All[int64](c, `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n WHERE i = 1`)
			return err
		}), "took too long")
		if err := ping(t.Context(), s); err != nil {
			t.Fatal(err)
		}
	})
}

func TestABusyEnterpriseLeavesConnectionsToTheOthers(t *testing.T) {
	s := open(t, testdb.Postgres(t))
	for _, p := range []*pool{s.readers, s.writers} {
		var busy sync.WaitGroup
		release, calls := make(chan struct{}), 3*cap(p.slots)
		for range calls {
			busy.Go(func() {
				_ = p.runFor(context.Background(), "E1", "", func(*Conn) error { <-release; return nil })
			})
		}
		for load := p.load(""); load.InUse+load.Waiting < calls; load = p.load("") {
			time.Sleep(time.Millisecond)
		}
		err := p.runFor(t.Context(), "E2", "", func(*Conn) error { return nil })
		close(release)
		if busy.Wait(); err != nil {
			t.Fatal(err)
		}
	}
}

func TestAWaitForALockIsNotTakenForAnOutage(t *testing.T) {
	t.Parallel()
	s := open(t, testdb.Postgres(t))
	s.writers.transport.(*postgresTransport).hosts[0].idleLimit = probeAfter
	lock := func(c *Conn) error { return c.LockAll(int64(len(t.Name()))) }
	waited := make(chan error, 1)
	if err := s.WriteTx(t.Context(), "", func(c *Conn) error {
		err := lock(c)
		go func() { waited <- s.WriteTx(t.Context(), "", lock) }()
		time.Sleep(5 * probeAfter)
		return err
	}); err != nil {
		t.Fatal(err)
	}
	if err := <-waited; err != nil {
		t.Fatal(err)
	}
}

func wantUnavailable(t *testing.T, err error, saying string) {
	t.Helper()
	if model.CodeOf(err) != model.Unavailable || !strings.Contains(err.Error(), saying) {
		t.Fatalf("want unavailable, saying %q; got %v", saying, err)
	}
}
