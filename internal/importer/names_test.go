package importer

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/htmlindex"

	"project-mcp/internal/model"
)

func TestNoColumnNameHasTwoRoles(t *testing.T) {
	layouts := map[string]layout{CSV: sheetLayout(), Jira: jiraLayout(), "Jira Server": jiraServerLayout(), Linear: linearLayout}
	for _, d := range sheetDialects() {
		layouts[strings.Join(d.marks, " ")] = detectDialect(parseHeader(d.marks), "").layout
	}
	for name, l := range layouts {
		for role, keys := range l {
			for _, key := range keys {
				// A column such as Completed may hold a tick or a date.
				if first := l.roleOf(key); first != role && (first != roleDone || role != roleFinished) {
					t.Errorf("%s: %q is both %q and %q", name, key, first, role)
				}
			}
		}
	}
}

func TestEachNameOfASheetsColumnIsReportedWithItsRole(t *testing.T) {
	for _, role := range roles {
		for _, key := range sheetLayout()[role] {
			header := key + ",Title"
			if role == roleTitle {
				header = key
			}
			got := read(t, header+"\n").Columns[0]
			same(t, got, model.ImportedColumn{Column: key, Field: string(sheetLayout().roleOf(key))})
		}
	}
}

func TestJiraIsDetectedByEachOfItsNamesForTitleAndKey(t *testing.T) {
	for _, title := range jiraLayout()[roleTitle] {
		for _, id := range jiraLayout()[roleID] {
			got := read(t, title+","+id+"\nA,AB-1\n")
			same(t, append(describeItems(got), got.Format), []string{"AB-1 | A | todo", Jira})
		}
	}
}

func TestNoWordHasTwoMeanings(t *testing.T) {
	for key, status := range exactStatuses() {
		if other := approximateStatuses()[key]; other != "" {
			t.Errorf("%q is exactly %s and roughly %s", key, status, other)
		}
	}
	for _, words := range []map[string]string{exactStatuses(), approximateStatuses()} {
		for key, status := range words {
			same(t, parseStatus(key), status)
			if tick := parseTick(key); tick != "" && tick != status || !slices.Contains(importableStatuses.Values, status) {
				t.Errorf("%q is the status %q and the tick %q", key, status, tick)
			}
		}
	}
	for key, priority := range priorities() {
		if parsePriority(key) != priority || !slices.Contains(model.Priorities.Values, priority) {
			t.Errorf("%q is not read as the priority %q", key, priority)
		}
	}
}

func TestAWordThatIsListedWithTwoMeaningsPanics(t *testing.T) {
	defer func() { same(t, recover(), any(`importer: "fermé" has two meanings`)) }()
	synonymMap(map[string]string{model.Done: "fermé", model.Todo: "fermé"})
}

func TestEachMonthIsKnownByItsNameAndEachShortening(t *testing.T) {
	for i, names := range monthNames() {
		for _, name := range names {
			letters := []rune(name)
			for n := 3; n <= len(letters); n++ {
				if short := string(letters[:n]); parseMonth(short) != i+1 && short != "jui" {
					t.Errorf("%q, of %q, is month %d", short, name, parseMonth(short))
				}
			}
		}
	}
}

func TestADateInEachLanguage(t *testing.T) {
	for _, text := range []string{
		"05/dic/26 3:04 PM", "05/dic./26 3:04 p. m.", "5 de diciembre de 2026 15:04", "05/déc./26 3:04 PM", "05/dez/26 15:04", "5. Dezember 2026 um 15:04 Uhr",
		"05/12月/26 3:04 午後", "2026年12月5日 午後3:04", "05/12월/26 3:04 오후", "2026년 12월 5일 오후 3:04", "05/十二月/26 3:04 下午", "05/дек/26 15:04", "05/gru/26 3:04 PM",
	} {
		if got := model.TimeOf(parseDate(text).dayFirst); got != at("2026-12-05T15:04:00Z") {
			t.Errorf("%q is read as %s", text, got)
		}
	}
}

func TestASheetInEachLanguageAndInItsCodePage(t *testing.T) {
	for _, c := range []struct{ codePage, text string }{
		{"windows-1252", "Tarea;Estado;Prioridad;Encargado\nAñadir;En curso;Alta;one\n"},
		{"windows-1252", "Tâche;Statut;Priorité;Assigné à\nÉcrire;En cours;Haute;one\n"},
		{"windows-1252", "Tarefa;Situação;Prioridade;Responsável\nAção;Em andamento;Alta;one\n"},
		{"windows-1252", "Aufgabe;Status;Priorität;Zuständig\nÖlen;In Arbeit;Hoch;one\n"},
		{"windows-1252", "Attività;Stato;Priorità;Responsabile\nCaffè;In corso;Alta;one\n"},
		{"windows-1252", "Taak;Status;Prioriteit;Toegewezen aan\nCafé;Bezig;Hoog;one\n"},
		{"shift_jis", "件名;状態;優先度;担当者\n掃除;進行中;高;one\n"},
		{"gbk", "标题;状态;优先级;负责人\n打扫;进行中;高;one\n"},
		{"euc-kr", "제목;상태;우선순위;담당자\n청소;진행 중;높음;one\n"},
		{"windows-1251", "Задача;Статус;Приоритет;Исполнитель\nДом;В работе;Высокий;one\n"},
		{"windows-1250", "Tytuł;Status;Priorytet;Owner\nŁódź;W toku;Wysoki;one\n"},
	} {
		_, row, _ := strings.Cut(c.text, "\n")
		title, _, _ := strings.Cut(row, ";")
		want := []string{titleKey(title) + " | " + title + " | in-progress | priority high | by one"}
		same(t, describeItems(read(t, c.text)), want)

		codePage, err := htmlindex.Get(c.codePage)
		if err != nil {
			t.Fatal(err)
		}
		note := ""
		same(t, describeItems(readWithOptions(t, encoded(codePage)(c.text), Options{Note: func(text string) { note = text }})), want)
		if !strings.Contains(strings.ToLower(note), "read as "+c.codePage) {
			t.Errorf("the note %q does not name %s", note, c.codePage)
		}
	}
}

func TestAPriorityWithACodeOrAReason(t *testing.T) {
	for text, want := range map[string]string{
		"P1-Immediate": "critical", "P2-High": "high", "3 - Low": "low", "High (2)": "high", "P1": "high", "🔴 High": "high",
		"Should have - critical for sales": "medium", "Low (cosmetic)": "low", "Highly odd": "",
	} {
		same(t, parsePriority(text), want)
	}
	same(t, read(t, "Title,Priority\nA,Must have - it is the law\n").Items[0].Extras, extras("Priority: Must have - it is the law"))
}

func TestADurationHasDaysOnlyInATrackerThatSaysHowLongTheyAre(t *testing.T) {
	got := read(t, "Title,Status,Hours\nA,,2h 30m\nB,,45m\nC,,1:15\nD,,2d\n")
	same(t, describeItems(got), []string{"title:a | A | todo | hours 2.5", "title:b | B | todo | hours 0.75", "title:c | C | todo | hours 1.25", "title:d | D | todo"})
	warned(t, got, `"2d"`)
	same(t, read(t, "Summary,Issue key,Original estimate\nA,AB-1,1w 2d\n").Items[0].EffortHours, 56)
}

func TestACountOfSecondsMayHaveItsThousandsApart(t *testing.T) {
	same(t, read(t, "Summary;Issue key;Original estimate\nA;AB-1;5.400\n").Items[0].EffortHours, 1.5)
}

func TestWhomAnAssigneesCellNames(t *testing.T) {
	for cell, want := range map[string]string{
		"Person One, Person Two": "Person One", "One, Person": "One, Person", "@one; @two": "one", "['one', 'two']": "one",
		"<one@example.invalid>": "one@example.invalid", "Unassigned": "", "Nicht zugewiesen": "", "TBD": "", "[]": "",
	} {
		same(t, read(t, "Title\tOwner\nA\t"+cell+"\n").Items[0].Assignee, want)
	}
}
