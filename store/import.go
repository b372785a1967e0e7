package store

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"project-mcp/internal/model"
)

// importRun is one import under way.
type importRun struct {
	*txn
	backlog *model.Backlog
	// source gets the items that are new. known holds the record of each item that is not, by the digest of its key.
	source *importSource
	known  map[string]*importRecord
	// items are the backlog's work items and requirements.
	items []*importItem
	// assignees and milestones hold the slug for each name that has been looked up.
	assignees, milestones map[string]string
	warnings              []model.RowWarning
	out                   model.Imported
}

// importItem is an item of the backlog with the entity that it is.
type importItem struct {
	*model.BacklogItem
	kind model.Kind
	row  *row
	// source keeps its record. It is nil for a row of our own export, which needs none.
	source *importSource
	// keyDigest is the digest of its key, and encoded the snapshot to store, if it has changed.
	keyDigest, encoded string
	// previous is the snapshot of the last import, which is empty for a new item; current is that of this one.
	previous, current *sourceSnapshot
}

// emptySnapshot is the previous snapshot of a new item.
var emptySnapshot sourceSnapshot

// Import stores a backlog in the scope's project, as one change. Of an item that its source has given before, only
// what has changed there since is changed here. It empties the backlog as it goes, to hold one copy of a large one.
func (s *Store) Import(ctx context.Context, by model.Caller, backlog *model.Backlog, dryRun bool) (model.Imported, error) {
	if err := by.NeedProject("import"); err != nil {
		return model.Imported{}, err
	}
	by.Scope.Item = ""
	by.Retry = model.Retry{}
	var in *importRun
	return write(ctx, s, by,
		func(t *txn) error {
			t.silent = true
			t.importing = true
			in = &importRun{txn: t, backlog: backlog, assignees: map[string]string{}, milestones: map[string]string{}, warnings: slices.Clone(backlog.RowWarnings)}
			in.out = model.Imported{Format: backlog.Format, Skipped: backlog.Skipped, Columns: backlog.Columns, Warnings: append([]string{}, backlog.Warnings...), DryRun: dryRun}
			return in.merge()
		},
		func(t *txn) (model.Imported, error) {
			in.count()
			in.listWarnings()
			if dryRun {
				return in.out, errRollBack
			}
			in.out.Outcome = t.changeOutcome()
			return in.out, in.storeRecords()
		})
}

func (in *importRun) warn(a *importItem, format string, args ...any) {
	in.warnings = append(in.warnings, a.RowWarning(format, args...))
}

// warnOfBacklog puts a warning that concerns no one item before the others.
func (in *importRun) warnOfBacklog(format string, args ...any) {
	in.out.Warnings = slices.Insert(in.out.Warnings, 0, fmt.Sprintf(format, args...))
}

// listWarnings adds the rows' warnings to those of the backlog.
func (in *importRun) listWarnings() {
	gathered := model.GatherWarnings(in.warnings)
	if len(in.warnings) > len(gathered) {
		in.out.AllWarnings = slices.Clone(in.out.Warnings)
		for _, w := range in.warnings {
			in.out.AllWarnings = append(in.out.AllWarnings, w.Text)
		}
	}
	in.out.Warnings = append(in.out.Warnings, gathered...)
}

func (in *importRun) merge() error {
	// The work comes first in the change, so that it is its subject.
	for _, item := range in.backlog.Items {
		in.items = append(in.items, &importItem{BacklogItem: item, kind: model.WorkItem, keyDigest: digest(item.Key)})
	}
	for _, item := range in.backlog.Requirements {
		in.items = append(in.items, &importItem{BacklogItem: item, kind: model.Requirement, keyDigest: digest(item.Key)})
	}
	if err := inOrder(in.PrepareBulkWrite, in.loadSources, in.matchRecords, in.matchExportedRows); err != nil {
		return err
	}
	reimport := len(in.known) > 0
	if err := in.createUnmatched(); err != nil {
		return err
	}
	for _, a := range in.items {
		a.current = snapshotOf(a.BacklogItem)
		for _, step := range []func(*importItem) error{in.mergeFields, in.mergeReferences, in.mergeLabels, in.mergeComments} {
			if err := step(a); err != nil {
				return err
			}
		}
		a.Text = ""
		a.Extras = ""
		a.Labels = nil
		a.Comments = nil
	}
	if err := in.mergeLinks(reimport); err != nil {
		return err
	}
	return in.encodeSnapshots()
}

// createUnmatched makes an entity for each item that has none, so that all have their slugs when links name them. It
// drops the items that were deleted here.
func (in *importRun) createUnmatched() (err error) {
	for _, a := range in.items {
		if a.row != nil {
			if a.row.Deleted {
				in.out.Skipped++
				in.warn(a, "it was deleted here as %s, and stays so", a.row.Slug)
			}
			continue
		}
		if a.row, err = in.newEntity(a.kind, ""); err != nil {
			return err
		}
		r := a.row
		r.Level = a.Level
		r.CreatedAt = min(cmp.Or(a.CreatedAt, a.FinishedAt, a.UpdatedAt, in.now), in.now)
		r.UpdatedAt = min(max(cmp.Or(a.UpdatedAt, a.FinishedAt), r.CreatedAt), in.now)
		if a.Status == model.InProgress {
			r.State = model.Implementation
		}
		a.source = in.source
		a.previous = &emptySnapshot
		in.known[a.keyDigest] = &importRecord{Entity: r.Slug}
	}
	in.items = slices.DeleteFunc(in.items, func(a *importItem) bool { return a.row.Deleted })
	return nil
}

// count sorts the items by what the applied change did to them.
func (in *importRun) count() {
	changed := make(map[*row]bool, len(in.touched))
	for _, r := range in.touched {
		changed[r] = true
	}
	var work model.ImportCounts
	for _, a := range in.items {
		counts := &work
		if a.kind == model.Requirement {
			in.out.Requirements = cmp.Or(in.out.Requirements, &model.ImportCounts{})
			counts = in.out.Requirements
		}
		switch {
		case !changed[a.row]:
			counts.Unchanged++
		case a.row.before == nil:
			counts.Created++
		default:
			counts.Updated++
		}
	}
	in.out.Created = work.Created
	in.out.Updated = work.Updated
	in.out.Unchanged = work.Unchanged
}
