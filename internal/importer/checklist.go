package importer

import (
	"errors"
	"slices"
)

// checklistGroup is the Group of every box of a lone checklist.
const checklistGroup = "checklist"

// readMarkdown reads a document's boxes, or its tables if it has no box or a column is chosen.
func (b *builder) readMarkdown(text string) error {
	b.Format = Markdown
	lines, err := b.markdownLines("", text)
	if err != nil {
		return err
	}
	boxes := parseBoxes(lines, nil)
	grids := markdownGrids(lines)
	if len(boxes) == 0 && len(grids) == 0 {
		return errors.New(`it is Markdown, and has neither a box such as "- [ ] Paint the shed" nor a table; a plain list needs "[ ]" after each bullet`)
	}
	if len(boxes) == 0 || len(b.columnChoices) > 0 && len(grids) > 0 {
		return b.readMarkdownTables(grids)
	}
	if slices.ContainsFunc(grids, func(g grid) bool { return b.findHeader(g).hasStatus() }) {
		b.warnOfFile(`only the boxes are read; to read the tables in their place, give --column "title=HEADER"`)
	}
	marks := checklistMarks
	if b.opts.Name == "tasks.md" {
		marks = planMarks
		b.note("This was read as a checklist. If it is part of a spec, import its folder to get the requirements and links too.")
	}
	for _, x := range boxes {
		it := b.newBoxItem(linePlace(x.number), x, x.words, marks)
		if it == nil {
			continue
		}
		it.Key = titleKey(headingNumber().ReplaceAllString(it.Title, "")) // A box stays itself when it is renumbered.
		it.Group = checklistGroup
		it.addLabels(x.labels...)
		it.addToBacklog()
		x.key = it.Key
	}
	return nil
}
