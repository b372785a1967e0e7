package importer

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"project-mcp/internal/model"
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
	if dir := findFeatures(folder, name, isKiroFeature, ".kiro/specs", "specs"); dir != "" {
		found = append(found, Found{"Kiro", Kiro, dir})
	}
	if dir := findFeatures(folder, name, isSpecKitFeature, "specs", ".specify/specs"); dir != "" {
		found = append(found, Found{"Spec Kit", SpecKit, dir})
	}
	for _, file := range filesIn(folder) {
		if strings.EqualFold(file, "TODO.md") && hasBoxes(folder, file) {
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
	isItself := isFeature(folder, ".") && (isFile(folder, "tasks.md") || !isFolder(folder, ".git") && !isFile(folder, "README.md"))
	if isItself || name == "specs" && len(featuresIn(folder, ".", isFeature)) > 0 {
		return "."
	}
	return ""
}

// findOthers lists what else may be a backlog, in a folder where Find has found nothing.
func findOthers(folder fs.FS) (found []Found) {
	for _, file := range filesIn(folder) {
		extension := strings.ToLower(path.Ext(file))
		if slices.Contains([]string{".csv", ".tsv", ".xlsx"}, extension) ||
			isMarkdownName(file) && hasBoxes(folder, file) || (extension == ".json" || extension == ".jsonl") && hasKnownJSON(folder, file) {
			found = append(found, Found{Path: file})
		}
	}
	for _, kind := range []struct {
		Found
		isFeature func(fs.FS, string) bool
	}{{Found{"Kiro", Kiro, "."}, isKiroFeature}, {Found{"Spec Kit", SpecKit, "."}, isSpecKitFeature}} {
		if slices.ContainsFunc(subfolders(folder, "."), func(dir string) bool { return kind.isFeature(folder, dir) && isFile(folder, dir+"/tasks.md") }) {
			found = append(found, kind.Found)
		}
	}
	return found
}

func hasBoxes(folder fs.FS, name string) bool {
	text, err := (&builder{}).readFile(folder, name)
	lines, _ := parseMarkdown(text)
	return err == nil && len(parseBoxes(lines)) > 0
}

// hasKnownJSON tells a tracker's file from the settings that a repository has beside it.
func hasKnownJSON(folder fs.FS, name string) bool {
	b, _ := newBuilder(Options{MaxItems: 1}) // Without choices it cannot fail.
	text, err := b.readFile(folder, name)
	return err == nil && b.readJSON(text) == nil && b.Format != JSON && len(b.Items) > 0 && b.Items[0].SourceID != ""
}

// ReadFolder reads the backlog in a folder. Its Source is the path within the folder, which the caller must complete.
func ReadFolder(folder fs.FS, opts Options) (*model.Backlog, error) {
	b, err := newBuilder(opts)
	if err != nil {
		return nil, err
	}
	choice, err := b.choose(folder)
	if err != nil {
		return nil, err
	}
	b.Format = cmp.Or(choice.Format, b.Format)
	b.Source = choice.Path
	switch b.Format {
	case BacklogMD:
		b.Source = "."
		err = b.readBacklogMD(folder)
	case OpenSpec:
		err = b.readOpenSpec(folder, choice.Path)
	case Kiro:
		err = b.readFeatures(folder, choice.Path, isKiroFeature, readKiroFeature)
	case SpecKit:
		err = b.readFeatures(folder, choice.Path, isSpecKitFeature, readSpecKitFeature)
	default:
		b.note("Reading " + model.Tidy(choice.Path) + ".")
		err = b.readFoundFile(folder, choice.Path)
	}
	if err != nil {
		return nil, err
	}
	return b.finish()
}

func (b *builder) readFoundFile(folder fs.FS, name string) error {
	b.opts.Name = path.Base(name)
	raw, err := b.readRawFile(folder, name)
	if err == nil {
		err = b.read(raw)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// choose returns the folder's only backlog, or its only one of the format that is asked for.
func (b *builder) choose(folder fs.FS) (Found, error) {
	isOther := func(f Found) bool {
		return b.Format != "" && f.Format != b.Format && (f.Format != "" || isFolderFormat(b.Format))
	}
	found := slices.DeleteFunc(Find(folder, b.opts.Name), isOther)
	if len(found) == 0 && (b.opts.Name == ".beads" || isFolder(folder, ".beads")) && (b.Format == "" || b.Format == Beads) {
		return Found{}, errors.New("it has a database of beads and no issues.jsonl; run: " + BeadsCommand)
	}
	if len(found) == 0 {
		found = slices.DeleteFunc(findOthers(folder), isOther)
	}
	switch {
	case len(found) == 0 && b.Format != "":
		return Found{}, fmt.Errorf("it is a folder, and has nothing of the format %s in it", b.Format)
	case len(found) == 0:
		return Found{}, unknownFormat("it is a folder, and has no backlog, specs, checklist or table in it")
	case len(found) == 1:
		return found[0], nil
	case found[0].Format == BacklogMD: // Scripts count on that, from when no other was looked for.
		b.note("Reading Backlog.md. The folder also has " + b.listChoices(found[1:]) + ".")
		return found[0], nil
	}
	return Found{}, errors.New("it holds several backlogs; import one of them: " + b.listChoices(found))
}

// BeadsCommand imports a database of beads, which has no export beside it.
const BeadsCommand = "bd export | project-mcp import - --source beads"

func (b *builder) listChoices(found []Found) string {
	const most = 20
	var choices []string
	for _, f := range found[:min(len(found), most)] {
		choice := model.Tidy(path.Join(b.opts.Folder, f.Path))
		switch {
		case f.Format == "":
		case slices.ContainsFunc(found, func(other Found) bool { return other.Path == f.Path && other != f }):
			choice += " with --format " + f.Format
		default:
			choice += " (" + f.Tracker + ")"
		}
		choices = append(choices, choice)
	}
	if len(found) > most {
		choices = append(choices, fmt.Sprintf("and %d more", len(found)-most))
	}
	return strings.Join(choices, ", ")
}

func isFile(files fs.FS, name string) bool {
	info, err := fs.Stat(files, name)
	return err == nil && !info.IsDir()
}

func isFolder(files fs.FS, name string) bool {
	info, err := fs.Stat(files, name)
	return err == nil && info.IsDir()
}

// filesIn lists a folder's own files, except hidden ones and the locks that Excel keeps beside an open workbook.
func filesIn(folder fs.FS) (names []string) {
	entries, _ := fs.ReadDir(folder, ".") // A folder that cannot be listed has nothing to offer.
	for _, entry := range entries {
		if !entry.IsDir() && entry.Name()[0] != '.' && entry.Name()[0] != '~' {
			names = append(names, entry.Name())
		}
	}
	return names
}
