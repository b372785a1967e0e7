package importer

import (
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"project-mcp/internal/model"
)

var (
	effortPattern = lazyPattern(`^(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)(h|hrs?|hours?)?$`)
	// durationPattern matches 1w 2d 3h 30m, without its spaces.
	durationPattern = lazyPattern(`^(?:(\d{1,5})w)?(?:(\d{1,5})d)?(?:(\d{1,5})h)?(?:(\d{1,5})m(?:in)?)?$`)
	// clockDuration matches 2:30, as a spreadsheet shows a duration.
	clockDuration  = lazyPattern(`^(\d+):([0-5]\d)(?::00)?$`)
	groupedPattern = lazyPattern(`^[1-9]\d{0,2}(?:[.,]\d{3})+$`)
	// thousandsPattern matches 1,000 and 1.000, which mean a thousand or one depending on the locale.
	thousandsPattern = lazyPattern(`^[1-9]\d{0,2}[.,]\d{3}$`)
)

const secondsPerHour = 3600

// readEffort reads an estimate in a unit of which perHour make an hour, unless it names hours itself.
func (it *item) readEffort(f field, perHour float64) {
	word := strings.ToLower(strings.ReplaceAll(norm.NFKC.String(f.shortText()), " ", ""))
	if isNullWord(word) {
		return
	}
	if perHour >= secondsPerHour && groupedPattern().MatchString(word) { // Seconds have no decimals.
		word = numberSeparators.Replace(word)
	}
	word = clockDuration().ReplaceAllString(word, "${1}h${2}m")
	// Only a tracker says how long a day is: in Jira and GitLab 8 hours, and 5 of them make a week.
	if d := durationPattern().FindStringSubmatch(word); d != nil && (d[1]+d[2] == "" || perHour == secondsPerHour) {
		it.EffortHours = float64(40*atoiOrZero(d[1])+8*atoiOrZero(d[2])+atoiOrZero(d[3])) + float64(atoiOrZero(d[4]))/60
		return
	}
	match := effortPattern().FindStringSubmatch(word)
	decimalComma := it.table != nil && it.table.delimiter == ';' // Spreadsheets write semicolons where the comma is decimal.
	ambiguous := match != nil && thousandsPattern().MatchString(match[1]) && (decimalComma || strings.Contains(word, ","))
	if match != nil && !ambiguous {
		if match[2] != "" {
			perHour = 1
		}
		if n, err := strconv.ParseFloat(strings.Replace(match[1], ",", ".", 1), 64); err == nil && n/perHour <= 1e9 {
			it.EffortHours = n / perHour
			return
		}
	}
	it.warn("%s is not a plain number: %s; it is in the description", model.Tidy(f.name), model.Quote(f.shortText()))
	it.addExtra(f.name, f.shortText())
}
