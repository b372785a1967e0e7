package importer

import (
	"encoding/json"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// readWaves makes each task of a wave wait for those of the wave before, except for its own parent or child.
func (p *plan) readWaves(d document) {
	seen := map[*model.BacklogItem]bool{nil: true}
	var previous []*model.BacklogItem
	for _, wave := range p.parseWaves(d) {
		if !wave.isList() {
			wave = wave.members().take("tasks")
		}
		var current []*model.BacklogItem
		for _, number := range wave.shortTexts() {
			if it := p.tasks.find(number); !seen[it] {
				seen[it] = true
				current = append(current, it)
			}
		}
		for _, it := range current {
			for _, prerequisite := range previous[:min(len(previous), maxPlanLinks+1)] {
				if it.Parent != prerequisite.Key && prerequisite.Parent != it.Key {
					p.linkPrerequisites(it, prerequisite.Key)
				}
			}
		}
		if len(current) > 0 {
			previous = current
		}
	}
}

func (p *plan) parseWaves(d document) record {
	isFence := func(l line) bool { return l.code && fencePattern().MatchString(l.text) }
	for lines := d.lines; ; {
		start := slices.IndexFunc(lines, isFence)
		length := slices.IndexFunc(lines[start+1:], isFence)
		if start < 0 || length < 0 {
			return nil
		}
		text := joinLines(lines[start+1:][:length])
		switch {
		case !strings.Contains(text, `"waves"`):
		case json.Valid([]byte(text)):
			return parseValue(text).members().take("waves").list()
		default:
			p.warnAt(d.place(lines[start]), "the waves are not valid JSON, so they give no dependencies")
		}
		lines = lines[start+length+2:]
	}
}
