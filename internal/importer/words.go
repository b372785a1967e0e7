package importer

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"project-mcp/internal/model"
)

// synonymMap inverts lists of synonyms, with commas between them, into a map from each one's wordKey to its canonical value.
// It panics if a word has two meanings, since the order of a map would choose between them.
func synonymMap(synonyms map[string]string) map[string]string {
	byKey := map[string]string{}
	for canonical, list := range synonyms {
		for word := range strings.SplitSeq(list, ",") {
			key := wordKey(word)
			if other := byKey[key]; other != "" && other != canonical {
				panic(fmt.Sprintf("importer: %q has two meanings", word))
			}
			byKey[key] = canonical
		}
	}
	return byKey
}

// exactStatuses mean the same as ours. approximateStatuses lose detail, so the original is kept in the description.
// The languages are those of jiraLayout, in its order.
var (
	exactStatuses = lazySynonyms(map[string]string{
		model.Todo: "to do, open, opened, pending, new, not started, unstarted, to be started, to be done, not yet started, yet to start, ⬜, ☐, " +
			"por hacer, tareas por hacer, pendiente, abierto, abierta, nuevo, nueva, sin empezar, no iniciado, no iniciada, " +
			"à faire, ouvert, ouverte, nouveau, non commencé, pas commencé, " +
			"a fazer, para fazer, pendente, tarefas pendentes, itens pendentes, aberto, aberta, novo, não iniciado, não iniciada, " +
			"zu erledigen, Aufgaben, offen, neu, nicht begonnen, 未着手, 未対応, 新規, オープン, 作業前, " +
			"해야 할 일, 할 일, 시작 전, 待办, 待处理, 未开始, 开放, к выполнению, сделать, открыт, открыта, новая, da fare, da completare, aperto, " +
			"te doen, nog doen, do zrobienia, gjøremål",
		model.InProgress: "in progress, doing, started, active, wip, ongoing, 🚧, 🔄, en curso, en progreso, en proceso, en cours, " +
			"em andamento, em progresso, fazendo, in Arbeit, in Bearbeitung, wird ausgeführt, 進行中, 対応中, 処理中, 作業中, " +
			"진행 중, 进行中, 正在进行, 处理中, в работе, in corso, bezig, in uitvoering, w toku, under arbeid",
		model.Blocked: "blocked, bloqueado, bloqueada, bloqué, bloquée, blockiert, ブロック中",
		model.Done: "done, closed, complete, completed, finished, ✅, ✔, ✓, ☑, " +
			"hecho, hecha, listo, finalizado, finalizada, terminado, terminada, completado, completada, cerrado, cerrada, " +
			"terminé, terminée, terminé(e), fait, fini, fermé, fermée, " +
			"concluído, concluída, itens concluídos, feito, fechado, fechada, erledigt, fertig, abgeschlossen, geschlossen, 完了, 終了, クローズ, " +
			"완료, 完成, 已完成, 已关闭, готово, выполнено, закрыт, закрыта, fatto, completato, completata, chiuso, gereed, klaar, gesloten, gotowe, zrobione, ferdig, utført",
		model.Cancelled: "cancelled, canceled, cancelado, cancelada, annulé, annulée, abgebrochen, storniert, キャンセル, 中止, " +
			"취소, 已取消, отменено, отменена, annullato, geannuleerd, anulowane",
	})
	approximateStatuses = lazySynonyms(map[string]string{
		model.Todo: "backlog, triage, ready, planned, reopened, selected for development, next, draft, unscheduled, icebox, not done, incomplete, " +
			"product backlog, sprint backlog, up next, ready for development, reabierta, planificado, rouvert, planifié, reaberto, planejado, " +
			"erneut geöffnet, geplant, バックログ, 再オープン",
		model.InProgress: "review, in review, code review, testing, in testing, qa, in qa, in development, working on it, hooked, under review, " +
			"ready for review, needs review, ready for qa, in test, patch available, en revisión, revisión, en pruebas, en desarrollo, " +
			"en revue, en cours de revue, revue en cours, en test, em revisão, em análise, em teste, em desenvolvimento, in Prüfung, im Test, レビュー中",
		model.Blocked: "deferred, on hold, hold, paused, waiting, stuck, pinned, postponed, en espera, en pausa, en attente, en pause, " +
			"em espera, aguardando, impedido, wartend, pausiert, zurückgestellt, 保留, 保留中",
		model.Done: "resolved, fixed, shipped, released, implemented, deployed, merged, resuelto, resuelta, résolu, résolue, " +
			"resolvido, resolvida, gelöst, behoben, 解決済み, 処理済み, 対応済み, 해결됨, 已解决, решено",
		model.Cancelled: "won't do, won't fix, not planned, duplicate, rejected, declined, abandoned, dropped, obsolete, invalid, cannot reproduce, " +
			"withdrawn, removed, archived, discarded, superseded, duplicado, duplicada, rechazado, rechazada, descartado, descartada, no se hará, " +
			"doublon, rejeté, abandonné, ne sera pas fait, rejeitado, não será feito, Duplikat, abgelehnt, verworfen, wird nicht erledigt, 重複, 却下, 対応しない",
	})
	checkboxStatuses = lazySynonyms(map[string]string{
		model.Done: "x, yes, y, true, 1, 100, ✓, ✔, ☑, ✅, sí, oui, sim, ja, wahr, vrai, verdadero, verdadeiro, はい, 済",
		model.Todo: "no, n, false, 0, ☐, [ ], non, não, nein, falsch, faux, falso, いいえ",
	})
	priorities = lazySynonyms(map[string]string{
		"critical": "critical, urgent, highest, blocker, very high, immediate, showstopper, p0, crítica, crítico, urgente, muy alta, más alta, " +
			"critique, bloquant, très haute, la plus haute, muito alta, mais alta, altíssima, kritisch, dringend, sehr hoch, höchste, 最高, 緊急, 紧急, 긴급, критический",
		"high":       "high, major, important, must, must have, p1, alta, alto, haute, élevée, majeur, majeure, hoch, 高, 높음, высокий, hoog, wysoki",
		model.Medium: "medium, med, normal, moderate, no priority, none, should, should have, p2, media, medio, moyenne, moyen, normale, mittel, 中, 通常, 보통, средний, gemiddeld, średni",
		"low":        "low, minor, could, could have, nice to have, p3, baja, bajo, basse, faible, mineur, mineure, baixa, baixo, niedrig, gering, 低, 낮음, низкий, bassa, laag, niski",
		"lowest":     "lowest, trivial, very low, backlog, won't have, p4, muy baja, más baja, très basse, la plus basse, muito baixa, mais baixa, sehr niedrig, niedrigste, 最低",
	})
)

var (
	// cancellingResolutions are the ways to close an issue without doing it, beside the statuses that mean cancelled.
	cancellingResolutions = keysOf("not a bug, not a problem, incomplete, works as designed, works for me, as designed, out of scope, out of date, " +
		"timed out, auto closed, later, deferred, no se puede reproducir, impossible à reproduire, não é possível reproduzir, nicht reproduzierbar, 再現不可")
	noResolutions = keysOf("unresolved, sin resolver, non résolu, não resolvido, nicht erledigt, ungelöst, 未解決, 미해결, 未解决, не решен, нет решения, non risolto")
	nobodyWords   = keysOf("unassigned, not assigned, no assignee, nobody, no one, tbd, sin asignar, no asignado, non assigné, non attribué, " +
		"não atribuído, sem responsável, nicht zugewiesen, 未割り当て, 割り当てなし, 未定, 할당되지 않음, 未分配, не назначен, non assegnato")
	workTypes = keysOf("epic, feature, initiative, épica, épico, épique, エピック, 에픽, эпик")
)

// nullWords are what people and programs write for an empty value.
var nullWords = []string{"", "-", "–", "—", "n/a", "#n/a", "na", "nan", "none", "null", "[]", "0001-01-01t00:00:00z"}

func isNullWord(word string) bool { return slices.Contains(nullWords, strings.ToLower(word)) }

// monthNames are in English, Spanish, French, Portuguese, German, Russian, Italian, Dutch, Polish and Norwegian. No
// three letters begin the names of two months, except the French jui.
var monthNames = sync.OnceValue(func() [12][]string {
	return [12][]string{
		keysOf("January, enero, janvier, janeiro, Januar, Jänner, январь, января, gennaio, januari, stycznia"),
		keysOf("February, febrero, février, fevereiro, Februar, февраль, февраля, febbraio, februari, lutego"),
		keysOf("March, marzo, mars, março, März, Mrz, марта, maart, mrt, marca"),
		keysOf("April, abril, avril, апрель, апреля, aprile, kwietnia"),
		keysOf("May, mayo, mai, maio, май, мая, maggio, mei, maja"),
		keysOf("June, junio, juin, junho, Juni, июнь, июня, giugno, czerwca"),
		keysOf("July, julio, juillet, julho, Juli, июль, июля, luglio, lipca"),
		keysOf("August, agosto, août, августа, augustus, sierpnia"),
		keysOf("September, septiembre, septembre, setembro, сентябрь, сентября, settembre, września"),
		keysOf("October, octubre, octobre, outubro, Oktober, октябрь, октября, ottobre, października"),
		keysOf("November, noviembre, novembre, novembro, ноябрь, ноября, listopada"),
		keysOf("December, diciembre, décembre, dezembro, Dezember, декабрь, декабря, dicembre, grudnia, desember"),
	}
})

// chineseMonths are the months as Jira Server writes them in Chinese, without the 月.
var chineseMonths = []string{"一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二"}
