package importer

import (
	"cmp"
	"encoding/json"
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
	it.addAlias(looseName(it.Title))
	if model.IsWorkSlug(it.SourceID) {
		it.ExportedText = it.Text
	}
	it.readSheetStatus()
	if it.peek("phase") == cmp.Or(impliedPhases[it.Status], model.Planning) {
		it.take("phase")
	}
	it.readColumns(splitLists(it.takeCells(roleLabels)))
	if isFinished(it.Status) {
		it.readTimestamp(it.takeCell(roleFinished), &it.FinishedAt)
	}
	for _, cell := range it.takeCells(roleComments) {
		it.readCommentCell(cell)
	}
}

// readSheetStatus weighs the columns that may show a status: the status itself, a tick, a finish date and a board's list.
func (it *item) readSheetStatus() {
	word := it.peekCell(roleStatus)
	known := it.statusOf(word)
	tick := it.peekCell(roleDone)
	hasFinishDate := parseDate(it.peekCell(roleFinished)).isDate()
	column := roleStatus
	implied := ""
	switch {
	case parseTick(tick) != "" && !slices.Equal(it.table.layout[roleDone], it.table.layout[roleStatus]):
		implied = parseTick(it.takeCell(roleDone).text)
	case hasFinishDate && (word == "" || it.table.finishDateDecides):
		implied = model.Done
	case word == "" && !isNullWord(tick):
		column = roleDone
	case word == "": // A board's list may be named for a status or for anything else.
		implied = it.statusOf(it.copyCell(roleStatusCategory))
	case known == "" && hasFinishDate:
		implied = model.Done
		it.warnOfStatus(word, "since it has a finish date")
	case known == "":
		implied = parseTick(word)
	}
	it.readStatus(it.takeCell(column), implied)
	it.readResolution(word, it.copyCell(roleResolution))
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
