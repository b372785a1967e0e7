package importer

// firstSheetNames are the names that every release has known. They stay in front, so that a sheet which has one of
// them keeps its ids and titles.
var firstSheetNames = columnNames{
	roleTitle: "title, summary, task name, task title, issue title, task, subject, card name, name, item, work item, issue, story, tasks, content",
	roleID:    "id, key, task id, issue id, issue key, item id, ticket, ticket id, #, number, no, ref",
}

// sheetLayout has the names that people give their columns.
var sheetLayout = lazyLayout(firstSheetNames, columnNames{
	roleTitle:         "user story, story title, story name, feature name, item name, action item, to do, activity, deliverable",
	roleID:            "identifier, story id, card id, work item id, issue number, task number, task no, ticket number, gid",
	roleDescription:   "description, details, body, notes, note, desc, task description, card description",
	roleStatus:        "status, state, task status, issue status, current status, current state",
	roleDone:          "done, completed, complete, finished, is completed, is done, percent complete",
	roleResolution:    "resolution",
	roleArchived:      "archived, is archived",
	rolePriority:      "priority, prio",
	roleType:          "type, issue type, task type, kind, work item type, story type",
	roleLevel:         "level",
	roleLabels:        "labels, label, tags, tag",
	roleAssignee:      "assignee, assignees, assigned to, owner, responsible, owned by, assign",
	roleAssigneeEmail: "assignee email",
	roleMilestone:     "milestone",
	roleParent:        "parent, parent id, parent task, parent issue, parent item",
	roleDependsOn:     "depends on, dependencies, dependency, blocked by, predecessors, prerequisites",
	roleBlocks:        "blocks, blocking",
	roleEffort:        "effort hours, hours, estimate hours, estimated hours",
	roleComments:      "comment, comments",
	roleCreated:       "created, created at, created date, created on, date created, created time, creation date, created at (UTC)",
	roleUpdated:       "updated, updated at, updated date, modified, last modified, last updated, last edited time, changed date, updated at (UTC)",
	roleFinished: "finished at, completed at, completed on, completed date, closed, closed at, resolved, finished, completed, " +
		"closed date, date closed, completion date, date completed, resolved date, resolution date, accepted at, " +
		"closed at (UTC), done date, date done, done",
	roleStart: "start date, start",
	roleDefer: "defer until, deferred until",
	roleDue:   "due date, due, due on, deadline, end date, target date",
}, spanishSheetNames, frenchSheetNames, portugueseSheetNames, germanSheetNames, japaneseSheetNames, koreanSheetNames, chineseSheetNames,
	russianSheetNames, italianSheetNames, dutchSheetNames, polishSheetNames, lastSheetNames)

// lastSheetNames hold the titles only if no other column does: a feature, for one, often groups the tasks.
var lastSheetNames = columnNames{
	roleTitle: "user stories, backlog item, product backlog item, requirement, feature, I want, I want to, I want to be able to, Sammendrag",
}

var spanishSheetNames = columnNames{
	roleTitle:       "título, resumen, tarea, nombre de la tarea, asunto, historia de usuario, nombre, actividad",
	roleID:          "clave, código, número, identificador",
	roleDescription: "descripción, detalles, notas",
	roleStatus:      "estado, estatus",
	roleDone:        "hecho, completado, completada",
	rolePriority:    "prioridad",
	roleType:        "tipo",
	roleLabels:      "etiquetas, etiqueta",
	roleAssignee:    "responsable, asignado a, asignado, persona asignada, encargado",
	roleMilestone:   "hito",
	roleParent:      "padre, tarea padre, tarea principal",
	roleDependsOn:   "depende de, dependencias",
	roleEffort:      "horas, horas estimadas",
	roleComments:    "comentario, comentarios",
	roleCreated:     "creado, creada, fecha de creación",
	roleUpdated:     "actualizado, actualizada",
	roleFinished:    "fecha de cierre, fecha de finalización",
	roleStart:       "fecha de inicio, fecha inicio, inicio",
	roleDue:         "fecha de vencimiento, fecha vencimiento, vencimiento, fecha límite, fecha de fin, fecha fin",
}

var frenchSheetNames = columnNames{
	roleTitle:     "titre, résumé, tâche, nom de la tâche, sujet, intitulé, nom",
	roleID:        "clé, identifiant",
	roleStatus:    "statut, état",
	roleDone:      "fait, terminé",
	rolePriority:  "priorité",
	roleLabels:    "étiquettes, étiquette",
	roleAssignee:  "assigné à, assigné, attribué à, personne assignée",
	roleMilestone: "jalon",
	roleParent:    "tâche parente",
	roleDependsOn: "dépend de, dépendances",
	roleEffort:    "heures, heures estimées",
	roleComments:  "commentaire, commentaires",
	roleCreated:   "créé, créé le, création, date de création",
	roleUpdated:   "mis à jour, mise à jour",
	roleFinished:  "terminé le, date de clôture",
	roleStart:     "date de début, début",
	roleDue:       "échéance, date d'échéance, date limite, date de fin",
}

var portugueseSheetNames = columnNames{
	roleTitle:       "resumo, tarefa, nome da tarefa, assunto, história de usuário, nome, atividade",
	roleID:          "chave",
	roleDescription: "descrição, detalhes, observações",
	roleStatus:      "situação",
	roleDone:        "feito, concluído, concluída",
	rolePriority:    "prioridade",
	roleLabels:      "rótulos",
	roleAssignee:    "responsável, atribuído a, atribuído para",
	roleMilestone:   "marco",
	roleParent:      "pai, tarefa pai",
	roleCreated:     "criado, criado em, data de criação",
	roleUpdated:     "atualizado, atualizado em",
	roleFinished:    "concluído em, data de conclusão",
	roleStart:       "data de início",
	roleDue:         "prazo, data limite, data de entrega, data de vencimento",
}

var germanSheetNames = columnNames{
	roleTitle:       "Titel, Zusammenfassung, Aufgabe, Aufgabenname, Betreff, Thema, Bezeichnung",
	roleID:          "Schlüssel, Nr, Nummer",
	roleDescription: "Beschreibung, Notizen",
	roleStatus:      "Zustand",
	roleDone:        "erledigt",
	rolePriority:    "Priorität",
	roleType:        "Typ",
	roleLabels:      "Stichwörter, Schlagwörter",
	roleAssignee:    "Bearbeiter, zugewiesen an, zugewiesene Person, verantwortlich, zuständig",
	roleMilestone:   "Meilenstein",
	roleParent:      "übergeordnet, übergeordnete Aufgabe",
	roleDependsOn:   "abhängig von, Abhängigkeiten, Vorgänger",
	roleEffort:      "Stunden",
	roleComments:    "Kommentar, Kommentare",
	roleCreated:     "erstellt, erstellt am",
	roleUpdated:     "aktualisiert, geändert am",
	roleFinished:    "erledigt am, abgeschlossen am, erledigt",
	roleStart:       "Startdatum, Beginn",
	roleDue:         "Fälligkeitsdatum, fällig, fällig am, Fälligkeit, Frist, Enddatum",
}

var japaneseSheetNames = columnNames{
	roleTitle:       "タイトル, 件名, 題名, 要約, タスク名, タスク, 課題名, 作業名, 名前",
	roleID:          "キー, 番号, タスクID",
	roleDescription: "説明, 詳細, 内容, 備考",
	roleStatus:      "ステータス, 状態, 状況",
	roleDone:        "完了",
	rolePriority:    "優先度, 優先順位",
	roleType:        "種別, 種類, タイプ",
	roleLabels:      "ラベル, タグ",
	roleAssignee:    "担当者, 担当",
	roleMilestone:   "マイルストーン",
	roleParent:      "親, 親タスク, 親課題, 親課題キー",
	roleDependsOn:   "依存, 依存関係, 先行タスク",
	roleEffort:      "予定時間",
	roleComments:    "コメント",
	roleCreated:     "作成日, 登録日",
	roleUpdated:     "更新日",
	roleFinished:    "完了日",
	roleStart:       "開始日",
	roleDue:         "期限, 期限日, 期日, 締切, 終了日",
}

var koreanSheetNames = columnNames{
	roleTitle:       "제목, 요약, 작업명, 작업",
	roleID:          "번호",
	roleDescription: "설명",
	roleStatus:      "상태",
	rolePriority:    "우선순위",
	roleAssignee:    "담당자",
	roleStart:       "시작일",
	roleDue:         "마감일, 기한",
}

var chineseSheetNames = columnNames{
	roleTitle:       "标题, 任务名称, 任务, 摘要, 概要, 主题",
	roleID:          "编号",
	roleDescription: "描述",
	roleStatus:      "状态",
	rolePriority:    "优先级",
	roleLabels:      "标签",
	roleAssignee:    "负责人, 经办人",
	roleStart:       "开始日期",
	roleDue:         "截止日期",
}

var russianSheetNames = columnNames{
	roleTitle:       "задача, название, заголовок, тема",
	roleDescription: "описание",
	roleStatus:      "статус",
	rolePriority:    "приоритет",
	roleAssignee:    "исполнитель, ответственный",
	roleDue:         "срок",
}

var italianSheetNames = columnNames{
	roleTitle:       "titolo, riepilogo, attività",
	roleDescription: "descrizione",
	roleStatus:      "stato",
	rolePriority:    "priorità",
	roleLabels:      "etichette",
	roleAssignee:    "assegnatario, responsabile",
	roleDue:         "scadenza",
}

var dutchSheetNames = columnNames{
	roleTitle:       "taak, samenvatting",
	roleDescription: "beschrijving, omschrijving",
	rolePriority:    "prioriteit",
	roleAssignee:    "toegewezen aan",
}

var polishSheetNames = columnNames{
	roleTitle:       "tytuł, zadanie, podsumowanie",
	roleDescription: "opis",
	rolePriority:    "priorytet",
}
