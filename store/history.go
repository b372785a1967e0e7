package store

import (
	"context"
	"math"
	"slices"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// How much of a change a list shows.
const (
	shownEdits      = 20
	shownFields     = 40
	shownValueChars = 200
)

const (
	whoColumns    = `c.seq, c.at, c.tool, c.agent, c.agent_name, c.person, c.person_name, c.key_suffix, c.correlation_id`
	changeColumns = whoColumns + `, c.worker, c.project, c.undoes, c.entities`
)

// History lists the changes in the caller's scope, newest first.
func (s *Store) History(ctx context.Context, by model.Caller, filter model.HistoryFilter) (model.Page[model.Change], error) {
	return read(ctx, s, by, func(v *view) (model.Page[model.Change], error) { return v.history(filter) })
}

func (v *view) history(filter model.HistoryFilter) (model.Page[model.Change], error) {
	page := model.NewPage[model.Change]()
	list := "history"
	if filter.Denied {
		list = "denied"
	}
	after, err := filter.After(list)
	if err != nil {
		return page, err
	}
	if after.Number == 0 {
		after.Number = math.MaxInt64
	}
	w, err := v.historyClauses(filter)
	if err != nil {
		return page, err
	}
	w.and(`c.seq < ?`, after.Number)
	var changes []model.Change
	if filter.Denied {
		changes, err = v.denials(w, filter)
	} else {
		changes, err = v.changes(w, filter)
	}
	for _, change := range changes {
		after.Number = change.Seq
		page.Add(change, after)
	}
	page.Keep(filter.Size())
	return page, err
}

func (v *view) historyClauses(filter model.HistoryFilter) (*clauses, error) {
	w := &clauses{}
	w.and(`c.enterprise = ?`, v.enterprise)
	if filter.Actor != "" {
		slug := v.by.Agent.Slug
		if !strings.EqualFold(filter.Actor, "me") {
			actor, err := v.resolve(filter.Actor, refSpec{arg: "actor", kind: model.Resource, deleted: true})
			if err != nil {
				return nil, err
			}
			slug = actor.Slug
		}
		w.and(`(c.agent = ? OR c.person = ?)`, slug, slug)
	}
	if filter.CorrelationID != "" {
		w.and(`c.correlation_id = ? AND c.correlation_id <> ''`, model.Tidy(filter.CorrelationID))
	}
	if filter.Worker != "" {
		if filter.Denied {
			return nil, model.Errorf(model.Invalid, "worker cannot be combined with denied: only changes record their worker.")
		}
		worker, err := v.resolveWorker("worker", filter.Worker)
		if err != nil {
			return nil, err
		}
		w.and(`c.worker = ? AND c.worker <> ''`, worker)
	}
	if filter.Since == "" {
		return w, nil
	}
	since, err := v.parseSince(filter.Since)
	if err != nil {
		return nil, err
	}
	if filter.Denied {
		return w.with(`c.at >= ?`, since), nil
	}
	from, err := v.firstChangeSince(since)
	return w.with(`c.seq >= ?`, from), err
}

func (v *view) denials(w *clauses, filter model.HistoryFilter) ([]model.Change, error) {
	if err := v.by.Need(model.RoleAdmin, "read refused attempts"); err != nil {
		return nil, err
	}
	if filter.ID != "" {
		return nil, model.Errorf(model.Invalid, "id cannot be combined with denied: a refused attempt changed nothing.")
	}
	changes, err := sqldb.All[model.Change](v.Conn, `SELECT `+whoColumns+`, c.requested, c.target_enterprise FROM denials c`+
		w.whereSQL()+` ORDER BY c.seq DESC LIMIT ?`, append(w.args, filter.Size()+1)...)
	for i := range changes {
		changes[i].Denied = true
	}
	return changes, err
}

func (v *view) changes(w *clauses, filter model.HistoryFilter) ([]model.Change, error) {
	if _, _, isChange := model.ParseChangeID(filter.ID); isChange {
		change, err := v.change("id", filter.ID)
		if err != nil {
			return nil, err
		}
		changes := []model.Change{change}
		return changes, v.loadEdits(changes, "", model.MaxText)
	}
	var (
		changes []model.Change
		entity  string
		err     error
	)
	if filter.ID == "" {
		changes, err = v.scopeChanges(w, "DESC", filter.Size()+1, changesIndex(filter))
	} else {
		var r *row
		if r, err = v.resolve(filter.ID, refSpec{arg: "id", deleted: true}); err != nil {
			return nil, err
		}
		entity = r.Slug
		w = w.with(`x.entity = ?`, r.Slug)
		changes, err = sqldb.All[model.Change](v.Conn, `SELECT `+changeColumns+` FROM edits x`+v.Dialect.IndexHint("edits_by_entity")+
			v.Dialect.LookupJoin("changes", "c", "c.enterprise = x.enterprise AND c.seq = x.seq")+w.whereSQL()+` ORDER BY x.seq DESC LIMIT ?`, append(w.args, filter.Size()+1)...)
	}
	if err != nil {
		return nil, err
	}
	return changes, v.loadEdits(changes, entity, shownValueChars)
}

const (
	changesByProject = "changes_by_project"
	changesByWorker  = "changes_by_worker"
)

// changesIndex returns the index of changes that suits a filter.
func changesIndex(filter model.HistoryFilter) string {
	switch {
	case filter.CorrelationID != "":
		return "changes_by_correlation"
	case filter.Worker != "":
		return changesByWorker
	}
	return changesByProject
}

// scopeChanges returns the first changes of the scope's project and of the enterprise itself, in the given direction.
// index is the one that suits w.
func (v *view) scopeChanges(w *clauses, direction string, limit int, index string) ([]model.Change, error) {
	project := v.by.Scope.Project
	tail := ` ORDER BY c.seq ` + direction + ` LIMIT ?`
	if project == "" || index != changesByProject {
		from := `changes c`
		if index != changesByProject {
			from += v.Dialect.IndexHint(index)
		}
		if project != "" {
			w = w.with(`(c.project IN (?, '')) IS TRUE`, project)
		}
		return sqldb.All[model.Change](v.Conn, `SELECT `+changeColumns+` FROM `+from+w.whereSQL()+tail, append(w.args, limit)...)
	}
	own := w.with(`c.project = ?`, project)
	shared := w.with(`c.project = ?`, "")
	part := `SELECT * FROM (SELECT ` + changeColumns + ` FROM changes c` + v.Dialect.IndexHint(index) + own.whereSQL() + tail + `) c`
	return sqldb.All[model.Change](v.Conn, part+` UNION ALL `+part+` ORDER BY seq `+direction+` LIMIT ?`,
		slices.Concat(own.args, []any{limit}, shared.args, []any{limit, limit})...)
}

// change returns the change with the given id, without its edits.
func (v *view) change(arg, id string) (model.Change, error) {
	enterprise, seq, _ := model.ParseChangeID(strings.TrimSpace(id))
	missing := model.Errorf(model.NotFound, "%s: no change %s was found. history_list or project_brief shows them.", arg, model.Quote(id))
	if enterprise != "" && enterprise != v.enterprise {
		missing.Trespasses = []model.Trespass{{Ref: id, Enterprise: enterprise}}
		return model.Change{}, missing
	}
	change, err := v.changeNumbered(seq)
	change.ID = model.ChangeID(v.enterprise, seq)
	switch scope := v.by.Scope; {
	case err != nil:
		return change, err
	case change.Seq == 0:
		return change, missing
	case scope.Project != "" && change.Project != "" && change.Project != scope.Project:
		return change, outOfScope(change.ID, change.Project, scope)
	}
	return change, nil
}

// changeNumbered returns a change without its id and its edits. Its Seq is 0 if there is none.
func (v *view) changeNumbered(seq int64) (model.Change, error) {
	return sqldb.One[model.Change](v.Conn, `SELECT `+changeColumns+` FROM changes c WHERE c.enterprise = ? AND c.seq = ?`, v.enterprise, seq)
}

func seqsOf(changes []model.Change) []int64 {
	seqs := make([]int64, len(changes))
	for i := range changes {
		seqs[i] = changes[i].Seq
	}
	return seqs
}

// loadEdits gives changes their ids and their first edits, or only those of one entity.
func (v *view) loadEdits(changes []model.Change, entity string, valueChars int) error {
	if err := v.markUndone(changes); err != nil {
		return err
	}
	at := map[int64]*model.Change{}
	for i := range changes {
		change := &changes[i]
		change.ID = model.ChangeID(v.enterprise, change.Seq)
		at[change.Seq] = change
	}
	var w clauses
	switch {
	case entity != "":
		w.and(`seq IN (%s) AND entity = ? AND (enterprise = ?) IS TRUE`, entity, v.enterprise)
	case v.by.Scope.Project != "":
		w.and(`seq IN (%s) AND enterprise = ? AND n < ? AND project IN (?, '')`, v.enterprise, shownEdits, v.by.Scope.Project)
	default:
		w.and(`seq IN (%s) AND enterprise = ? AND n < ?`, v.enterprise, shownEdits)
	}
	stored, err := sqldb.AllIn[storedEdit](v.Conn, selectEdits+w.whereSQL()+` ORDER BY seq, n`, seqsOf(changes), w.args...)
	if err != nil {
		return err
	}
	mentions, err := v.mentions(editedSlugs(stored), model.MentionChars)
	if err != nil {
		return err
	}
	for _, e := range stored {
		edit, err := e.decode()
		if err != nil {
			return err
		}
		edit.Title = mentions[e.Entity].Title
		at[e.Seq].Edits = append(at[e.Seq].Edits, truncateEdit(edit, valueChars))
	}
	return nil
}

// truncateEdit leaves out of an edit what is secret, and what says nothing to a reader.
func truncateEdit(edit model.Edit, valueChars int) model.Edit {
	var fields []model.FieldEdit
	for _, e := range edit.Fields {
		f := edit.Kind.Family().Field(e.Field)
		if f != nil && (f.Secret || f.Type == model.Ordinal && edit.Action != model.Updated) {
			continue
		}
		e.Before = model.Cut(e.Before, valueChars)
		e.After = model.Cut(e.After, valueChars)
		fields = append(fields, e)
	}
	edit.Fields = fields
	if valueChars == shownValueChars {
		edit.Fields = first(fields, shownFields)
	}
	return edit
}
