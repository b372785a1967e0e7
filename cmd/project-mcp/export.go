package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"project-mcp/internal/exporter"
	"project-mcp/internal/model"
	"project-mcp/store"
)

type exportCmd struct {
	Format      string `env:"-" enum:"jsonl,csv,markdown" default:"jsonl" help:"jsonl is the whole database, for import to restore; csv and markdown are the work of --scope."`
	Credentials bool   `env:"-" help:"Put the hashes of tokens and passwords into a jsonl export, so that they work after a restore."`
	Output      string `env:"-" short:"o" placeholder:"FILE" help:"A new file to write. Default: standard output."`
}

func (c *exportCmd) Run(ctx context.Context, s *settings) error {
	if c.Credentials && c.Format != "jsonl" {
		return fmt.Errorf("--credentials goes with --format jsonl, not %s", c.Format)
	}
	write := func(file *os.File) error {
		out := bufio.NewWriterSize(file, 64<<10)
		if err := c.write(ctx, s, out); err != nil {
			return err
		}
		return out.Flush()
	}
	if c.Output == "" || c.Output == "-" {
		return write(os.Stdout)
	}
	return createFileAtomic(c.Output, write)
}

func (c *exportCmd) write(ctx context.Context, s *settings, out io.Writer) error {
	location, err := s.database()
	if err != nil {
		return err
	}
	if c.Format == "jsonl" {
		s.noteLocalDatabase(location)
		return store.Export(ctx, location, out, c.Credentials)
	}
	format := exporter.Markdown
	if c.Format == "csv" {
		format = exporter.CSV
	}
	s.ReadOnly = true
	return s.asOwnerInProject(ctx, "export", func(a *app, by model.Caller) error {
		if _, err := io.WriteString(out, format.Head(by.Scope.Slug())); err != nil {
			return err
		}
		return a.store.EachWorkItem(ctx, by, func(item model.WorkRecord) error {
			_, err := io.WriteString(out, format.Item(item))
			return err
		})
	})
}

// createFileAtomic makes a new file that only its owner can read. It gets its name once all of it is on the disk, so
// that a partial copy is never mistaken for a complete one.
func createFileAtomic(path string, write func(*os.File) error) error {
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s exists, and is never overwritten; give a new name", path)
	}
	file, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".partial-")
	if err != nil {
		return err
	}
	err = write(file)
	if err == nil {
		err = file.Sync()
	}
	err = errors.Join(err, file.Close())
	if err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	return nil
}
