package rest_test

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3filter"
	"go.yaml.in/yaml/v3"

	"project-mcp/internal/args"
	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
)

func TestTheManifestIsTheSameInYAMLAndJSONAndSaysHowToGetIn(t *testing.T) {
	app := testbed.New(t)
	manifest := is(t, 200, testbed.Do(t, "GET", app.URL+"/.well-known/mcp.json", nil))
	response := testbed.Do(t, "GET", app.URL+"/.well-known/mcp.yaml", nil)
	testbed.Equal(t, "type", response.Header.Get("Content-Type"), "application/yaml")
	var fromYAML map[string]any
	testbed.Check(t, yaml.Unmarshal([]byte(response.Body), &fromYAML))
	if obj(fromYAML).String() != manifest.String() {
		t.Error("the two forms differ")
	}
	const flow = "components.securitySchemes.oauth2.flows.authorizationCode."
	for path, want := range map[string]string{
		"openapi": "3.1.0", "info.title": "project-mcp", "info.version": "test", "info.x-mcp.categories.0": "project-management",
		"servers.0.url": app.URL, flow + "authorizationUrl": app.URL + "/oauth/authorize", flow + "tokenUrl": app.URL + "/oauth/token",
		"security.0.oauth2.0": "read", "paths./v1/tasks.post.security.0.oauth2.1": "write",
	} {
		testbed.Equal(t, path, manifest.Str(path), want)
	}
	testbed.Equal(t, "scopes", slices.Sorted(maps.Keys(manifest.Obj(flow+"scopes"))), []string{"read", "write"})

	other := strings.Replace(strings.TrimPrefix(app.URL, "http://"), "127.0.0.1", "localhost", 1)
	testbed.Equal(t, "under another name", testbed.Do(t, "GET", app.URL+"/.well-known/mcp.json", nil, "Host", other).JSON.Str("servers.0.url"), "http://"+other)
}

func TestTheManifestDescribesEveryOperationParameterAndProperty(t *testing.T) {
	var walk func(path string, value any)
	walk = func(path string, value any) {
		if list, ok := value.([]any); ok {
			for _, member := range list {
				walk(path, member)
			}
		}
		object, _ := value.(map[string]any)
		node := obj(object)
		if node["operationId"] != nil && node.Str("summary") == "" || (node["operationId"] != nil || node.Str("in") != "") && node.Str("description") == "" {
			t.Errorf("%s %s is not described", path, node.Str("name"))
		}
		for name := range node.Obj("properties") {
			if node.Obj("properties").Obj(name).Str("description") == "" {
				t.Errorf("%s: the property %s is not described", path, name)
			}
		}
		for name, member := range node {
			walk(path+"."+name, member)
		}
	}
	walk("manifest", map[string]any(is(t, 200, testbed.Do(t, "GET", testbed.New(t).URL+"/.well-known/mcp.json", nil))))
}

func TestEveryOperationsRequestAndAnswerMatchTheManifest(t *testing.T) {
	app := testbed.New(t)
	api, world := v1(t, app), testbed.World{Client: app.Connect("owner")}
	uncalled := maps.Clone(api.described())
	call := func(operation string, arguments obj) {
		t.Helper()
		if response := api.validated(operation, arguments); response.Status/100 != 2 {
			t.Errorf("%s %s: %d %s", operation, arguments, response.Status, response.Body)
		}
		delete(uncalled, operation)
	}
	for _, tool := range testbed.Tools() {
		if tool.Route == "" {
			if !strings.HasPrefix(tool.Name, "scope_") {
				t.Errorf("%s has no route, though it needs no session", tool.Name)
			}
			continue
		}
		sent := arguments(world, tool)
		for _, p := range tool.Params { // With the fields too, so that rows and results have them.
			if strings.HasSuffix(tool.Name, "_create") && !p.Unlisted && sent[p.Name] == nil {
				sent[p.Name] = world.Value(p)
			}
		}
		call(tool.Name, sent)
		if noun, isList := strings.CutSuffix(tool.Name, "_list"); isList && tool.Kind != "" {
			call(noun+"_get", obj{"id": world.Make(tool.Kind).Slug()})
		}
	}
	call("change_undo_bulk", obj{"worker": "owner-1", "dryRun": true, "skipConflicts": true})
	call("verification_record", obj{"scan": "read", "items": []obj{{"id": "E1-P001-WI000001", "commits": []obj{{"hash": strings.Repeat("a", 40)}}}}})
	call("verification_targets", nil)
	call("backlog_import", obj{"source": "sheet", "files": []obj{{"content": []byte("Title,Size\nImported,3\n")}}})
	call("work_range", nil)
	call("work_preview", obj{"id": "WI1"})
	is(t, 404, api.validated("task_get", obj{"id": "WI999999"}))
	is(t, 409, api.validated("domain_create", obj{"name": world.Make(model.Domain).Str("name")}))

	request := api.place("event_stream", obj{"after": "E1-CHG3", "scope_slug": "E1"})
	stream := testbed.OpenStream(t, "GET", app.URL+request.path, nil)
	defer stream.Close()
	event := stream.Next()
	openapi3filter.RegisterBodyDecoder("text/event-stream", openapi3filter.PlainBodyDecoder)
	api.validate(request, testbed.Do(t, "HEAD", app.URL+request.path, nil))
	testbed.Check(t, request.route.Spec.Components.Schemas["Change"].Value.VisitJSON(map[string]any(event.Data)))
	delete(uncalled, "event_stream")
	testbed.Equal(t, "operations that were not called", slices.Collect(maps.Keys(uncalled)), nil)
}

func TestTheManifestOffersEveryListedArgument(t *testing.T) {
	api := v1(t, testbed.New(t))
	for _, tool := range testbed.Tools() {
		route := api.described()[tool.Name]
		if tool.Route == "" {
			continue
		}
		offered := map[string]bool{"clear": true} // A PATCH has null instead.
		for _, parameter := range route.Operation.Parameters {
			offered[parameter.Value.Name] = true
		}
		if body := route.Operation.RequestBody; body != nil {
			for name := range body.Value.Content.Get("application/json").Schema.Value.Properties {
				offered[name] = true
			}
		}
		var input obj
		testbed.Check(t, json.Unmarshal(tool.Input().Schema(args.Bare), &input))
		offered["context_key"], offered["idempotency_key"] = true, offered["Idempotency-Key"]
		for name := range input.Obj("properties") {
			if !offered[name] {
				t.Errorf("%s lacks %s", tool.Name, name)
			}
		}
	}
}

func TestRedoclyFindsNoErrorInTheServedManifest(t *testing.T) {
	output := testbed.Finish(t, testbed.NPM(t, "redocly", "lint", "--extends=recommended", "--format=json", testbed.New(t).URL+"/.well-known/mcp.yaml"))
	var report obj
	if err := json.Unmarshal([]byte(output.Stdout), &report); err != nil || output.Code != 0 || report.At("totals.errors") != 0.0 {
		t.Fatalf("exit %d\n%.4000s\n%s", output.Code, output.Stdout, output.Stderr)
	}
	t.Log(report.Obj("totals"), report.Pluck("problems", "ruleId"))
}

func TestAClientBuiltFromTheManifestCreatesPagesPatchesAndDeletesTasks(t *testing.T) {
	app := testbed.New(t)
	output := testbed.Finish(t, testbed.NPM(t, "node", "openapi-client.js", app.URL+"/.well-known/mcp.yaml"))
	if output.Code != 0 {
		t.Fatal(output.Stdout, output.Stderr)
	}
	left := v1(t, app).want(200, "GET", "/tasks", nil)
	testbed.Equal(t, "the tasks that it left", left.Pluck("items", "title"), []string{"Patched"})
}
