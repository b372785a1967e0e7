package store

import (
	"context"
	"math"
	"slices"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/internal/words"
	"project-mcp/store/internal/sqldb"
)

// Hits come in tiers, the newest first within each. Both engines can page through that order from an index, and it
// does not shift as other text is written, which a score would. Whole words come before prefixes also because a
// prefix's matches must all be gathered before the first is known.
const (
	tierID          = iota // the query is the entity's id, or the hash of one of its commits
	tierName               // the query is its whole title
	tierTitle              // its title has all the words
	tierTitlePrefix        // the same, the last word only as a prefix
	tierText               // it has all the words, anywhere
	tierTextPrefix         // the same, the last word only as a prefix
	tiers
)

type searchRow struct {
	Num  int64
	Slug string
}

// Search returns the entities in the caller's scope that have all the words of a query, best first.
func (s *Store) Search(ctx context.Context, by model.Caller, query model.Query) (model.Page[model.Hit], error) {
	return read(ctx, s, by, func(v *view) (model.Page[model.Hit], error) { return v.search(query) })
}

func queryWords(arg, text string) ([]string, error) {
	if err := model.CheckText(arg, text, model.MaxLine); err != nil {
		return nil, err
	}
	terms := words.OfQuery(text)
	if len(terms) > model.MaxSearchWords {
		return nil, model.Errorf(model.TooLarge, "%s has %d words; the limit is %d.", arg, len(terms), model.MaxSearchWords)
	}
	return terms, nil
}

func (v *view) search(query model.Query) (model.Page[model.Hit], error) {
	page := model.NewPage[model.Hit]()
	terms, err := queryWords("query", query.Text)
	if err != nil {
		return page, err
	}
	after, err := query.After("search")
	if err != nil {
		return page, err
	}
	ids, err := v.slugsFor(strings.TrimSpace(query.Text), refSpec{kind: model.WorkItem})
	if err != nil {
		return page, err
	}
	committed, err := v.withCommit(query.Text)
	if err != nil {
		return page, err
	}
	s := &searchState{Query: query, terms: terms, ids: first(distinct(append(ids, committed...)), 200)}
	if len(terms) > 0 {
		if s.suffix, err = v.scopeSuffix(query.Kind); err != nil {
			return page, err
		}
		if s.common, err = v.isCommon(v.asPrefix(inText, terms) + s.suffix); err != nil {
			return page, err
		}
	}
	var slugs []string
	for tier := max(after.Key, 0); tier < tiers && len(slugs) <= query.Size(); tier++ {
		before := int64(math.MaxInt64)
		if tier == after.Key && after.Number != 0 {
			before = after.Number
		}
		rows, err := v.searchTier(tier, s, before, query.Size()+1-len(slugs))
		if err != nil {
			return page, err
		}
		for _, hit := range rows {
			slugs = append(slugs, hit.Slug)
			page.Add(model.Hit{ID: hit.Slug}, model.Cursor{List: after.List, Key: tier, Number: hit.Num})
		}
	}
	page.Keep(query.Size())
	return page, v.fillHits(page.Items, first(slugs, query.Size()), terms)
}

// searchState is a search under way.
type searchState struct {
	model.Query
	// terms are the query's words, and ids the slugs that it can stand for.
	terms, ids []string
	// suffix ends each expression.
	suffix string
	// common says that some tier may have very many hits.
	common bool
	// matched holds the expression of each tier of words so far, "" for one that has no hits.
	matched []string
}

// tierExpression returns the text index's query for a tier of words, without the hits of those before it, or "".
func (v *view) tierExpression(tier int64, s *searchState) (expression string, err error) {
	for at := tierTitle + int64(len(s.matched)); at <= tier; at++ {
		prefix := inTitle
		if at >= tierText {
			prefix = inText
		}
		expression = v.allOf(prefix, s.terms)
		if at == tierTitlePrefix || at == tierTextPrefix {
			if expression, err = v.withCompletions(prefix, s.terms); err != nil {
				return "", err
			}
		}
		s.matched = append(s.matched, expression)
	}
	if expression == "" {
		return "", nil
	}
	earlier := slices.DeleteFunc(slices.Clone(s.matched[:tier-tierTitle]), func(e string) bool { return e == "" })
	return strings.Join(append([]string{expression}, earlier...), v.text.not) + s.suffix, nil
}

func (v *view) searchTier(tier int64, s *searchState, before int64, limit int) ([]searchRow, error) {
	if tier == tierID && len(s.ids) == 0 || tier > tierName && len(s.terms) == 0 {
		return nil, nil
	}
	var w clauses
	name := nameHash(v.enterprise, s.Text)
	order := "m.num DESC"
	switch tier {
	case tierID:
		w.restrictTo(`SELECT num FROM entities WHERE slug IN (`+sqldb.Placeholders(len(s.ids))+`)`+v.Dialect.PlanFence, asArgs(s.ids)...)
	case tierName:
		order = byAgeReversed
		w.and(`e.name_hash = ?`, name)
	default:
		expression, err := v.tierExpression(tier, s)
		if err != nil || expression == "" {
			return nil, err
		}
		if err := v.driveByMatches(&w, expression, s.common, newestBefore, before); err != nil {
			return nil, err
		}
		w.and(`e.name_hash <> ?`, name)
	}
	if tier != tierID && len(s.ids) > 0 {
		w.and(`e.slug NOT IN (`+sqldb.Placeholders(len(s.ids))+`)`, asArgs(s.ids)...)
	}
	w.and(`(e.num < ?) IS TRUE AND NOT e.deleted AND `+inEnterprise, before, v.enterprise)
	if v.by.Scope.Project != "" {
		w.and(`(e.project IN (?, '')) IS TRUE`, v.by.Scope.Project)
	}
	if s.Kind != "" {
		w.and(`(e.kind = ?) IS TRUE`, s.Kind)
	}
	if s.Level != "" {
		w.and(`(e.level = ?) IS TRUE`, s.Level)
	}
	return sqldb.All[searchRow](v.Conn, `SELECT e.num, e.slug FROM `+v.fromEntities(&w, "entities_by_name")+w.whereSQL()+` ORDER BY `+order+` LIMIT ?`, append(w.args, limit)...)
}

// fillHits fills in the hits for the given slugs.
func (v *view) fillHits(hits []model.Hit, slugs, terms []string) error {
	rows, err := v.get(slugs...)
	if err != nil {
		return err
	}
	unexplained := map[string]*model.Hit{}
	for i, r := range rows {
		hit := &hits[i]
		hit.Title = r.Heading()
		hit.Kind = r.Kind
		text := strings.Join(slices.DeleteFunc(searchedTexts(r.Kind, &r.Values), func(s string) bool { return s == "" }), "\n")
		hit.Status = r.Mention().Status
		hit.Text = text
		var matched bool
		hit.Snippet, matched = words.Snippet(text, terms)
		if matched {
			continue
		}
		title, matched := words.Snippet(r.Heading(), terms)
		if hit.Snippet == "" {
			hit.Snippet = title
		}
		if !matched {
			unexplained[r.Slug] = hit
		}
	}
	childTexts, err := v.searchedChildTexts(slices.DeleteFunc(rows, func(r *row) bool { return unexplained[r.Slug] == nil }))
	for slug, hit := range unexplained {
		for _, text := range childTexts[slug] {
			if snippet, matched := words.Snippet(text, terms); matched {
				hit.Snippet = snippet
				hit.Text = text
				break
			}
		}
	}
	return err
}
