package store

import (
	"maps"
	"slices"

	"project-mcp/internal/model"
)

// recordMatcher pairs the backlog's items with the records of their source, each record with at most one item.
type recordMatcher struct {
	*importRun
	// bySlug holds the records that no item has taken yet.
	bySlug map[string]*importRecord
}

// matchRecords finds the entity of each item that the source has given before, and files its record under the item's key.
func (in *importRun) matchRecords() error {
	m := recordMatcher{in, make(map[string]*importRecord, len(in.known))}
	for _, record := range in.known {
		m.bySlug[record.Entity] = record
	}
	slugs := slices.Sorted(maps.Keys(m.bySlug))
	if _, err := in.get(slugs...); err != nil {
		return err
	}
	m.matchByTitle(slugs)
	for _, a := range in.items {
		m.pair(a, in.known[a.keyDigest])
	}
	for _, a := range in.items {
		for _, key := range a.FormerKeys {
			m.pair(a, in.known[digest(key)])
		}
	}
	m.matchRenamedPlans(slugs)
	m.warnOfDropped(slugs)
	for _, a := range in.items {
		if known := in.known[a.keyDigest]; a.row == nil {
			delete(in.known, a.keyDigest)
		} else if known == nil || known.Entity != a.row.Slug {
			in.known[a.keyDigest] = &importRecord{Entity: a.row.Slug}
		}
	}
	return nil
}

// pair gives a record to an item, if both are free and of one kind.
func (m recordMatcher) pair(a *importItem, record *importRecord) {
	if a.row != nil || record == nil || m.bySlug[record.Entity] == nil || kindOf(record.Entity) != a.kind {
		return
	}
	delete(m.bySlug, record.Entity)
	a.row = m.rows[record.Entity]
	a.source = record.source
	a.previous = record.snapshot
}

// matchByTitle pairs the items of plans with the records that have their titles, so that a task stays itself when it is
// renumbered or moved. Among those of one title, the key decides, and then the order.
func (m recordMatcher) matchByTitle(slugs []string) {
	byTitle := map[string][]*importRecord{}
	for _, slug := range slugs {
		if record := m.bySlug[slug]; record.snapshot.Group != "" {
			place := record.snapshot.Group + "\n" + record.snapshot.Title
			byTitle[place] = append(byTitle[place], record)
		}
	}
	if len(byTitle) == 0 {
		return
	}
	for _, a := range m.items {
		if known := m.known[a.keyDigest]; known != nil && known.snapshot.Title == fingerprint(a.Title) {
			m.pair(a, known)
		}
	}
	for _, a := range m.items {
		m.pairWithFirst(a, byTitle, fingerprint(a.Group)+"\n"+fingerprint(a.Title))
	}
}

// pairWithFirst gives an item the first free record that is filed under a key.
func (m recordMatcher) pairWithFirst(a *importItem, records map[string][]*importRecord, key string) {
	for a.row == nil && len(records[key]) > 0 {
		m.pair(a, records[key][0])
		records[key] = records[key][1:]
	}
}

// warnOfDropped names the requirements and the open work that a plan had, and has no more.
func (m recordMatcher) warnOfDropped(slugs []string) {
	groups := map[string]bool{}
	for _, a := range m.items {
		groups[fingerprint(a.Group)] = a.Group != ""
	}
	for _, slug := range slugs {
		r := m.rows[slug]
		if record := m.bySlug[slug]; record != nil && groups[record.snapshot.Group] && !r.Deleted && (r.Kind == model.Requirement || r.Open) {
			m.warnings = append(m.warnings, model.RowWarning{
				Kind: "dropped " + string(r.Kind),
				Text: slug + " " + model.Quote(r.Title) + " is no longer in the files; it stays here until you delete it",
			})
		}
	}
}
