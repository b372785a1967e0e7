package model

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The slugs that the set-up of a database gives out.
const (
	FirstEnterprise = "E1"
	OwnerSlug       = "E1-RES0001"
)

// Slug returns the slug of the nth entity of the family under owner, which is "" for an enterprise.
func (f *Family) Slug(owner string, n int64) string {
	own := fmt.Sprintf("%s%0*d", f.Code, f.Digits, n)
	if owner == "" {
		return own
	}
	return owner + "-" + own
}

// EnterpriseOf returns the enterprise that a slug, a change id or a comment id lies in.
func EnterpriseOf(slug string) string {
	enterprise, _, _ := strings.Cut(slug, "-")
	return enterprise
}

// SlugForm is a slug as a caller may write it: in any case, with or without zeros, and without its owners.
type SlugForm struct {
	Family *Family
	// Enterprise and Project are the numbers of the owners that were written, or 0.
	Enterprise, Project, Number int64
}

var slugPattern = regexp.MustCompile(`^(?:E(\d{1,9})-)?(?:P(\d{1,9})-)?([A-Z]{1,3})-?(\d{1,12})$`)

// ParseSlug reads text as a slug or its short form.
func ParseSlug(text string) (SlugForm, bool) {
	parts := slugPattern.FindStringSubmatch(strings.ToUpper(text))
	if parts == nil || familyOfCode[parts[3]] == nil {
		return SlugForm{}, false
	}
	form := SlugForm{Family: familyOfCode[parts[3]], Enterprise: number(parts[1]), Project: number(parts[2]), Number: number(parts[4])}
	if form.Family.Kind == Enterprise {
		bare := form.Enterprise == 0 && form.Project == 0
		form.Enterprise = form.Number
		return form, bare
	}
	return form, true
}

// In returns the slugs that the form can mean in a scope, the nearest first. project may be "".
func (s SlugForm) In(enterprise, project string) []string {
	if s.Family.Kind == Enterprise {
		return []string{s.Family.Slug("", s.Number)}
	}
	if s.Enterprise != 0 {
		enterprise = Enterprise.Family().Slug("", s.Enterprise)
		project = ""
	}
	if s.Project != 0 {
		return []string{s.Family.Slug(Project.Family().Slug(enterprise, s.Project), s.Number)}
	}
	var slugs []string
	if project != "" && (s.Family.Owner == OwnedByProject || s.Family.Kind == Standard) {
		slugs = append(slugs, s.Family.Slug(project, s.Number))
	}
	if s.Family.Owner != OwnedByProject {
		slugs = append(slugs, s.Family.Slug(enterprise, s.Number))
	}
	return slugs
}

// ChangeID names the nth change of an enterprise.
func ChangeID(enterprise string, n int64) string {
	return enterprise + "-CHG" + strconv.FormatInt(n, 10)
}

var changePattern = regexp.MustCompile(`^(?:(E\d{1,9})-)?CHG-?(\d{1,15})$`)

// ParseChangeID is the inverse of ChangeID. The enterprise is "" in the short form.
func ParseChangeID(text string) (enterprise string, n int64, ok bool) {
	parts := changePattern.FindStringSubmatch(strings.ToUpper(text))
	if parts == nil {
		return "", 0, false
	}
	return parts[1], number(parts[2]), true
}

// number reads digits that a pattern has matched; none give 0.
func number(digits string) int64 {
	n, _ := strconv.ParseInt(digits, 10, 64)
	return n
}

// ShortSlug returns a whole slug as it is written within its project, such as WI12.
func ShortSlug(slug string) string {
	last := slug[strings.LastIndexByte(slug, '-')+1:]
	code := strings.TrimRight(last, "0123456789")
	return code + strings.TrimLeft(last[len(code):], "0")
}

// IsWorkSlug reports whether text is the whole slug of a work item, as it is given out.
func IsWorkSlug(text string) bool {
	form, ok := ParseSlug(text)
	return ok && form.Family.Kind == WorkItem && form.Enterprise != 0 && slices.Contains(form.In("", ""), text)
}
