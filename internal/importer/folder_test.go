package importer

import (
	"io/fs"
	"maps"
	"testing"
)

func repositoryFiles() map[string]string {
	all := map[string]string{".beads/issues.jsonl": beadsFile, ".taskmaster/tasks/tasks.json": taskMasterFile, "todo.md": checklistFile, "README.md": "- [ ] Read me"}
	maps.Copy(all, specKitFiles(specKitSpec, specKitTasks))
	maps.Copy(all, kiroFiles(kiroSpec, kiroTasks))
	maps.Copy(all, openSpecFiles(openSpecSpec, openSpecDelta, openSpecTasks))
	return all
}

func TestAFolderWithSeveralBacklogsListsThemAndAFormatChoosesOne(t *testing.T) {
	repository := folder(repositoryFiles())
	_, err := ReadFolder(repository, Options{Folder: "cafe"})
	refused(t, err, "it holds several backlogs", "cafe/.beads/issues.jsonl (beads), cafe/.taskmaster/tasks/tasks.json (Task Master), "+
		"cafe/openspec (OpenSpec), cafe/.kiro/specs (Kiro), cafe/specs (Spec Kit), cafe/todo.md (Markdown)")
	for _, found := range Find(repository, "cafe") {
		backlog, err := ReadFolder(repository, Options{Format: found.Format})
		same(t, err, nil)
		same(t, []string{backlog.Format, backlog.Source}, []string{found.Format, found.Path})
	}
	_, err = ReadFolder(repository, Options{Format: Jira})
	refused(t, err, "nothing of the format jira")
}

func TestATrackersOwnFolderOrOneFeatureMayBeGiven(t *testing.T) {
	for _, c := range []struct{ dir, name, format, source string }{
		{".beads", ".beads", Beads, "issues.jsonl"},
		{".taskmaster", ".taskmaster", TaskMaster, "tasks/tasks.json"},
		{".kiro", ".kiro", Kiro, "specs"},
		{".kiro/specs", "specs", Kiro, "."},
		{".kiro/specs/book", "book", Kiro, "."},
		{"specs", "specs", SpecKit, "."},
		{"specs", "features", SpecKit, "."},
		{"specs/01", "01", SpecKit, "."},
		{"openspec", "openspec", OpenSpec, "."},
		{"openspec", "copy", OpenSpec, "."},
	} {
		repository := folder(repositoryFiles())
		sub, err := fs.Sub(repository, c.dir)
		same(t, err, nil)
		backlog, err := ReadFolder(sub, Options{Name: c.name})
		same(t, err, nil)
		whole, err := ReadFolder(repository, Options{Format: c.format})
		same(t, err, nil)
		same(t, []string{backlog.Format, backlog.Source}, []string{c.format, c.source})
		same(t, backlog.Items, whole.Items)
	}
}

func TestAPartOfOpenSpecIsRefusedWithTheFolderToGive(t *testing.T) {
	for dir, name := range map[string]string{"openspec/changes": "changes", "openspec/changes/mark-nuts": "mark-nuts", "openspec/specs": "specs"} {
		sub, err := fs.Sub(folder(repositoryFiles()), dir)
		same(t, err, nil)
		_, err = ReadFolder(sub, Options{Name: name})
		refused(t, err, "give the one that holds specs and changes")
	}
}

func TestOtherFilesCountOnlyWhereNoTrackerHasItsOwn(t *testing.T) {
	for source, files := range map[string]map[string]string{
		"jobs.csv":    {"jobs.csv": sheetFile, "package.json": `{"name": "cafe"}`, "README.md": "# Café", "~$jobs.xlsx": "", "TODO.md": "- Mop"},
		"issues.json": {"issues.json": gitHubFile, "requirements.md": "Go", "README.md": "# Café"},
		"PLAN.md":     {"PLAN.md": checklistFile},
		"TODO.md":     {"TODO.md": markdownTableFile},
		"todo.md":     {"todo.md": checklistFile, "prices.csv": sheetFile},
	} {
		same(t, readSpecs(t, files).Source, source)
	}
}

func TestAFolderWithoutOneBacklogIsRefusedWithTheCause(t *testing.T) {
	for cause, files := range map[string]map[string]string{
		"import one of them: a.csv, b.md (Markdown)":             {"a.csv": sheetFile, "b.md": checklistFile},
		"specs with --format kiro, specs with --format spec-kit": {"specs/a/requirements.md": kiroSpec, "specs/b/spec.md": specKitSpec},
		BeadsCommand:              {".beads/beads.db": ""},
		"TODO.md: it is Markdown": {"TODO.md": "- Mop"},
		"has no backlog":          {"main.go": "", "docs/proposal.md": "A terrace"},
	} {
		_, err := ReadFolder(folder(files), Options{})
		refused(t, err, cause)
	}
}

func TestBacklogMDComesBeforeWhatElseItsFolderHas(t *testing.T) {
	var notes []string
	backlog, err := ReadFolder(folder(map[string]string{"backlog/config.yml": "project_name: Café", "backlog/tasks/a.md": backlogTask, "TODO.md": checklistFile}),
		Options{Note: func(note string) { notes = append(notes, note) }})
	same(t, err, nil)
	same(t, backlog.Format, BacklogMD)
	same(t, notes, []string{"Reading Backlog.md. The folder also has TODO.md (Markdown)."})
}

func TestMarkdownAndSpecsAsPeopleSaveThemReadLikeTheCleanOnes(t *testing.T) {
	for format, files := range map[string]map[string]string{
		"checklist": {"TODO.md": checklistFile}, "table": {"TODO.md": markdownTableFile}, SpecKit: specKitFiles(specKitSpec, specKitTasks),
		Kiro: kiroFiles(kiroSpec, kiroTasks), OpenSpec: openSpecFiles(openSpecSpec, openSpecDelta, openSpecTasks),
	} {
		for name, save := range textForms {
			t.Run(format+"/"+name, func(t *testing.T) {
				saved := map[string]string{}
				for path, text := range files {
					saved[path] = save(text)
				}
				got := readSpecs(t, saved)
				want := readSpecs(t, files)
				same(t, got.Items, want.Items)
				same(t, got.Requirements, want.Requirements)
				same(t, len(warningsOf(got)), len(warningsOf(want)))
			})
		}
	}
}
