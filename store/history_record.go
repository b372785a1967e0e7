package store

import (
	"encoding/json"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// recordChange writes the change to history, field by field. History, undo and subscriptions all read this record.
func (t *txn) recordChange() error {
	worker, err := t.changeWorker()
	if err != nil {
		return err
	}
	t.ledger.Seq++
	t.ledger.Clock = t.now
	t.outcome.ChangeID = model.ChangeID(t.enterprise, t.ledger.Seq)
	t.topics = append(t.topics, t.enterprise)

	edits := t.InsertInto("edits", "enterprise, seq, n, entity, kind, project, action, at, prior_updated_at, prior_rank, fields")
	for n, r := range t.touched {
		fields, err := model.Encode(t.fieldEdits(r))
		if err != nil {
			return err
		}
		prior := r.before
		if prior == nil {
			prior = &record{}
		}
		project := r.ProjectID
		if project != prior.ProjectID && r.before != nil {
			project = "" // A standard that came from the enterprise, or went to it, concerns all.
		}
		edits.Add(t.enterprise, t.ledger.Seq, n, r.Slug, r.Kind, project, r.action(), t.now, prior.UpdatedAt, prior.Rank, string(fields))
	}
	if err := edits.Flush(); err != nil {
		return err
	}
	err = t.Exec(`INSERT INTO changes (`+actorColumns+`, worker, seq, project, undoes, entities) VALUES (`+sqldb.Placeholders(14)+`)`,
		append(actorValues(t.by, t.now), worker, t.ledger.Seq, t.touched[0].ProjectID, t.undoneID(), len(t.touched))...)
	if err != nil {
		return err
	}
	if err := t.recordUndos(); err != nil {
		return err
	}
	return t.Exec(`UPDATE ledgers SET seq = ?, position = ?, changed_at = ? WHERE enterprise = ?`, t.ledger.Seq, t.ledger.Position, t.ledger.Clock, t.enterprise)
}

// changeWorker returns the worker of the change. The first change of an enterprise, which makes it, has none.
func (t *txn) changeWorker() (string, error) {
	if t.ledger.Seq == 0 {
		return "", nil
	}
	name, err := t.ensureWorker()
	if err != nil {
		return "", err
	}
	return name, t.noteWorkerSeen()
}

func (t *txn) recordUndos() error {
	if t.undoing == nil {
		return nil
	}
	rows := t.InsertInto("undos", "enterprise, undone, seq")
	for _, undone := range t.undoing.seqs {
		rows.Add(t.enterprise, undone, t.ledger.Seq)
	}
	return rows.Flush()
}

// actorColumns say who did something, in changes and in denials.
const actorColumns = "enterprise, at, tool, agent, agent_name, person, person_name, key_suffix, correlation_id"

func actorValues(by model.Caller, at model.Time) []any {
	return []any{by.Scope.Enterprise, at, by.Tool, by.Agent.Slug, by.Agent.Name, by.Person.Slug, by.Person.Name, by.From.KeySuffix(), by.From.CorrelationID}
}

// fieldEdits returns how r differs from what it was. What is deleted has no values. Its labels' keywords must be
// loaded, as indexText leaves them.
func (t *txn) fieldEdits(r *row) []model.FieldEdit {
	was := r.before.values()
	is := r.values()
	edits := []model.FieldEdit{}
	for _, f := range r.Kind.Family().Fields {
		if !f.IsSet() {
			before := f.Get(was)
			after := f.Get(is)
			if before != after {
				edits = append(edits, model.FieldEdit{Field: f.Name, Before: before, After: after})
			}
			continue
		}
		lost, gained := difference(f.List(was), f.List(is))
		for _, slug := range lost {
			text, ref := t.memberText(f, slug)
			edits = append(edits, model.FieldEdit{Field: f.Name, Before: text, Ref: ref})
		}
		for _, slug := range gained {
			text, ref := t.memberText(f, slug)
			edits = append(edits, model.FieldEdit{Field: f.Name, After: text, Ref: ref})
		}
	}
	return append(edits, r.childEdits...)
}

func (t *txn) memberText(f *model.Field, slug string) (text, ref string) {
	if f.Type == model.Labels {
		return t.rows[slug].Label, slug
	}
	return slug, ""
}

// storedEdit is a row of the table edits.
type storedEdit struct {
	Seq                    int64
	Entity, Action, Fields string
}

const selectEdits = `SELECT seq, entity, action, fields FROM edits`

func editedSlugs(edits []storedEdit) []string {
	return mapped(edits, func(e storedEdit) string { return e.Entity })
}

func (e storedEdit) decode() (model.Edit, error) {
	edit := model.Edit{Slug: e.Entity, Kind: kindOf(e.Entity), Action: e.Action}
	err := json.Unmarshal([]byte(e.Fields), &edit.Fields)
	return edit, err
}

// inverseOf returns the edit that takes e back.
func inverseOf(e model.FieldEdit) model.FieldEdit {
	e.Before, e.After = e.After, e.Before
	return e
}
