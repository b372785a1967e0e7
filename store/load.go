package store

import (
	"time"
)

// PoolLoad is how busy one of the store's pools of connections is.
type PoolLoad struct {
	// Name is "read" or "write".
	Name                 string
	Size, InUse, Waiting int
	// Waited is the time that all calls so far have spent waiting for a connection.
	Waited time.Duration
}

// Pools returns the load of the store's pools.
func (s *Store) Pools() []PoolLoad {
	return []PoolLoad{s.readers.load("read"), s.writers.load("write")}
}

func (p *pool) load(name string) PoolLoad {
	return PoolLoad{Name: name, Size: cap(p.slots), InUse: len(p.slots), Waiting: int(p.waiting.Load()), Waited: time.Duration(p.waited.Load())}
}
