package importer

import (
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// synonymMap inverts lists of synonyms, with commas between them, into a map from each one's wordKey to its canonical value.
func synonymMap(tables ...map[string]string) map[string]string {
	byKey := map[string]string{}
	for _, synonyms := range tables {
		for canonical, list := range synonyms {
			for word := range strings.SplitSeq(list, ",") {
				byKey[wordKey(word)] = canonical
			}
		}
	}
	return byKey
}

// exactStatuses mean the same as ours. approximateStatuses lose detail, so the original is kept in the description.
// The languages are English, Spanish, French, Portuguese, German and Japanese.
var (
	exactStatuses = synonymMap(map[string]string{
		model.Todo: "to do, open, opened, pending, new, not started, unstarted, ⬜, ☐, " +
			"por hacer, tareas por hacer, pendiente, abierto, abierta, nuevo, nueva, sin empezar, no iniciado, no iniciada, " +
			"à faire, ouvert, ouverte, nouveau, non commencé, pas commencé, " +
			"a fazer, para fazer, pendente, tarefas pendentes, itens pendentes, aberto, aberta, novo, não iniciado, não iniciada, " +
			"zu erledigen, Aufgaben, offen, neu, nicht begonnen, 未着手, 未対応, 新規, オープン, 作業前",
		model.InProgress: "in progress, doing, started, active, wip, ongoing, 🚧, 🔄, en curso, en progreso, en proceso, en cours, " +
			"em andamento, em progresso, fazendo, in Arbeit, in Bearbeitung, wird ausgeführt, 進行中, 対応中, 処理中, 作業中",
		model.Blocked: "blocked, bloqueado, bloqueada, bloqué, bloquée, blockiert, ブロック中",
		model.Done: "done, closed, complete, completed, finished, ✅, ✔, ✓, ☑, " +
			"hecho, hecha, listo, finalizado, finalizada, terminado, terminada, completado, completada, cerrado, cerrada, " +
			"terminé, terminée, terminé(e), fait, fini, fermé, fermée, " +
			"concluído, concluída, itens concluídos, feito, fechado, fechada, erledigt, fertig, abgeschlossen, geschlossen, 完了, 終了, クローズ",
		model.Cancelled: "cancelled, canceled, cancelado, cancelada, annulé, annulée, abgebrochen, storniert, キャンセル, 中止",
	})
	approximateStatuses = synonymMap(map[string]string{
		model.Todo: "backlog, triage, ready, planned, reopened, selected for development, next, draft, unscheduled, icebox, not done, incomplete, " +
			"product backlog, sprint backlog, up next, ready for development, reabierta, planificado, rouvert, planifié, reaberto, planejado, " +
			"erneut geöffnet, geplant, バックログ, 再オープン",
		model.InProgress: "review, in review, code review, testing, in testing, qa, in qa, in development, working on it, hooked, under review, " +
			"ready for review, needs review, ready for qa, in test, patch available, en revisión, en pruebas, en desarrollo, " +
			"en revue, en cours de revue, revue en cours, en test, em revisão, em análise, em teste, em desenvolvimento, in Prüfung, im Test, レビュー中",
		model.Blocked: "deferred, on hold, hold, paused, waiting, stuck, pinned, postponed, en espera, en pausa, en attente, en pause, " +
			"em espera, aguardando, impedido, wartend, pausiert, zurückgestellt, 保留, 保留中",
		model.Done: "resolved, fixed, shipped, released, implemented, deployed, merged, resuelto, resuelta, résolu, résolue, " +
			"resolvido, resolvida, gelöst, behoben, 解決済み, 処理済み, 対応済み",
		model.Cancelled: "won't do, won't fix, not planned, duplicate, rejected, declined, abandoned, dropped, obsolete, invalid, cannot reproduce, " +
			"withdrawn, removed, archived, discarded, superseded, duplicado, duplicada, rechazado, rechazada, descartado, descartada, no se hará, " +
			"doublon, rejeté, abandonné, ne sera pas fait, rejeitado, não será feito, Duplikat, abgelehnt, verworfen, wird nicht erledigt, 重複, 却下, 対応しない",
	})
	checkboxStatuses = synonymMap(map[string]string{
		model.Done: "x, yes, y, true, 1, ✓, ✔, ☑, ✅, sí, oui, sim, ja, wahr, vrai, verdadero, verdadeiro, はい, 済",
		model.Todo: "no, n, false, 0, ☐, [ ], non, não, nein, falsch, faux, falso, いいえ",
	})
	priorities = synonymMap(map[string]string{
		"critical": "critical, urgent, highest, blocker, very high, immediate, showstopper, p0, crítica, crítico, urgente, muy alta, más alta, " +
			"critique, bloquant, très haute, la plus haute, muito alta, mais alta, altíssima, kritisch, dringend, sehr hoch, höchste, 最高, 緊急",
		"high":       "high, major, important, must, must have, p1, alta, alto, haute, élevée, majeur, majeure, hoch, 高",
		model.Medium: "medium, med, normal, moderate, no priority, none, should, should have, p2, media, medio, moyenne, moyen, normale, mittel, 中, 通常",
		"low":        "low, minor, could, could have, nice to have, p3, baja, bajo, basse, faible, mineur, mineure, baixa, baixo, niedrig, gering, 低",
		"lowest":     "lowest, trivial, very low, backlog, p4, muy baja, más baja, très basse, la plus basse, muito baixa, mais baixa, sehr niedrig, niedrigste, 最低",
	})
)

var (
	// cancellingResolutions are the ways to close an issue without doing it, beside the statuses that mean cancelled.
	cancellingResolutions = keysOf("not a bug, not a problem, incomplete, works as designed, works for me, as designed, out of scope, out of date, " +
		"timed out, auto closed, later, deferred, no se puede reproducir, impossible à reproduire, não é possível reproduzir, nicht reproduzierbar, 再現不可")
	noResolutions = keysOf("unresolved, sin resolver, non résolu, não resolvido, nicht erledigt, ungelöst, 未解決")
	nobodyWords   = keysOf("unassigned, not assigned, no assignee, nobody, no one, tbd, sin asignar, no asignado, non assigné, non attribué, " +
		"não atribuído, sem responsável, nicht zugewiesen, 未割り当て, 割り当てなし, 未定")
	workTypes = keysOf("epic, feature, initiative, épica, épico, épique, エピック")
)

// nullWords are what people and programs write for an empty value.
var nullWords = []string{"", "-", "–", "—", "n/a", "#n/a", "na", "nan", "none", "null", "[]", "0001-01-01t00:00:00z"}

func isNullWord(word string) bool { return slices.Contains(nullWords, strings.ToLower(word)) }

// monthNames are in English, Spanish, French, Portuguese and German. No three letters begin the names of two months,
// except the French jui.
var monthNames = [12][]string{
	keysOf("January, enero, janvier, janeiro, Januar, Jänner"),
	keysOf("February, febrero, février, fevereiro, Februar"),
	keysOf("March, marzo, mars, março, März, Mrz"),
	keysOf("April, abril, avril"),
	keysOf("May, mayo, mai, maio"),
	keysOf("June, junio, juin, junho, Juni"),
	keysOf("July, julio, juillet, julho, Juli"),
	keysOf("August, agosto, août"),
	keysOf("September, septiembre, septembre, setembro"),
	keysOf("October, octubre, octobre, outubro, Oktober"),
	keysOf("November, noviembre, novembre, novembro"),
	keysOf("December, diciembre, décembre, dezembro, Dezember"),
}
