package tools_test

import (
	"testing"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
)

// Both engines are held to the same hits in the same order.
func TestSearchFindsPlainWords(t *testing.T) {
	each(t, func(t *testing.T, a agent) {
		a.plan(
			obj{"title": "Login"}, obj{"title": "Fix the login form", "kind": "work"}, obj{"title": "Logins expire", "kind": "issue"},
			obj{"title": "Sessions", "kind": "requirement", "acceptanceCriteria": "One LOGIN lasts a day, or not"},
			obj{"title": "Café Zürich", "description": "Straße in Łódź"}, obj{"title": "数据库迁移", "description": "東京都のデータベースを移行する"},
			obj{"title": "Parse", "description": `Promise<string> NEAR(a b) "quoted" foo:bar -minus it's 100%_ 🚀 مَرْحَبًا 한국어 ฐานข้อมูลใหม่`, "labels": "backend"},
		)
		a.Call("comment_add", obj{"id": "Parse", "text": "The culprit was a stray semicolon."})
		a.app.Foreign().Client.Call("task_create", obj{"title": "Login"})
		logins := "Login, Fix the login form, Logins expire, Sessions"
		for query, want := range map[string]string{
			"login": logins, "form LOGIN": "Fix the login form", "login fo": "Fix the login form", "log form": "", "ogin": "", "login day": "Sessions",
			"login OR form": "", "login or": "Sessions", "NOT login": "Sessions", "login -form": "Fix the login form", `"login`: "Fix the login form, Login, Logins expire, Sessions",
			"*": "", "'": "", `\`: "", "title:login": "", "(login) & !form | x:*": "", "'; DROP TABLE entities; --": "",
			"Promise<string>": "Parse", "NEAR(a b)": "Parse", `"quoted"`: "Parse", "foo:bar": "Parse", "-minus": "Parse", "it's": "Parse", "100%": "Parse", "[quoted*]": "Parse",
			"🚀": "Parse", "مرحبا": "Parse", "한국": "Parse", "ข้อมูล": "Parse", "backend": "backend, Parse", "stray semi": "Parse", "parse culprit backend": "Parse",
			"cafe zurich": "Café Zürich", "CAFE\u0301": "Café Zürich", "strasse lodz": "Café Zürich",
			"数据库": "数据库迁移", "迁移": "数据库迁移", "库": "数据库迁移", "数库": "", "東京": "数据库迁移", "データ": "数据库迁移", "ﾃﾞｰﾀ": "数据库迁移", "テータ": "",
			item(1): "Login", "wi-2": "Fix the login form", "iss1": "Logins expire", a.get("Sessions").Str("id"): "Sessions", "E2-P001-WI000001": "",
		} {
			a.lists("search", obj{"query": query}, want)
		}
		testbed.Equal(t, "paged", titles(a.All("search", obj{"query": "login", "limit": 1})), logins)
		for kind, want := range map[string]string{"task": "Login", "work": "Fix the login form", "work_item": "Login, Fix the login form", "issue": "Logins expire"} {
			a.lists("search", obj{"query": "login", "kind": kind}, want)
		}
		has(t, a.Call("search", obj{"query": "semicolon"}), obj{"next_cursor": nil, "results": []obj{
			{"id": item(5), "title": "Parse", "kind": "work_item", "url": a.app.URL + "/ui/" + item(5), "snippet": "The culprit was a stray semicolon."},
		}})

		renamed := a.Call("keyword_update", obj{"id": "backend", "label": "server"})
		a.lists("search", obj{"query": "backend"}, "")
		a.lists("search", obj{"query": "server culprit"}, "Parse")
		a.undo(renamed)
		a.lists("search", obj{"query": "backend", "kind": "task"}, "Parse")
		a.Call("task_update", obj{"id": "Parse", "description": "Reworded", "removeLabels": "backend"})
		for query, want := range map[string]string{"promise": "", "backend": "", "reworded culprit": "Parse"} {
			a.lists("search", obj{"query": query, "kind": "task"}, want)
		}
		a.refuses(model.Invalid, "search", obj{"query": "login", "kind": "story"}, "requirement")
	})
}
