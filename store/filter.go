package store

import (
	"cmp"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// listing is a list's query in the making. Its links, sieves and words are filters that could lead it, and are not yet
// among its clauses.
type listing struct {
	clauses
	kind model.Kind
	// links are the references that rows must have.
	links []link
	// sieves begin with the one that is likely to pass the fewest rows.
	sieves []sieve
	// words is the text index's expression that rows must match, if any.
	words string
	// empty is set when a filter can match nothing.
	empty bool
}

type link struct {
	rel    model.Relation
	target string
}

// sieve is a filter with an index of its own, which begins with the project. Its term includes the index's condition.
type sieve struct {
	index, term string
	args        []any
}

// order returns that in which the index has the rows that pass.
func (s sieve) order() string {
	if s.index == "entities_by_update" {
		return `e.updated_at`
	}
	return byAge
}

// The conditions of the indexes of work items and issues, and of work items alone.
const (
	ranked   = `NOT e.deleted AND e.rank > 0`
	levelled = `NOT e.deleted AND e.level <> ''`
)

// ownedBy returns w, holding the entities e of a kind to those that the scope's enterprise has, or shares with its
// project.
func (v *view) ownedBy(w *clauses, kind model.Kind) *clauses {
	if v.by.Scope.Project == "" || kind.Family().Owner == model.OwnedByEnterprise {
		return w.plus(`e.enterprise = ?`, v.enterprise)
	}
	return w.plus(`e.enterprise = ? AND e.project IN (?, '')`, v.enterprise, v.by.Scope.Project)
}

func (v *view) filtered(kind model.Kind, filter model.Filter) (*listing, error) {
	l := &listing{kind: kind}
	l.and(`e.kind = '` + string(kind) + `'`)
	if kind == model.WorkItem && v.by.Scope.Item != "" {
		v.below(&l.clauses, v.by.Scope.Item)
	}
	if filter.RequirementID != "" {
		filter.RequirementIDs = model.Strings{filter.RequirementID}
	}
	for _, f := range kind.Family().Fields {
		if err := v.filterField(l, f, &filter.Values); err != nil {
			return nil, err
		}
	}
	if filter.UpdatedSince != "" {
		since, err := model.ParseTime("updatedSince", filter.UpdatedSince)
		if err != nil {
			return nil, err
		}
		l.sieves = append(l.sieves, sieve{"entities_by_update", ranked + ` AND e.updated_at >= ?`, []any{since}})
	}
	order := []string{"work_by_status", "entities_by_state", "entities_open", "entities_by_rank", "work_by_level", "entities_by_update"}
	slices.SortFunc(l.sieves, func(a, b sieve) int { return cmp.Compare(slices.Index(order, a.index), slices.Index(order, b.index)) })
	return l, v.filterWords(l, filter)
}

func (v *view) filterField(l *listing, f *model.Field, values *model.Values) error {
	switch {
	case !f.Has(values):
		return nil
	case f.Target != "":
		arg := f.Name
		if f.IsSet() {
			arg = "requirementId"
		}
		target, err := v.resolve(f.List(values)[0], wanted{arg: arg, kind: f.Target})
		if err == nil {
			l.links = append(l.links, link{model.Relation{From: l.kind, Field: f}, target.Slug})
		}
		return err
	case f.Get(values) == model.StatusOpen:
		l.sieves = append(l.sieves, sieve{index: "entities_open", term: `e.open`})
		return nil
	}
	if err := f.Check(values); err != nil {
		return err
	}
	switch value, isWork := f.Get(values), l.kind.Family().Field("priority") != nil; {
	case isWork && f.Name == "status":
		l.sieves = append(l.sieves, sieve{"work_by_status", levelled + ` AND e.status = ?`, []any{value}})
	case isWork && f.Name == "level":
		l.sieves = append(l.sieves, sieve{"work_by_level", levelled + ` AND e.level = ?`, []any{value}})
	case isWork && f.Name == "state":
		l.sieves = append(l.sieves, sieve{"entities_by_state", ranked + ` AND e.state = ?`, []any{value}})
	case isWork && f.Name == "priority":
		l.sieves = append(l.sieves, sieve{"entities_by_rank", ranked + ` AND e.rank = ?`, []any{model.Priorities.Rank(value)}})
	default:
		l.and(`e.`+f.Column+` = ?`, value)
	}
	return nil
}

// filterWords applies the filters label and keyword.
func (v *view) filterWords(l *listing, filter model.Filter) error {
	arg, text := "keyword", filter.Keyword
	if l.kind == model.Keyword {
		arg, text = "label", filter.Label
	} else if filter.Label != "" {
		keyword, err := v.keywordFor("label", filter.Label)
		if l.empty = keyword == nil; l.empty {
			return err
		}
		l.links = append(l.links, link{l.kind.Relation("labels"), keyword.Slug})
	}
	if text == "" {
		return nil
	}
	keyword, err := v.keywordFor(arg, text)
	if err != nil {
		return err
	}
	if keyword != nil {
		text = keyword.Label
	}
	terms, err := queryWords(arg, text)
	switch {
	case err != nil:
	case len(terms) > 0: // A label's words are in the index too.
		within, err := v.within(l.kind)
		if l.words = v.allOf(inText, terms); l.kind == model.Keyword {
			l.words = v.asPrefix(inText, terms)
		}
		l.words += within
		return err
	case keyword == nil:
		l.empty = true
	case l.kind == model.Keyword:
		l.and(`e.slug = ?`, keyword.Slug)
	default:
		l.links = append(l.links, link{l.kind.Relation("labels"), keyword.Slug})
	}
	return err
}

// narrow moves the filters of l into its clauses. The first that passes only a few rows leads, unless something does
// already; the others are tested on each row.
func (v *view) narrow(l *listing) error {
	for _, k := range l.links {
		if err := v.narrowTo(&l.clauses, k.rel, k.target); err != nil {
			return err
		}
	}
	for _, s := range l.sieves {
		w := meeting(s.term, s.args...)
		if !strings.HasPrefix(s.term, levelled) { // Only these indexes lack the kind.
			w.and(`e.kind = '` + string(l.kind) + `'`)
		}
		from, args := v.ranges(w, s.index, s.order()+v.dialect.fence)
		if _, err := v.leadIfFew(&l.clauses, `SELECT e.num FROM `+from, args...); err != nil {
			return err
		}
		l.and(`(`+s.term+`) IS TRUE`, s.args...)
	}
	if l.words != "" {
		if err := v.narrowToMatches(&l.clauses, l.words); err != nil {
			return err
		}
	}
	l.links, l.sieves, l.words = nil, nil, ""
	return nil
}
