package web

import (
	"regexp"
	"sync"

	"project-mcp/server/internal/pages"
)

// BoardApp returns the MCP App of board_show: one page that loads nothing, and holds no data.
func BoardApp() string { return boardApp() }

var boardApp = sync.OnceValue(func() string {
	joined := func(names ...string) (text string) {
		for _, name := range names {
			text += string(staticFiles()[name].content)
		}
		return text
	}
	style := joined("app.css", "board.css")
	script := regexp.MustCompile(`(?m)^import .*\n`).ReplaceAllString(joined("dom.js", "format.js", "cards.js", "host.js", "chat.js"), "")
	return `<!doctype html><html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">` +
		`<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ` + pages.HashSource(style) + `; script-src ` + pages.HashSource(script) + `">` +
		`<title>Board</title><style>` + style + `</style></head><body class="chat"><main>` +
		`<header><h1>Board</h1></header><p id="said" role="status" class="muted">Loading…</p><div class="board"></div>` +
		`</main><script type="module">` + script + `</script></body></html>`
})
