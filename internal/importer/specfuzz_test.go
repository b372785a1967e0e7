package importer

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"project-mcp/internal/model"
)

func FuzzMarkdown(f *testing.F) {
	f.Add(markdownTableFile)
	fuzz(f, checklistFile, func(text string) (*model.Backlog, error) {
		return tryRead(text, Options{Format: Markdown, Dates: DayFirst})
	})
}

// fuzzSpecs has one text for all of a folder's files. It lists the requirements as items, so that they are checked too.
func fuzzSpecs(f *testing.F, seed string, files func(text string) map[string]string) {
	fuzz(f, seed, func(text string) (*model.Backlog, error) {
		backlog, err := ReadFolder(folder(files(text)), Options{})
		if err != nil {
			return nil, err
		}
		for _, it := range backlog.Requirements {
			if err := model.CheckText("the criteria", it.AcceptanceCriteria, model.MaxText); err != nil {
				panic(err)
			}
			it.Level = model.LevelTask
		}
		backlog.Items = slices.Concat(backlog.Items, backlog.Requirements)
		return backlog, nil
	})
}

func asSpecKit(text string) map[string]string  { return specKitFiles(text, text) }
func asKiro(text string) map[string]string     { return kiroFiles(text, text) }
func asOpenSpec(text string) map[string]string { return openSpecFiles(text, text, text) }

func FuzzSpecKit(f *testing.F)  { fuzzSpecs(f, specKitSpec+specKitTasks, asSpecKit) }
func FuzzKiro(f *testing.F)     { fuzzSpecs(f, kiroSpec+kiroTasks, asKiro) }
func FuzzOpenSpec(f *testing.F) { fuzzSpecs(f, openSpecSpec+openSpecDelta+openSpecTasks, asOpenSpec) }

// repeated fills in a format with each number from 1 to n.
func repeated(n int, format string) string {
	var text strings.Builder
	for i := 1; i <= n; i++ {
		text.WriteString(strings.ReplaceAll(format, "%d", fmt.Sprint(i)))
	}
	return text.String()
}

// extremeTexts each grow in proportion to n.
var extremeTexts = map[string]func(n int) string{
	"boxes":        func(n int) string { return repeated(n, "- [ ] T%d Mop\n") },
	"same boxes":   func(n int) string { return repeated(n, "- [ ] 1.1 Mop\n") },
	"long heading": func(n int) string { return "## " + repeated(n, "Hall ") + "\n" + repeated(n, "- [ ] Mop\n") },
	"long line": func(n int) string {
		return "- [ ] T1 " + repeated(n, "[P] ") + repeated(n, "**a ` (after T%d <!-- --> ")
	},
	"long number": func(n int) string { return "- [ ] " + repeated(n, "1.") + " Mop" },
	"wrapped":     func(n int) string { return "- [ ] FR-1: Mop\n" + repeated(n, "  and dry the floor of the hall\n") },
	"phases":      func(n int) string { return repeated(n, "## Phase %d: Polish\n- [ ] T%d Mop\n") },
	"requirements": func(n int) string {
		return repeated(n, "### Requirement %d: Mop %d\n- [ ] %d. Mop FR-%d\n  _Requirements: %d.1_\n- FR-%d: Dry\n")
	},
	"ranges": func(n int) string {
		return repeated(n, "- [ ] T%d Mop after T1-T%d\n") + "## Dependencies\n" + repeated(n, "T1-T%d before T1-T999999\n")
	},
	"waves": func(n int) string {
		return repeated(n, "- [ ] %d. Mop\n") + "```\n{\"waves\": [" + repeated(n, "[%d],") + "[]]}\n```"
	},
	"nesting": func(n int) string {
		var text strings.Builder
		for depth := 0; text.Len() < 100*n; depth++ {
			text.WriteString(strings.Repeat("\t", depth) + "- [ ] Mop\n")
		}
		return text.String()
	},
}

// BenchmarkExtremeMarkdown shows a reader that is not linear by a speed that falls as the text grows.
func BenchmarkExtremeMarkdown(b *testing.B) {
	asChecklist := func(text string) map[string]string { return map[string]string{"TODO.md": text} }
	for name, text := range extremeTexts {
		for format, files := range map[string]func(string) map[string]string{Markdown: asChecklist, SpecKit: asSpecKit, Kiro: asKiro, OpenSpec: asOpenSpec} {
			for _, n := range []int{10_000, 100_000} {
				b.Run(fmt.Sprint(name, "/", format, "/", n), func(b *testing.B) {
					fsys := folder(files(text(n)))
					b.SetBytes(int64(len(text(n))))
					for b.Loop() {
						if _, err := ReadFolder(fsys, Options{}); err != nil {
							b.Fatal(err)
						}
					}
				})
			}
		}
	}
}
