package importer

import (
	"cmp"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// parseStatus returns the status that a word usually means, or "". Boards number their lists, as in "3. Done".
func parseStatus(word string) string {
	key := strings.TrimLeft(wordKey(word), "0123456789")
	return cmp.Or(exactStatuses()[key], approximateStatuses()[key], parsePercentage(word))
}

var percentPattern = lazyPattern(`^\s*(\d+)(?:[.,]\d+)?[\s\pZ]*%\s*$`)

// parsePercentage returns the status of work that is so far complete, or "".
func parsePercentage(word string) string {
	match := percentPattern().FindStringSubmatch(word)
	switch {
	case match == nil:
		return ""
	case atoiOrZero(match[1]) == 0:
		return model.Todo
	case atoiOrZero(match[1]) < 100:
		return model.InProgress
	}
	return model.Done
}

// parseTick returns done for a word such as yes or x, todo for one such as no, and otherwise "".
func parseTick(word string) string {
	if percentPattern().MatchString(word) {
		return ""
	}
	return checkboxStatuses()[wordKey(word)]
}

// statusOf returns the status that a word means in this file, or "".
func (b *builder) statusOf(word string) string {
	if chosen := b.chosenStatus(word); chosen != "" {
		return chosen
	}
	if b.table != nil && b.table.statuses != nil {
		return cmp.Or(b.table.statuses[normalizeKey(word)], parseStatus(word))
	}
	return parseStatus(word)
}

func isFinished(status string) bool { return model.StatusOf(status).Finished }

// readStatus reads f. implied is the status inferred from the rest of the row, if any. It replaces an unknown status,
// and a known one that disagrees on whether the work is finished, unless --status chose that.
func (it *item) readStatus(f field, implied string) {
	word := f.shortText()
	known := it.statusOf(word)
	it.Status = known
	if known == "" || implied != "" && isFinished(implied) != isFinished(known) && it.chosenStatus(word) == "" {
		it.Status = cmp.Or(implied, model.Todo)
	}
	if word != "" && exactStatuses()[wordKey(word)] != it.Status {
		it.addExtra(f.name, word)
	}
	if !isNullWord(word) && known == "" && implied == "" {
		it.warnOfStatus(word, "")
	}
}

// maxStatusWarnings is how many unknown statuses get a line each. A column of prose has a different one in every row.
const maxStatusWarnings = 10

// warnOfStatus says what became of an item with an unknown status, and why if there is a reason.
func (it *item) warnOfStatus(word, reason string) {
	key := wordKey(word)
	if !slices.Contains(it.unknownStatuses, key) && len(it.unknownStatuses) < maxStatusWarnings {
		it.unknownStatuses = append(it.unknownStatuses, key)
	}
	ownLine := slices.Contains(it.unknownStatuses, key)
	it.pendingWarnings = append(it.pendingWarnings, func() model.RowWarning {
		outcome := strings.TrimSuffix(it.Status+", "+reason, ", ")
		w := it.RowWarning(`the status %s is unknown; the item is %s. Map it with --status "%s=STATUS"`, model.Quote(word), outcome, inFlag(word, "THEIRS"))
		if ownLine {
			w.Kind += key + outcome
		}
		return w
	})
}

func isResolution(word string) bool {
	return !isNullWord(word) && !slices.Contains(noResolutions, normalizeKey(word))
}

// readResolution cancels an item that was closed without being done. --status may name the resolution too.
func (it *item) readResolution(status, resolution string) {
	if it.Status != model.Done || resolution == "" {
		return
	}
	if chosen := it.chosenStatus(resolution); chosen != "" {
		it.Status = chosen
	} else if it.chosenStatus(status) == "" && (parseStatus(resolution) == model.Cancelled || slices.Contains(cancellingResolutions, normalizeKey(resolution))) {
		it.Status = model.Cancelled
	}
}

// markArchived keeps work that was put away unfinished from being offered.
func (it *item) markArchived() {
	it.addLabels("archived")
	if !isFinished(it.Status) {
		it.Status = model.Cancelled
	}
}

// markDraft keeps work that nobody has agreed to yet from being offered.
func (it *item) markDraft() {
	it.addLabels("draft")
	if !isFinished(it.Status) {
		it.Status = model.Blocked
	}
}
