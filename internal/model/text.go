package model

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// CheckText refuses text that is over limit characters, or that one of the engines could not keep unchanged.
func CheckText(name, text string, limit int) error {
	switch {
	case len(text) > limit && utf8.RuneCountInString(text) > limit:
		return Errorf(TooLarge, "%s has %d characters; the limit is %d.", name, utf8.RuneCountInString(text), limit)
	case !utf8.ValidString(text):
		return Errorf(Invalid, "%s is not valid UTF-8.", name)
	case strings.IndexByte(text, 0) >= 0:
		return Errorf(Invalid, "%s contains a NUL character, which cannot be stored.", name)
	}
	return nil
}

// Fold returns the form in which two names are the same name: no case, and no space around it.
func Fold(name string) string {
	name = strings.TrimSpace(name)
	for i := range len(name) {
		if name[i] >= utf8.RuneSelf {
			return norm.NFC.String(cases.Fold().String(name))
		}
	}
	return strings.ToLower(name)
}

// Cut shortens text to at most limit characters, the last of them an ellipsis.
func Cut(text string, limit int) string {
	if len(text) <= limit || utf8.RuneCountInString(text) <= limit {
		return text
	}
	for i := range text {
		limit--
		if limit <= 0 {
			return text[:i] + "…"
		}
	}
	return text
}

// Quote puts a caller's value into a message, short and on one line.
func Quote(value string) string { return strconv.Quote(Cut(value, 80)) }

// Tidy makes a value that is passed through unchecked, such as a correlation id or a client's name, safe to
// store, log and send as a header.
func Tidy(value string) string {
	return Cut(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, strings.TrimSpace(value)), 256)
}

// Some names the first few of a list, and counts the rest.
func Some(names []string) string {
	const most = 8
	if len(names) <= most {
		return strings.Join(names, ", ")
	}
	return strings.Join(names[:most], ", ") + " and " + strconv.Itoa(len(names)-most) + " more"
}

// Storable replaces what CheckText refuses as invalid, NUL and bytes that are no UTF-8, with U+FFFD.
func Storable(text string) string {
	return strings.ReplaceAll(strings.ToValidUTF8(text, "\uFFFD"), "\x00", "\uFFFD")
}

func isUnprintable(r rune) bool { return !unicode.IsPrint(r) }

// Counted writes a number with its noun, whose plural ends in s.
func Counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// Paragraphs joins the texts that are not empty, with a blank line between them.
func Paragraphs(texts ...string) (joined string) {
	for _, text := range texts {
		if joined != "" && text != "" {
			joined += "\n\n"
		}
		joined += text
	}
	return joined
}

// WithLineFeeds ends each line of a text with a line feed alone.
func WithLineFeeds(text string) string {
	if !strings.Contains(text, "\r") {
		return text
	}
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
}

// ShellWord quotes a word if a shell would read more into it.
func ShellWord(word string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._/-"
	if word != "" && strings.Trim(word, plain) == "" {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
