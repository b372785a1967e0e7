package web

import (
	"bytes"
	"html/template"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	gfm "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/renderer"
	"github.com/yuin/goldmark/renderer/html"
	gmtext "github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"
)

// converter has no parser for HTML, so HTML is text like any other.
var converter = sync.OnceValue(func() goldmark.Markdown {
	without := func(parsers []util.PrioritizedValue, unwanted any) []util.PrioritizedValue {
		return slices.DeleteFunc(parsers, func(p util.PrioritizedValue) bool { return p.Value == unwanted })
	}
	return goldmark.New(
		goldmark.WithParser(parser.NewParser(
			parser.WithBlockParsers(without(parser.DefaultBlockParsers(), parser.NewHTMLBlockParser())...),
			parser.WithInlineParsers(without(parser.DefaultInlineParsers(), parser.NewRawHTMLParser())...),
			parser.WithParagraphTransformers(parser.DefaultParagraphTransformers()...),
		)),
		goldmark.WithExtensions(extension.Linkify, extension.Strikethrough, extension.TaskList,
			extension.NewTable(extension.WithTableCellAlignMethod(extension.TableCellAlignAttribute))), // The policy forbids style attributes.
		goldmark.WithRendererOptions(html.WithHardWraps(), renderer.WithNodeRenderers(util.Prioritized(safeRenderer{}, 0))),
	)
})

// markdown renders users' text. Nothing in the result runs or loads. A short slug in it means one in the project of the
// entity owner.
func markdown(owner, text string) (template.HTML, error) {
	if parseCost(text) > maxParseCost {
		return template.HTML(`<pre>` + "\n" + template.HTMLEscapeString(text) + "</pre>"), nil //nolint:gosec // It is escaped.
	}
	var out bytes.Buffer
	source := []byte(text)
	document := parseMarkdown(source)
	linkSlugs(document, source, owner)
	for block := document.FirstChild(); block != nil; block = block.NextSibling() {
		if block.Kind() == ast.KindList || block.Kind() == ast.KindBlockquote { // Their marks go on the side where the text begins.
			block.SetAttributeString("dir", []byte("auto"))
		}
	}
	err := converter().Renderer().Render(&out, source, document)
	return template.HTML(out.String()), err //nolint:gosec // See converter and safeRenderer.
}

func parseMarkdown(source []byte) ast.Node {
	return converter().Parser().Parse(gmtext.NewReader(source))
}

// withoutMarkup returns the words that Markdown shows, with a space between its blocks and a colon after a heading.
func withoutMarkup(text string) string {
	if parseCost(text) > maxParseCost/100 { // A page has many of these.
		return text
	}
	var plain []byte
	source := []byte(text)
	_ = ast.Walk(parseMarkdown(source), func(node ast.Node, entering bool) (ast.WalkStatus, error) { // It returns no error.
		if !entering {
			last, _ := utf8.DecodeLastRune(plain)
			if node.Kind() == ast.KindHeading && node.NextSibling() != nil && unicode.In(last, unicode.Letter, unicode.Digit) {
				plain = append(plain, ':')
			}
			return ast.WalkContinue, nil
		}
		if node.Type() == ast.TypeBlock {
			plain = append(plain, ' ')
		}
		switch n := node.(type) {
		case *ast.CodeBlock, *ast.FencedCodeBlock:
			plain = append(plain, n.Lines().Value(source)...)
		case *ast.AutoLink:
			plain = append(plain, n.Label(source)...)
		case *ast.Text:
			value := n.Value(source)
			if !n.IsRaw() {
				value = util.ResolveEntityNames(util.ResolveNumericReferences(util.UnescapePunctuations(value)))
			}
			plain = append(plain, value...)
			if n.SoftLineBreak() || n.HardLineBreak() {
				plain = append(plain, ' ')
			}
		}
		return ast.WalkContinue, nil
	})
	return string(plain)
}

// excerpt returns a text as one line without its markup.
func excerpt(text string) string { return strings.Join(strings.Fields(withoutMarkup(text)), " ") }

// maxParseCost admits, for example, a table of 30,000 characters of which a tenth are punctuation.
const maxParseCost = 100_000_000

// parseCost bounds the steps that parsing a text can take, which for 100,000 unmatched brackets or asterisks come to
// many seconds: each mark may have its whole paragraph searched, and each line visits every list and quote that is
// open.
func parseCost(text string) int64 {
	var steps, marks, length, lines, deepest int64
	for line := range strings.Lines(text) {
		if strings.Trim(line, " \t\r\n") == "" {
			steps += marks * length
			marks = 0
			length = 0
		}
		for i := range len(line) {
			if util.IsPunct(line[i]) {
				marks++
			}
		}
		length += int64(len(line))
		lines++
		deepest = max(deepest, int64(len(line)-len(strings.TrimLeft(line, " \t>+-*.)0123456789"))))
	}
	const stepsPerVisit = 100
	return steps + marks*length + lines*deepest*stepsPerVisit
}

// safeRenderer renders the nodes that goldmark would make unsafe, or a barrier to a screen reader. Errors of the writer
// are those of a buffer, which has none.
type safeRenderer struct{}

func (safeRenderer) RegisterFuncs(r renderer.NodeRendererFuncRegisterer) {
	r.Register(ast.KindLink, func(w util.BufWriter, _ []byte, n ast.Node, entering bool) (ast.WalkStatus, error) {
		return renderLink(w, n, n.(*ast.Link).Destination, entering)
	})
	// An image is a link to it: loading one would tell its host who reads the page, and what its URL contains.
	r.Register(ast.KindImage, func(w util.BufWriter, _ []byte, n ast.Node, entering bool) (ast.WalkStatus, error) {
		return renderLink(w, n, n.(*ast.Image).Destination, entering)
	})
	r.Register(ast.KindAutoLink, renderAutoLink)
	r.Register(ast.KindHeading, renderHeading)
	r.Register(gfm.KindTaskCheckBox, renderCheckBox)
}

// allowedURL matches the URLs that become links.
var allowedURL = regexp.MustCompile(`^(?i:https?://|mailto:|/ui/)`)

func openLink(w util.BufWriter, address []byte) {
	_, _ = w.WriteString(`<a href="` + template.HTMLEscapeString(string(address)) + `" rel="nofollow noopener noreferrer">`)
}

func renderLink(w util.BufWriter, n ast.Node, destination []byte, entering bool) (ast.WalkStatus, error) {
	address := util.URLEscape(destination, true)
	switch allowed := allowedURL.Match(address); {
	case allowed && entering:
		openLink(w, address)
		if !n.HasChildren() {
			template.HTMLEscape(w, destination)
		}
	case allowed:
		_, _ = w.WriteString("</a>")
	case !entering:
		_, _ = w.WriteString(" (" + template.HTMLEscapeString(string(destination)) + ")")
	}
	return ast.WalkContinue, nil
}

func renderAutoLink(w util.BufWriter, source []byte, node ast.Node, entering bool) (ast.WalkStatus, error) {
	if !entering {
		return ast.WalkContinue, nil
	}
	n := node.(*ast.AutoLink)
	address := util.URLEscape(n.URL(source), false)
	if n.AutoLinkType == ast.AutoLinkEmail && !allowedURL.Match(address) {
		address = append([]byte("mailto:"), address...)
	}
	allowed := allowedURL.Match(address)
	if allowed {
		openLink(w, address)
	}
	template.HTMLEscape(w, n.Label(source))
	if allowed {
		_, _ = w.WriteString("</a>")
	}
	return ast.WalkContinue, nil
}

// renderHeading puts the text's headings below the page's own.
func renderHeading(w util.BufWriter, _ []byte, n ast.Node, entering bool) (ast.WalkStatus, error) {
	tag := [...]string{"h3", "h3", "h4", "h5", "h6", "h6"}[n.(*ast.Heading).Level-1]
	if !entering {
		tag = "/" + tag
	}
	_, _ = w.WriteString("<" + tag + ">")
	return ast.WalkContinue, nil
}

func renderCheckBox(w util.BufWriter, _ []byte, n ast.Node, entering bool) (ast.WalkStatus, error) {
	switch {
	case !entering:
	case n.(*gfm.TaskCheckBox).IsChecked:
		_, _ = w.WriteString(`<input type="checkbox" aria-label="Done" checked disabled> `)
	default:
		_, _ = w.WriteString(`<input type="checkbox" aria-label="Not done" disabled> `)
	}
	return ast.WalkContinue, nil
}
