package importer

import (
	"cmp"
	"strings"

	"project-mcp/internal/model"
)

type blocker struct {
	*model.BacklogItem
	blocks []string
}

// resolveKey returns the key of the item that a link names, or else the name itself.
func (b *builder) resolveKey(name string) string {
	if b.keyCounts[name] > 0 || name == "" {
		return name
	}
	return cmp.Or(b.aliases[name], b.aliases[model.Fold(name)], b.aliases[looseName(name)], name)
}

// looseName leaves out what may differ between a link and its item's name: the case, the kind of spaces, and the ways
// in which people and data frames write 7, as #7 and 7.0.
func looseName(name string) string {
	return model.Fold(strings.TrimPrefix(strings.TrimSuffix(strings.Join(strings.Fields(name), " "), ".0"), "#"))
}

// invertBlockLinks turns each "A blocks B" into "B depends on A".
func (b *builder) invertBlockLinks() {
	if len(b.blockers) == 0 {
		return
	}
	byKey := make(map[string]*model.BacklogItem, len(b.Items))
	for _, it := range b.Items {
		byKey[it.Key] = it
	}
	for _, prerequisite := range b.blockers {
		for _, name := range prerequisite.blocks {
			if dependent := byKey[b.resolveKey(name)]; dependent != nil {
				dependent.DependsOn = append(dependent.DependsOn, prerequisite.Key)
			} else {
				prerequisite.Related = append(prerequisite.Related, name)
			}
		}
	}
}
