package main

import (
	"context"
	"database/sql"
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"time"

	"github.com/modelcontextprotocol/go-sdk/mcp"
)

// serveFloor is the SDK with one tool that does nothing.
func serveFloor(ctx context.Context, where string) error {
	server := mcp.NewServer(&mcp.Implementation{Name: "floor", Version: "1"}, nil)
	mcp.AddTool(server, &mcp.Tool{Name: "empty"}, func(context.Context, *mcp.CallToolRequest, struct{}) (*mcp.CallToolResult, struct{}, error) {
		return nil, struct{}{}, nil
	})
	if where == "stdio" {
		return server.Run(ctx, &mcp.StdioTransport{})
	}
	web := &http.Server{Addr: where, ReadHeaderTimeout: time.Minute, Handler: mcp.NewStreamableHTTPHandler(
		func(*http.Request) *mcp.Server { return server }, &mcp.StreamableHTTPOptions{Stateless: true, JSONResponse: true})}
	context.AfterFunc(ctx, func() { _ = web.Close() })
	return web.ListenAndServe()
}

func emptyCall(int) call { return call{tool: "empty", args: arguments{}, wants: []string{"{}"}} }

func (r *run) callFloor() (float64, error) {
	c, err := r.overStdio(r.command(os.Args[0], "-floor", "stdio"))
	if err != nil {
		return 0, err
	}
	defer c.close()
	return r.median(func(i int) (float64, error) { return c.time(emptyCall(i)) })
}

// commitFloor is a durable SQLite commit of one row, with a row of history and an entry for search.
func (r *run) commitFloor() (took float64, err error) {
	folder, err := os.MkdirTemp(r.dir, "floor-") // It syncs as the store does, whose setting holds for the process.
	if err != nil {
		return 0, err
	}
	db, err := sql.Open("sqlite", filepath.Join(folder, "floor.db")+"?_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)&_txlock=immediate")
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, db.Close(), os.RemoveAll(folder)) }()
	db.SetMaxOpenConns(1)
	if _, err := db.ExecContext(r.ctx, `CREATE TABLE item (id INTEGER PRIMARY KEY, slug TEXT UNIQUE, body TEXT);
		CREATE TABLE history (id INTEGER PRIMARY KEY, slug TEXT, body TEXT); CREATE VIRTUAL TABLE words USING fts5 (slug, body)`); err != nil {
		return 0, err
	}
	return r.median(func(i int) (float64, error) {
		slug, body, began := itemSlug(i), title(i)+description(i), time.Now()
		tx, err := db.BeginTx(r.ctx, nil)
		if err != nil {
			return 0, err
		}
		for _, insert := range []string{`INSERT INTO item VALUES (NULL, ?, ?)`, `INSERT INTO history VALUES (NULL, ?, ?)`, `INSERT INTO words VALUES (?, ?)`} {
			if _, err := tx.ExecContext(r.ctx, insert, slug, body); err != nil {
				return 0, errors.Join(err, tx.Rollback())
			}
		}
		err = tx.Commit()
		return millisecondsSince(began), err
	})
}
