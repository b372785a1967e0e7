package importer

import (
	"strings"
	"unicode/utf8"
)

// box is an entry of a Markdown checklist, or a heading that stands for one.
type box struct {
	line
	// mark is what is between the brackets, and words what follows them. starred is set if a star does at once.
	mark, words string
	starred     bool
	// bare marks a heading that is a task by its words alone, and has no brackets.
	bare bool
	// details are the lines that belong to it, except other boxes.
	details  []line
	parent   *box
	children []*box
	labels   []string
	// key is that of its item, once it has one.
	key string
}

// boxPattern takes no capital or digit for a mark, since "[P]" is a tag and "[1]" a footnote, nor a link for a box.
// Without a bullet, only a blank or a tick is a mark.
var boxPattern = lazyPattern(`^[\s\x{a0}>]*(?:(?:[-*+]|\d+[.)]|#{1,6})[\s\x{a0}]*\\?\[\s*([^\p{Lu}\pN\s\x{a0}\]\\]|X)?\x{fe0f}?[\s\x{a0}]*\\?\]|\[(?: |([xX]))\])` +
	`(\\?\*(?:\s|$))?([^(\[].*|\[[^\]]*\]\s.*|$)`)

// parseBox returns the box that a line is, or nil. isTask, which may be nil, says which other headings are tasks.
func parseBox(l line, isTask func(heading string) bool) *box {
	match := boxPattern().FindStringSubmatch(l.text)
	switch {
	case match != nil && !l.code:
		return &box{line: l, mark: match[1] + match[2], starred: match[3] != "", words: strings.TrimSpace(match[4])}
	case l.level > 0 && isTask != nil && isTask(l.heading):
		return &box{line: l, words: l.heading, bare: true}
	}
	return nil
}

// parseBoxes returns a document's boxes in the order of their lines.
func parseBoxes(lines []line, isTask func(heading string) bool) (boxes []*box) {
	var (
		headings headingPath
		open     *box
		// group is the plain bullet above the boxes, which is a label as a heading is.
		group line
	)
	lines = belowTitle(lines)
	for i, l := range lines {
		x := parseBox(l, isTask)
		if x == nil && open != nil && open.continuesIn(l) {
			open.words += " " + strings.TrimSpace(l.text)
			continue
		}
		if inFence := l.code && i > 0 && lines[i-1].code; !inFence && !l.isBlank() {
			for open != nil && !open.contains(l, x != nil) {
				open = open.parent
			}
			if l.indent <= group.indent {
				group = line{}
			}
		}
		headings.follow(l)
		switch {
		case x != nil:
			headings[l.level] = ""
			x.labels = headings.labels()
			if group.heading != "" {
				x.labels = append(x.labels, group.heading)
			}
			x.parent = open
			if open != nil {
				open.children = append(open.children, x)
			}
			open = x
			boxes = append(boxes, x)
		case open != nil:
			open.details = append(open.details, l)
		case group.number == 0 && !l.code && listItemPattern().MatchString(l.text) && utf8.RuneCountInString(l.text) <= wrappedLineChars:
			group = l
			group.heading = labelOf(plainText(listItemPattern().ReplaceAllString(l.text, "")))
		}
	}
	return boxes
}

// contains reports whether a line below the box is part of it. A box that is indented by one column more is its sibling.
func (x *box) contains(l line, isBox bool) bool {
	isSibling := isBox && x.level == 0 && l.indent == x.indent+1
	return x.encloses(l) && !isSibling
}

// wrappedLineChars is the least length at which people wrap a line. maxWrappedChars bounds a wrapped title.
const (
	wrappedLineChars = 60
	maxWrappedChars  = 2000
)

// continuesIn reports whether a line is more likely the rest of a wrapped title than a detail.
func (x *box) continuesIn(l line) bool {
	isOpenEnded := len(x.words) >= wrappedLineChars && len(x.words) <= maxWrappedChars && strings.IndexByte(".:*", x.words[len(x.words)-1]) < 0
	return isOpenEnded && x.level == 0 && len(x.details)+len(x.children) == 0 && !l.isBlank() && l.indent > x.indent && !startsBlock(l)
}

// fullText returns the box's words and details.
func (x *box) fullText() string { return x.words + "\n" + joinLines(x.details) }
