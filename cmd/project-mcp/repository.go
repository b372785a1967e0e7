package main

import (
	"cmp"
	"os"
	"path/filepath"

	"project-mcp/internal/binding"
)

// repository is the folder that init and doctor work in.
type repository struct {
	// root holds the binding, or is to.
	root string
	// bound is the binding that applies, which may be another worktree's. path is "" if there is none.
	bound binding.File
	path  string
	// damage says why the binding cannot be used.
	damage error
}

func findRepository() (repo repository, err error) {
	here, err := os.Getwd()
	if err != nil {
		return repo, err
	}
	if here, err = filepath.EvalSymlinks(here); err != nil {
		return repo, err
	}
	top, err := binding.Root(here)
	if err != nil {
		return repo, err
	}
	repo.bound, repo.path, repo.damage = binding.Find(here)
	repo.root = cmp.Or(top, here)
	if folder := filepath.Dir(repo.path); repo.path != "" && isWithin(here, folder) && (top == "" || isWithin(folder, top)) {
		repo.root = folder
	}
	return repo, nil
}

func isWithin(path, folder string) bool {
	relative, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(relative)
}
