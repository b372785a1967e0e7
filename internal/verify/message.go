package verify

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"project-mcp/internal/model"
)

// namedSlugs returns the whole slugs that a text names in a project: those of work items, issues and requirements, each
// once. It leaves out another project's.
func namedSlugs(text, project string) (slugs []string) {
	separates := func(r rune) bool { return r != '-' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	for word := range strings.FieldsFuncSeq(text, separates) {
		if !strings.ContainsAny(word, digits) {
			continue
		}
		parts := strings.Split(word, "-")
		for i := range parts {
			form, ok := slugAt(parts, i)
			if !ok {
				continue
			}
			meanings := form.In(model.EnterpriseOf(project), project)
			if len(meanings) > 0 && strings.HasPrefix(meanings[0], project+"-") {
				slugs = append(slugs, meanings[0])
			}
		}
	}
	return distinct(slugs)
}

const digits = "0123456789"

// slugAt reads the slug whose code begins parts[i], with the owners before it and a number after it.
func slugAt(parts []string, i int) (model.SlugForm, bool) {
	code := strings.TrimRight(parts[i], digits)
	if !slices.ContainsFunc(model.EvidenceKind.On, func(kind model.Kind) bool { return strings.EqualFold(code, kind.Family().Code) }) {
		return model.SlugForm{}, false
	}
	start := i
	for _, owner := range []model.Kind{model.Project, model.Enterprise} {
		if start > 0 && len(parts[start-1]) > 1 && strings.EqualFold(strings.TrimRight(parts[start-1], digits), owner.Family().Code) {
			start--
		}
	}
	end := i + 1
	if code == parts[i] && end < len(parts) {
		end++
	}
	return model.ParseSlug(strings.Join(parts[start:end], "-"))
}

// revertedPattern matches what git revert writes, also with --reference.
var revertedPattern = regexp.MustCompile(`This reverts commit\s+([0-9a-f]{7,64})\b`)

// revertedHashes returns the commits that a message says it reverts.
func revertedHashes(message string) (hashes []string) {
	for _, match := range revertedPattern.FindAllStringSubmatch(message, -1) {
		hashes = append(hashes, match[1])
	}
	return hashes
}

var revertSubjectPattern = regexp.MustCompile(`^(Revert|Reapply) "(.*)"`)

// revertedSubject returns the subject of the commit that one with this subject reverts, or "".
func revertedSubject(subject string) string {
	match := revertSubjectPattern.FindStringSubmatch(subject)
	switch {
	case match == nil:
		return ""
	case match[1] == "Reapply":
		return `Revert "` + match[2] + `"`
	}
	return match[2]
}

// hasSubject reports whether subject is want, perhaps with the number of a pull request after it.
func hasSubject(subject, want string) bool {
	return subject == want || strings.HasPrefix(subject, want+" (#")
}
