package web

import (
	"fmt"
	"html/template"
	"regexp"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/yuin/goldmark/ast"
	gfm "github.com/yuin/goldmark/extension/ast"

	"project-mcp/internal/model"
)

// inlineFacts are the short fields that an entity's page edits in place.
var inlineFacts = []string{"status", "state", "priority", "severity", "level", "ordering", "assignee"}

// inlineEditor is a form that edits one field in place.
type inlineEditor struct {
	control
	Tool, Slug string
	Version    int64
}

// editor returns the form that edits a field, or nil for someone who may not.
func (e *entity) editor(f *model.Field) *inlineEditor {
	if !e.CanEdit {
		return nil
	}
	return &inlineEditor{control: fieldControl(f, &e.Detail), Tool: string(e.Kind) + "_update", Slug: e.Slug, Version: e.Version}
}

// factEditor is editor for the fields in inlineFacts, and nil for the others.
func (e *entity) factEditor(f *model.Field) *inlineEditor {
	if !slices.Contains(inlineFacts, f.Name) {
		return nil
	}
	return e.editor(f)
}

// checkBox is a box of a checklist in a text.
type checkBox struct {
	// Mark is the place of the character between its brackets, as a textarea counts: in UTF-16 units, with one for a
	// line end.
	Mark    int
	Label   string
	Checked bool
}

// checkBoxes returns the boxes that Markdown finds in a text, in order.
func checkBoxes(source string) (boxes []checkBox, err error) {
	var counted, units int
	err = ast.Walk(parseMarkdown([]byte(source)), func(n ast.Node, entering bool) (ast.WalkStatus, error) {
		box, isBox := n.(*gfm.TaskCheckBox)
		if !isBox || !entering {
			return ast.WalkContinue, nil
		}
		line := n.Parent().Lines().At(0)
		mark := line.Start + strings.IndexByte(source[line.Start:], '[') + 1
		units += len(utf16.Encode([]rune(strings.ReplaceAll(source[counted:mark], "\r\n", "\n"))))
		counted = mark
		_, label, _ := strings.Cut(source[mark:line.Stop], "]")
		boxes = append(boxes, checkBox{Mark: units, Label: model.Cut(strings.TrimSpace(label), model.MentionChars), Checked: box.IsChecked})
		return ast.WalkContinue, nil
	})
	return boxes, err
}

// renderedBox cannot match users' text, in which < is escaped.
var renderedBox = regexp.MustCompile(`<input type="checkbox"[^>]*>`)

// Tickable returns the section's rendered text, with boxes that someone who may edit it can tick. A requirement's
// boxes stay as they are: a tick would count as a rewording, and make its finished work stale.
func (e entity) Tickable(s textSection, rendered template.HTML) (template.HTML, error) {
	if s.Editor == nil || e.Kind == model.Requirement || !renderedBox.MatchString(string(rendered)) {
		return rendered, nil
	}
	boxes, err := checkBoxes(s.Text)
	if err != nil || len(boxes) != len(renderedBox.FindAllStringIndex(string(rendered), -1)) {
		return rendered, err
	}
	enabled := renderedBox.ReplaceAllStringFunc(string(rendered), func(string) string {
		box := boxes[0]
		boxes = boxes[1:]
		checked := ""
		if box.Checked {
			checked = " checked"
		}
		return fmt.Sprintf(`<input type="checkbox" data-mark="%d" aria-label="Done: %s"%s>`, box.Mark, template.HTMLEscapeString(box.Label), checked)
	})
	return template.HTML(enabled), nil //nolint:gosec // The label is escaped.
}
