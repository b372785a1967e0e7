package store

import (
	"maps"
	"slices"

	"project-mcp/internal/model"
)

// matchRenamedPlans pairs the items of a plan that seems new with the records of one that the backlog lacks, if the two
// have nearly the same titles. The name of a plan's folder is in all its keys, so renaming that changes them all.
func (m recordMatcher) matchRenamedPlans(slugs []string) {
	plans := map[string][]*importItem{}
	for _, a := range m.items {
		if a.Group != "" {
			plans[a.Group] = append(plans[a.Group], a)
		}
	}
	absent := map[string][]*importRecord{}
	for _, slug := range slugs {
		if record := m.bySlug[slug]; record != nil && record.snapshot.Group != "" {
			absent[record.snapshot.Group] = append(absent[record.snapshot.Group], record)
		}
	}
	for name := range plans {
		delete(absent, fingerprint(name))
	}
	formerNames := slices.Sorted(maps.Keys(absent))
	for _, name := range slices.Sorted(maps.Keys(plans)) {
		items := plans[name]
		if slices.ContainsFunc(items, func(a *importItem) bool { return a.row != nil }) {
			continue
		}
		at := slices.IndexFunc(formerNames, func(former string) bool { return haveNearlyTheSameTitles(items, absent[former]) })
		if at < 0 {
			continue
		}
		m.pairWithin(items, absent[formerNames[at]])
		formerNames = slices.Delete(formerNames, at, at+1)
		m.warnOfBacklog("%s has the items of an earlier plan that is not in these files, and is taken for its new name. To keep the two apart, import them together", model.Quote(name))
	}
}

// haveNearlyTheSameTitles allows for one title in four, and for that of the plan itself, which may be its folder's name.
func haveNearlyTheSameTitles(items []*importItem, records []*importRecord) bool {
	const fewest = 3
	larger := max(len(items), len(records)) - 1
	if 4*min(len(items), len(records)) < 3*larger {
		return false
	}
	titles := map[string]int{}
	for _, record := range records {
		titles[record.snapshot.Title]++
	}
	alike := 0
	for _, a := range items {
		title := fingerprint(a.Title)
		titles[title]--
		if titles[title] >= 0 {
			alike++
		}
	}
	return alike >= fewest && 4*alike >= 3*larger
}

// pairWithin pairs the items of one plan by their titles, and then by their ids. What is left at the top is the plan itself.
func (m recordMatcher) pairWithin(items []*importItem, records []*importRecord) {
	for _, traits := range []func(*sourceSnapshot) string{
		func(s *sourceSnapshot) string { return s.Title },
		func(s *sourceSnapshot) string { return s.SourceID },
	} {
		having := map[string][]*importRecord{}
		for _, record := range records {
			having[traits(record.snapshot)] = append(having[traits(record.snapshot)], record)
		}
		delete(having, "")
		for _, a := range items {
			m.pairWithFirst(a, having, traits(&sourceSnapshot{Title: fingerprint(a.Title), SourceID: fingerprint(a.SourceID)}))
		}
	}
	top := slices.IndexFunc(items, func(a *importItem) bool { return a.kind == model.WorkItem && a.Parent == "" })
	for _, record := range records {
		if top >= 0 && record.snapshot.Parent == "" {
			m.pair(items[top], record)
		}
	}
}
