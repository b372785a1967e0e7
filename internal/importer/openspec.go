package importer

import (
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

func isOpenSpec(files fs.FS, dir, name string) bool {
	changes := path.Join(dir, "changes")
	hasSpecs := isFolder(files, path.Join(dir, "specs"))
	return len(featuresIn(files, changes, hasProposal)) > 0 || name == "openspec" && (hasSpecs || isFolder(files, changes)) ||
		hasSpecs && hasFile(files, dir, "project.md") && hasFile(files, dir, "AGENTS.md")
}

func hasProposal(files fs.FS, dir string) bool { return hasFile(files, dir, "proposal.md") }

// isOpenSpecPart reports whether a folder is a change or has changes in it, which make sense only with the specs.
func isOpenSpecPart(folder fs.FS) bool {
	return slices.ContainsFunc(featuresIn(folder, ".", hasProposal), func(dir string) bool { return hasTasksOrDeltas(folder, dir) })
}

var errOpenSpecPart = errors.New("it is a part of OpenSpec's folder; give the one that holds specs and changes")

func isChange(files fs.FS, dir string) bool {
	return hasProposal(files, dir) || hasTasksOrDeltas(files, dir)
}

func hasTasksOrDeltas(files fs.FS, dir string) bool {
	return hasTasks(files, dir) || isFolder(files, path.Join(dir, "specs"))
}

var (
	// archivedDay matches the date that archiving puts before a change's name.
	archivedDay       = lazyPattern(`(?:^|/)(\d{4}-\d\d-\d\d)-`)
	changeTitlePrefix = lazyPattern(`(?i)^(?:change proposal|change|proposal)\s*(?:[:：]\s*|$)|^why$`)
)

// openSpec is a folder that is being read. Its requirements are held back until every change has been applied to them.
type openSpec struct {
	*builder
	files        fs.FS
	requirements []*item
	byKey        map[string]*item
	// renamedTo has the later key of each requirement that a change renames, and formerKeys the earlier ones in order.
	renamedTo  map[string]string
	formerKeys []string
	changes    []*item
}

func (b *builder) readOpenSpec(files fs.FS, root string) error {
	o := &openSpec{builder: b, files: files, byKey: map[string]*item{}, renamedTo: map[string]string{}}
	if err := o.eachSpec(path.Join(root, "specs"), o.readSpec); err != nil {
		return err
	}
	archive := path.Join(root, "changes", "archive")
	open := slices.DeleteFunc(subfolders(files, path.Join(root, "changes")), func(dir string) bool { return dir == archive })
	archived := subfolders(files, archive)
	for i, dir := range slices.Concat(archived, open) {
		changes := featuresIn(files, dir, isChange)
		if len(changes) == 0 {
			o.skip(dir, "the change has no proposal, tasks or deltas yet, and is skipped")
		}
		for _, change := range changes {
			if err := o.readChange(change, i < len(archived)); err != nil {
				return err
			}
		}
	}
	o.addRequirements()
	return nil
}

// eachSpec reads each spec.md below a folder. The path between them names its capability.
func (o *openSpec) eachSpec(dir string, read func(capability *plan, d document)) error {
	if !isFolder(o.files, dir) {
		return nil
	}
	return fs.WalkDir(o.files, dir, func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Name() != "spec.md" || entry.IsDir() {
			return err
		}
		capability := &plan{builder: o.builder, files: o.files, dir: path.Dir(name)}
		capability.name = strings.TrimPrefix(strings.TrimPrefix(capability.dir, dir), "/")
		capability.key = "/" + capability.name // No change's name begins so.
		d, err := capability.readDocument("spec.md")
		if err == nil {
			read(capability, d)
		}
		return err
	})
}

// readChange keys a change by its name without the date, so that archiving it changes its items and makes no new ones.
func (o *openSpec) readChange(dir string, archived bool) error {
	p := o.newPlan(o.files, dir, archivedDay().ReplaceAllString(path.Base(dir), ""))
	proposal, tasks, err := p.readDocuments("proposal.md")
	if err != nil {
		return err
	}
	start := len(o.Items)
	change := p.addFeature(changeTitlePrefix().ReplaceAllString(proposal.title, ""), joinLines(proposal.lines), func() { p.readNumberedTasks(tasks, planMarks) })
	o.changes = append(o.changes, change)
	if archived {
		change.Status = model.Done
		o.finishArchived(dir, o.Items[start:])
	}
	return o.eachSpec(path.Join(dir, "specs"), func(capability *plan, d document) {
		change.Requirements = append(change.Requirements, o.applyDelta(capability, d, archived)...)
	})
}

// finishArchived cancels what is open in an archived change, and dates all of it by the folder's name.
func (o *openSpec) finishArchived(dir string, items []*model.BacklogItem) {
	var day model.Time
	if match := archivedDay().FindStringSubmatch(dir); match != nil {
		day, _ = model.ParseTime("", match[1]) // If that is no date, the store says that it has assumed one.
	}
	for _, it := range items {
		if !isFinished(it.Status) {
			it.Status = model.Cancelled
		}
		it.FinishedAt = day
	}
}
