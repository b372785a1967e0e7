package importer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"project-mcp/internal/model"
)

func isTrelloBoard(r record) bool { return r.has("cards") && r.has("lists") }

// trelloBoard has what a board's cards refer to, by id or by the id of their card.
type trelloBoard struct {
	lists, members       map[string]record
	checklists, comments map[string][]record
}

// readTrelloBoard reads the JSON export of a board.
func (b *builder) readTrelloBoard(_ string, r record) error {
	if !isTrelloBoard(r) {
		return errors.New("this is no Trello board: it lacks cards or lists")
	}
	board := trelloBoard{byID(r.take("lists")), byID(r.take("members")), map[string][]record{}, map[string][]record{}}
	for _, entry := range r.take("checklists").list() {
		checklist := entry.members()
		card := checklist.peek("idcard")
		board.checklists[card] = append(board.checklists[card], checklist)
	}
	for _, entry := range slices.Backward(r.take("actions").list()) { // The newest comes first.
		if action := entry.members(); action.peek("type") == "commentCard" {
			card := action.find("data").members().find("card").members().peek("id")
			board.comments[card] = append(board.comments[card], action)
		}
	}
	missing := 0
	for i, card := range r.take("cards").list() {
		place := fmt.Sprintf("card %d", i+1)
		c := card.members()
		if c.peek("istemplate") == "true" {
			b.skip(place, "it is a template, and is skipped")
			continue
		}
		missing += b.readTrelloCard(place, c, board)
	}
	if missing > 0 {
		b.warnOfFile("the cards have %d comments that are not in the file, since Trello exports only a board's latest actions", missing)
	}
	return nil
}

func byID(list field) map[string]record {
	records := map[string]record{}
	for _, entry := range list.list() {
		r := entry.members()
		records[r.peek("id")] = r
	}
	return records
}

// readTrelloCard leaves out the dozens of members that only say how Trello shows a card.
func (b *builder) readTrelloCard(place string, r record, board trelloBoard) (missingComments int) {
	it := b.newItem(place, nil)
	it.Key = r.peek("id")
	it.SourceID = cmp.Or(r.peek("idshort"), it.Key)
	it.Title = r.peek("name")
	it.Text = r.find("desc").fullText()
	list := board.lists[r.peek("idlist")]
	implied := ""
	if r.peek("duecomplete") == "true" {
		implied = model.Done
	}
	it.readStatus(field{name: "List", text: list.peek("name")}, implied)
	if r.peek("closed") == "true" || list.peek("closed") == "true" {
		it.markArchived()
	}
	for _, label := range r.find("labels").list() {
		it.addLabels(label.members().peek("name", "color"))
	}
	var names []string
	for _, id := range r.find("idmembers").shortTexts() {
		names = append(names, board.members[id].peek("fullname", "username"))
	}
	it.setAssignee(names...)
	if seconds, err := strconv.ParseInt(it.Key[:min(len(it.Key), 8)], 16, 64); err == nil && len(it.Key) == 24 && seconds > 0 {
		it.CreatedAt = model.TimeOf(time.Unix(seconds, 0)) // An id begins with the time at which it was made.
	}
	it.readTimestamp(*r.find("datelastactivity"), &it.UpdatedAt)
	it.readTimestamp(*r.find("datecompleted", "dateclosed"), &it.FinishedAt)
	it.readDay(*r.find("start"), &it.StartDate)
	it.readDay(*r.find("due"), &it.DueDate)
	for _, checklist := range board.checklists[it.Key] {
		it.addSection(cmp.Or(checklist.peek("name"), "Checklist"), field{text: trelloChecklist(checklist)})
	}
	for _, action := range board.comments[it.Key] {
		it.addComment(action.find("membercreator").members().peek("fullname", "username"), *action.find("date"), action.find("data").members().peek("text"))
	}
	it.addExtra("URL", r.peek("shorturl", "url"))
	for _, attachment := range r.find("attachments").list() {
		it.addExtra("Attachment", attachment.members().peek("url"))
	}
	missingComments = max(atoiOrZero(r.find("badges").members().peek("comments"))-len(it.Comments), 0)
	it.addToBacklog()
	return missingComments
}

func trelloChecklist(checklist record) string {
	var text strings.Builder
	for _, entry := range checklist.find("checkitems").list() {
		mark := " "
		if entry.members().peek("state") == "complete" {
			mark = "x"
		}
		fmt.Fprintf(&text, "- [%s] %s\n", mark, entry.shortText())
	}
	return text.String()
}
