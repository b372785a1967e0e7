package rest_test

import (
	"bufio"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

func TestAClientThatDropsTheStreamAndResumesSeesEachChangeOnceInOrder(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		const writers, writes, dropEvery = 4, 1_000, 150
		// The binary takes the writes, so the replica in this process has only the database to learn of them from.
		replicas := []string{testbed.Serve(t, location, "--log-level=error").URL, testbed.Start(t, location).URL}
		last := is(t, 201, testbed.Do(t, "POST", replicas[0]+"/v1/tasks", obj{"title": "Before"})).Str("change_id")
		stream := testbed.OpenStream(t, "GET", replicas[0]+"/v1/events", nil)

		// The writers run at most 100 ahead of the reader, so that every drop falls among the writes.
		written, allowed := make(chan string, writes), make(chan struct{}, writes+100)
		for range 100 {
			allowed <- struct{}{}
		}
		for w := range writers {
			go func() {
				for i := range writes / writers {
					select {
					case <-allowed:
					case <-t.Context().Done():
					}
					response, _ := testbed.Send(t.Context(), "POST", replicas[0]+"/v1/domains", obj{"name": fmt.Sprint("Domain ", w, i)})
					written <- response.JSON.Str("change_id") + " " + response.JSON.Slug()
				}
			}()
		}
		seen := map[string]bool{}
		for n := 1; n <= writes; n++ {
			event := stream.Next()
			_, seq, _ := model.ParseChangeID(last)
			if last = model.ChangeID("E1", seq+1); event.ID != last || event.Name != "change" || event.Data.Str("change_id") != last {
				t.Fatalf("want %s, got %+v", last, event)
			}
			seen[event.ID+" "+event.Data.Str("edits.0.slug")] = true
			if allowed <- (struct{}{}); n%dropEvery == 0 {
				stream.Close()
				stream = testbed.OpenStream(t, "GET", replicas[n/dropEvery%2]+"/v1/events", nil, "Last-Event-ID", last)
			}
		}
		for range writes {
			if change := <-written; !seen[change] {
				t.Errorf("%q was written, and not seen", change)
			}
		}
		after := is(t, 201, testbed.Do(t, "POST", replicas[1]+"/v1/tasks", obj{"title": "After"}))
		testbed.Equal(t, "the next event", stream.Next().ID, after.Str("change_id"))
		stream.Close()

		// One that was away for all of it catches up.
		stream = testbed.OpenStream(t, "GET", replicas[0]+"/v1/events?after=E1-CHG0", nil)
		for n := int64(1); model.ChangeID("E1", n-1) != after.Str("change_id"); n++ {
			testbed.Equal(t, "from the beginning", stream.Next().ID, model.ChangeID("E1", n))
		}
		stream.Close()
	})
}

func TestAStreamHasWhatEditsItsScopeWhereverTheChangeWasMade(t *testing.T) {
	testbed.Each(t, func(t *testing.T, app *testbed.App) {
		api, foreign := v1(t, app), app.Foreign()
		api.want(201, "POST", "/projects", obj{"name": "Second"})
		items := []obj{{"key": "parent", "kind": "work", "title": "Theirs"}}
		for i := range 25 {
			items = append(items, obj{"key": fmt.Sprint("k", i), "title": "Theirs", "parentId": "parent"})
		}
		plan := api.want(200, "POST", "/plans?scope_slug=E1-P002", obj{"items": items})
		ours := api.want(201, "POST", "/tasks", obj{"title": "Waits", "dependsOn": plan.Str("created.k24")})

		project := testbed.OpenStream(t, "GET", app.URL+"/v1/events", nil)
		enterprise := testbed.OpenStream(t, "GET", app.URL+"/v1/events?scope_slug=E1", nil)
		foreign.Make(model.WorkItem)
		apart := api.want(200, "PATCH", "/tasks/"+plan.Str("created.k0"), obj{"priority": "low"})
		reaching := api.want(200, "DELETE", "/work-items/"+plan.Str("created.parent")+"?cascade=true", nil)
		shared := api.want(201, "POST", "/domains?scope_slug=E1-P002", obj{"name": "Of the enterprise"})

		event := project.Next()
		testbed.Equal(t, "id", event.ID, reaching.Str("change_id"))
		testbed.Equal(t, "edits", event.Data.Pluck("edits", "slug"), []string{ours.Slug()})
		testbed.Equal(t, "field", event.Data.Str("edits.0.fields.0.field"), "dependsOn")
		testbed.Equal(t, "as in history", project.Next().Data, api.want(200, "GET", "/history", nil).Obj("items.0"))
		for _, change := range []obj{apart, reaching, shared} {
			testbed.Equal(t, "the enterprise's", enterprise.Next().ID, change.Str("change_id"))
		}
		app.Stop()
		testbed.Equal(t, "after a shutdown", len(project.Ended())+len(enterprise.Ended()), 0)
	})
}

func TestANewStreamGivesAPlaceToResumeFromBeforeAnyChange(t *testing.T) {
	app := testbed.New(t)
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, app.URL+"/v1/events", nil)
	testbed.Check(t, err)
	response, err := testbed.HTTP.Do(request)
	testbed.Check(t, err)
	var place string
	for lines := bufio.NewScanner(response.Body); place == "" && lines.Scan(); {
		_, place, _ = strings.Cut(lines.Text(), "id: ")
	}
	response.Body.Close()
	missed := v1(t, app).want(201, "POST", "/tasks", obj{"title": "While away"})
	// A browser repeats the URL that it began with, and adds the header.
	stream := testbed.OpenStream(t, "GET", app.URL+"/v1/events?after=E1-CHG0", nil, "Last-Event-ID", place)
	testbed.Equal(t, "first event", stream.Next().ID, missed.Str("change_id"))
}

func TestAStreamRefusesAPlaceThatWouldLeaveAGap(t *testing.T) {
	api := v1(t, testbed.New(t))
	for _, place := range []string{"nonsense", "E2-CHG1", "E1-CHG999"} {
		api.refused(400, model.Invalid, "GET", "/events", nil, "Last-Event-ID", place)
		api.refused(400, model.Invalid, "GET", "/events?after="+place, nil)
	}
	api.refused(400, model.Invalid, "GET", "/events?since=E1-CHG1", nil)
	api.refused(400, model.ScopeRequired, "GET", "/events?scope_slug=E1-P009", nil)
}
