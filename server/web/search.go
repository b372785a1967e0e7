package web

import (
	"context"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/internal/words"
)

type search struct {
	Hits  []hit
	Next  *string
	Kinds []model.Kind
}

// hit is a result of a search, with the query's words marked in its title and in a line of its text.
type hit struct {
	model.Hit
	MarkedTitle, MarkedText []words.Span
}

func newHit(found model.Hit, terms []string) hit {
	h := hit{Hit: found, MarkedTitle: words.Mark(found.Title, terms)}
	snippet, matched := words.Snippet(withoutMarkup(words.LinesAround(found.Text, terms)), terms)
	if _, inSource := words.Snippet(found.Snippet, terms); !matched && inSource && found.Text != "" {
		snippet = found.Snippet // The match is in the markup, as in a link's address.
	}
	h.MarkedText = words.Mark(snippet, terms)
	return h
}

func (s *site) search(ctx context.Context, pc *pageContext) (found search, err error) {
	found.Kinds = listedKinds
	query := model.Query{Text: pc.Query.Get("q"), Paging: pc.paging(25)}
	if strings.TrimSpace(query.Text) == "" {
		return found, nil
	}
	if name := pc.Query.Get("kind"); name != "" {
		if query.Kind, err = parseKind(name); err != nil {
			return found, err
		}
	}
	page, err := s.Store.Search(ctx, pc.By, query)
	found.Next = page.Next
	terms := words.OfQuery(query.Text)
	for _, item := range page.Items {
		found.Hits = append(found.Hits, newHit(item, terms))
	}
	return found, err
}
