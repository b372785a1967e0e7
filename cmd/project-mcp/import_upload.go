package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"project-mcp/internal/binding"
	"project-mcp/internal/client"
	"project-mcp/internal/importer"
	"project-mcp/internal/model"
	"project-mcp/internal/terminal"
)

// serverBoundRoot returns the root of the repository if its project is on a team's server, and no setting chooses
// another project or the database.
func (s *settings) serverBoundRoot() string {
	if s.dbFlagGiven || s.Scope != "" || slices.ContainsFunc(scopeVariables, func(name string) bool { return os.Getenv(name) != "" }) {
		return ""
	}
	bound, path, err := binding.Find(".")
	if err != nil || bound.Server == "" { // The guard reports a damaged file.
		return ""
	}
	return filepath.Dir(path)
}

// upload imports on the team's server. A path within the repository is the source, so that it is the same in each clone.
func (c *importCmd) upload(ctx context.Context, s *settings, in importInput, opts importer.Options, root string) (result model.Imported, err error) {
	upload, err := untilInterrupt(ctx, func() (importer.Upload, error) {
		if in.isFolder {
			return importer.PackFolder(os.DirFS(c.Path), opts)
		}
		return importer.Pack(in.content, opts)
	})
	if err != nil {
		return result, fmt.Errorf("%s: %w", c.Path, err)
	}
	path := in.realPath(upload.Source)
	if within, err := filepath.Rel(root, path); err == nil && filepath.IsLocal(within) {
		path = filepath.ToSlash(within)
	}
	upload.Source = cmp.Or(c.Source, path)
	upload.DefaultSource = c.Source == ""
	upload.DryRun = c.DryRun
	err = s.withClient(ctx, func(server client.Client) error {
		uploaded, err := client.Call[model.Uploaded](ctx, server, "backlog_import", upload)
		for _, assumption := range uploaded.Assumptions {
			opts.Note(terminal.Line(assumption))
		}
		result = uploaded.Imported
		return err
	})
	return result, err
}
