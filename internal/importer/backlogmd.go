package importer

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// taskFolders hold the tasks of Backlog.md. An archived id may be reused, so active tasks come first.
var taskFolders = []string{"tasks", "completed", "drafts", "archive/tasks", "archive/drafts"}

// backlogFolder is a Backlog.md folder with what its tasks refer to.
type backlogFolder struct {
	*builder
	files fs.FS
	// statuses are the configured statuses, normalized. The last one means done.
	statuses   []string
	milestones map[string]backlogMilestone
}

// backlogMilestone leaves its due date to be read with each task, which takes the warning if it is no date.
type backlogMilestone struct {
	model.BacklogMilestone
	due field
}

// locateBacklogMD looks for the folder as Backlog.md does: a project's backlog.config.yml may name it. root is "" if
// there is none.
func (b *builder) locateBacklogMD(project fs.FS) (root string, config record, err error) {
	config, err = b.readBacklogConfig(project, "backlog.config.yml")
	roots := []string{path.Clean(config.take("backlogdirectory").shortText()), "backlog", ".backlog", "."}
	if roots[0] == "." {
		roots = roots[1:]
	}
	for _, root := range roots {
		if slices.ContainsFunc(taskFolders, func(folder string) bool { return isFolder(project, path.Join(root, folder)) }) {
			return root, config, err
		}
	}
	return "", config, err
}

// findBacklogMD returns what to import for a project's Backlog.md, or "".
func findBacklogMD(project fs.FS) string {
	b, _ := newBuilder(Options{MaxItems: 1}) // Without choices it cannot fail.
	root, config, err := b.locateBacklogMD(project)
	switch {
	case err != nil || config != nil && root != "": // Reading it will report the error.
		return "."
	case root == "." && errors.Is(b.readBacklogMD(project), errNoTasks): // Many folders are called tasks.
		return ""
	}
	return root
}

var errNoTasks = unknownFormat("it is a folder with neither the config.yml of Backlog.md nor a task with front matter")

// readBacklogMD takes the project's settings before those of the folder.
func (b *builder) readBacklogMD(project fs.FS) error {
	root, config, err := b.locateBacklogMD(project)
	if err != nil {
		return err
	}
	f := &backlogFolder{builder: b, milestones: map[string]backlogMilestone{}}
	f.files, err = fs.Sub(project, root)
	if err != nil {
		return err
	}
	if config == nil {
		config, err = b.readBacklogConfig(f.files, "config.yml", "config.yaml")
		if err != nil {
			return err
		}
	}
	return f.read(config)
}

// usedSettingsPattern matches the settings that an import uses, each with the lines that continue it. Backlog.md writes
// the others, such as a project's name, without escaping their quotes, so the whole file need not be YAML.
var usedSettingsPattern = lazyPattern(`(?m)^(?:statuses|backlog_directory|backlogDirectory):.*(?:\n(?:[-\s#\]].*)?$)*`)

// readBacklogConfig reads the first of the named files that exists. It returns nil if none does.
func (b *builder) readBacklogConfig(folder fs.FS, names ...string) (record, error) {
	name, text, err := b.readFirstFile(folder, ".", names...)
	if name == "" {
		return nil, err
	}
	settings, err := parseYAML(strings.Join(usedSettingsPattern().FindAllString(text, -1), "\n"))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return append(record{}, settings...), nil // Not nil, even if the file has no settings.
}

func (f *backlogFolder) read(config record) error {
	for _, status := range config.take("statuses").shortTexts() {
		f.statuses = append(f.statuses, normalizeKey(status))
	}
	_, err := f.readMarkdownFiles([]string{"archive/milestones", "milestones"}, func(_ string, r record, body string) {
		milestone := backlogMilestone{model.BacklogMilestone{Title: r.peek("title"), Description: stripMarkers(body)}, r.take("duedate")}
		milestone.due.name = "the milestone's " + milestone.due.name
		f.milestones[model.Fold(r.peek("id"))] = milestone
		f.milestones[model.Fold(milestone.Title)] = milestone
	})
	if err != nil {
		return err
	}
	f.Skipped, err = f.readMarkdownFiles(taskFolders, f.readTask)
	if err != nil {
		return err
	}
	if len(f.Items) == 0 && config == nil {
		return errNoTasks
	}
	return nil
}

// readMarkdownFiles reads the Markdown files of some folders in the order of their numbers, and counts those without
// front matter.
func (f *backlogFolder) readMarkdownFiles(folders []string, read func(name string, r record, body string)) (skipped int, err error) {
	for _, folder := range folders {
		names, err := f.listMarkdown(folder)
		if err != nil {
			return 0, err
		}
		for _, name := range names {
			if f.hasTooManyItems() {
				break
			}
			text, err := f.readFile(f.files, name)
			if err != nil {
				return 0, fmt.Errorf("%s: %w", name, err)
			}
			r, body, err := splitFrontMatter(text)
			if err != nil {
				return 0, fmt.Errorf("%s: %w", name, err)
			}
			if r.has("id", "title") {
				read(name, r, body)
				continue
			}
			skipped++
			if taskFilePattern().MatchString(path.Base(name)) {
				f.warnAt(name, "it is named like a task, but has no front matter with an id or a title; it is skipped")
			}
		}
	}
	return skipped, nil
}

// listMarkdown lists the Markdown files below a folder, if it exists, with task-9 before task-10.
func (f *backlogFolder) listMarkdown(folder string) ([]string, error) {
	sortKeys := map[string]string{}
	err := fs.WalkDir(f.files, folder, func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if !entry.IsDir() && strings.EqualFold(path.Ext(name), ".md") && entry.Name()[0] != '.' {
			sortKeys[name] = digitsPattern().ReplaceAllStringFunc(name, func(n string) string { return fmt.Sprintf("%012s", n) })
		}
		return nil
	})
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return slices.SortedFunc(maps.Keys(sortKeys), func(a, b string) int { return cmp.Or(cmp.Compare(sortKeys[a], sortKeys[b]), cmp.Compare(a, b)) }), nil
}
