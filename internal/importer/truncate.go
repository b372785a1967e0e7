package importer

import (
	"strings"
	"unicode/utf8"

	"project-mcp/internal/model"
)

// truncateToLimits brings the item within the store's limits. The overflow moves to the description or to comments,
// with a warning.
func (it *item) truncateToLimits() {
	it.truncateLine("title", &it.Title)
	it.truncateLine("id", &it.SourceID)
	it.truncateLine("assignee", &it.Assignee)
	it.truncateLine("milestone", &it.Milestone.Title)
	if utf8.RuneCountInString(it.Milestone.Description) > model.MaxText {
		it.warn("the milestone's description is over %d characters; all of it is in the item's", model.MaxText)
		it.addExtra("Milestone description", it.Milestone.Description)
	}
	it.Milestone.Description = model.Cut(it.sanitize(it.Milestone.Description), model.MaxText)
	it.truncateLabels()
	it.AcceptanceCriteria = it.sanitize(it.AcceptanceCriteria)
	if utf8.RuneCountInString(it.AcceptanceCriteria) > model.MaxText {
		it.warn("the acceptance criteria are over %d characters; all of them are in the description", model.MaxText)
		it.addSection("Acceptance criteria", field{text: it.AcceptanceCriteria})
		it.AcceptanceCriteria = model.Cut(it.AcceptanceCriteria, model.MaxText)
	}

	var comments []*model.Comment
	for _, c := range it.Comments {
		it.truncateLine("comment's author", &c.AuthorName)
		parts := splitText(it.sanitize(c.Text))
		c.Text = parts[0]
		if len(parts) > 1 {
			it.warn("a comment is over %d characters, and is split into %d", model.MaxText, len(parts))
		}
		comments = append(comments, c)
		comments = append(comments, continuationComments(c.AuthorName, parts[1:])...)
	}
	it.Text = it.sanitize(it.Text)
	if len(it.extras) > 0 {
		it.Extras = model.ExtrasHeading
		// A description from our own export may end with such a list already.
		if text, earlier, after := model.SplitExtras(it.Text); earlier != "" && after == "" {
			it.Text = text
			it.Extras = earlier + "\n"
		}
		it.Extras += it.sanitize(strings.Join(it.extras, "\n"))
	}
	if len(it.Text)+len(it.Extras)+2 > model.MaxText {
		if parts := splitText(it.Description()); len(parts) > 1 {
			it.warn("the description is over %d characters; the rest of it is in the first comments", model.MaxText)
			it.Text = parts[0]
			it.Extras = ""
			comments = append(continuationComments("", parts[1:]), comments...)
		}
	}
	it.Comments = comments
}

// sanitize replaces NUL and invalid UTF-8, which PostgreSQL rejects. It returns a copy, so that no item keeps the
// whole file in memory.
func (it *item) sanitize(text string) string {
	if strings.IndexByte(text, 0) >= 0 {
		it.warn("a NUL character cannot be stored, and is replaced by U+FFFD")
	}
	return strings.Clone(model.Storable(text))
}

func (it *item) truncateLine(name string, text *string) {
	full := strings.TrimSpace(it.sanitize(*text))
	*text = model.Cut(full, model.MaxLine)
	if *text != full {
		it.warn("the %s is over %d characters, and is cut; all of it is in the description", name, model.MaxLine)
		it.addExtra("Whole "+name, full)
	}
}

func (it *item) truncateLabels() {
	var labels []string
	seen := map[string]bool{"": true}
	for _, label := range it.Labels {
		it.truncateLine("label", &label)
		if !seen[model.Fold(label)] {
			seen[model.Fold(label)] = true
			labels = append(labels, label)
		}
	}
	it.Labels = labels
	if len(labels) > model.MaxLabels {
		it.warn("it has %d labels, and the limit is %d; the rest are in the description", len(labels), model.MaxLabels)
		it.addExtra("More labels", strings.Join(labels[model.MaxLabels:], ", "))
		it.Labels = labels[:model.MaxLabels]
	}
}

// splitText splits text into at least one part, each within the limit.
func splitText(text string) (parts []string) {
	start := 0
	n := 0
	if len(text) > model.MaxText {
		for i := range text {
			n++
			if n > model.MaxText {
				parts = append(parts, text[start:i])
				start = i
				n = 1
			}
		}
	}
	return append(parts, text[start:])
}

func continuationComments(author string, parts []string) (comments []*model.Comment) {
	for _, part := range parts {
		comments = append(comments, &model.Comment{AuthorName: author, Text: part})
	}
	return comments
}
