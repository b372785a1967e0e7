package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

// specRepository is a folder of specs, with the database that they are imported into.
type specRepository struct {
	t        *testing.T
	root, db string
}

func newSpecRepository(t *testing.T, files map[string]string) *specRepository {
	r := &specRepository{t, t.TempDir(), testdb.SQLite(t)}
	content := fstest.MapFS{}
	for name, text := range files {
		content[name] = &fstest.MapFile{Data: []byte(text)}
	}
	testbed.Check(t, os.CopyFS(r.root, content))
	return r
}

func (r *specRepository) path(name string) string { return filepath.Join(r.root, name) }

func (r *specRepository) replace(name, old, replacement string) {
	text, err := os.ReadFile(r.path(name))
	testbed.Check(r.t, err)
	testbed.Says(r.t, string(text), old)
	testbed.Check(r.t, os.WriteFile(r.path(name), []byte(strings.Replace(string(text), old, replacement, 1)), 0o600))
}

func (r *specRepository) contents() map[string]string {
	files := map[string]string{}
	testbed.Check(r.t, fs.WalkDir(os.DirFS(r.root), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		text, err := os.ReadFile(r.path(name))
		files[name] = string(text)
		return err
	}))
	return files
}

// imports checks what an import of a folder says, and that it writes nothing back.
func (r *specRepository) imports(name string, parts ...string) {
	r.t.Helper()
	before := r.contents()
	got := testbed.Finish(r.t, testbed.Command(r.t, r.db, "import", r.path(name)))
	testbed.Says(r.t, got.Stdout+got.Stderr, parts...)
	testbed.Equal(r.t, "the files", r.contents(), before)
}

func (r *specRepository) has(slug string, parts ...string) {
	r.t.Helper()
	testbed.Says(r.t, testbed.Parse(r.t, testbed.Run(r.t, r.db, "call", "fetch", `{"id":"`+slug+`"}`)).String(), parts...)
}

func (r *specRepository) traces(coverage ...string) {
	r.t.Helper()
	testbed.Equal(r.t, "the coverage", testbed.Parse(r.t, testbed.Run(r.t, r.db, "call", "requirement_trace", "{}")).Pluck("items", "coverage"), coverage)
}

func TestARewordedRequirementOfEachSpecFormatTurnsStale(t *testing.T) {
	for spec, files := range map[string]map[string]string{
		"specs/01-tea/spec.md": {"specs/01-tea/spec.md": "## Requirements\n- **FR-001**: Tea MUST be hot", "specs/01-tea/tasks.md": "- [x] T001 Boil"},
		".kiro/specs/tea/requirements.md": {
			".kiro/specs/tea/requirements.md": "### Requirement 1: Tea\n1. It SHALL be hot", ".kiro/specs/tea/tasks.md": "- [x] 1. Boil\n  - _Requirements: 1.1_",
		},
		"openspec/changes/tea/specs/bar/spec.md": {
			"openspec/changes/tea/specs/bar/spec.md": "## ADDED Requirements\n### Requirement: Tea\nIt SHALL be hot", "openspec/changes/tea/tasks.md": "- [x] 1.1 Boil",
		},
	} {
		r := newSpecRepository(t, files)
		r.imports(".", ": 2 created", "Requirements: 1 created")
		r.imports(strings.Split(spec, "/")[0], ": 0 created, 0 updated, 2 unchanged", "Requirements: 0 created, 0 updated, 1 unchanged")
		r.traces("delivered")
		r.replace(spec, "hot", "iced")
		r.imports(".", ": 0 created, 0 updated, 2 unchanged", "Requirements: 0 created, 1 updated")
		r.traces("stale")
	}
}

func TestARenumberedSpecKitTaskKeepsTheProgressMadeHere(t *testing.T) {
	const tasks = "specs/01-tea/tasks.md"
	r := newSpecRepository(t, map[string]string{
		"specs/01-tea/spec.md": "- **FR-001**: Tea MUST be hot",
		tasks:                  "## Phase 1: Setup\n- [ ] T001 Boil\n- [ ] T002 Pour\n  - Depends on: T001\n",
	})
	r.imports("specs", ": 4 created")
	testbed.Run(t, r.db, "done", "WI3")
	r.replace(tasks, "T001 Boil\n- [ ] T002 Pour\n  - Depends on: T001", "T001 Fill\n- [ ] T002 Boil\n- [ ] T003 Pour\n  - Depends on: T002")
	r.imports("specs", ": 1 created, 2 updated, 2 unchanged")
	r.has("WI3", `"title":"Boil"`, `"sourceId":"T002"`, `"status":"done"`)
	r.has("WI4", `"title":"Pour"`, `"status":"todo"`, `"dependsOn":["E1-P001-WI000003"]`)
	r.has("WI5", `"title":"Fill"`, `"status":"todo"`)
}

func TestArchivingAnOpenSpecChangeMakesNothingNew(t *testing.T) {
	const spec = "openspec/specs/bar/spec.md"
	r := newSpecRepository(t, map[string]string{
		spec:                                     "### Requirement: Brew\nIt SHALL be strong\n",
		"openspec/changes/tea/tasks.md":          "- [x] 1.1 Boil\n- [ ] 1.2 Pour\n- [ ] 1.3 Stir\n",
		"openspec/changes/archive/.gitkeep":      "",
		"openspec/changes/tea/specs/bar/spec.md": "## ADDED Requirements\n### Requirement: Milk\nIt SHALL be cold\n## RENAMED Requirements\n- FROM: Brew\n- TO: Tea\n",
	})
	r.imports(".", ": 4 created", "Requirements: 2 created")
	testbed.Run(t, r.db, "done", "WI3")
	testbed.Check(t, os.Rename(r.path("openspec/changes/tea"), r.path("openspec/changes/archive/2024-05-06-tea")))
	r.replace(spec, "Brew\nIt SHALL be strong\n", "Tea\nIt SHALL be strong\n### Requirement: Milk\nIt SHALL be cold\n")
	r.imports(".", "openspec: 0 created", "Requirements: 0 created, 0 updated, 2 unchanged", "it is cancelled in the file, and stays done")
	r.has("WI1", `"status":"done"`, `"finishedAt":"2024-05-06`)
	r.has("WI3", `"status":"done"`)
	r.has("WI4", `"status":"cancelled"`)
	r.traces("delivered", "delivered")
}

func TestOneFeatureAndThenAllOfThemGiveEachItemOnce(t *testing.T) {
	r := newSpecRepository(t, map[string]string{
		"specs/01-tea/spec.md": "- **FR-001**: Tea MUST be hot", "specs/01-tea/tasks.md": "- [ ] T001 Boil",
		"specs/02-cake/spec.md": "- **FR-001**: Cake MUST be sweet", "specs/02-cake/tasks.md": "- [ ] T001 Bake\n- [ ] T002 Ice\n- [ ] T003 Cut\n- [ ] T004 Serve",
	})
	r.imports("specs/01-tea", ": 2 created")
	r.imports("specs", ": 5 created, 0 updated, 2 unchanged", "Requirements: 1 created")
	r.imports("specs/02-cake", ": 0 created, 0 updated, 5 unchanged")
}

func TestImportOfARepositoryListsItsBacklogs(t *testing.T) {
	r := newSpecRepository(t, map[string]string{".beads/issues.jsonl": `{"id":"b-1","title":"Boil","status":"open"}`, "TODO.md": "- [ ] Pour\n- [ ] Stir"})
	r.imports(".", "several backlogs", ".beads/issues.jsonl (beads)", "TODO.md (Markdown)")
	r.imports(".beads", "beads: 1 created")
	r.imports(".beads/issues.jsonl", "0 created, 0 updated, 1 unchanged, 0 skipped, 0 warnings")
	r.imports("TODO.md", "markdown: 2 created")
}
