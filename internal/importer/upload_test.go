package importer

import (
	"encoding/base64"
	"io/fs"
	"maps"
	"strings"
	"testing"
)

func TestAPackedFolderReadsAsTheFolderAndHoldsNoOtherFile(t *testing.T) {
	const secret = `{"key": "private"}`
	repository := repositoryFiles()
	maps.Copy(repository, map[string]string{
		"backlog/config.yml": "task_prefix: BACK\n", "backlog/tasks/a.md": backlogTask, "settings.json": secret, "README.md": secret,
		".kiro/specs/designed/design.md": secret, ".kiro/specs/designed/tasks.md": "- [ ] 1. Draw",
		"loose/settings.json": secret, "loose/plan.csv": sheetFile,
	})
	for _, c := range []struct{ dir, name, format string }{
		{".", "repo", BacklogMD}, {".", "repo", Kiro}, {".", "repo", SpecKit}, {".", "repo", OpenSpec}, {".", "repo", Beads}, {".", "repo", Markdown},
		{".kiro", ".kiro", ""}, {".kiro/specs/designed", "designed", ""}, {"openspec", "openspec", ""}, {"specs", "specs", ""}, {"loose", "loose", ""},
	} {
		dir, err := fs.Sub(folder(repository), c.dir)
		if err != nil {
			t.Fatal(err)
		}
		opts := Options{Name: c.name, Format: c.format}
		want, err := ReadFolder(dir, opts)
		if err != nil {
			t.Fatalf("%+v: %v", c, err)
		}
		upload, err := PackFolder(dir, opts)
		if err != nil {
			t.Fatalf("%+v: %v", c, err)
		}
		got, err := upload.Read(nil)
		if err != nil {
			t.Fatalf("%+v: %v", c, err)
		}
		same(t, got, want)
		for _, file := range upload.Files {
			if file.Content == base64.StdEncoding.EncodeToString([]byte(secret)) {
				t.Errorf("%+v: %s is sent", c, file.Path)
			}
		}
	}
}

func TestWhatIsTooLargeForAnUploadIsRefusedBeforeItIsSent(t *testing.T) {
	large := "- [ ] Paint\n" + strings.Repeat("a", MaxUploadBytes)
	_, err := Pack(strings.NewReader(large), Options{})
	refused(t, err, "at most 3000000 bytes")
	_, err = PackFolder(folder(map[string]string{"TODO.md": large}), Options{})
	refused(t, err, "at most 3000000 bytes")
}
