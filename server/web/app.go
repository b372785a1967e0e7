package web

import (
	"crypto/sha256"
	"encoding/base64"
	"regexp"
	"strings"
	"sync"
)

// BoardApp returns the MCP App of board_show: one page that loads nothing, and holds no data.
func BoardApp() string { return boardApp() }

var boardApp = sync.OnceValue(func() string {
	joined := func(names ...string) (text string) {
		for _, name := range names {
			// A browser hashes the text with its line ends made plain, whatever a checkout did to them.
			text += strings.ReplaceAll(string(staticFiles()[name].content), "\r\n", "\n")
		}
		return text
	}
	allowed := func(text string) string {
		sum := sha256.Sum256([]byte(text))
		return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
	}
	style := joined("app.css", "board.css")
	script := regexp.MustCompile(`(?m)^import .*\n`).ReplaceAllString(joined("dom.js", "cards.js", "host.js", "chat.js"), "")
	return `<!doctype html><html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">` +
		`<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ` + allowed(style) + `; script-src ` + allowed(script) + `">` +
		`<title>Board</title><style>` + style + `</style></head><body class="chat"><main>` +
		`<header><h1>Board</h1></header><p id="said" role="status" class="muted">Loading…</p><div class="board"></div>` +
		`</main><script type="module">` + script + `</script></body></html>`
})
