package store

import (
	"slices"

	"project-mcp/internal/model"
)

// listQuery is a list's query in the making. Its links, indexed and words are filters that could drive it, and are not yet
// among its clauses.
type listQuery struct {
	clauses
	kind model.Kind
	// links are the references that rows must have.
	links []linkFilter
	// indexed are in the order of listIndexes.
	indexed []indexedFilter
	// words is the text index's expression that rows must match, if any.
	words string
	// empty is set when a filter can match nothing.
	empty bool
	// inherited lets a row have its links from an ancestor.
	inherited bool
	// numsOnly is set when only the rows' numbers are read.
	numsOnly bool
	// testsMany is set if the query returns thousands of rows, not a page.
	testsMany bool
}

type linkFilter struct {
	rel    model.Relation
	target string
}

func (l *listQuery) addIndexed(index *listIndex, args ...any) {
	l.indexed = append(l.indexed, indexedFilter{index, args})
}

func (v *view) newListQuery(kind model.Kind, filter model.Filter) (*listQuery, error) {
	l := &listQuery{kind: kind, inherited: filter.Inherited && kind == model.WorkItem}
	l.and(`e.kind = '` + string(kind) + `'`)
	if kind == model.WorkItem && v.by.Scope.Item != "" {
		v.restrictToSubtree(&l.clauses, v.by.Scope.Item)
	}
	if filter.RequirementID != "" {
		filter.RequirementIDs = model.Strings{filter.RequirementID}
	}
	for _, f := range kind.Family().Fields {
		if err := v.filterField(l, f, &filter.Values); err != nil {
			return nil, err
		}
	}
	if filter.Open {
		l.addIndexed(openIndex)
	}
	if filter.UpdatedSince != "" {
		since, err := model.ParseTime("updatedSince", filter.UpdatedSince)
		if err != nil {
			return nil, err
		}
		l.addIndexed(updateIndex, since)
	}
	slices.SortFunc(l.indexed, func(a, b indexedFilter) int {
		return slices.Index(listIndexes, a.listIndex) - slices.Index(listIndexes, b.listIndex)
	})
	return l, v.filterWords(l, filter)
}

func (v *view) filterField(l *listQuery, f *model.Field, values *model.Values) error {
	switch {
	case !f.Has(values):
		return nil
	case f.Target != "":
		target, err := v.resolve(f.List(values)[0], refSpec{arg: f.FilterName(), kind: f.Target})
		if err == nil {
			l.links = append(l.links, linkFilter{model.Relation{From: l.kind, Field: f}, target.Slug})
		}
		return err
	case f.Type == model.Choice && f.Get(values) == model.StatusOpen:
		l.addIndexed(openIndex)
		return nil
	}
	if err := f.Check(values); err != nil {
		return err
	}
	value := f.Get(values)
	isWork := l.kind.Family().IsWork
	switch {
	case isWork && f.Name == "status":
		l.addIndexed(statusIndex, value)
	case isWork && f.Name == "level":
		l.addIndexed(levelIndex, value)
	case isWork && f.Name == "state":
		l.addIndexed(stateIndex, value)
	case isWork && f.Name == "priority":
		l.addIndexed(rankIndex, model.Priorities.Rank(value))
	case isWork && f.Name == "worker":
		l.restrictTo(`SELECT e.num FROM entities e`+v.Dialect.IndexHint("work_by_worker")+`
			WHERE e.worker = ? AND e.worker <> '' AND e.enterprise = ? AND NOT e.deleted AND e.claim_expires_at + 0 > ?`, value, v.enterprise, v.wall)
	default:
		l.and(`e.`+f.Column+` = ?`, value)
	}
	return nil
}

// filterWords applies the filters label and keyword.
func (v *view) filterWords(l *listQuery, filter model.Filter) error {
	arg := "keyword"
	text := filter.Keyword
	if l.kind == model.Keyword {
		arg = "label"
		text = filter.Label
	} else if filter.Label != "" {
		keyword, err := v.keywordFor("label", filter.Label)
		l.empty = keyword == nil
		if l.empty {
			return err
		}
		l.links = append(l.links, linkFilter{l.kind.Relation("labels"), keyword.Slug})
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
		within, err := v.scopeSuffix(l.kind)
		l.words = v.allOf(inText, terms)
		if l.kind == model.Keyword {
			l.words = v.asPrefix(inText, terms)
		}
		l.words += within
		return err
	case keyword == nil:
		l.empty = true
	case l.kind == model.Keyword:
		l.and(`e.slug = ?`, keyword.Slug)
	default:
		l.links = append(l.links, linkFilter{l.kind.Relation("labels"), keyword.Slug})
	}
	return err
}
