package main

import (
	"context"
	"fmt"
	"io"
	"os"

	"project-mcp/store"
)

type backupCmd struct {
	File string `arg:"" help:"A new file for the copy."`
}

func (c *backupCmd) Run(ctx context.Context, s *settings) error {
	location, err := s.database()
	if err != nil {
		return err
	}
	s.noteLocalDatabase(location)
	err = createFileAtomic(c.File, func(file *os.File) error { return store.Backup(ctx, location, file.Name()) })
	if err == nil {
		fmt.Printf("Copied %s to %s.\n", location, c.File)
	}
	return err
}

type restoreCmd struct {
	Copy string `arg:"" help:"A file that backup has made. It is not changed."`
}

func (c *restoreCmd) Run(ctx context.Context, s *settings) error {
	location, err := s.database()
	if err != nil {
		return err
	}
	if err := c.refuseExport(); err != nil {
		return err
	}
	replaced, err := store.RestoreBackup(ctx, location, c.Copy)
	if err != nil {
		return err
	}
	fmt.Printf("Restored %s from %s.\n", location, c.Copy)
	if replaced.Kept != "" {
		fmt.Printf("What it held before is kept in %s.\n", replaced.Kept)
	}
	if replaced.Moved {
		fmt.Println("That database was damaged, and had to be moved away. Restart every project-mcp that has it open.")
	}
	return nil
}

func (c *restoreCmd) refuseExport() error {
	file, err := os.Open(c.Copy)
	if err != nil {
		return err
	}
	defer file.Close()
	start, err := io.ReadAll(io.LimitReader(file, 512))
	if err == nil && store.IsExport(start) {
		return fmt.Errorf("%s is an export, not a backup; run `project-mcp --db NEW import %[1]s`, where NEW is a new database", c.Copy)
	}
	return err
}
