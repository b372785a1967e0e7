package words_test

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"project-mcp/internal/words"
)

func ofText(text string) (all []string) {
	words.OfText(text, func(word string) { all = append(all, word) })
	return all
}

func TestTextSplitsIntoFoldedWords(t *testing.T) {
	for text, want := range map[string]string{
		"":                            "",
		`Fix "login_form": v1.2 OR *`: "fix login form v1 2 or",
		"Café CAFE\u0301 Straße Łódź": "cafe cafe strasse lodz",
		"İstanbul ΟΔΟΣ οδός ЁЖ":       "istanbul οδοσ οδοσ еж",
		"ＡＰＩ ﬁle":                     "api file",
		"مَرْحَبًا 한국어":               "مرحبا 한국어",
		"ship🚀🚀it ❤️":                 "ship 🚀 🚀 it ❤",
		"API数据库":                      "api 数 据 数据 库 据库",
		"ﾃﾞｰﾀ":                        "デ ー デー タ ータ",
		strings.Repeat("я", 60):       strings.Repeat("я", 48),
	} {
		if got := strings.Join(ofText(text), " "); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func TestAQueryWithoutSpacesAsksForPairs(t *testing.T) {
	for query, want := range map[string]string{"数据库": "数据 据库", "库": "库", "東京 tower": "東京 tower"} {
		if got := strings.Join(words.OfQuery(query), " "); got != want {
			t.Errorf("%q gives %q, want %q", query, got, want)
		}
	}
}

func TestASnippetShowsTheFirstMatchOnOneLine(t *testing.T) {
	filler := func(n int) string { return strings.Repeat("ß", n-1) + " " }
	for _, c := range []struct {
		text, query, want string
		matched           bool
	}{
		{"One\r\n  line", "line", "One line", true},
		{"No such word", "uch", "No such word", false},
		{filler(300), "other", filler(161)[:320] + "…", false},
		{"restart " + filler(500) + "Artful", "art", "…" + filler(40) + "Artful", true},
		{filler(100) + "beta " + filler(500) + "alpha", "alpha beta", "…" + filler(40) + "beta " + filler(116)[:230] + "…", true},
		{filler(100) + "東京都", "京都", "…" + filler(39) + "東京都", true},
	} {
		if got, matched := words.Snippet(c.text, words.OfQuery(c.query)); got != c.want || matched != c.matched {
			t.Errorf("%q gives %q, %v; want %q", c.query, got, matched, c.want)
		}
	}
	// A long text is read in stretches, and a word may lie across their border.
	for n := 1_010; n < 1_130; n++ {
		if got, _ := words.Snippet(filler(n)+"Résumé", []string{"resume"}); got != "…"+filler(40)+"Résumé" {
			t.Errorf("after %d characters: %q", n, got)
		}
		if _, matched := words.Snippet(filler(n)+"presume", []string{"resume"}); matched {
			t.Errorf("after %d characters, a match inside a word", n)
		}
	}
}

// Words go into both engines' query languages between quotes, so none may hold ASCII but letters and digits.
func FuzzATextMatchesItselfAndItsWordsHoldNoSyntax(f *testing.F) {
	for _, seed := range []string{`a' "b" c:* \`, "Ünïcödé ＂＇ ㈱ ℃", "数据库のデータ", "ภาษาไทย 👩‍👧", "\xff"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		indexed, query := ofText(text), words.OfQuery(text)
		for _, word := range query {
			if !slices.Contains(indexed, word) {
				t.Errorf("%q asks for %q, which is not among %q", text, word, indexed)
			}
		}
		for _, word := range indexed {
			syntax := strings.ContainsFunc(word, func(r rune) bool { return r < utf8.RuneSelf && (r < 'a' || r > 'z') && (r < '0' || r > '9') })
			if syntax || word == "" || utf8.RuneCountInString(word) > 48 {
				t.Errorf("%q gives the word %q", text, word)
			}
		}
		if snippet, _ := words.Snippet(text, query); utf8.RuneCountInString(snippet) > 162 || strings.Contains(snippet, "\n") {
			t.Errorf("%q gives the snippet %q", text, snippet)
		}
	})
}
