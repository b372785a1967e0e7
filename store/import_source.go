package store

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// importSource is where a backlog comes from, with what its imports have left.
type importSource struct {
	// Digest is that of Name. Name and Format are empty if import_sources lacks the source.
	Digest, Name, Format string
	// run is the number of its last import.
	run int64
	// records holds the last record of each item, by the digest of its key.
	records map[string]*importRecord
	// likeness is its likeness to the backlog.
	likeness int
}

// loadSources loads the records of the backlog's source. If those lack some items and nobody chose the source's name, it
// adds the records of the earlier sources that the backlog is like. There may be several, as when a tracker was first
// exported in parts. If the backlog's own source is new, the likest of them takes its place.
func (in *importRun) loadSources() error {
	in.source = &importSource{Digest: digest(in.backlog.Source)}
	if err := in.loadRecords(in.source); err != nil {
		return err
	}
	in.known = in.source.records
	if !in.backlog.SourceIsDefault {
		return nil
	}
	in.warnIfUnlike()
	if in.countUnknown() == 0 {
		return nil
	}
	sources, err := in.likeSources()
	if len(in.known) == 0 && len(sources) > 0 {
		in.source = sources[0]
	}
	for _, source := range sources {
		in.addRecordsOf(source)
	}
	return err
}

// warnIfUnlike tells of a file that seems to have replaced another at its path, as downloads do.
func (in *importRun) warnIfUnlike() {
	const fewest = 3
	if shared := in.compare(in.source); shared.ids >= fewest && shared.alike == 0 {
		in.warnOfBacklog("all %d items that this path had before now have other titles. If it is another backlog, undo this and give --source NAME", shared.ids)
	}
}

// countUnknown counts the items that have no record.
func (in *importRun) countUnknown() (n int) {
	for _, a := range in.items {
		if _, record := a.recordIn(in.known); record == nil {
			n++
		}
	}
	return n
}

// recordIn returns the record that is under the item's key or a former one, if any, and that key.
func (a *importItem) recordIn(records map[string]*importRecord) (key string, _ *importRecord) {
	if record := records[a.keyDigest]; record != nil {
		return a.Key, record
	}
	for _, key := range a.FormerKeys {
		if record := records[digest(key)]; record != nil {
			return key, record
		}
	}
	return "", nil
}

// likeSources returns the project's other sources that the backlog is like, the likest first.
func (in *importRun) likeSources() (alike []*importSource, err error) {
	sources, err := sqldb.All[*importSource](in.Conn, `SELECT i.source AS digest, COALESCE(s.name, '') AS name, COALESCE(s.format, '') AS format
		FROM (SELECT DISTINCT source FROM imports WHERE project = ? AND enterprise = ?) i
		LEFT JOIN import_sources s ON s.project = ? AND s.source = i.source ORDER BY i.source`, in.by.Scope.Project, in.enterprise, in.by.Scope.Project)
	if err != nil {
		return nil, err
	}
	for _, source := range sources {
		if source.Digest == in.source.Digest || source.Format != "" && source.Format != in.backlog.Format {
			continue
		}
		if err := in.loadRecords(source); err != nil {
			return nil, err
		}
		source.likeness = in.likeness(source)
		if source.likeness == 0 {
			source.records = nil
			continue
		}
		alike = append(alike, source)
	}
	slices.SortStableFunc(alike, func(a, b *importSource) int { return b.likeness - a.likeness })
	return alike, nil
}

// addRecordsOf takes a source's records of the keys that have none yet, and says so if the backlog has any of those.
func (in *importRun) addRecordsOf(source *importSource) {
	unknown := in.countUnknown()
	for key, record := range source.records {
		in.known[key] = cmp.Or(in.known[key], record)
	}
	source.records = nil
	shared := unknown - in.countUnknown()
	if shared == 0 {
		return
	}
	name := "an earlier import of another path"
	if source.Name != "" {
		name = "the earlier source " + source.Name
	}
	in.warnOfBacklog("%d of its %d items are recognised as those of %s, and update them. To keep the two apart, give --source NAME", shared, len(in.items), name)
}

// overlap counts the backlog's items that a source has: those under the same id, and those under the same key and title.
type overlap struct{ ids, alike int }

func (in *importRun) compare(source *importSource) (shared overlap) {
	for _, a := range in.items {
		key, record := a.recordIn(source.records)
		if record == nil {
			continue
		}
		byTitle := strings.HasPrefix(key, model.TitleKeyPrefix)
		if !byTitle {
			shared.ids++
		}
		if byTitle || record.snapshot.Title == fingerprint(a.Title) {
			shared.alike++
		}
	}
	return shared
}

// likeness counts the items that a source has under the same key and title. It is 0 if they are too few for the two to be
// one: unrelated sheets share the numbers of their rows, and a title or two.
func (in *importRun) likeness(source *importSource) int {
	shared := in.compare(source)
	var isSame bool
	switch smaller := min(len(in.items), len(source.records)); {
	case shared.ids == 0 || shared.alike > shared.ids: // Titles alone say less, since many lists have "Write tests".
		isSame = shared.alike >= 3 && 3*shared.alike > 2*smaller || shared.alike == smaller && (smaller > 1 || len(in.items) == len(source.records))
	case in.backlog.Format == model.SheetFormat:
		isSame = 2*shared.alike > shared.ids
	default:
		isSame = 2*shared.alike >= shared.ids
	}
	if !isSame {
		return 0
	}
	return shared.alike
}

// storeSource keeps the name and format of the backlog's source, unless it was taken for another.
func (in *importRun) storeSource() error {
	if in.source.Digest != digest(in.backlog.Source) {
		return nil
	}
	return in.Exec(`INSERT INTO import_sources (project, source, enterprise, name, format) VALUES (?, ?, ?, ?, ?)
		ON CONFLICT (project, source) DO UPDATE SET format = excluded.format`,
		in.by.Scope.Project, in.source.Digest, in.enterprise, model.Cut(model.Tidy(in.backlog.Source), model.MaxLine), in.backlog.Format)
}

func (t *txn) verifyImportSources([]*row) error {
	strays, err := sqldb.All[string](t.Conn, `SELECT s.name FROM import_sources s JOIN entities p ON p.slug = s.project
		WHERE s.enterprise = ? AND (p.enterprise <> s.enterprise OR p.kind <> 'project')`, t.enterprise)
	if err == nil && len(strays) > 0 {
		err = fmt.Errorf("the import source %q is of no project of this enterprise", strays[0])
	}
	return err
}
