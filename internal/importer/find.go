package importer

import (
	"io/fs"
	"path"
	"slices"
	"strings"
)

// Found is a backlog in a folder.
type Found struct {
	// Tracker names what wrote it, for people. Format is "" for a file that must be read to know.
	Tracker, Format string
	// Path is that of a file or a folder, within the one that was searched.
	Path string
}

// knownFiles are where trackers keep their files, as seen from a repository and from their own folders.
var knownFiles = []struct {
	tracker, format string
	paths           []string
}{
	{"beads", Beads, []string{".beads/issues.jsonl", ".beads/beads.jsonl", "issues.jsonl", "beads.jsonl"}},
	{"Task Master", TaskMaster, []string{".taskmaster/tasks/tasks.json", "tasks/tasks.json"}},
}

// Find lists the backlogs that are where their trackers keep them. name is the folder's own.
func Find(folder fs.FS, name string) (found []Found) {
	if root := findBacklogMD(folder); root != "" {
		found = append(found, Found{"Backlog.md", BacklogMD, root})
	}
	for _, known := range knownFiles {
		if i := slices.IndexFunc(known.paths, func(name string) bool { return isFile(folder, name) }); i >= 0 {
			found = append(found, Found{known.tracker, known.format, known.paths[i]})
		}
	}
	if isOpenSpec(folder, ".", name) {
		return append(found, Found{"OpenSpec", OpenSpec, "."})
	}
	if isOpenSpec(folder, "openspec", "openspec") {
		found = append(found, Found{"OpenSpec", OpenSpec, "openspec"})
	}
	if len(featuresIn(folder, ".kiro/specs", hasTasks)) > 0 {
		found = append(found, Found{"Kiro", Kiro, ".kiro/specs"})
	} else if dir := findFeatures(folder, name, isKiroFeature, ".kiro/specs", "specs"); dir != "" {
		found = append(found, Found{"Kiro", Kiro, dir})
	}
	if dir := findFeatures(folder, name, isSpecKitFeature, "specs", ".specify/specs"); dir != "" {
		found = append(found, Found{"Spec Kit", SpecKit, dir})
	}
	return append(found, slices.DeleteFunc(findTodoFiles(folder), func(f Found) bool { return !hasBoxes(folder, f.Path) })...)
}

func findTodoFiles(folder fs.FS) (found []Found) {
	for _, file := range filesIn(folder) {
		if strings.EqualFold(file, "TODO.md") {
			found = append(found, Found{"Markdown", Markdown, file})
		}
	}
	return found
}

// findFeatures returns the first of dirs that has features, or "." if the folder is one of those or is a feature.
func findFeatures(folder fs.FS, name string, isFeature func(fs.FS, string) bool, dirs ...string) string {
	for _, dir := range dirs {
		if len(featuresIn(folder, dir, isFeature)) > 0 {
			return dir
		}
	}
	// A repository may have a requirements.md or a spec.md of its own.
	isItself := isFeature(folder, ".") && (hasTasks(folder, ".") || !isFolder(folder, ".git") && !isFile(folder, "README.md"))
	if isItself || name == "specs" && len(featuresIn(folder, ".", isFeature)) > 0 {
		return "."
	}
	return ""
}

// findOthers lists what else may be a backlog, in a folder where Find has found nothing.
func findOthers(folder fs.FS) (found []Found) {
	for _, file := range filesIn(folder) {
		extension := strings.ToLower(path.Ext(file))
		switch {
		case isMarkdownName(file) && hasBoxes(folder, file):
			found = append(found, Found{"Markdown", Markdown, file})
		case slices.Contains([]string{".csv", ".tsv", ".xlsx"}, extension), (extension == ".json" || extension == ".jsonl") && hasKnownJSON(folder, file):
			found = append(found, Found{Path: file})
		}
	}
	for _, kind := range []struct {
		Found
		isFeature func(fs.FS, string) bool
	}{{Found{"Kiro", Kiro, "."}, isKiroFeature}, {Found{"Spec Kit", SpecKit, "."}, isSpecKitFeature}} {
		if slices.ContainsFunc(subfolders(folder, "."), func(dir string) bool { return kind.isFeature(folder, dir) && hasTasks(folder, dir) }) {
			found = append(found, kind.Found)
		}
	}
	if len(found) == 0 { // It may have a table, and if not, reading it says what it lacks.
		return findTodoFiles(folder)
	}
	return found
}

func hasBoxes(folder fs.FS, name string) bool {
	text, err := new(builder).readFile(folder, name)
	lines, _ := parseMarkdown(text)
	return err == nil && len(parseBoxes(lines, nil)) > 0
}

// hasKnownJSON tells a tracker's file from the settings that a repository has beside it.
func hasKnownJSON(folder fs.FS, name string) bool {
	b, _ := newBuilder(Options{MaxItems: 1}) // Without choices it cannot fail.
	text, err := b.readFile(folder, name)
	return err == nil && b.readJSON(text) == nil && b.Format != JSON && len(b.Items) > 0 && b.Items[0].SourceID != ""
}
