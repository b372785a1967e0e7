package store

import (
	"context"
	"math"
	"slices"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/internal/words"
)

// Hits come in tiers, the newest first within each. Both engines can page through that order from an index, and it
// does not shift as other text is written, which a score would. Whole words come before prefixes also because a
// prefix's matches must all be gathered before the first is known.
const (
	tierID          = iota // the query is the entity's id
	tierName               // the query is its whole title
	tierTitle              // its title has all the words
	tierTitlePrefix        // the same, the last word only as a prefix
	tierText               // it has all the words, anywhere
	tierTextPrefix         // the same, the last word only as a prefix
	tiers
)

type found struct {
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
	ids, err := v.slugsFor(strings.TrimSpace(query.Text), wanted{kind: model.WorkItem})
	if err != nil {
		return page, err
	}
	var slugs []string
	for tier := max(after.Key, 0); tier < tiers && len(slugs) <= query.Size(); tier++ {
		before := int64(math.MaxInt64)
		if tier == after.Key && after.Number != 0 {
			before = after.Number
		}
		rows, err := v.searchTier(tier, query, terms, first(ids, 200), before, query.Size()+1-len(slugs))
		if err != nil {
			return page, err
		}
		for _, hit := range rows {
			slugs = append(slugs, hit.Slug)
			page.Add(model.Hit{ID: hit.Slug}, model.Cursor{List: after.List, Key: tier, Number: hit.Num})
		}
	}
	page.Keep(query.Size())
	return page, v.illustrate(page.Items, first(slugs, query.Size()), terms)
}

func (v *view) searchTier(tier int64, query model.Query, terms, ids []string, before int64, limit int) ([]found, error) {
	if tier == tierID && len(ids) == 0 || tier > tierName && len(terms) == 0 {
		return nil, nil
	}
	var w clauses
	d, name, from, number := &v.dialect.search, nameHash(v.enterprise, query.Text), "entities e", "e.num"
	if tier > tierName {
		expression := v.expression(inTitle, terms, false)
		switch tier {
		case tierTitlePrefix:
			expression = v.expression(inTitle, terms, true) + d.not + expression
		case tierText:
			expression = v.expression(inText, terms, false) + d.not + v.expression(inTitle, terms, true)
		case tierTextPrefix:
			expression = v.expression(inText, terms, true) + d.not + v.expression(inText, terms, false) + d.not + v.expression(inTitle, terms, true)
		}
		from, number = d.ranked, d.number
		w.and(`e.num = `+number+` AND e.name_hash <> ?`, expression, name)
	} else if tier == tierName {
		w.and(`e.name_hash = ?`, name)
	}
	if len(ids) > 0 {
		operator := "NOT IN"
		if tier == tierID {
			operator = "IN"
		}
		w.and(`e.slug ` + operator + ` (` + marks(len(ids)) + `)`)
		for _, id := range ids {
			w.args = append(w.args, id)
		}
	}
	w.and(number+` < ? AND NOT e.deleted AND `+mine, before, v.enterprise)
	if v.by.Scope.Project != "" {
		w.and(`(e.project IN (?, '')) IS TRUE`, v.by.Scope.Project)
	}
	if query.Kind != "" {
		w.and(`(e.kind = ?) IS TRUE`, query.Kind)
	}
	if query.Level != "" {
		w.and(`(e.level = ?) IS TRUE`, query.Level)
	}
	return all[found](v.conn, `SELECT e.num, e.slug FROM `+from+w.where()+` ORDER BY `+number+` DESC LIMIT ?`, append(w.args, limit)...)
}

// illustrate fills in the hits for the given slugs.
func (v *view) illustrate(hits []model.Hit, slugs, terms []string) error {
	rows, err := v.get(slugs...)
	if err != nil {
		return err
	}
	unexplained := map[string]*model.Hit{}
	for i, r := range rows {
		hit := &hits[i]
		hit.Title, hit.Kind = r.Heading(), r.Kind
		text := strings.Join(slices.DeleteFunc(texts(r.Kind, &r.Values), func(s string) bool { return s == "" }), "\n")
		var matched bool
		if hit.Snippet, matched = words.Snippet(text, terms); matched {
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
	comments, err := v.commentsOn(slices.DeleteFunc(slugs, func(slug string) bool { return unexplained[slug] == nil }))
	for _, c := range comments {
		if hit := unexplained[c.Entity]; hit != nil {
			if snippet, matched := words.Snippet(c.Text, terms); matched {
				hit.Snippet, unexplained[c.Entity] = snippet, nil
			}
		}
	}
	return err
}
