// Package manual checks the README and the pages under docs/ as a whole.
package manual

import (
	"io/fs"
	"net/url"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"

	"project-mcp/internal/testbed"
)

type page struct{ anchors, links []string }

func TestEachLinkLeadsSomewhereAndEachPageCanBeReached(t *testing.T) {
	root := os.DirFS(testbed.Root())
	pages := map[string]page{}
	for _, pattern := range []string{"*.md", "docs/*.md", "docs/*/*.md", "testdata/*/README.md"} {
		names, err := fs.Glob(root, pattern)
		testbed.Check(t, err)
		for _, name := range names {
			pages[name] = readPage(t, root, name)
		}
	}
	fromReadme := map[string]bool{}
	for name, from := range pages {
		for _, link := range from.links {
			to, err := url.Parse(link)
			testbed.Check(t, err)
			if to.IsAbs() {
				continue
			}
			target := name
			if to.Path != "" {
				target = path.Join(path.Dir(name), to.Path)
			}
			if _, err := fs.Stat(root, target); err != nil {
				t.Errorf("%s links to %s: %v", name, link, err)
			} else if to.Fragment != "" && !slices.Contains(pages[target].anchors, to.Fragment) {
				t.Errorf("%s links to %s, which has no such heading", name, link)
			}
			if name == "README.md" {
				fromReadme[target] = true
			}
		}
	}
	for name := range pages {
		if strings.HasPrefix(name, "docs/") && !fromReadme[name] {
			t.Errorf("the README does not link to %s", name)
		}
	}
	if !fromReadme["docs/setup.md"] {
		t.Error("the README's links were not read")
	}
}

func readPage(t *testing.T, root fs.FS, name string) (p page) {
	source, err := fs.ReadFile(root, name)
	testbed.Check(t, err)
	document := goldmark.New(goldmark.WithExtensions(extension.Table)).Parser().Parse(text.NewReader(source))
	testbed.Check(t, ast.Walk(document, func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if !entering {
			return ast.WalkContinue, nil
		}
		switch node := node.(type) {
		case *ast.Heading:
			p.anchors = append(p.anchors, anchor(string(node.Lines().Value(source))))
		case *ast.Link:
			p.links = append(p.links, string(node.Destination))
		case *ast.Image:
			p.links = append(p.links, string(node.Destination))
		}
		return ast.WalkContinue, nil
	}))
	return p
}

// anchor is the name that GitHub gives a heading.
func anchor(heading string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == ' ':
			return '-'
		case unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' || r == '_':
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}
