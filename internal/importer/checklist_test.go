package importer

import (
	"strings"
	"testing"

	"project-mcp/internal/model"
)

const checklistFile = `# Café jobs

## 1. Kitchen

- [x] Descale the kettle
- [ ] Rewrite the menu, with dish, name, price
  Ask the cook first.
  - [X] List the soups
  - [ ] **Price** the cakes

### Cellar:

1. [ ] Count the crates

Terrace
-------
* [ ] Fold the chairs
`

func TestEachBoxIsATaskBelowItsParentAndItsHeadingsAreLabels(t *testing.T) {
	backlog := read(t, checklistFile)
	outlined(t, backlog,
		"Descale the kettle: done #Kitchen",
		"Rewrite the menu, with dish, name, price: todo #Kitchen",
		"List the soups: done ^Rewrite the menu, with dish, name, price #Kitchen",
		"Price the cakes: todo ^Rewrite the menu, with dish, name, price #Kitchen",
		"Count the crates: todo #Kitchen #Cellar",
		"Fold the chairs: todo #Terrace")
	same(t, []string{backlog.Format, backlog.Items[1].Level, backlog.Items[1].Text}, []string{Markdown, model.LevelTask, "Ask the cook first."})
	warned(t, backlog)
}

func TestTheWaysToWriteAChecklist(t *testing.T) {
	const long = "Write to the roaster about the beans that came late in the spring"
	for name, c := range map[string]struct {
		text string
		want []string
	}{
		"tight brackets":      {"* [] Mop\n-[x] Dust\n+ [ x ] Wipe\n- \\[ \\] Sweep", []string{"Mop: todo", "Dust: done", "Wipe: done", "Sweep: todo"}},
		"no bullets":          {"[ ] Mop\n[x] Dust\n---\n", []string{"Mop: todo", "Dust: done"}},
		"other ticks":         {"- [✓] Mop\n- [✔️] Dust", []string{"Mop: done", "Dust: done"}},
		"in a quotation":      {"> - [ ] Mop", []string{"Mop: todo"}},
		"in headings":         {"## Hall\n### [x] Floor\n- [ ] Mop\n### [ ] Walls", []string{"Floor: done #Hall", "Mop: todo ^Floor #Hall", "Walls: todo #Hall"}},
		"below a bullet":      {"- Hall:\n  - [ ] Mop\n- [ ] Dust", []string{"Mop: todo #Hall", "Dust: todo"}},
		"tabs":                {"- [ ] Hall\n\t- [ ] Floor\n\t\t- [ ] Mop\n\t- [ ] Walls", []string{"Hall: todo", "Floor: todo ^Hall", "Mop: todo ^Floor", "Walls: todo ^Hall"}},
		"a stray space":       {"- [ ] Mop\n - [ ] Dust", []string{"Mop: todo", "Dust: todo"}},
		"a wrapped title":     {"- [ ] " + long + "\n  and summer", []string{long + " and summer: todo"}},
		"struck or corrected": {"- [ ] ~~Mop~~ (no need)\n- [ ] ~~Dust~~ Wipe", []string{"Mop (no need): cancelled", "~~Dust~~ Wipe: todo"}},
		"links and tags":      {"- [x](menu.md)\n- [P] means parallel\n- [1] A footnote\n- [ ] [Menu](menu.md)", []string{"[Menu](menu.md): todo"}},
		"code and comments":   {fenced("- [ ] Mop '<!--'\n  '''\n- [ ] No\n  '''\n  - [ ] Rinse\n<!--\n- [ ] No\n-->"), []string{"Mop `<!--`: todo", "Rinse: todo ^Mop `<!--`"}},
		"colour codes":        {"\x1b[32m- [x] Mop\x1b[0m", []string{"Mop: done"}},
		"front matter":        {"---\ntitle: Jobs\n---\n- [ ] Mop", []string{"Mop: todo"}},
		"several titles":      {"# Hall\n- [ ] Mop\n# Bar\n- [ ] Mop", []string{"Mop: todo #Hall", "Mop: todo #Bar"}},
	} {
		t.Run(name, func(t *testing.T) {
			backlog := read(t, c.text)
			outlined(t, backlog, c.want...)
			warned(t, backlog)
		})
	}
}

func TestAMarkOtherThanATickIsAssumedAloudOrMapped(t *testing.T) {
	const text = "- [-] Mop\n- [/] Dust\n- [?] Wipe\n"
	var notes []string
	backlog, err := tryRead(text, Options{Note: func(note string) { notes = append(notes, note) }})
	same(t, err, nil)
	outlined(t, backlog, "Mop: cancelled", "Dust: in-progress", "Wipe: todo")
	warned(t, backlog, `line 3: the mark "[?]" is unknown`)
	same(t, notes[0], `A box with [-] was read as cancelled. If it means something else, give --status "[-]=STATUS".`)

	backlog, err = tryRead(text, Options{Name: "tasks.md"})
	same(t, err, nil)
	same(t, backlog.Items[0].Status, model.InProgress)

	backlog, err = tryRead(text, Options{Statuses: []string{"[-]=in-progress", "[?]=blocked"}})
	same(t, err, nil)
	outlined(t, backlog, "Mop: in-progress", "Dust: in-progress", "Wipe: blocked")
	warned(t, backlog)
}

func TestABoxThatGivesNoItemIsWarnedOf(t *testing.T) {
	backlog := read(t, "- [ ] Mop\n- [ ]\n```\n- [ ] Dust\n")
	outlined(t, backlog, "Mop: todo")
	warned(t, backlog, "line 3: the code fence or comment that begins here never ends", "line 2: the box has no text")
	same(t, backlog.Skipped, 1)
}

func TestARenumberedBoxKeepsItsKey(t *testing.T) {
	same(t, read(t, "- [ ] 1.2 Mop").Items[0].Key, read(t, "- [ ] 3. Mop").Items[0].Key)
}

func TestALongBoxIsCutAtAWordAndKeptWholeInTheDescription(t *testing.T) {
	sentence := strings.Repeat("stir ", 60) + "well"
	it := read(t, "- [ ] "+sentence).Items[0]
	same(t, []string{it.Title, it.Text}, []string{strings.Repeat("stir ", 38) + "stir…", sentence})
}

const markdownTableFile = `# Café jobs

## Kitchen

| Task | Status | Notes |
|:--|:-:|--|
| **Descale** the kettle | Done | vinegar \| water<br>twice |
| Mop | To do | |

Ask the cook, by name, first.

## Staff

Name | Shift
--- | ---
Person One | early
`

func TestTheRowsOfMarkdownTablesWithAStatusAreTasks(t *testing.T) {
	backlog := read(t, markdownTableFile)
	outlined(t, backlog, "Descale the kettle: done #Kitchen", "Mop: todo #Kitchen")
	same(t, []string{backlog.Format, backlog.Items[0].Text}, []string{Markdown, "vinegar | water\ntwice"})
	warned(t, backlog, "line 14: the table has no column of titles or of statuses")
}

func TestBoxesComeBeforeTablesUnlessAColumnIsChosen(t *testing.T) {
	const text = "- [ ] Dust\n\n| Task | Status |\n|---|---|\n| Mop | Done |\n"
	backlog := read(t, text)
	outlined(t, backlog, "Dust: todo")
	warned(t, backlog, `--column "title=HEADER"`)
	backlog, err := tryRead(text, Options{Columns: []string{"title=Task"}})
	same(t, err, nil)
	outlined(t, backlog, "Mop: done")
}

func TestMarkdownIsNeverReadAsCSVNorCSVAsMarkdown(t *testing.T) {
	for _, text := range []string{
		"# Menu\n\nEach dish has a price, name, and picture.\nSoup, cake, tea\n",
		"- soup, name, price\n- cake, tea, milk\n",
	} {
		_, err := tryRead(text, Options{})
		refused(t, err, "it is Markdown", "a plain list needs")
	}
	_, err := tryRead("Price, name, picture\nSoup, cake, tea\n", Options{Name: "notes.md"})
	refused(t, err, "it is Markdown")
	backlog := read(t, "Title,Description\nMop,\"# Steps\n- [ ] Fill the bucket\"\n")
	same(t, backlog.Format, CSV)
	outlined(t, backlog, "Mop: todo")
}

func TestAChecklistWithAMergeConflictIsRefused(t *testing.T) {
	const conflict = "# Chores\n\n<<<<<<< HEAD\n- [x] Mop\n=======\n- [ ] Mop\n>>>>>>> other\n"
	_, err := tryRead(conflict, Options{})
	refused(t, err, "merge conflict")
	_, err = ReadFolder(folder(map[string]string{"TODO.md": conflict}), Options{})
	refused(t, err, "TODO.md", "merge conflict")
}
