package store

import (
	"testing"

	"project-mcp/internal/model"
	"project-mcp/internal/testdb"
)

func TestAListingsTotalCountsOnlyWhatItsFiltersPass(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		db := openBench(t, location)
		for _, status := range []string{model.Todo, model.Todo, model.Blocked, model.Done, model.Done} {
			must(db.Create(t.Context(), owner(), model.WorkItem, model.Values{Title: "Work", Status: status}))
		}
		for _, status := range []string{"", model.StatusOpen, model.Todo, model.Done} {
			for _, open := range []bool{false, true} {
				filter := model.Filter{Values: model.Values{Status: status}, Open: open}
				want := len(must(db.List(t.Context(), owner(), model.WorkItem, filter)).Items)
				filter.Limit = 1
				if got := must(db.Listing(t.Context(), owner(), model.WorkItem, filter)).Total; got != int64(want) {
					t.Errorf("with the status %q and open %t, the total is %d, and the list has %d rows", status, open, got, want)
				}
			}
		}
	})
}
