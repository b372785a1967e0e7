package importer

import (
	"cmp"
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// impliedPhases are those that an item gets from its status. A cell with that phase is redundant.
var impliedPhases = map[string]string{model.InProgress: model.Implementation, model.Done: model.Complete}

// readSheetRow reads one row of a spreadsheet, of which only the title is needed.
func (it *item) readSheetRow() {
	it.readIdentity()
	it.addAlias(model.Fold(it.SourceID))
	it.addAlias(model.Fold(it.Title))
	if model.IsWorkSlug(it.SourceID) {
		it.ExportedText = it.Text
	}
	it.readSheetStatus()
	if it.peek("phase") == cmp.Or(impliedPhases[it.Status], model.Planning) {
		it.take("phase")
	}
	it.readColumns(splitLists(it.cells(roleLabels)))
	if isFinished(it.Status) {
		it.readTimestamp(it.cell(roleFinished), &it.FinishedAt)
	}
	for _, cell := range it.cells(roleComments) {
		it.readCommentCell(cell)
	}
}

// readIdentity reads the id, the title and the description of a row of any table.
func (it *item) readIdentity() {
	it.setID(it.cell(roleID).shortText())
	title := it.cell(roleTitle)
	it.Title = title.shortText()
	it.Text = it.cell(roleDescription).fullText()
	outline := it.table.outline
	if depth := slices.Index(outlineKeys, title.key); depth >= 0 && outline != nil {
		clear(outline[depth:])
		for _, key := range outline {
			it.Parent = cmp.Or(key, it.Parent)
		}
		outline[depth] = it.key()
	}
}

func (it *item) readSheetStatus() {
	word := it.peekCell(roleStatus)
	implied := checkboxStatuses[wordKey(it.peekCell(roleDone))]
	hasFinishDate := parseDate(it.peekCell(roleFinished)).isDate()
	switch {
	case implied != "" && !slices.Equal(it.table.layout[roleDone], it.table.layout[roleStatus]):
		it.cell(roleDone)
	case word == "" && hasFinishDate:
		implied = model.Done
	case word == "": // A board's list may be named for a status or for anything else.
		implied = it.statusOf(it.consultCell(roleStatusCategory))
	case it.statusOf(word) == "" && hasFinishDate:
		implied = model.Done
		it.warnOfStatus(word, "done, since it has a finish date")
	case it.statusOf(word) == "":
		implied = checkboxStatuses[wordKey(word)]
	}
	it.readStatus(it.cell(roleStatus), implied)
	it.readResolution(word, it.consultCell(roleResolution))
}

// readColumns reads the columns that mean the same in every table.
func (it *item) readColumns(labels []string) {
	it.readPriority(it.cell(rolePriority), 1)
	it.readType(it.cell(roleType))
	if level, err := model.Levels.Parse("level", it.peekCell(roleLevel)); err == nil {
		it.Level = level
		it.cell(roleLevel)
	}
	it.addLabels(labels...)
	if archived := it.consultCell(roleArchived); checkboxStatuses[wordKey(archived)] == model.Done || parseDate(archived).isDate() {
		it.markArchived()
	}
	assignee := it.cell(roleAssignee)
	if assignee.key == "assignees" || it.table.listsAssignees || quotedList.MatchString(assignee.text) {
		it.setAssignee(splitLists(record{assignee})...)
	} else {
		it.setAssignee(assignee.shortTexts()...)
	}
	if email := it.peekCell(roleAssigneeEmail); isEmail(email) {
		it.AssigneeEmail = it.cell(roleAssigneeEmail).shortText()
	}
	it.Milestone.Title = it.cell(roleMilestone).shortText()
	it.readEffort(it.cell(roleEffort), it.table.effortPerHour)
	it.readTimestamp(it.cell(roleCreated), &it.CreatedAt)
	it.readTimestamp(it.cell(roleUpdated), &it.UpdatedAt)
	due := it.cell(roleDue)
	if from, to, isRange := strings.Cut(due.text, "→"); isRange { // As Notion writes one.
		due.text = from
		it.readDay(due, &it.StartDate)
		due.text = to
	}
	it.readDay(due, &it.DueDate)
	it.readDay(it.cell(roleStart), &it.StartDate)
	it.readDay(it.cell(roleDefer), &it.DeferUntil)
	if parents := withoutPageLinks(it.cells(roleParent)); len(parents) > 0 && !isNullWord(parents[0].shortText()) {
		it.Parent = parents[0].shortText()
	}
	it.DependsOn = splitLinks(it.cells(roleDependsOn))
	it.blocks = splitLinks(it.cells(roleBlocks))
}

// readCommentCell reads one comment, or a JSON list of them.
func (it *item) readCommentCell(cell field) {
	text := cell.shortText()
	if text != "[]" && !strings.HasPrefix(text, "[{") || !json.Valid([]byte(text)) {
		it.addComment("", field{}, cell.text)
		return
	}
	for _, entry := range parseValue(text).list() {
		c := entry.members()
		it.addComment(c.peek("by", "author", "user"), c.take("date", "createdat", "created"), cmp.Or(c.take("text", "body").fullText(), entry.fullText()))
	}
}

var (
	// quotedList matches a list as JSON or Python writes it, and quotedEntry each of its entries.
	quotedList  = regexp.MustCompile(`^\s*\[\s*(?:(?:"[^"]*"|'[^']*')\s*,?\s*)*\]\s*$`)
	quotedEntry = regexp.MustCompile(`"[^"]*"|'[^']*'`)
	// pageLink matches the address that Notion writes after the title of a related page.
	pageLink = regexp.MustCompile(` \((?:https://\S*notion\.\S+?|\S+\.(?:md|html|csv))\)(?:, |$)`)
)

// splitLists returns the values of cells that each hold a list.
func splitLists(cells record) (values []string) {
	for _, cell := range cells {
		if !quotedList.MatchString(cell.text) {
			values = append(values, model.SplitCell(cell.text)...)
			continue
		}
		for _, entry := range quotedEntry.FindAllString(cell.text, -1) {
			values = append(values, entry[1:len(entry)-1])
		}
	}
	return values
}

// splitLinks returns the ids or titles that cells list.
func splitLinks(cells record) (names []string) {
	for _, cell := range cells {
		if pageLink.MatchString(cell.text) { // The titles may have commas.
			names = append(names, pageLink.Split(cell.text, -1)...)
		} else {
			names = append(names, splitLists(record{cell})...)
		}
	}
	return slices.DeleteFunc(names, isNullWord)
}

func withoutPageLinks(cells record) record {
	for i := range cells {
		cells[i].text = pageLink.Split(cells[i].text, 2)[0]
	}
	return cells
}
