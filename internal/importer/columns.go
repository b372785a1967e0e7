package importer

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// prepareTable decides the role of each column.
func (b *builder) prepareTable(t *table) error {
	b.table = t
	t.dialect = detectDialect(t.header, b.Format)
	b.Format = t.format
	t.uses = make([]role, len(t.header))
	t.filled = make([]bool, len(t.header))
	t.layout = t.layout.within(t.header)
	// Only the likeliest column holds titles: another, such as Name, is something else in this table.
	t.layout[roleTitle] = t.layout[roleTitle][:min(len(t.layout[roleTitle]), 1)]
	if t.header.has(outlineKeys[0]) && !t.header.has("title") {
		t.layout[roleTitle] = slices.Clone(outlineKeys)
	}
	if t.format == Jira {
		t.findJiraColumns()
	}
	if err := t.applyColumnChoices(b.columnChoices); err != nil {
		return err
	}
	if len(t.layout[roleTitle]) == 0 {
		return errors.New(`no column holds the titles that the format ` + b.Format + ` needs; name one with --column "title=HEADER"`)
	}
	if len(t.layout[roleID]) == 0 && t.urlsIdentifyRows() {
		t.layout[roleID] = []string{urlKey}
		t.idIsURL = true
		if b.Format == CSV && b.opts.Format == "" { // It is a project's view, whose ids are a tracker's and not a sheet's own.
			b.Format = GitHubProject
		}
	}
	if !b.isRoleChosen(roleStatus) {
		b.findStatusColumn()
	}
	if !b.isRoleChosen(roleTitle) {
		b.warnIfTitlesAreIDs()
	}
	t.formerKeys = newFormerKeys(t)
	return nil
}

func (t *table) noteUse(f field, role role) {
	if !f.isBlank() && t.uses[f.offset] == "" {
		t.uses[f.offset] = role
	}
}

// reportColumns records what each column was read as, or for an empty one what it would have been.
func (b *builder) reportColumns() {
	t := b.table
	for i, f := range t.header {
		use := t.uses[i]
		if !t.filled[i] {
			use = t.layout.roleOf(f.key)
		}
		heading := cmp.Or(model.Tidy(strings.TrimSpace(t.headings[i])), f.name)
		column := model.ImportedColumn{Column: heading, Field: cmp.Or(string(use), model.KeptAsText)}
		if (t.filled[i] || strings.TrimSpace(t.headings[i]) != "") && !b.reportedColumns[column] {
			b.reportedColumns[column] = true
			b.Columns = append(b.Columns, column)
		}
	}
	if t.format == Jira {
		b.warnOfUnreadJiraLinks()
	}
	hasStatus := slices.ContainsFunc([]role{roleStatus, roleDone, roleFinished, roleStatusCategory, roleResolution}, func(r role) bool { return slices.Contains(t.uses, r) })
	if !hasStatus && len(t.layout[roleStatus]) == 0 && slices.Contains(t.filled, true) {
		b.warnOfFile(`no column holds a status, so the items are todo; if one does, name it with --column "status=HEADER"`)
	}
}
