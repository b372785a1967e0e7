package importer

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"project-mcp/internal/model"
)

const ticks = "xX✓✔✅☑"

// Tools differ on the marks other than a tick. In a plan that agents work through, a dash is work that has begun, and
// in Kiro a tilde seems to be a task that is queued.
var (
	checklistMarks = map[string]string{"-": model.Cancelled, "/": model.InProgress, "~": model.InProgress}
	planMarks      = map[string]string{"-": model.InProgress, "/": model.InProgress, "~": model.InProgress}
	kiroMarks      = map[string]string{"-": model.InProgress, "/": model.InProgress, "~": model.Todo}
)

var (
	// struckPattern matches words that are struck out, with perhaps a reason after them, but not ones that are corrected.
	struckPattern = lazyPattern(`^~~([^~]+)~~(\s*(?:$|[^\pL\pN\s].*))`)
	statusLine    = lazyPattern(`(?im)^[\s*_-]*status[*_]*\s*[:：][*_\s]*([^(\n]*)`)
)

func unstruck(words string) string { return struckPattern().ReplaceAllString(words, "$1$2") }

func (x *box) isTicked() bool { return x.mark != "" && strings.Contains(ticks, x.mark) }

// newBoxItem returns the item of a box, whose words without their id and tags are title. It is nil if there are none.
func (b *builder) newBoxItem(place string, x *box, title string, marks map[string]string) *item {
	if title == "" {
		b.skip(place, "the box has no text, and is skipped")
		return nil
	}
	it := b.newItem(place, nil)
	it.Level = model.LevelTask
	it.setProse(unstruck(title), joinLines(x.details))
	it.readMark(x, marks)
	if it.Status != model.Done && (struckPattern().MatchString(x.words) || struckPattern().MatchString(title)) {
		it.Status = model.Cancelled
	}
	if x.parent != nil {
		it.Parent = x.parent.key
	}
	return it
}

func (it *item) readMark(x *box, marks map[string]string) {
	brackets := "[" + cmp.Or(x.mark, " ") + "]"
	it.Status = it.chosenStatus(brackets)
	switch {
	case x.bare:
		it.Status = headingStatus(x)
		it.warn("the task is a heading without a box; it is read as %s", it.Status)
	case it.Status != "":
	case x.mark == "":
		it.Status = model.Todo
	case x.isTicked():
		it.Status = model.Done
	case marks[x.mark] != "":
		it.Status = marks[x.mark]
		it.note("A box with " + brackets + " was read as " + it.Status + `. If it means something else, give --status "` + brackets + `=STATUS".`)
	default:
		it.Status = model.Todo
		it.warn(`the mark %s is unknown; the item is todo. Map it with --status "[MARK]=STATUS"`, model.Quote(brackets))
	}
}

// headingStatus is what a heading's tick, its line "Status:" or the boxes below it say.
func headingStatus(x *box) string {
	stated := ""
	if match := statusLine().FindStringSubmatch(joinLines(x.details)); match != nil {
		stated = match[1]
	}
	allTicked := len(x.children) > 0 && !slices.ContainsFunc(x.children, func(child *box) bool { return !child.isTicked() })
	isTick := func(text string) bool {
		return strings.ContainsAny(text, "✓✔✅☑") || strings.Contains(strings.ToLower(text), "[x]")
	}
	if isTick(x.words) || isTick(stated) || stated == "" && allTicked {
		return model.Done
	}
	return cmp.Or(parseStatus(stated), model.Todo)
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
