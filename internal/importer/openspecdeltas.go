package importer

import (
	"slices"
	"strings"

	"project-mcp/internal/model"
)

var (
	openSpecRequirement = lazyPattern(`(?i)^requirement\b[^:：]{0,20}[:：]\s*(.+)$`)
	anyHeading          = lazyPattern(`.`)
	deltaHeading        = lazyPattern(`(?i)^(?:added|modified|removed|renamed) requirements`)
	scenarioHeading     = lazyPattern(`(?i)^(?:#{4,6}\s|[\s*-]*scenario\b[*\s]*[:：])`)
	// deltaEntry matches a line that names a requirement: either end of a renaming, or an entry of a list of removals.
	deltaEntry = lazyPattern(`(?i)^[\s*+-]*(?:(from|to)\**:[*\s]*\x60?(?:#*\s*requirement:)?|\x60?#*\s*requirement:)\s*(.+?)\x60?\s*$`)
)

func requirementKey(capability *plan, name string) string {
	return capability.keyOf(model.Fold(plainText(name)))
}

// parseRequirements reads the headings "Requirement: Name". Where there is none, any heading with a scenario is one.
func parseRequirements(capability *plan, d document, lines []line) (requirements []*item) {
	found := sections(lines, openSpecRequirement())
	if len(found) == 0 {
		found = sectionsWithScenarios(lines)
	}
	for _, s := range found {
		name := openSpecRequirement().ReplaceAllString(s.heading, "$1")
		statement, _ := splitAt(s.body, scenarioHeading())
		it := capability.newRequirement(d.place(s.line), "", name, joinLines(statement), joinLines(s.body[len(statement):]))
		it.Key = requirementKey(capability, name)
		requirements = append(requirements, it)
	}
	return requirements
}

func sectionsWithScenarios(lines []line) []section {
	belowSecondLevel := slices.DeleteFunc(slices.Clone(lines), func(l line) bool { return l.level == 1 || l.level == 2 })
	return slices.DeleteFunc(sections(belowSecondLevel, anyHeading()), func(s section) bool {
		statement, _ := splitAt(s.body, scenarioHeading())
		return len(statement) == len(s.body)
	})
}

const noOpenSpecRequirement = `it has no heading such as "Requirement: Name"`

func (o *openSpec) readSpec(capability *plan, d document) {
	requirements := parseRequirements(capability, d, d.lines)
	if len(requirements) == 0 {
		o.warnAt(d.name, noOpenSpecRequirement)
	}
	for _, it := range requirements {
		o.add(it)
	}
}

func (o *openSpec) add(it *item) {
	o.requirements = append(o.requirements, it)
	o.byKey[it.Key] = it
}

// maxRenamings bounds how often one requirement is followed to a later name, which may also be an earlier one.
const maxRenamings = 100

// find returns the requirement that has a key or had it, or nil.
func (o *openSpec) find(key string) *item {
	for i := 0; i < maxRenamings && key != "" && o.byKey[key] == nil; i++ {
		key = o.renamedTo[key]
	}
	return o.byKey[key]
}

// applyDelta returns the keys of the requirements that a change touches. Unless the specs have the change already, it
// makes them what they will be after it. Renamings come first, since the other sections use the new names.
func (o *openSpec) applyDelta(capability *plan, d document, merged bool) (keys []string) {
	deltas := sections(d.lines, deltaHeading())
	if len(deltas) == 0 { // A new capability may come as a whole spec.
		deltas = []section{{line{heading: d.title}, d.lines}}
	}
	for _, delta := range deltas {
		keys = append(keys, o.applyEntries(capability, delta, merged)...)
	}
	for _, delta := range slices.DeleteFunc(deltas, isRemoval) {
		for _, proposed := range parseRequirements(capability, d, delta.body) {
			keys = append(keys, proposed.Key)
			current := o.byKey[proposed.Key]
			if !merged && current == nil {
				o.add(proposed)
			} else if !merged {
				current.Text = proposed.Text
				current.AcceptanceCriteria = proposed.AcceptanceCriteria
			}
		}
	}
	if len(keys) == 0 && !merged {
		o.warnAt(d.name, noOpenSpecRequirement)
	}
	return keys
}

func isRemoval(delta section) bool {
	return strings.HasPrefix(strings.ToLower(delta.heading), "removed")
}

// applyEntries applies a section's renamings and removals, and returns their keys.
func (o *openSpec) applyEntries(capability *plan, delta section, merged bool) (keys []string) {
	removes := isRemoval(delta)
	from := ""
	for _, l := range delta.body {
		match := deltaEntry().FindStringSubmatch(l.text)
		if match == nil || l.code {
			continue
		}
		key := requirementKey(capability, match[2])
		switch end := strings.ToLower(match[1]); {
		case end == "from":
			from = key
		case end == "to" && from != "":
			o.rename(from, key, match[2], merged)
			keys = append(keys, key)
			from = ""
		case removes:
			if it := o.byKey[key]; it != nil && !merged {
				it.addLabels("to be removed")
			}
			keys = append(keys, key)
		}
	}
	return keys
}

func (o *openSpec) rename(from, to, title string, merged bool) {
	o.renamedTo[from] = to
	o.formerKeys = append(o.formerKeys, from)
	if it := o.byKey[from]; it != nil && !merged && o.byKey[to] == nil {
		delete(o.byKey, from)
		it.Key = to
		it.setProse(title, it.Text)
		o.byKey[to] = it
	}
}

// addRequirements adds the requirements as the changes leave them, and links each change to those that still exist.
func (o *openSpec) addRequirements() {
	for _, key := range slices.Backward(o.formerKeys) {
		if it := o.find(key); it != nil && it.Key != key {
			it.FormerKeys = append(it.FormerKeys, key)
		}
	}
	for _, change := range o.changes {
		var keys []string
		for _, key := range change.Requirements {
			if it := o.find(key); it != nil {
				keys = append(keys, it.Key)
			}
		}
		change.Requirements = keys
	}
	for _, it := range o.requirements {
		it.addToBacklog()
	}
}
