//go:build linux

package faults

import (
	"bytes"
	"io"
	"net"
	"net/url"
	"sync/atomic"
	"testing"

	"project-mcp/internal/testbed"
)

// relay stands between a server and PostgreSQL, as a network does.
type relay struct {
	// URL is the database by way of the relay.
	URL string
	// While hung, connections are accepted and lead nowhere.
	hung atomic.Bool
	// era ends the connections of earlier eras: they stay open, and carry nothing ever again.
	era atomic.Int64
	// loseCommit drops the answer to the next COMMIT of a write, with its connection.
	loseCommit atomic.Bool
}

func newRelay(t *testing.T, location string) *relay {
	address, err := url.Parse(location)
	testbed.Check(t, err)
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	testbed.Check(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	database := address.Host
	query := address.Query()
	query.Del("connect_timeout") // These tests are of the default.
	address.Host, address.RawQuery = listener.Addr().String(), query.Encode()
	r := &relay{URL: address.String()}
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go r.carry(t, client, database)
		}
	}()
	return r
}

func (r *relay) carry(t *testing.T, client net.Conn, database string) {
	defer client.Close()
	era := r.era.Load()
	if r.hung.Load() {
		_, _ = io.Copy(io.Discard, client)
		return
	}
	server, err := new(net.Dialer).DialContext(t.Context(), "tcp", database)
	if err != nil {
		return
	}
	defer server.Close()
	var doomed atomic.Bool
	go func() {
		pump(client, server, func([]byte) bool {
			if doomed.Load() {
				_ = client.Close()
			}
			return r.era.Load() == era
		})
		if r.era.Load() == era {
			_ = client.Close()
		}
	}()
	writing := false
	pump(server, client, func(data []byte) bool {
		if bytes.Contains(data, []byte("BEGIN ")) {
			writing = !bytes.Contains(data, []byte("READ ONLY"))
		} else if writing && bytes.Contains(data, []byte("COMMIT")) {
			doomed.Store(r.loseCommit.Swap(false))
		}
		return r.era.Load() == era
	})
}

// pump copies what pass lets through.
func pump(to io.Writer, from io.Reader, pass func([]byte) bool) {
	for buffer := make([]byte, 32<<10); ; {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		if pass(buffer[:n]) {
			_, _ = to.Write(buffer[:n])
		}
	}
}

func (r *relay) hang() {
	r.hung.Store(true)
	r.era.Add(1)
}
