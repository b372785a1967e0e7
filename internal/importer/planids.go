package importer

import (
	"regexp"
	"strings"

	"project-mcp/internal/model"
)

// idList has the keys of a plan's tasks or requirements in the files' order, which is what a range such as T002–T004 means.
type idList struct {
	keys  []string
	items []*model.BacklogItem
	// index finds the first of each id, by its canonical form.
	index map[string]int
}

var (
	requirementWord = lazyPattern(`^(?:REQUIREMENT|REQ|R|AC)[ -]?(\d)`)
	idPadding       = lazyPattern(`(^|[A-Z])[ -]?0*(\d)`)
)

// canonicalID is the same for FR-001 and FR1, and for "Requirement 2", REQ-002 and 2.
func canonicalID(id string) string {
	return idPadding().ReplaceAllString(requirementWord().ReplaceAllString(strings.ToUpper(id), "$1"), "$1$2")
}

func (l *idList) add(it *model.BacklogItem) {
	if l.index == nil {
		l.index = map[string]int{}
	}
	if id := canonicalID(it.SourceID); l.find(id) == nil {
		l.index[id] = len(l.keys)
	}
	l.keys = append(l.keys, it.Key)
	l.items = append(l.items, it)
}

// find returns the item with an id, or nil.
func (l *idList) find(id string) *model.BacklogItem {
	if i, known := l.index[canonicalID(id)]; known && id != "" {
		return l.items[i]
	}
	return nil
}

// span returns the positions from one id to another, or of the first alone if the two make no range.
func (l *idList) span(from, to string) (start, end int) {
	start, known := l.index[canonicalID(from)]
	if !known {
		return 0, 0
	}
	if to == "" {
		return start, start + 1
	}
	return start, max(start, l.index[canonicalID(to)]) + 1
}

// between returns the keys of a span. There are none if its first id is unknown.
func (l *idList) between(from, to string) []string {
	start, end := l.span(from, to)
	return l.keys[start:end]
}

// rangePattern matches an id, and perhaps the end of a range that it begins.
func rangePattern(id string) func() *regexp.Regexp {
	return lazyPattern(`\b(` + id + `)\b(?:\s*(?:[–—~〜-]|\.\.+|to|through)\s*(` + id + `)\b)?`)
}

// maxPlanLinks bounds the links of one kind that ranges, waves and stages give an item.
const maxPlanLinks = 200

func (p *plan) linkPrerequisites(it *model.BacklogItem, keys ...string) {
	p.link(it, &it.DependsOn, keys)
}

func (p *plan) linkRequirements(it *model.BacklogItem, keys ...string) {
	p.link(it, &it.Requirements, keys)
}

func (p *plan) link(it *model.BacklogItem, links *[]string, keys []string) {
	for _, key := range keys {
		if len(*links) == maxPlanLinks {
			p.warnOfTooManyLinks(it)
			return
		}
		if key != it.Key {
			*links = append(*links, key)
		}
	}
}

func (p *plan) warnOfTooManyLinks(it *model.BacklogItem) {
	if !p.hasTooManyLinks[it] {
		p.hasTooManyLinks[it] = true
		p.RowWarnings = append(p.RowWarnings, it.RowWarning("the files give it over %d dependencies or requirements; the rest are left out", maxPlanLinks))
	}
}
