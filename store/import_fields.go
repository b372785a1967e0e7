package store

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"project-mcp/internal/model"
)

// importedFields are the plain fields that a source sets, each with its place in a snapshot.
var importedFields = []struct {
	name string
	in   func(*sourceSnapshot) *string
}{
	{"title", func(s *sourceSnapshot) *string { return &s.Title }},
	{"sourceId", func(s *sourceSnapshot) *string { return &s.SourceID }},
	{"acceptanceCriteria", func(s *sourceSnapshot) *string { return &s.Criteria }},
	{"status", func(s *sourceSnapshot) *string { return &s.Status }},
	{"priority", func(s *sourceSnapshot) *string { return &s.Priority }},
	{"startDate", func(s *sourceSnapshot) *string { return &s.StartDate }},
	{"dueDate", func(s *sourceSnapshot) *string { return &s.DueDate }},
	{"deferUntil", func(s *sourceSnapshot) *string { return &s.DeferUntil }},
	{"effortHours", func(s *sourceSnapshot) *string { return &s.Effort }},
}

// plainValues returns the item's values of the importedFields.
func plainValues(item *model.BacklogItem) model.Values {
	return model.Values{
		Title: item.Title, SourceID: item.SourceID, AcceptanceCriteria: item.AcceptanceCriteria, Status: item.Status, Priority: item.Priority,
		StartDate: item.StartDate, DueDate: item.DueDate, DeferUntil: item.DeferUntil, EffortHours: item.EffortHours,
	}
}

// snapshotOf returns an item's snapshot, but for its links and comments.
func snapshotOf(item *model.BacklogItem) *sourceSnapshot {
	s := &sourceSnapshot{
		Group: fingerprint(item.Group), Text: fingerprint(item.Text), Extras: fingerprint(item.Extras),
		Assignee: fingerprint(item.Assignee), Milestone: fingerprint(item.Milestone.Title),
	}
	values := plainValues(item)
	for _, imported := range importedFields {
		*imported.in(s) = fingerprint(model.WorkItem.Family().Field(imported.name).Get(&values))
	}
	for _, label := range item.Labels {
		s.Labels = append(s.Labels, model.Fold(label))
	}
	slices.Sort(s.Labels)
	return s
}

// mergeFields sets the single values that the source has changed. Where both sides have, the source's wins, but for the
// status of an item in a plan.
func (in *importRun) mergeFields(a *importItem) error {
	r := a.row
	source := plainValues(a.BacklogItem)
	var given model.Values
	var replaced []string
	for _, imported := range importedFields {
		f := r.Kind.Family().Field(imported.name)
		was := *imported.in(a.previous)
		now := *imported.in(a.current)
		if f == nil || now == was {
			continue
		}
		if here := fingerprint(f.Get(&r.Values)); r.Num != 0 && here != was && here != now {
			if f.Name == "status" && a.Group != "" {
				in.warn(a, "it is %s in the file, and stays %s, as it was set here on %s", a.Status, r.Status, r.Slug)
				continue
			}
			replaced = append(replaced, f.Name)
		}
		in.touch(r)
		f.Erase(&r.Values)
		f.Copy(&given, &source)
	}
	if in.mergeDescription(a, &given) {
		replaced = append(replaced, "description")
	}
	if len(replaced) > 0 {
		in.warn(a, "%s of %s changed both here and in the source; the source wins, and history keeps what was here", strings.Join(replaced, ", "), r.Slug)
	}
	if r.touched {
		if err := in.assign(r, given); err != nil {
			return model.Errorf(model.CodeOf(err), "%s", a.Warning("%s", model.Public(err).Message)).Because(err)
		}
	}
	if r.Kind == model.WorkItem && r.Finished() {
		in.mergeFinishDate(a)
	}
	return nil
}

// mergeFinishDate gives finished work the source's date, or else the nearest thing to it, marked as assumed.
func (in *importRun) mergeFinishDate(a *importItem) {
	r := a.row
	if r.FinishedAt != 0 && (r.FinishAssumedFrom == "" || a.FinishedAt == 0) {
		return
	}
	in.touch(r)
	r.FinishedAt = min(cmp.Or(a.FinishedAt, a.UpdatedAt, a.CreatedAt, in.now), in.now)
	switch {
	case a.FinishedAt != 0:
		r.FinishAssumedFrom = ""
		return
	case a.UpdatedAt != 0:
		r.FinishAssumedFrom = "updatedAt"
	case a.CreatedAt != 0:
		r.FinishAssumedFrom = "createdAt"
	default:
		r.FinishAssumedFrom = "import"
	}
	in.warn(a, "it is finished without a date, so %s is assumed; charts leave it out", r.FinishedAt.Day())
}

// mergeReferences sets the assignee and the milestone, if the source has changed them.
func (in *importRun) mergeReferences(a *importItem) (err error) {
	r := a.row
	if a.current.Assignee != a.previous.Assignee {
		in.touch(r)
		if r.Assignee, err = in.assignee(a.Assignee, a.AssigneeEmail); err != nil {
			return err
		}
	}
	if a.current.Milestone != a.previous.Milestone {
		in.touch(r)
		r.MilestoneID, err = in.milestone(a.Milestone)
	}
	return err
}

// mergeDescription treats the text and the list of extras apart, so that a description that was edited here survives
// a change to some field that merely has no other home. It reports whether an edit made here is replaced.
func (in *importRun) mergeDescription(a *importItem, given *model.Values) (replaced bool) {
	if a.current.Text == a.previous.Text && a.current.Extras == a.previous.Extras {
		return false
	}
	r := a.row
	in.touch(r)
	before := r.Description
	after := ""
	if a.previous.Extras != "" {
		before, _, after = model.SplitExtras(r.Description)
	}
	r.Description = ""
	given.Description = model.Paragraphs(before, a.Extras, after)
	if a.current.Text == a.previous.Text && model.CheckText("description", given.Description, model.MaxText) == nil {
		return false
	}
	given.Description = a.Description()
	here := fingerprint(model.Paragraphs(before, after))
	return here != a.previous.Text && here != a.current.Text
}

// mergeLabels adds and removes the labels that the source has, and leaves the others.
func (in *importRun) mergeLabels(a *importItem) error {
	lost, gained := difference(a.previous.Labels, a.current.Labels)
	if len(lost)+len(gained) == 0 {
		return nil
	}
	r := a.row
	in.touch(r)
	keywords, err := in.get(r.Labels...)
	if err != nil {
		return err
	}
	slugs := slugsOf(slices.DeleteFunc(keywords, func(k *row) bool { return slices.Contains(lost, model.Fold(k.Label)) }))
	for _, label := range a.Labels {
		if !slices.Contains(gained, model.Fold(label)) {
			continue
		}
		if len(slugs) >= model.MaxLabels {
			in.warn(a, "the label %s is left out, since %s has the limit of %d", model.Quote(label), r.Slug, model.MaxLabels)
			continue
		}
		slug, err := in.keyword(label)
		if err != nil {
			return err
		}
		slugs = append(slugs, slug)
	}
	r.Labels = distinct(slugs)
	return nil
}

// mergeComments appends the comments that the source has not given before. Comments are never taken back.
func (in *importRun) mergeComments(a *importItem) error {
	a.current.Comments = slices.Clip(a.previous.Comments)
	if len(a.Comments) == 0 {
		return nil
	}
	given := map[string]int{}
	for _, key := range a.previous.Comments {
		given[key]++
	}
	written := a.row.CreatedAt
	if a.row.Num != 0 {
		written = in.now
	}
	for _, c := range a.Comments {
		// The author is left out, since one export may name whom another gives by an id.
		key := fingerprint(c.Text + "\n" + strconv.FormatInt(int64(c.CreatedAt), 10))
		written = cmp.Or(c.CreatedAt, written)
		given[key]--
		if given[key] >= 0 || strings.TrimSpace(c.Text) == "" {
			continue
		}
		a.current.Comments = append(a.current.Comments, key)
		if err := in.addComment(a.row, "A comment", &model.Comment{Text: c.Text, AuthorName: c.AuthorName, CreatedAt: written}); err != nil {
			return err
		}
	}
	return nil
}
