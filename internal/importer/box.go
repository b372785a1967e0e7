package importer

import (
	"cmp"
	"regexp"
	"strings"
	"unicode/utf8"

	"project-mcp/internal/model"
)

// box is an entry of a Markdown checklist.
type box struct {
	line
	// mark is what is between the brackets, and words what follows them. starred is set if a star does at once.
	mark, words string
	starred     bool
	// details are the lines that are indented below it, except other boxes.
	details []line
	parent  *box
	labels  []string
	// key is that of its item, once it has one.
	key string
}

var boxPattern = regexp.MustCompile(`^[\s\x{a0}>]*(?:[-*+]|\d+[.)])[\s\x{a0}]*\[\s*([xX✓✔✅/~>!?-]?)\x{fe0f}?[\s\x{a0}]*\](\\?\*(?:\s|$))?([^(\[].*|\[[^\]]*\]\s.*|$)`)

// parseBoxes returns the boxes in the order of their lines.
func parseBoxes(lines []line) (boxes []*box) {
	path := newHeadingPath(lines)
	var open *box
	for i, l := range lines {
		path.follow(l)
		match := boxPattern.FindStringSubmatch(l.text)
		isBox := match != nil && !l.code
		wraps := !isBox && !l.isBlank() && open != nil && len(open.details) == 0 && !startsBlock(l) && lines[i-1].number >= open.number
		if wraps && l.indent() > open.indent() && !endsSentence(open.words) {
			open.words += " " + strings.TrimSpace(l.text)
			continue
		}
		for open != nil && !l.isBlank() && (l.level > 0 || l.indent() <= open.indent()) {
			open = open.parent
		}
		switch {
		case isBox:
			open = &box{line: l, mark: match[1], starred: match[2] != "", words: strings.TrimSpace(match[3]), parent: open, labels: path.labels()}
			boxes = append(boxes, open)
		case open != nil:
			open.details = append(open.details, l)
		}
	}
	return boxes
}

func startsBlock(l line) bool {
	text := strings.TrimSpace(l.text)
	return l.code || l.level > 0 || listItemPattern.MatchString(l.text) || strings.IndexByte("|>_*", text[0]) >= 0
}

// endsSentence reports whether the next line is more likely a detail than the rest of a wrapped title.
func endsSentence(text string) bool {
	return text == "" || len(text) < 60 || len(text) > 2000 || strings.IndexByte(".:*", text[len(text)-1]) >= 0
}

// Tools differ on the marks other than a tick. In a plan that agents work through, a dash is work that has begun.
var (
	checklistMarks = map[string]string{"-": model.Cancelled, "/": model.InProgress, "~": model.InProgress}
	planMarks      = map[string]string{"-": model.InProgress, "/": model.InProgress, "~": model.InProgress}
)

var struckPattern = regexp.MustCompile(`^~~(.+?)~~`)

// newBoxItem returns the item of a box, whose words without their id and tags are title.
func (b *builder) newBoxItem(place string, x *box, title string, marks map[string]string) *item {
	it := b.newItem(place, nil)
	it.Level = model.LevelTask
	it.Status = cmp.Or(marks[x.mark], model.Todo)
	if x.mark != "" && strings.Contains("xX✓✔✅", x.mark) {
		it.Status = model.Done
	} else if struckPattern.MatchString(title) {
		it.Status = model.Cancelled
	}
	it.setProse(struckPattern.ReplaceAllString(title, "$1"), joinLines(x.details))
	return it
}

// proseTitleChars is the length at which a sentence that serves as a title is cut.
const proseTitleChars = 200

// setProse titles the item with a sentence. If that is long, all of it begins the description.
func (it *item) setProse(sentence, details string) {
	it.Title = plainText(sentence)
	it.Text = details
	if utf8.RuneCountInString(it.Title) > proseTitleChars {
		it.Text = model.Paragraphs(sentence, details)
		start := string([]rune(it.Title)[:proseTitleChars-1])
		if space := strings.LastIndexByte(start, ' '); space > len(start)/2 {
			start = start[:space]
		}
		it.Title = start + "…"
	}
}
