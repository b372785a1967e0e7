package store

import (
	"fmt"
	"slices"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// importSource is a source that the project has had. Its name and format are empty if import_sources lacks it.
type importSource struct{ Source, Name, Format string }

// chooseSource loads the records of the backlog's source. If there are none and nobody chose its name, it takes those of
// the earlier source that the backlog is most like, if any.
func (in *importRun) chooseSource() (err error) {
	in.sourceRecords, err = in.loadRecords(digest(in.backlog.Source))
	if err != nil || len(in.known) > 0 || !in.backlog.SourceIsDefault {
		return err
	}
	sources, err := sqldb.All[importSource](in.Conn, `SELECT i.source, COALESCE(s.name, '') AS name, COALESCE(s.format, '') AS format
		FROM (SELECT DISTINCT source FROM imports WHERE project = ? AND enterprise = ?) i
		LEFT JOIN import_sources s ON s.project = ? AND s.source = i.source ORDER BY i.source`, in.by.Scope.Project, in.enterprise, in.by.Scope.Project)
	if err != nil {
		return err
	}
	var best importSource
	most := 0
	for _, source := range sources {
		if source.Format != "" && source.Format != in.backlog.Format {
			continue
		}
		records, err := in.loadRecords(source.Source)
		if err != nil {
			return err
		}
		if n := in.likeness(records); n > most {
			best = source
			most = n
			in.sourceRecords = records
		}
	}
	if most > 0 {
		name := "an earlier import of another path"
		if best.Name != "" {
			name = "the earlier source " + model.Tidy(best.Name)
		}
		in.warnings = slices.Insert(in.warnings, 0, model.Warning{Kind: "source", Text: fmt.Sprintf(
			"this was recognised as %s, with which it shares %d of its %d items, and updates those. To keep them apart, give --source NAME", name, most, len(in.items))})
	}
	return nil
}

// likeness counts the items that a source has under the same key and title. It is 0 if they are too few for the two to be
// one: unrelated sheets share the numbers of their rows, and a title or two.
func (in *importRun) likeness(records sourceRecords) int {
	sharedIDs := 0
	alike := 0
	for _, a := range in.items {
		for _, key := range append([]string{a.Key}, a.FormerKeys...) {
			m := records.known[digest(key)]
			if m == nil {
				continue
			}
			byTitle := strings.HasPrefix(key, model.TitleKeyPrefix)
			if !byTitle {
				sharedIDs++
			}
			if byTitle || m.snapshot.Title == fingerprint(a.Title) {
				alike++
			}
			break
		}
	}
	compared := sharedIDs
	if sharedIDs == 0 || alike > sharedIDs {
		compared = min(len(in.items), len(records.known))
	}
	hasTrackersIDs := sharedIDs > 0 && in.backlog.Format != model.SheetFormat
	if 2*alike > compared || 2*alike == compared && hasTrackersIDs {
		return alike
	}
	return 0
}

// storeSource keeps the name and format of the backlog's source, unless it was taken for another.
func (in *importRun) storeSource() error {
	if in.source != digest(in.backlog.Source) {
		return nil
	}
	return in.Exec(`INSERT INTO import_sources (project, source, enterprise, name, format) VALUES (?, ?, ?, ?, ?)
		ON CONFLICT (project, source) DO UPDATE SET format = excluded.format`,
		in.by.Scope.Project, in.source, in.enterprise, model.Cut(model.Tidy(in.backlog.Source), model.MaxLine), in.backlog.Format)
}

func (t *txn) verifyImportSources([]*row) error {
	strays, err := sqldb.All[string](t.Conn, `SELECT s.name FROM import_sources s JOIN entities p ON p.slug = s.project
		WHERE s.enterprise = ? AND (p.enterprise <> s.enterprise OR p.kind <> 'project')`, t.enterprise)
	if err == nil && len(strays) > 0 {
		err = fmt.Errorf("the import source %q is of no project of this enterprise", strays[0])
	}
	return err
}
