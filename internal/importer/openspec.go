package importer

import (
	"cmp"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

func isOpenSpec(files fs.FS, dir, name string) bool {
	has := func(child string) bool { return isFile(files, path.Join(dir, child)) }
	hasSpecs := isFolder(files, path.Join(dir, "specs"))
	changes := featuresIn(files, path.Join(dir, "changes"), func(_ fs.FS, change string) bool { return isFile(files, path.Join(change, "proposal.md")) })
	return len(changes) > 0 || name == "openspec" && (hasSpecs || isFolder(files, path.Join(dir, "changes"))) || hasSpecs && has("project.md") && has("AGENTS.md")
}

var (
	openSpecRequirement = regexp.MustCompile(`(?i)^requirement\s*[:：]\s*(.+)$`)
	deltaHeading        = regexp.MustCompile(`(?i)^(added|modified|removed|renamed) requirements`)
	scenarioHeading     = regexp.MustCompile(`^#{4,6}\s`)
	deltaEntry          = regexp.MustCompile("(?i)^\\s*(?:[-*+]\\s*)?(?:(from|to):\\s*)?`?#*\\s*requirement:\\s*(.+?)`?\\s*$")
	archivedName        = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)-(.+)$`)
	changeTitlePrefix   = regexp.MustCompile(`(?i)^(?:change proposal|change|proposal|why)\s*(?:[:：]\s*|$)`)
)

// openSpec is a folder that is being read. Its requirements are held back until every change has been applied to them.
type openSpec struct {
	*builder
	files        fs.FS
	requirements []*item
	// byKey finds a requirement by its key, or by one that it had.
	byKey map[string]*item
}

func (b *builder) readOpenSpec(files fs.FS, root string) error {
	o := &openSpec{builder: b, files: files, byKey: map[string]*item{}}
	err := o.eachSpec(path.Join(root, "specs"), func(capability *plan, d document) {
		for _, s := range sections(d.lines, openSpecRequirement) {
			o.add(o.parseRequirement(capability, d, s))
		}
	})
	if err != nil {
		return err
	}
	archive := path.Join(root, "changes", "archive")
	open := slices.DeleteFunc(subfolders(files, path.Join(root, "changes")), func(dir string) bool { return dir == archive })
	archived := subfolders(files, archive)
	for i, dir := range slices.Concat(archived, open) {
		if err := o.readChange(dir, i < len(archived)); err != nil {
			return err
		}
	}
	for _, it := range o.requirements {
		for _, former := range it.FormerKeys {
			it.addAlias(former)
		}
		it.addToBacklog()
	}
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
		capability := &plan{o.builder, o.files, path.Dir(name), strings.TrimPrefix(path.Dir(name), dir+"/")}
		d, err := capability.readDocument("spec.md")
		read(capability, d)
		return err
	})
}

// requirementKey has a prefix that no change's name can have.
func requirementKey(capability *plan, name string) string {
	return "/" + capability.keyOf(model.Fold(plainText(name)))
}

func (o *openSpec) parseRequirement(capability *plan, d document, s section) *item {
	name := openSpecRequirement.FindStringSubmatch(s.heading)[1]
	statement, _ := splitAt(s.body, scenarioHeading)
	it := capability.newRequirement(d.place(s.line), "", name, joinLines(statement), joinLines(s.body[len(statement):]))
	it.Key = requirementKey(capability, name)
	return it
}

func (o *openSpec) add(it *item) {
	o.requirements = append(o.requirements, it)
	o.byKey[it.Key] = it
}

// readChange keys a change by its name without the date, so that archiving it changes its items and makes no new ones.
func (o *openSpec) readChange(dir string, archived bool) error {
	p := &plan{o.builder, o.files, dir, path.Base(dir)}
	day := ""
	if match := archivedName.FindStringSubmatch(p.name); match != nil {
		if archived {
			day = match[1]
		}
		p.name = match[2]
	}
	for o.keyCounts[p.name] > 0 { // A name may be used again once its change is archived.
		p.name += "+"
	}
	proposal, err := p.readDocument("proposal.md")
	if err != nil {
		return err
	}
	tasks, err := p.readDocument("tasks.md")
	if err != nil {
		return err
	}
	title := documentTitle(proposal.lines)
	body := slices.DeleteFunc(slices.Clone(proposal.lines), func(l line) bool { return l.level == 1 && l.heading == title })
	change := p.newFeature(changeTitlePrefix.ReplaceAllString(title, ""), joinLines(body))
	err = o.eachSpec(path.Join(dir, "specs"), func(capability *plan, d document) {
		change.BacklogItem.Requirements = append(change.BacklogItem.Requirements, o.applyDelta(capability, d, archived)...)
	})
	if err != nil {
		return err
	}
	if proposal.lines == nil && tasks.lines == nil && change.BacklogItem.Requirements == nil {
		o.skip(dir, "the change has no proposal, tasks or deltas yet, and is skipped")
		return nil
	}
	start := len(o.Items)
	change.addToBacklog()
	p.readChangeTasks(tasks)
	finishWith(change, o.Items[min(start+1, len(o.Items)):])
	if archived {
		change.Status = model.Done
		for _, it := range o.Items[start:] {
			if !isFinished(it.Status) {
				it.Status = model.Cancelled
			}
			change.readTimestamp(field{name: "The date in the folder's name", text: day}, &it.FinishedAt)
		}
	}
	return nil
}

func (p *plan) readChangeTasks(d document) {
	for _, x := range parseBoxes(d.lines) {
		number, title := splitTaskNumber(x.words)
		if it := p.newTask(d, x, number, title, planMarks); it != nil {
			it.Parent = cmp.Or(p.parentByNumber(number), it.Parent)
			it.addLabels(x.labels...)
			p.addTask(it, x)
		}
	}
}

// applyDelta returns the keys of the requirements that a change touches. Unless the specs have the change already, it
// makes them what they will be after it. Renames come first, since the other sections use the new names.
func (o *openSpec) applyDelta(capability *plan, d document, merged bool) (keys []string) {
	deltas := sections(d.lines, deltaHeading)
	for _, delta := range deltas {
		keys = append(keys, o.applyRenames(capability, delta, merged)...)
	}
	if len(deltas) == 0 { // A new capability may come as a whole spec.
		deltas = []section{{body: d.lines}}
	}
	for _, delta := range deltas {
		removes := strings.HasPrefix(strings.ToLower(delta.heading), "removed")
		for _, s := range sections(delta.body, openSpecRequirement) {
			proposed := o.parseRequirement(capability, d, s)
			current := o.byKey[proposed.Key]
			switch {
			case current == nil && (merged || removes):
				continue
			case current == nil:
				o.add(proposed)
			case merged:
			case removes:
				current.addLabels("to be removed")
			default:
				current.Text = proposed.Text
				current.AcceptanceCriteria = proposed.AcceptanceCriteria
			}
			keys = append(keys, proposed.Key)
		}
	}
	return keys
}

func (o *openSpec) applyRenames(capability *plan, delta section, merged bool) (keys []string) {
	from := ""
	for _, l := range delta.body {
		match := deltaEntry.FindStringSubmatch(l.text)
		if match == nil || l.code {
			continue
		}
		key := requirementKey(capability, match[2])
		switch strings.ToLower(match[1]) {
		case "from":
			from = key
		case "to":
			it := o.byKey[key]
			if it == nil && !merged && o.byKey[from] != nil {
				it = o.byKey[from]
				it.Key = key
				it.Title = plainText(match[2])
				o.byKey[key] = it
			}
			if it != nil && from != "" {
				it.FormerKeys = append(it.FormerKeys, from)
				keys = append(keys, key)
			}
		}
	}
	return keys
}
