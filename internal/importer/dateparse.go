package importer

import (
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// parsedDate is a text parsed day first and month first. A time is zero if the text is invalid in that order.
type parsedDate struct {
	dayFirst, monthFirst time.Time
	// dotted marks 01.02.2024, which by custom has the day first.
	dotted bool
}

func (r parsedDate) isDate() bool { return !r.dayFirst.IsZero() || !r.monthFirst.IsZero() }

var (
	clockPattern     = lazyPattern(`t?(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\b\.?)?\s*(?:z\b|utc|gmt|ut\b)?\s*(?:([-+]\d\d?)(?::?(\d\d))?\b)?(?:\s*\(.*\))?`)
	dateTokenPattern = lazyPattern(`\d+|\pL+`)
	numberPattern    = lazyPattern(`^\d+([.,]\d+)?$`)
	// dateFillerWords are the words that are ignored in a date.
	dateFillerWords = []string{"st", "nd", "rd", "th", "of", "at", "de", "à", "às", "um", "uhr", "er", "г", "年", "月", "日", "년", "월", "일"}
	// halfDayFirst matches a time of day as Japanese, Chinese and Korean have it. halfDays are their am and pm, and the Spanish.
	halfDayFirst = lazyPattern(`(午前|午後|上午|下午|오전|오후) ?(\d{1,2}:\d\d(?::\d\d)?)`)
	halfDays     = strings.NewReplacer("午前", "am", "午後", "pm", "上午", "am", "下午", "pm", "오전", "am", "오후", "pm", "a. m.", "am", "p. m.", "pm")
	// numberedMonth matches the month in Jira's 19/2月/24, where it stands for a name.
	numberedMonth = lazyPattern(`/(1[0-2]|0?[1-9]|十[一二]?|[一二三四五六七八九]) ?[月월]/`)
)

// parseDate reads a date in any common format. One without a zone is in UTC.
func parseDate(text string) parsedDate {
	for _, layout := range []string{time.RFC3339Nano, time.DateOnly, "20060102", "20060102T150405Z0700", "20060102T150405"} {
		if t, err := time.Parse(layout, text); err == nil && inYearRange(t) {
			return parsedDate{dayFirst: t, monthFirst: t}
		}
	}
	if numberPattern().MatchString(text) {
		t := parseNumericDate(text)
		return parsedDate{dayFirst: t, monthFirst: t}
	}
	text = strings.ToLower(strings.Join(strings.Fields(text), " "))
	text = halfDays.Replace(halfDayFirst().ReplaceAllString(norm.NFC.String(text), "$2 $1"))
	if match := numberedMonth().FindStringSubmatch(text); match != nil {
		index := max(atoiOrZero(match[1])-1, slices.Index(chineseMonths, match[1]))
		text = strings.Replace(text, match[0], " "+monthNames()[index][0]+" ", 1)
	}
	clock := clockPattern().FindStringSubmatch(text)
	if clock != nil {
		text = strings.Replace(text, clock[0], " ", 1)
	}
	var numbers []string
	month := 0
	for _, part := range dateTokenPattern().FindAllString(text, -1) {
		m := parseMonth(part)
		switch {
		case part[0] <= '9':
			numbers = append(numbers, part)
		case m > 0 && month == 0:
			month = m
		case !slices.Contains(dateFillerWords, part) && !isWeekday(part):
			return parsedDate{}
		}
	}
	var t time.Time
	switch {
	case month > 0 && len(numbers) == 2 && len(numbers[0]) == 4:
		t = makeDate(numbers[0], month, atoiOrZero(numbers[1]), clock)
	case month > 0 && len(numbers) == 2:
		t = makeDate(numbers[1], month, atoiOrZero(numbers[0]), clock)
	case month > 0 || len(numbers) != 3:
	case len(numbers[0]) == 4:
		t = makeDate(numbers[0], atoiOrZero(numbers[1]), atoiOrZero(numbers[2]), clock)
	default:
		first := atoiOrZero(numbers[0])
		second := atoiOrZero(numbers[1])
		return parsedDate{
			dayFirst:   makeDate(numbers[2], second, first, clock),
			monthFirst: makeDate(numbers[2], first, second, clock),
			dotted:     strings.Count(text, ".") >= 2,
		}
	}
	return parsedDate{dayFirst: t, monthFirst: t}
}

func atoiOrZero(digits string) int {
	n, _ := strconv.Atoi(digits) // An empty string is 0, and an overflow fails the caller's range check.
	return n
}

func parseMonth(word string) int {
	key := normalizeKey(word)
	if utf8.RuneCountInString(key) < 3 || key == "jui" {
		return 0
	}
	for i, names := range monthNames() {
		if slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, key) }) {
			return i + 1
		}
	}
	return 0
}

func isWeekday(word string) bool {
	for d := time.Sunday; d <= time.Saturday; d++ {
		if len(word) >= 3 && strings.HasPrefix(strings.ToLower(d.String()), word) {
			return true
		}
	}
	return false
}

func inYearRange(t time.Time) bool { return t.Year() >= 1900 && t.UTC().Year() <= 9999 }

// makeDate returns zero for a date that does not exist. clock is a match of clockPattern, or nil.
func makeDate(yearDigits string, month, day int, clock []string) time.Time {
	year := atoiOrZero(yearDigits)
	if len(yearDigits) == 2 {
		year = 1969 + (year+31)%100 // As POSIX has it: 69 is 1969, and 68 is 2068.
	}
	if clock == nil {
		clock = make([]string, 8)
	}
	hour := atoiOrZero(clock[1])
	minute := atoiOrZero(clock[2])
	second := atoiOrZero(clock[3])
	if clock[5] != "" && hour <= 12 {
		hour %= 12
		if clock[5] == "p" {
			hour += 12
		}
	}
	offset := atoiOrZero(strings.TrimLeft(clock[6], "+-"))*3600 + atoiOrZero(clock[7])*60
	if strings.HasPrefix(clock[6], "-") {
		offset = -offset
	}
	nanosecond := atoiOrZero((clock[4] + "000000000")[:9])
	t := time.Date(year, time.Month(month), day, hour, minute, second, nanosecond, time.FixedZone("", offset))
	if t.Year() != year || int(t.Month()) != month || t.Day() != day || minute > 59 || second > 59 || max(offset, -offset) > 14*3600 || !inYearRange(t) {
		return time.Time{}
	}
	return t
}

// parseNumericDate reads a spreadsheet's serial date, or Unix time in seconds or milliseconds, between about 1980
// and 2100.
func parseNumericDate(text string) time.Time {
	n, _ := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64) // Too large a number is in no range.
	switch {
	case n > 29_000 && n < 73_000:
		return time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC).Add(time.Duration(n*86_400+0.5) * time.Second)
	case n > 3e8 && n < 4.1e9:
		return time.Unix(int64(n), 0).UTC()
	case n > 3e11 && n < 4.1e12:
		return time.UnixMilli(int64(n)).UTC()
	}
	return time.Time{}
}
