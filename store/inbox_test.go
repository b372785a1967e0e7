package store

import (
	"maps"
	"testing"

	"project-mcp/internal/model"
	"project-mcp/internal/testdb"
)

func TestInboxKindsAreThoseOfTheInboxsEntries(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		db := openBench(t, location)
		ctx := t.Context()
		person := owner()
		person.Agent.Kind = model.Person
		agent := owner()
		agent.Agent.Kind = model.Agent
		must(db.Update(ctx, person, model.Target{Ref: "E1-P001"}, model.Update{Values: model.Values{Policy: model.Policy{Review: model.ReviewPerson}}}))
		var slugs []string
		for _, outcome := range []string{model.Blocked, model.Blocked, model.Done, model.Released} {
			slug := must(db.Create(ctx, agent, model.WorkItem, model.Values{Title: "Work"})).Slug
			claim := must(db.Claim(ctx, agent, model.ClaimRequest{ID: slug}))
			must(db.Finish(ctx, agent, model.Finish{ClaimID: claim.ClaimID, Outcome: outcome, Note: "A note"}))
			slugs = append(slugs, slug)
		}
		must(db.Delete(ctx, person, model.Target{Ref: slugs[1]}, false))
		must(db.Update(ctx, agent, model.Target{Ref: slugs[3]}, model.Update{Values: model.Values{Status: model.Cancelled}}))

		want := map[string]string{}
		for _, entry := range must(db.Inbox(ctx, person, model.InboxFilter{})).Items {
			want[entry.ID] = entry.Kind
		}
		if got := must(db.InboxKinds(ctx, person, slugs)); len(want) != 3 || !maps.Equal(got, want) {
			t.Errorf("the kinds are %v, and the inbox has %v", got, want)
		}
	})
}
