package importer

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// taskFolders hold the tasks of Backlog.md. An archived id may be used again, so the living come first.
var taskFolders = []string{"tasks", "completed", "drafts", "archive/tasks", "archive/drafts"}

// backlogFolder is a Backlog.md folder with what its tasks refer to.
type backlogFolder struct {
	*builder
	files fs.FS
	// statuses are those of config.yml, as keys. The last is the finished one.
	statuses   []string
	milestones map[string]model.BacklogMilestone
}

func (b *builder) readBacklogMD(files fs.FS) error {
	for _, root := range []string{"backlog", ".backlog", "."} {
		if slices.ContainsFunc(taskFolders, func(folder string) bool {
			info, err := fs.Stat(files, path.Join(root, folder))
			return err == nil && info.IsDir()
		}) {
			within, err := fs.Sub(files, root)
			if err != nil {
				return err
			}
			return (&backlogFolder{builder: b, files: within, milestones: map[string]model.BacklogMilestone{}}).read()
		}
	}
	return unknownFormat("it is a folder, and has no tasks or backlog/tasks in it as one of Backlog.md does")
}

func (f *backlogFolder) read() error {
	text, err := f.text("config.yml")
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("config.yml: %w", err)
	}
	config, err := yamlFields(text)
	if err != nil {
		return fmt.Errorf("config.yml: %w", err)
	}
	for _, status := range config.take("statuses").words() {
		f.statuses = append(f.statuses, keyOf(status))
	}
	_, err = f.each([]string{"archive/milestones", "milestones"}, func(name string, r record, body string) {
		it := f.begin(name, r)
		milestone := model.BacklogMilestone{Title: r.peek("title"), Description: withoutMarkers(body)}
		it.day(r.take("duedate"), &milestone.DueDate)
		f.milestones[model.Fold(r.peek("id"))], f.milestones[model.Fold(milestone.Title)] = milestone, milestone
	})
	if err != nil {
		return err
	}
	if f.Skipped, err = f.each(taskFolders, f.readTask); err == nil && len(f.Items) == 0 && config == nil {
		return unknownFormat("it is a folder with neither the config.yml of Backlog.md nor a task with front matter")
	}
	return err
}

func (f *backlogFolder) text(name string) (string, error) {
	info, err := fs.Stat(f.files, name)
	if err != nil {
		return "", err
	}
	if !info.Mode().IsRegular() {
		return "", errors.New("it is not a plain file")
	}
	file, err := f.files.Open(name)
	if err != nil {
		return "", err
	}
	defer file.Close()
	return f.readText(file, info.Size())
}

// each reads the Markdown files of some folders in the order of their numbers, and counts those without front matter.
func (f *backlogFolder) each(folders []string, read func(name string, r record, body string)) (skipped int, err error) {
	for _, folder := range folders {
		var names [][2]string
		err := fs.WalkDir(f.files, folder, func(name string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() && strings.EqualFold(path.Ext(name), ".md") && entry.Name()[0] != '.' {
				names = append(names, [2]string{digits.ReplaceAllStringFunc(name, func(n string) string { return fmt.Sprintf("%012s", n) }), name})
			}
			return err
		})
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return 0, err
		}
		slices.SortFunc(names, func(a, b [2]string) int { return slices.Compare(a[:], b[:]) })
		for _, pair := range names {
			name := pair[1]
			text, err := f.text(name)
			if err != nil {
				return 0, fmt.Errorf("%s: %w", name, err)
			}
			switch r, body, err := frontMatter(text); {
			case err != nil:
				return 0, fmt.Errorf("%s: %w", name, err)
			case r.has("id", "title"):
				read(name, r, body)
			default:
				if skipped++; taskName.MatchString(path.Base(name)) {
					f.Warnings = append(f.Warnings, model.Tidy(name)+": it is named like a task, but has no front matter with an id or a title; it is skipped")
				}
			}
		}
	}
	return skipped, nil
}

var (
	digits   = regexp.MustCompile(`\d+`)
	taskName = regexp.MustCompile(`^\pL+-\d`)
	taskID   = regexp.MustCompile(`^(?:(.*)-)?(\d+(?:\.\d+)*)$`)
	// Markers wrap the sections of newer files.
	markers  = regexp.MustCompile(`(?m)^<!-- [A-Z_:]+:(?:BEGIN|END) -->[ \t]*\n?`)
	comments = regexp.MustCompile(`(?s)(?:## Comments\s*)?<!-- COMMENTS:BEGIN -->[ \t]*\n(.*?)<!-- COMMENTS:END -->\n*`)
	comment  = regexp.MustCompile(`(?ms)((?:^\w+:[^\n]*\n)*)^---[ \t]*\n(.*?)\n---[ \t]*$`)
)

// taskKey makes BACK-24.02, task-24.2 and 24.2 one key: a project may have changed its prefix. Drafts count apart.
func taskKey(id string) string {
	match := taskID.FindStringSubmatch(strings.ToLower(id))
	if match == nil {
		return strings.ToLower(id)
	}
	key := digits.ReplaceAllStringFunc(match[2], func(n string) string { return cmp.Or(strings.TrimLeft(n, "0"), "0") })
	if match[1] == "draft" {
		return "draft-" + key
	}
	return key
}

func withoutMarkers(body string) string {
	body = strings.TrimSpace(markers.ReplaceAllString(body, ""))
	if first, rest, _ := strings.Cut(body, "\n"); strings.TrimSpace(first) == "## Description" {
		return strings.TrimSpace(rest)
	}
	return body
}

func (f *backlogFolder) readTask(name string, r record, body string) {
	it := f.begin(name, r)
	it.SourceID, it.Title = r.take("id").word(), r.take("title").word()
	it.Key = taskKey(it.SourceID)
	status := r.take("status")
	it.status(status, f.implied(status.word()))
	it.priority(r.take("priority"), 1)
	it.kind(r.take("type"))
	it.label(r.take("labels").words()...)
	if strings.HasPrefix(name, "archive/") {
		it.label("archived")
	}
	if strings.HasPrefix(strings.TrimPrefix(name, "archive/"), "drafts/") {
		it.label("draft")
	}
	it.assign(r.take("assignee").words()...)
	if milestone := r.take("milestone").word(); milestone != "" {
		it.Milestone = f.milestones[model.Fold(milestone)]
		it.Milestone.Title = cmp.Or(it.Milestone.Title, milestone)
	}
	it.instant(r.take("createddate"), &it.CreatedAt)
	it.instant(r.take("updateddate"), &it.UpdatedAt)
	it.instant(r.take("completeddate"), &it.FinishedAt)
	it.day(r.take("duedate"), &it.DueDate)
	it.Parent = taskKey(r.take("parenttaskid", "parent").word())
	for _, id := range r.take("dependencies").words() {
		it.DependsOn = append(it.DependsOn, taskKey(id))
	}
	it.Text = withoutMarkers(comments.ReplaceAllStringFunc(body, it.backlogComments))
	it.end()
}

// implied returns what a status means by its place in the project's own list.
func (f *backlogFolder) implied(status string) string {
	switch at := slices.Index(f.statuses, keyOf(status)); {
	case at < 0:
		return ""
	case at == len(f.statuses)-1 && at > 0:
		return model.Done
	case statusOf(f.statuses[at]) != "":
		return ""
	case at == 0:
		return model.Todo
	}
	return model.InProgress
}

// backlogComments reads a section of comments, and returns whatever else it holds.
func (it *item) backlogComments(section string) string {
	rest := comment.ReplaceAllStringFunc(comments.FindStringSubmatch(section)[1], func(one string) string {
		match := comment.FindStringSubmatch(one)
		if match == nil {
			return one
		}
		head := lineFields(match[1])
		it.comment(head.peek("author"), head.take("created"), match[2])
		return ""
	})
	if rest = strings.TrimSpace(rest); rest == "" {
		return ""
	}
	return "## Comments\n\n" + rest + "\n\n"
}
