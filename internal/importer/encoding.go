package importer

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"project-mcp/internal/model"
)

// binarySignatures are the magic numbers of binary files that people import by mistake.
var binarySignatures = [][2]string{
	{zipSignature, "a ZIP archive or an Excel workbook"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook of the old kind, or one with a password; save it as .xlsx without one, or as CSV"},
	{"\x1f\x8b", "compressed with gzip; unpack it"},
	{"SQLite format 3\x00", "a SQLite database; to put a backup back, run project-mcp restore, or use it as it is with --db"},
}

// toText returns a file as UTF-8 with line feeds, whatever it was saved as.
func (b *builder) toText(raw string) (string, error) {
	for _, signature := range binarySignatures {
		if strings.HasPrefix(raw, signature[0]) {
			return "", errors.New("it is " + signature[1])
		}
	}
	text, err := b.decode(raw)
	if err != nil {
		return "", err
	}
	return model.WithLineFeeds(strings.TrimSuffix(strings.TrimLeft(text, "\ufeff"), "\x1a")), nil // DOS ends a file with Control-Z.
}

func (b *builder) decode(raw string) (string, error) {
	detected, unit := detectUTF16Or32(raw)
	switch {
	case detected != nil && len(raw)%unit != 0:
		return "", fmt.Errorf("it is cut short: it ends within a character, at byte %d", len(raw))
	case detected != nil:
		return detected.NewDecoder().String(raw)
	case b.opts.Encoding != "" && !strings.HasPrefix(raw, "\ufeff"):
		return decodeAs(b.opts.Encoding, raw)
	case utf8.ValidString(raw):
		return raw, nil
	}
	if name := guessCodePage(raw); name != "" {
		b.note("Text that is not UTF-8 was read as " + name + ", in which its column names are known. If letters look wrong, import again with --encoding.")
		return decodeAs(name, raw)
	}
	b.note("Text that is not UTF-8 was read as Windows-1252. If letters look wrong, import again with --encoding.")
	return decodeWindows1252(raw), nil
}

func decodeAs(name, raw string) (string, error) {
	named, err := htmlindex.Get(name)
	if err != nil {
		return "", fmt.Errorf("--encoding %q is not known; give a name such as utf-8, windows-1250 or shift_jis", name)
	}
	return named.NewDecoder().String(raw)
}

// guessCodePage returns the code page in which a text's first lines have the most known column names, or "" if
// Windows-1252 does as well. Excel saves CSV in the code page of the computer's language.
func guessCodePage(raw string) (best string) {
	head := raw[:min(len(raw), 4096)]
	most := countKnownColumns(decodeWindows1252(head))
	for _, name := range []string{"shift_jis", "gbk", "euc-kr", "windows-1251", "windows-1250"} {
		text, err := decodeAs(name, head)
		if n := countKnownColumns(text); err == nil && n > most {
			best = name
			most = n
		}
	}
	return best
}

// countKnownColumns counts the known names in the line that has the most. A name with undecodable bytes is not known.
func countKnownColumns(text string) (most int) {
	for line := range strings.Lines(model.WithLineFeeds(text)) {
		n := 0
		for cell := range strings.FieldsFuncSeq(line, func(r rune) bool { return strings.ContainsRune(delimiters, r) }) {
			if knownColumns()[normalizeKey(cell)] && !strings.ContainsRune(cell, utf8.RuneError) {
				n++
			}
		}
		most = max(most, n)
	}
	return most
}

// detectUTF16Or32 recognises UTF-16 and UTF-32 by their byte order mark, and UTF-16 also by the zero bytes of its
// ASCII characters. unit is the size of a code unit in bytes.
func detectUTF16Or32(raw string) (_ encoding.Encoding, unit int) {
	var zeros [2]int
	head := raw[:min(len(raw), 512)]
	for i := range len(head) {
		if head[i] == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case strings.HasPrefix(raw, "\xff\xfe\x00\x00"), strings.HasPrefix(raw, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), 4
	case strings.HasPrefix(raw, "\xff\xfe"), strings.HasPrefix(raw, "\xfe\xff"), zeros[1]-zeros[0] > 1+len(head)/8:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), 2
	case zeros[0]-zeros[1] > 1+len(head)/8:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM), 2
	}
	return nil, 0
}

// decodeWindows1252 decodes text that is not valid UTF-8. In a file that is mostly UTF-8, only the invalid bytes
// are decoded.
func decodeWindows1252(raw string) string {
	balance := 0
	for _, r := range raw {
		if r == utf8.RuneError {
			balance--
		} else if r >= utf8.RuneSelf {
			balance++
		}
	}
	var text strings.Builder
	for i := 0; i < len(raw); {
		r, size := utf8.DecodeRuneInString(raw[i:])
		if size == 1 || balance < 0 {
			r = charmap.Windows1252.DecodeByte(raw[i])
			size = 1
		}
		text.WriteRune(r)
		i += size
	}
	return text.String()
}
