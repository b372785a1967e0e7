package model

import (
	"encoding/json"
	"regexp"
	"strings"
	"time"
)

// Time is an instant in microseconds since 1970, which both engines store and compare alike. Zero is "never".
type Time int64

const timeLayout = "2006-01-02T15:04:05.000000Z"

// TimeOf converts t.
func TimeOf(t time.Time) Time { return Time(t.UnixMicro()) }

// ParseTime reads an RFC 3339 time, or a date, which means its start in UTC. name is for the error.
func ParseTime(name, text string) (Time, error) {
	for _, layout := range []string{time.DateOnly, time.RFC3339Nano, "2006-01-02T15:04:05"} {
		if t, err := time.Parse(layout, text); err == nil {
			return TimeOf(t), nil
		}
	}
	return 0, Errorf(Invalid, "%s must be a date like 2027-03-31 or a time like 2027-03-31T12:00:00Z, not %s.", name, Quote(text))
}

// HasTime reports whether a date that ParseTime has accepted has a time too.
func HasTime(date string) bool { return len(date) > len(time.DateOnly) }

var agoPattern = regexp.MustCompile(`^(\d{1,6}) ?([mhdw])$`)

var agoUnits = map[string]time.Duration{"m": time.Minute, "h": time.Hour, "d": 24 * time.Hour, "w": 7 * 24 * time.Hour}

// ParseSince reads a time in the past: what ParseTime does, a span such as 24h, today or yesterday. A day begins in the
// policy's time zone. Without one a date begins in UTC, as in any other argument.
func ParseSince(text string, now Time, policy Policy) (Time, error) {
	word := strings.ToLower(strings.TrimSpace(text))
	if parts := agoPattern.FindStringSubmatch(word); parts != nil {
		return max(now-Time(number(parts[1])*agoUnits[parts[2]].Microseconds()), 0), nil
	}
	local := now.UTC().In(policy.Location())
	today := time.Date(local.Year(), local.Month(), local.Day(), 0, 0, 0, 0, local.Location())
	switch word {
	case "today":
		return TimeOf(today), nil
	case "yesterday":
		return TimeOf(today.AddDate(0, 0, -1)), nil
	}
	if day, err := time.ParseInLocation(time.DateOnly, text, policy.Location()); err == nil && policy.TimeZone != "" {
		return TimeOf(day), nil
	}
	since, err := ParseTime("since", text)
	if err != nil {
		return 0, Errorf(Invalid, "since must be a date like 2027-03-31, a time like 2027-03-31T12:00:00Z, a span like 30m, 24h or 7d, today or yesterday, not %s.", Quote(text))
	}
	return since, nil
}

// UTC converts t back.
func (t Time) UTC() time.Time { return time.UnixMicro(int64(t)).UTC() }

// Add returns t moved by d.
func (t Time) Add(d time.Duration) Time { return t + Time(d.Microseconds()) }

// Day returns the date of t in UTC.
func (t Time) Day() string { return t.UTC().Format(time.DateOnly) }

func (t Time) String() string { return t.UTC().Format(timeLayout) }

// MarshalJSON writes t as RFC 3339.
func (t Time) MarshalJSON() ([]byte, error) {
	return append(t.UTC().AppendFormat(append(make([]byte, 0, 32), '"'), timeLayout), '"'), nil
}

// UnmarshalJSON reads what ParseTime does.
func (t *Time) UnmarshalJSON(data []byte) error {
	var text string
	err := json.Unmarshal(data, &text)
	if err == nil {
		*t, err = ParseTime("A time", text)
	}
	return err
}

// ShortDate leaves out a date's time of day if that is midnight, as an import does.
func ShortDate(date string) string {
	if day, clock, _ := strings.Cut(date, "T"); strings.HasPrefix(clock, "00:00:00") {
		return day
	}
	return date
}
