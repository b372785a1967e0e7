package importer

import (
	"cmp"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// plan is the folder of one feature or change, whose ids mean nothing outside it.
type plan struct {
	*builder
	files fs.FS
	// dir is the folder within files. key is the feature's, and begins all the others.
	dir, name, key      string
	requirements, tasks idList
	hasTooManyLinks     map[*model.BacklogItem]bool
}

// newPlan gives a name that is taken, such as that of an archived change, a key of its own.
func (b *builder) newPlan(files fs.FS, dir, name string) *plan {
	p := &plan{builder: b, files: files, dir: dir, name: name, key: name, hasTooManyLinks: map[*model.BacklogItem]bool{}}
	for b.keyCounts[p.key] > 0 {
		p.key += "+"
	}
	return p
}

// readFeatures reads dir if it is a feature, and otherwise the features in it. Tasks without any spec are a feature too.
func (b *builder) readFeatures(files fs.FS, dir string, isFeature func(fs.FS, string) bool, read func(*plan) error) error {
	isOurs := func(_ fs.FS, sub string) bool {
		return isFeature(files, sub) || sub != dir && hasTasks(files, sub) && !isKiroFeature(files, sub) && !isSpecKitFeature(files, sub)
	}
	for _, feature := range featuresIn(files, dir, isOurs) {
		name := path.Base(feature)
		if feature == "." {
			name = cmp.Or(b.opts.Name, "feature")
		}
		if err := read(b.newPlan(files, feature, name)); err != nil {
			return err
		}
	}
	return nil
}

// document is a Markdown file of a plan. It has no name if the file does not exist.
type document struct {
	name, title string
	// lines are those other than the title.
	lines []line
}

func (d document) place(l line) string { return filePlace(d.name, l.number) }

// wholeFence matches the start of a file that a model has wrapped in a fence, as it would in a chat.
var wholeFence = lazyPattern("^(`{3,})(?:markdown|md)[ \t]*\n")

// readDocument reads the first of the named files that exists.
func (p *plan) readDocument(names ...string) (document, error) {
	name, text, err := p.readFirstFile(p.files, p.dir, names...)
	if name == "" {
		return document{}, err
	}
	if fence := wholeFence().FindStringSubmatch(text); fence != nil {
		text = "\n" + strings.TrimSuffix(strings.TrimRight(text[len(fence[0]):], " \n"), fence[1])
	}
	lines, err := p.markdownLines(name, text)
	if err != nil {
		return document{}, fmt.Errorf("%s: %w", name, err)
	}
	return document{name, documentTitle(lines), belowTitle(lines)}, nil
}

// readDocuments reads the first of the named files that exists, and the tasks.
func (p *plan) readDocuments(specNames ...string) (spec, tasks document, err error) {
	if spec, err = p.readDocument(specNames...); err != nil {
		return spec, tasks, err
	}
	tasks, err = p.readDocument("tasks.md")
	return spec, tasks, err
}

// keyOf returns the key of one of the plan's own ids.
func (p *plan) keyOf(id string) string { return p.key + "/" + id }

// addFeature adds the item that all the plan's others are below, and then those that readTasks adds.
func (p *plan) addFeature(title, text string, readTasks func()) *item {
	it := p.newItem(p.dir, nil)
	it.Key = p.key
	it.SourceID = p.name
	it.setProse(cmp.Or(title, p.name), text)
	p.addWork(it, readTasks)
	return it
}

// addWork adds a feature or a phase, and then its tasks. It is finished if it has some, and they all are.
func (p *plan) addWork(it *item, readTasks func()) {
	it.Group = p.key
	it.Level = model.LevelWork
	it.addToBacklog()
	start := len(p.Items)
	readTasks()
	below := p.Items[start:]
	if len(below) == 0 || slices.ContainsFunc(below, func(i *model.BacklogItem) bool { return !isFinished(i.Status) }) {
		return
	}
	it.Status = model.Cancelled
	if slices.ContainsFunc(below, func(i *model.BacklogItem) bool { return i.Status == model.Done }) {
		it.Status = model.Done
	}
}
