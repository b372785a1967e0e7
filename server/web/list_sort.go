package web

import (
	"cmp"
	"context"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/store"
)

// The query names a column to sort by with by, after a minus for the reverse. Without that, the list tool's sort holds.

// listHeader heads a column. URL sorts by it, if that can be done, and Order is the value of aria-sort.
type listHeader struct{ Name, URL, Order string }

func (t *listTable) header(name string) listHeader {
	h := listHeader{Name: name}
	if t.Tree || t.Kind == model.Enterprise {
		return h
	}
	next := name
	switch cmp.Or(t.pc.Query.Get("by"), t.pc.Query.Get("sort")) {
	case name:
		h.Order = "ascending"
		next = "-" + name
	case "-" + name:
		h.Order = "descending"
		next = ""
	}
	h.URL = t.pc.SelfLink("by", next, "sort", "")
	return h
}

// sortedListing reads a page in the order that the query's by names. A long list that no index has in that order is
// read only as a part, after the page.
func (s *site) sortedListing(ctx context.Context, t *listTable, filter model.Filter) (model.Listing, error) {
	by := t.pc.Query.Get("by")
	if t.Kind.Family().IsWork && filter.Under == "" && (by == model.SortPriority || by == model.SortUpdated) {
		filter.Sort = by
		return s.Store.Listing(ctx, t.pc.By, t.Kind, filter)
	}
	order := store.ColumnOrder{AnySize: t.Part == rowsPart}
	order.Column, order.Reversed = strings.CutPrefix(by, "-")
	listing, err := s.Store.SortedListing(ctx, t.pc.By, t.Kind, filter, order)
	t.RowsFollow = listing.Uncounted && err == nil
	return listing, err
}
