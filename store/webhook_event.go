package store

import (
	"context"
	"fmt"
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// editsPerRead bounds the edits of a large change that are held at once.
const editsPerRead = 500

// WebhookEvents returns the next changes that a webhook has not had all events of, oldest first. The first entry is the
// place that they follow, and has no events: it is the webhook's own, unless a restore has taken that change away.
func (s *Store) WebhookEvents(ctx context.Context, w model.Webhook) ([]model.ChangeEvents, error) {
	return read(ctx, s, model.Caller{Scope: w.Scope()}, func(v *view) ([]model.ChangeEvents, error) {
		from, err := sqldb.One[Bookmark](v.Conn, findBookmark, w.Enterprise, w.Seq, w.SeqAt)
		if err != nil {
			return nil, err
		}
		changes, err := sqldb.All[model.Change](v.Conn, `SELECT seq, at, worker, entities FROM changes WHERE enterprise = ? AND seq > ? ORDER BY seq LIMIT ?`,
			w.Enterprise, from.Seq, maxChangesPerRead)
		if err != nil {
			return nil, err
		}
		out := []model.ChangeEvents{{Seq: from.Seq, At: from.At}}
		for _, change := range changes {
			r := eventReader{view: v, webhook: w, change: change, found: map[string]*model.EventData{}}
			if err := inOrder(r.readEdits, r.readEffects); err != nil {
				return nil, err
			}
			out = append(out, model.ChangeEvents{Seq: change.Seq, At: change.At, Events: r.events()})
		}
		return out, nil
	})
}

// eventReader gathers the events of one change for one webhook.
type eventReader struct {
	*view
	webhook model.Webhook
	change  model.Change
	found   map[string]*model.EventData
}

// events returns at most one of each type, however large the change is.
func (r *eventReader) events() (events []model.Event) {
	for _, eventType := range model.EventTypes {
		data := r.found[eventType]
		if data == nil {
			continue
		}
		id := "msg_" + digest(fmt.Sprintf("%s %d %d %s", r.webhook.ID, r.change.Seq, r.change.At, eventType))
		events = append(events, model.Event{ID: id, Type: eventType, At: r.change.At, Data: *data})
	}
	if sent := slices.IndexFunc(events, func(e model.Event) bool { return e.ID == r.webhook.LastEvent }); sent >= 0 {
		return events[sent+1:]
	}
	return events
}

// add counts an entity in an event. describe is called only if the event has room to name it.
func (r *eventReader) add(eventType, slug string, describe func(*model.EventItem) error) error {
	if !slices.Contains(r.webhook.Events, eventType) {
		return nil
	}
	data := r.found[eventType]
	if data == nil {
		data = &model.EventData{Scope: r.by.Scope.Slug(), ChangeID: model.ChangeID(r.enterprise, r.change.Seq), Worker: r.change.Worker}
		r.found[eventType] = data
	}
	data.Count++
	if data.Count > model.MaxEventItems {
		return nil
	}
	mentions, err := r.mentions([]string{slug}, model.MentionChars)
	if err != nil {
		return err
	}
	data.Items = append(data.Items, model.EventItem{ID: slug, Title: mentions[slug].Title})
	return describe(&data.Items[len(data.Items)-1])
}

func withKind(kind string) func(*model.EventItem) error {
	return func(item *model.EventItem) error {
		item.Kind = kind
		return nil
	}
}

func (r *eventReader) readEdits() error {
	for n := int64(0); n < r.change.Entities; n += editsPerRead {
		w := where(`enterprise = ? AND seq = ? AND n >= ? AND n < ? AND kind IN ('work_item', 'requirement', 'milestone')`, r.enterprise, r.change.Seq, n, n+editsPerRead)
		if r.webhook.Project != "" {
			w.and(`(project = ? OR kind = 'milestone')`, r.webhook.Project)
		}
		stored, err := sqldb.All[storedEdit](r.Conn, selectEdits+w.whereSQL()+` ORDER BY n`, w.args...)
		if err != nil {
			return err
		}
		for _, one := range stored {
			edit, err := one.decode()
			if err != nil {
				return err
			}
			if err := r.readEdit(edit); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *eventReader) readEdit(edit model.Edit) error {
	// A restored entity gets all its values back, and that finishes nothing.
	restored := edit.Action == model.Restored
	switch {
	case edit.Kind == model.Milestone && !restored && valueAfter(edit, "state") == model.Complete:
		return r.addMilestone(edit.Slug, model.MilestoneComplete)
	case !restored && valueAfter(edit, "status") == model.Done:
		return r.add(model.EventFinished, edit.Slug, func(item *model.EventItem) error { return r.addNote(item, r.change.At) })
	case valueAfter(edit, "inboxKind") != "" || valueAfter(edit, "inboxAt") != "":
		return r.add(model.EventInbox, edit.Slug, r.describeInInbox)
	case valueAfter(edit, "proof") == model.ProofFailing:
		return r.add(model.EventInbox, edit.Slug, withKind(model.InboxFailing))
	}
	return nil
}

// valueAfter returns the value that an edit gave to a field, or "".
func valueAfter(edit model.Edit, field string) string {
	for _, f := range edit.Fields {
		if f.Field == field {
			return f.After
		}
	}
	return ""
}

// valueThen returns the value that a field had after the change.
func (r *eventReader) valueThen(slug, field string) (string, error) {
	stored, err := sqldb.One[storedEdit](r.Conn, selectEdits+r.Dialect.IndexHint("edits_by_entity")+`
		WHERE entity = ? AND seq <= ? AND fields LIKE ? ORDER BY seq DESC LIMIT 1`, slug, r.change.Seq, `%{"field":"`+field+`",%`)
	if err != nil || stored.Seq == 0 {
		return "", err
	}
	edit, err := stored.decode()
	return valueAfter(edit, field), err
}

// describeInInbox describes a work item as the inbox had it after the change. It may have been answered since.
func (r *eventReader) describeInInbox(item *model.EventItem) (err error) {
	if item.Kind, err = r.valueThen(item.ID, "inboxKind"); err != nil {
		return err
	}
	switch item.Kind {
	case model.InboxReview:
		item.Proposed = model.Done
	case model.InboxCancel:
		item.Kind = model.InboxReview
		item.Proposed = model.Cancelled
	}
	text, err := r.valueThen(item.ID, "inboxAt")
	if err != nil || text == "" {
		return err
	}
	since, err := model.ParseTime("inboxAt", text)
	if err != nil {
		return err
	}
	return r.addNote(item, since)
}

// addNote gives an item the last closing note that it got from since up to the change.
func (r *eventReader) addNote(item *model.EventItem, since model.Time) error {
	note, err := sqldb.One[model.Comment](r.Conn, `SELECT body, options FROM comments WHERE entity = ?
		AND (seq <= ? AND created_at >= ? AND NOT withdrawn AND (closing OR outcome <> '')) IS TRUE ORDER BY n DESC LIMIT 1`, item.ID, r.change.Seq, since)
	item.Text = model.Cut(note.Text, commentChars)
	item.Options = note.Options.Items()
	return err
}

func (r *eventReader) readEffects() error {
	effects, err := sqldb.All[struct{ Entity, Effect string }](r.Conn, `SELECT entity, effect FROM effects WHERE enterprise = ? AND seq = ? ORDER BY entity`, r.enterprise, r.change.Seq)
	if err != nil {
		return err
	}
	for _, e := range effects {
		switch {
		case e.Effect == model.MilestoneFinished:
			err = r.addMilestone(e.Entity, e.Effect)
		case r.webhook.Project == "" || r.webhook.Project == projectOf(e.Entity):
			err = r.add(model.EventInbox, e.Entity, withKind(e.Effect))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// addMilestone adds a milestone that is the scope's own, or that has work in it.
func (r *eventReader) addMilestone(slug, why string) error {
	milestone, err := r.getOne(slug)
	if err != nil {
		return err
	}
	if r.webhook.Project != "" && r.webhook.Project != milestone.ProjectID {
		work, err := sqldb.One[int64](r.Conn, `SELECT e.num FROM `+linksWithSources(r.Dialect)+` WHERE l.target = ? AND l.rel = ? AND (e.project = ?) IS TRUE LIMIT 1`,
			slug, model.WorkItem.Relation("milestoneId").Key(), r.webhook.Project)
		if err != nil || work == 0 {
			return err
		}
	}
	return r.add(model.EventMilestone, slug, withKind(why))
}
