package store

import (
	"encoding/json"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// sourceSnapshot is an item as its source had it, as far as is needed to tell what changes there later. Texts are kept
// as their fingerprints, and links as the slugs that they were made to.
type sourceSnapshot struct {
	Title        string   `json:"title,omitempty"`
	SourceID     string   `json:"sourceId,omitempty"`
	Group        string   `json:"group,omitempty"`
	Criteria     string   `json:"criteria,omitempty"`
	Text         string   `json:"text,omitempty"`
	Extras       string   `json:"extras,omitempty"`
	Status       string   `json:"status,omitempty"`
	Priority     string   `json:"priority,omitempty"`
	Assignee     string   `json:"assignee,omitempty"`
	Milestone    string   `json:"milestone,omitempty"`
	StartDate    string   `json:"startDate,omitempty"`
	DueDate      string   `json:"dueDate,omitempty"`
	DeferUntil   string   `json:"deferUntil,omitempty"`
	Effort       string   `json:"effort,omitempty"`
	Parent       string   `json:"parent,omitempty"`
	DependsOn    []string `json:"dependsOn,omitempty"`
	Requirements []string `json:"requirements,omitempty"`
	Labels       []string `json:"labels,omitempty"`
	Comments     []string `json:"comments,omitempty"`
}

// fingerprint stands for a text: it is the text itself if that is short, and otherwise a digest, which is longer.
func fingerprint(text string) string {
	const chars = 16
	if len(text) < chars {
		return text
	}
	return digest(text)[:chars]
}

// importRecord is a row of the table imports.
type importRecord struct {
	Run, Seq           int64
	Item, Entity, Said string
	snapshot           *sourceSnapshot
	source             *importSource
}

// loadRecords loads the last snapshot of each item of a source. It skips the imports that have been undone, so that the
// same file can be imported again after an undo.
func (in *importRun) loadRecords(source *importSource) error {
	records, err := sqldb.All[*importRecord](in.Conn, `SELECT run, seq, item, entity, said FROM imports
		WHERE project = ? AND source = ? AND enterprise = ? ORDER BY run`, in.by.Scope.Project, source.Digest, in.enterprise)
	if err != nil {
		return err
	}
	source.records = map[string]*importRecord{}
	undone := map[int64]bool{0: false}
	// last is nil for an entity whose first record, which is of the import that made it, is undone.
	last := map[string]*importRecord{}
	for _, record := range records {
		if _, asked := undone[record.Seq]; !asked {
			if _, undone[record.Seq], err = in.lastUndo(record.Seq); err != nil {
				return err
			}
		}
		source.run = record.Run
		earlier, seen := last[record.Entity]
		last[record.Entity] = earlier
		if undone[record.Seq] || seen && earlier == nil {
			continue
		}
		if seen && source.records[earlier.Item] == earlier { // Its key may have changed.
			delete(source.records, earlier.Item)
		}
		last[record.Entity] = record
		source.records[record.Item] = record
	}
	for _, record := range source.records {
		record.source = source
		if err := json.Unmarshal([]byte(record.Said), &record.snapshot); err != nil {
			return err
		}
	}
	return nil
}

// encodeSnapshots keeps of each item only what storeRecords needs, which frees memory for applying the change.
func (in *importRun) encodeSnapshots() error {
	for _, a := range in.items {
		encoded, err := model.Encode(a.current)
		if err != nil {
			return err
		}
		if a.source != nil && string(encoded) != in.known[a.keyDigest].Said {
			a.encoded = string(encoded)
		}
		a.BacklogItem = nil
		a.previous = nil
		a.current = nil
	}
	in.backlog.Items = nil
	in.backlog.Requirements = nil
	in.known = nil
	in.source.records = nil
	return nil
}

// storeRecords stores the snapshots that have changed.
func (in *importRun) storeRecords() error {
	var seq int64
	if in.outcome.ChangeID != "" {
		seq = in.ledger.Seq
	}
	rows := in.InsertInto("imports", "project, source, run, item, enterprise, seq, entity, said")
	for _, a := range in.items {
		if a.encoded != "" {
			rows.Add(in.by.Scope.Project, a.source.Digest, a.source.run+1, a.keyDigest, in.enterprise, seq, a.row.Slug, a.encoded)
		}
	}
	return inOrder(rows.Flush, in.storeSource)
}
