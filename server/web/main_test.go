package web_test

import (
	"html"
	"io/fs"
	"net/http"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type Obj = testbed.Obj

// get returns a page that must be there.
func get(t testing.TB, app *testbed.App, path string, header ...string) string {
	t.Helper()
	response := testbed.Do(t, http.MethodGet, app.URL+path, nil, header...)
	if response.Status != http.StatusOK {
		t.Fatalf("%s: %d\n%s", path, response.Status, response.Body)
	}
	return response.Body
}

func act(t testing.TB, app *testbed.App, action string, sent Obj, header ...string) testbed.Response {
	t.Helper()
	return testbed.Do(t, http.MethodPost, app.URL+"/ui/do/"+action, sent, header...)
}

func shows(t testing.TB, page string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(html.UnescapeString(page), text) {
			t.Errorf("the page lacks %q:\n%.3000s", text, page[max(strings.Index(page, "<main"), 0):])
		}
	}
}

func lacks(t testing.TB, page string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if strings.Contains(html.UnescapeString(page), text) {
			t.Errorf("the page has %q", text)
		}
	}
}

// between returns the part of a page from one mark to the next.
func between(page, from, to string) string {
	_, rest, _ := strings.Cut(page, from)
	part, _, _ := strings.Cut(rest, to)
	return part
}

func TestEveryScriptAgreesWithItsTypes(t *testing.T) {
	checked := testbed.Finish(t, testbed.NPM(t, "tsc", "--project", "../server/web", "--listFiles"))
	if checked.Code != 0 {
		t.Fatalf("tsc: %+v", checked)
	}
	testbed.Says(t, checked.Stdout, "static/chat.js")
	inline := regexp.MustCompile(`<script[^>]*>\s*[^<\s]`)
	testbed.Check(t, fs.WalkDir(os.DirFS(".."), ".", func(name string, _ fs.DirEntry, err error) error {
		switch path.Ext(name) {
		case ".js":
			testbed.Says(t, checked.Stdout, name)
		case ".html":
			page, err := os.ReadFile(path.Join("..", name))
			if inline.Match(page) {
				t.Errorf("%s has a script in it, which tsc does not see", name)
			}
			return err
		}
		return err
	}))
}
