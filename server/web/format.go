package web

import (
	"cmp"
	"fmt"
	"html/template"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"project-mcp/internal/model"
)

// templateFuncs returns the functions of the templates.
func templateFuncs(now func() model.Time) template.FuncMap {
	return template.FuncMap{
		"humanize":         humanize,
		"short":            shortSlug,
		"count":            formatCount,
		"markdown":         markdown,
		"excerpt":          excerpt,
		"inboxExcerpt":     inboxExcerpt,
		"splitAtSlugs":     splitAtSlugs,
		"progressSegments": progressSegments,
		"cut":              model.Cut,
		"date":             func(text string) string { return formatDate(text, now()) },
		"relative":         func(t model.Time) string { return formatRelative(t, now()) },
		"duration":         func(since model.Time) string { return formatDuration(now().UTC().Sub(since.UTC())) },
		"usage":            formatUsage,
		"inboxKind":        inboxKindOf,
		"finished":         model.Progress.Finished,
		"isFinished":       func(status string) bool { return model.StatusOf(status).Finished },
		"statuses":         func() []model.Status { return model.StatusTable },
	}
}

// labelOverrides holds the names that humanize would get wrong.
var labelOverrides = map[string]string{
	"todo": "To do", "urn": "URN", "API": "API", "oauth2Sub": "OpenID subject", "assetTypeId": "Type", "sourceId": "Original id",
	"effortHours": "Effort in hours", "dependents": "Needed by", "claimExpiresAt": "Lease ends", "finishedAt": "Finished",
}

// humanize returns a field's name, a kind or the word of an enum as a label: "milestoneId" as "Milestone".
func humanize(name string) string {
	if label, known := labelOverrides[name]; known {
		return label
	}
	var label []rune
	for i, r := range (&model.Field{Name: name}).RelationName() {
		switch {
		case i == 0:
			label = append(label, unicode.ToUpper(r))
		case r == '_' || r == '-':
			label = append(label, ' ')
		case unicode.IsUpper(r):
			label = append(label, ' ', unicode.ToLower(r))
		default:
			label = append(label, r)
		}
	}
	return string(label)
}

// shortSlug returns E1-P001-WI000012 as WI-12, which every tool takes too. A URL may name an entity in any
// other way, and that is only truncated.
func shortSlug(slug string) string {
	last := slug[strings.LastIndexByte(slug, '-')+1:]
	code := strings.TrimRight(last, "0123456789")
	if code == "" || code == last || strings.ContainsFunc(code, func(r rune) bool { return r < 'A' || r > 'Z' }) {
		return model.Cut(slug, 40)
	}
	return code + "-" + strings.TrimLeft(last[len(code):], "0")
}

// formatCount writes a number that is not negative with its thousands apart.
func formatCount(n int64) string {
	if n < 1000 {
		return strconv.FormatInt(n, 10)
	}
	return fmt.Sprintf("%s,%03d", formatCount(n/1000), n%1000)
}

// parseDay returns the day that a date or a time names, as it was written.
func parseDay(text string) time.Time {
	day, _ := time.Parse(time.DateOnly, text[:min(len(text), len(time.DateOnly))]) // The store has checked it.
	return day
}

func formatDate(text string, now model.Time) string {
	day := parseDay(text)
	if day.Year() == now.UTC().Year() {
		return day.Format("2 Jan")
	}
	return day.Format("2 Jan 2006")
}

// formatDuration writes a span in the one unit that suits it.
func formatDuration(span time.Duration) string {
	switch {
	case span < 90*time.Minute:
		return fmt.Sprintf("%.0f min", max(span.Minutes(), 1))
	case span < 36*time.Hour:
		return fmt.Sprintf("%.0f hours", span.Hours())
	}
	return fmt.Sprintf("%.0f days", span.Hours()/24)
}

func formatCost(dollars float64) string {
	if dollars < 0.005 {
		return "<$0.01"
	}
	return fmt.Sprintf("$%.2f", dollars)
}

// usageParts returns the cost and then the tokens, each only if it is recorded.
func usageParts(u model.Usage) (parts []string) {
	if u.CostUSD > 0 {
		parts = append(parts, formatCost(u.CostUSD))
	}
	if tokens := u.InputTokens + u.OutputTokens; tokens > 0 {
		parts = append(parts, formatCount(tokens)+" tokens")
	}
	return parts
}

// formatUsage gives the cost where there is one, or else the tokens.
func formatUsage(u model.Usage) string { return cmp.Or(usageParts(u)...) }

func formatRelative(t, now model.Time) string {
	switch apart := t.UTC().Sub(now.UTC()).Abs(); {
	case apart < time.Minute && t <= now:
		return "just now"
	case apart >= 14*24*time.Hour:
		return formatDate(t.Day(), now)
	case t > now:
		return "in " + formatDuration(apart)
	default:
		return formatDuration(apart) + " ago"
	}
}

// textSegment is plain text, and then perhaps a slug.
type textSegment struct{ Text, Slug string }

var slugInText = func() *regexp.Regexp {
	var codes []string
	for _, family := range model.Families {
		if family.Kind != model.Enterprise {
			codes = append(codes, family.Code)
		}
	}
	return regexp.MustCompile(`\bE\d+-(?:P\d+-)?(?:` + strings.Join(codes, "|") + `)\d+\b`)
}()

// splitAtSlugs splits a text at its slugs, so that they can be links.
func splitAtSlugs(sentence string) (parts []textSegment) {
	from := 0
	for _, at := range slugInText.FindAllStringIndex(sentence, -1) {
		parts = append(parts, textSegment{sentence[from:at[0]], sentence[at[0]:at[1]]})
		from = at[1]
	}
	return append(parts, textSegment{Text: sentence[from:]})
}

// percent is a place or a length in a drawing that takes the width of its box.
type percent float64

func (p percent) String() string { return strconv.FormatFloat(float64(p), 'f', 2, 64) + "%" }

// progressSegment is one status's part of a progress bar.
type progressSegment struct {
	Status   string
	X, Width percent
}

func progressSegments(p model.Progress) (parts []progressSegment) {
	var x percent
	for status, n := range p.ByStatus() {
		if n > 0 && !model.StatusOf(status).Offered {
			width := percent(100 * float64(n) / float64(p.Total))
			parts = append(parts, progressSegment{status, x, width})
			x += width
		}
	}
	return parts
}
