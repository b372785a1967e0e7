package importer

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"project-mcp/internal/model"
)

type items = []*model.BacklogItem

func tryRead(text string, opts Options) (*model.Backlog, error) {
	return Read(strings.NewReader(text), int64(len(text)), opts)
}

func read(t *testing.T, text string) *model.Backlog {
	t.Helper()
	backlog, err := tryRead(text, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return backlog
}

func folder(files map[string]string) fstest.MapFS {
	fsys := fstest.MapFS{}
	for name, text := range files {
		fsys[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return fsys
}

func at(text string) model.Time {
	t, err := model.ParseTime("a test's time", text)
	if err != nil {
		panic(err)
	}
	return t
}

func extras(lines ...string) string { return model.ExtrasHeading + "- " + strings.Join(lines, "\n- ") }

func same[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.IgnoreFields(model.BacklogItem{}, "Place"), cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

func warningsOf(backlog *model.Backlog) (texts []string) {
	for _, w := range backlog.RowWarnings {
		texts = append(texts, w.Text)
	}
	return append(texts, backlog.Warnings...)
}

// warned checks that a backlog has one warning for each of the given parts, in order.
func warned(t *testing.T, backlog *model.Backlog, parts ...string) {
	t.Helper()
	got := warningsOf(backlog)
	if len(got) != len(parts) {
		t.Fatalf("got the warnings %q, want %q", got, parts)
	}
	for i, part := range parts {
		if !strings.Contains(got[i], part) {
			t.Errorf("the warning %q does not say %q", got[i], part)
		}
	}
}

func refused(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want a refusal that says %q", err, part)
		}
	}
}
