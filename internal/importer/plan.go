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

// plan is the folder of one feature or change, whose ids mean nothing outside it.
type plan struct {
	*builder
	files fs.FS
	// dir is the folder within files. name begins the keys.
	dir, name string
}

// document is a Markdown file of a plan. It has no lines if the file does not exist.
type document struct {
	name  string
	lines []line
}

func (d document) place(l line) string { return filePlace(d.name, l.number) }

// readDocument reads the first of the named files that exists.
func (p *plan) readDocument(names ...string) (document, error) {
	for _, name := range names {
		name = path.Join(p.dir, name)
		text, err := p.readFile(p.files, name)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return document{}, fmt.Errorf("%s: %w", name, err)
		}
		if strings.Contains(text, "\n<<<<<<< ") && strings.Contains(text, "\n>>>>>>> ") {
			return document{}, fmt.Errorf("%s: the file has an unresolved merge conflict", name)
		}
		return document{name, p.markdownLines(name, text)}, nil
	}
	return document{}, nil
}

// keyOf returns the key of one of the plan's own ids.
func (p *plan) keyOf(id string) string { return p.name + "/" + id }

// newFeature returns the item that all the plan's others are below.
func (p *plan) newFeature(title, text string) *item {
	it := p.newItem(p.dir, nil)
	it.setID(p.name)
	it.Group = p.name
	it.Level = model.LevelWork
	it.setProse(cmp.Or(title, p.name), text)
	return it
}

// newRequirement keeps the whole statement in the description, so that rewording any of it makes its work stale.
func (p *plan) newRequirement(place, id, title, statement, criteria string) *item {
	it := p.newItem(place, nil)
	it.isRequirement = true
	it.Key = p.keyOf(id)
	it.SourceID = id
	it.Group = p.name
	it.setProse(title, "")
	it.Text = statement
	it.AcceptanceCriteria = criteria
	it.addLabels(p.name)
	return it
}

// newTask returns the item of a box, or nil if the box has no text. A box without an id is known by its title.
func (p *plan) newTask(d document, x *box, id, title string, marks map[string]string) *item {
	if title == "" {
		p.skip(d.place(x.line), "the box has no text, and is skipped")
		return nil
	}
	it := p.newBoxItem(d.place(x.line), x, title, marks)
	it.SourceID = id
	it.Key = p.keyOf(cmp.Or(id, titleKey(it.Title)))
	it.Group = p.name
	it.Parent = p.name
	if x.parent != nil && x.parent.key != "" {
		it.Parent = x.parent.key
	}
	return it
}

// addTask adds the item of a box.
func (p *plan) addTask(it *item, x *box) {
	it.addToBacklog()
	x.key = it.Key
}

// finishWith finishes a feature or a phase if it has tasks, and they are all finished.
func finishWith(parent *item, below []*model.BacklogItem) {
	if len(below) == 0 || slices.ContainsFunc(below, func(i *model.BacklogItem) bool { return !isFinished(i.Status) }) {
		return
	}
	parent.Status = model.Cancelled
	if slices.ContainsFunc(below, func(i *model.BacklogItem) bool { return i.Status == model.Done }) {
		parent.Status = model.Done
	}
}

// taskNumberPattern splits "1.2 Title" and "3. Title". A lone number needs its dot, or it is part of the title.
var taskNumberPattern = regexp.MustCompile(`^(?:(?i:task) )?(?:(\d+[a-z]?(?:\.\d+[a-z]?)+)[.:)]?|(\d+[a-z]?)[.:)])\s+(.*)$`)

func splitTaskNumber(words string) (number, title string) {
	if match := taskNumberPattern.FindStringSubmatch(words); match != nil {
		return match[1] + match[2], match[3]
	}
	if match := taskNumberPattern.FindStringSubmatch(plainText(words)); match != nil {
		return match[1] + match[2], match[3]
	}
	return "", words
}

// parentByNumber returns the key of the nearest task whose number begins this one, or "".
func (p *plan) parentByNumber(number string) string {
	for end := strings.LastIndexByte(number, '.'); end > 0; end = strings.LastIndexByte(number[:end], '.') {
		if key := p.keyOf(number[:end]); p.keyCounts[key] > 0 {
			return key
		}
	}
	return ""
}

// splitAt returns the lines before the first that matches, and those after it. With none, all are before.
func splitAt(lines []line, pattern *regexp.Regexp) (before, after []line) {
	i := slices.IndexFunc(lines, func(l line) bool { return !l.code && pattern.MatchString(l.text) })
	if i < 0 {
		return lines, nil
	}
	return lines[:i], lines[i+1:]
}

var (
	criteriaHeading = regexp.MustCompile(`(?i)^[#*\s]*(?:acceptance (?:criteria|scenarios)|criterios de aceptaci[oó]n|crit[eè]res d.acceptation|` +
		`crit[eé]rios de aceita[cç][aã]o|akzeptanzkriterien|受け?入れ?(?:基準|条件|シナリオ)|验收(?:标准|场景))[*:：\s]*(?:\(.*\))?[*:\s]*$`)
	firstNumberedLine = regexp.MustCompile(`^\s*1\.\s`)
)

// splitCriteria parts a statement from its acceptance criteria: those under their heading, or else its numbered list.
func splitCriteria(lines []line) (statement, criteria string) {
	before, after := splitAt(lines, criteriaHeading)
	if len(before) == len(lines) {
		before, _ = splitAt(lines, firstNumberedLine)
		after = lines[len(before):]
	}
	return joinLines(before), joinLines(after)
}

// subfolders lists the folders in dir that are not hidden.
func subfolders(files fs.FS, dir string) (names []string) {
	entries, _ := fs.ReadDir(files, dir) // A folder that cannot be listed has nothing to offer.
	for _, entry := range entries {
		if name := path.Join(dir, entry.Name()); entry.Name()[0] != '.' && isFolder(files, name) {
			names = append(names, name)
		}
	}
	return names
}

// readFeatures reads dir if it is a feature, and otherwise the features in it.
func (b *builder) readFeatures(files fs.FS, dir string, isFeature func(fs.FS, string) bool, read func(*plan) error) error {
	for _, feature := range featuresIn(files, dir, isFeature) {
		name := path.Base(feature)
		if feature == "." {
			name = cmp.Or(b.opts.Name, "feature")
		}
		if err := read(&plan{b, files, feature, name}); err != nil {
			return err
		}
	}
	return nil
}

// featuresIn also looks one folder deeper, where teams put the features that are done.
func featuresIn(files fs.FS, dir string, isFeature func(fs.FS, string) bool) (features []string) {
	if isFeature(files, dir) {
		return []string{dir}
	}
	for _, sub := range subfolders(files, dir) {
		if isFeature(files, sub) {
			features = append(features, sub)
			continue
		}
		features = append(features, slices.DeleteFunc(subfolders(files, sub), func(deeper string) bool { return !isFeature(files, deeper) })...)
	}
	return features
}
