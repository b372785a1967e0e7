package importer

import (
	"cmp"
	"strings"

	"project-mcp/internal/model"
)

// newRequirement keeps the whole statement in the description, so that rewording any of it makes its work stale.
func (p *plan) newRequirement(place, id, title, statement, criteria string) *item {
	it := p.newItem(place, nil)
	it.isRequirement = true
	it.Key = p.keyOf(id)
	it.SourceID = id
	it.Group = p.key
	it.setProse(title, "")
	it.Text = statement
	it.AcceptanceCriteria = criteria
	it.addLabels(p.name)
	return it
}

// placeholderPattern matches a text that is still the template's.
var placeholderPattern = lazyPattern(`^(?:(?:System MUST|Users MUST be able to) )?\[[^\]]*\]$`)

const skippedPlaceholder = "it is still the template's text, and is skipped"

func (p *plan) addRequirement(place, id, title, statement, criteria string) {
	if placeholderPattern().MatchString(title) {
		p.skip(place, skippedPlaceholder)
		return
	}
	it := p.newRequirement(place, id, title, statement, criteria)
	it.addToBacklog()
	p.requirements.add(it.BacklogItem)
}

var (
	criteriaHeading = lazyPattern(`(?i)^[#*\s]*(?:acceptance (?:criteria|scenarios)|(?:criterios|escenarios) de aceptaci[oó]n|` +
		`(?:crit[eè]res|sc[eé]narios) d.acceptation|(?:crit[eé]rios|cen[aá]rios) de aceita[cç][aã]o|akzeptanz(?:kriterien|szenarien)|` +
		`受け?入れ?(?:基準|条件|シナリオ)|[验驗]收(?:标准|標準|场景|場景|情境))[*:：\s]*(?:\(.*\))?[*:\s]*$`)
	firstNumberedLine = lazyPattern(`^\s*1\.\s`)
)

// splitCriteria parts a statement from its acceptance criteria: those under their heading, or else its numbered list.
func splitCriteria(lines []line) (statement, criteria string) {
	before, after := splitAt(lines, criteriaHeading())
	if len(before) == len(lines) {
		before, _ = splitAt(lines, firstNumberedLine())
		after = lines[len(before):]
	}
	return joinLines(before), joinLines(after)
}

const statementID = `(?:[A-Z]{1,3}R|SC|REQ|RN?F|C[ES])(?:-[A-Z]{1,20})?-\d{1,6}(?:\.\d{1,6})?[a-z]?`

// statementPattern matches "- **FR-001**: text", with the other prefixes and the forms that it drifts to. Its groups are
// what is before the id, the id, a remark, what is before the text, and the text.
var statementPattern = lazyPattern(`^(\s*(?:[-*+]\s+|\d+\.\s+|#+\s+|\|\s*)?(?:\[[ xX]\]\s+)?\**)(` + statementID + `)\b` +
	`(?:\**\s*([(\[][^)\]]*[)\]]))?(\*\*\s*[:：–—|-]?|\s*[:：–—|-]\**)\s*(.*)$`)

// readStatements reads the requirements that begin with an id. A later line with the same id in another form, as in a
// table of coverage, only refers to it.
func (p *plan) readStatements(spec document) {
	forms := map[string]string{}
	for i, l := range spec.lines {
		match := statementPattern().FindStringSubmatch(l.text)
		if match == nil || l.code || strings.HasPrefix(match[2], "ADR") { // That is a record of a decision.
			continue
		}
		id := match[2]
		form := match[1] + id + match[4]
		if forms[id] != "" && (forms[id] != form || strings.Contains(form, "|")) {
			continue
		}
		forms[id] = form
		sentence := strings.TrimRight(match[5], " |")
		if strings.Count(l.text, "**") == 2 && strings.Count(sentence, "**") == 1 { // **FR-001: Name** text
			sentence = strings.Replace(sentence, "**", "", 1)
		}
		wrapped, details := statementLines(spec.lines[i:])
		sentence = strings.Join(strings.Fields(sentence+" "+joinLines(wrapped)), " ")
		text, criteria := splitAt(details, criteriaHeading())
		statement := model.Paragraphs(strings.TrimSpace(match[3]+" "+sentence), joinLines(text))
		p.addRequirement(spec.place(l), id, cmp.Or(sentence, id), statement, joinLines(criteria))
	}
}

// statementLines returns the rest of the sentence that begins in the first line, and what else belongs to it.
func statementLines(lines []line) (wrapped, details []line) {
	first := lines[0]
	start := 1
	for first.level == 0 && start < len(lines) && !lines[start].isBlank() && !startsBlock(lines[start]) && !statementPattern().MatchString(lines[start].text) {
		start++
	}
	end := start
	for end < len(lines) && continuesStatement(first, lines[end]) {
		end++
	}
	return lines[1:start], lines[start:end]
}

func continuesStatement(first, l line) bool {
	if !l.code && statementPattern().MatchString(l.text) {
		return false
	}
	return l.isBlank() || first.encloses(l)
}
