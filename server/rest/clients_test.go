package rest_test

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/tools"
)

// keyedClient speaks the context-key API.
type keyedClient struct {
	t        testing.TB
	url, key string
	header   []string
}

func hello(name string) obj {
	return obj{"protocolVersion": "2024-11-05", "capabilities": obj{}, "clientInfo": obj{"name": name, "version": "0.1.0"}}
}

func initialize(t testing.TB, app *testbed.App, name string, header ...string) keyedClient {
	t.Helper()
	key := is(t, 200, testbed.Do(t, "POST", app.URL+"/mcp/initialize", hello(name), header...)).Str("contextKey")
	return keyedClient{t, app.URL + "/mcp", key, append([]string{"X-Context-Key", key}, header...)}
}

func (c keyedClient) do(method, path string, body any, header ...string) testbed.Response {
	c.t.Helper()
	return testbed.Do(c.t, method, c.url+path, body, append(header, c.header...)...)
}

func (c keyedClient) call(tool string, arguments obj) obj {
	c.t.Helper()
	return is(c.t, 200, c.do("POST", "/tools/call", obj{"name": tool, "arguments": arguments}))
}

// openClient speaks the OpenAPI API.
type openClient struct {
	t      testing.TB
	url    string
	header []string
}

func v1(t testing.TB, app *testbed.App, header ...string) openClient {
	return openClient{t, app.URL, header}
}

func (c openClient) do(method, path string, body any, header ...string) testbed.Response {
	c.t.Helper()
	return testbed.Do(c.t, method, c.url+"/v1"+path, body, append(header, c.header...)...)
}

// want makes a request that must get the given status.
func (c openClient) want(status int, method, path string, body any, header ...string) obj {
	c.t.Helper()
	return is(c.t, status, c.do(method, path, body, header...))
}

// refused makes a request that must get an error in the API's form, and returns its message.
func (c openClient) refused(status int, code model.Code, method, path string, body any, header ...string) string {
	c.t.Helper()
	refusal := c.want(status, method, path, body, header...)
	if refusal.Str("error") != string(code) || refusal.Str("message") == "" || len(refusal) != 2 {
		c.t.Fatalf("%s %s: want %s, got %s", method, path, code, refusal)
	}
	return refusal.Str("message")
}

var loaded struct {
	sync.Mutex
	routes map[string]*routers.Route
}

// described returns the operations of the served manifest by id, as an independent library reads them. They are the
// same for every server with all tools.
func (c openClient) described() map[string]*routers.Route {
	c.t.Helper()
	loaded.Lock()
	defer loaded.Unlock()
	if loaded.routes == nil {
		spec, err := openapi3.NewLoader().LoadFromData([]byte(testbed.Do(c.t, "GET", c.url+"/.well-known/mcp.json", nil).Body))
		testbed.Check(c.t, err)
		testbed.Check(c.t, spec.Validate(c.t.Context()))
		loaded.routes = map[string]*routers.Route{}
		for path, item := range spec.Paths.Map() {
			for method, op := range item.Operations() {
				loaded.routes[op.OperationID] = &routers.Route{Spec: spec, Path: path, PathItem: item, Method: method, Operation: op}
			}
		}
	}
	return loaded.routes
}

// placed is a call whose arguments stand where the manifest says.
type placed struct {
	route  *routers.Route
	path   string
	inPath map[string]string
	body   any
}

func (c openClient) place(operation string, arguments obj) placed {
	c.t.Helper()
	route := c.described()[operation]
	if route == nil {
		c.t.Fatalf("the manifest has no operation %s", operation)
	}
	p, rest, query := placed{route: route, path: route.Path, inPath: map[string]string{}}, obj{}, url.Values{}
	maps.Copy(rest, arguments)
	for _, parameter := range route.Operation.Parameters {
		name := parameter.Value.Name
		value, given := rest[name]
		if delete(rest, name); given && parameter.Value.In == "path" {
			p.inPath[name] = fmt.Sprint(value)
			p.path = strings.Replace(p.path, "{"+name+"}", url.PathEscape(p.inPath[name]), 1)
		} else if given {
			query.Set(name, fmt.Sprint(value))
		}
	}
	if p.path += "?" + query.Encode(); route.Operation.RequestBody != nil {
		p.body = rest
	} else if len(rest) > 0 {
		c.t.Fatalf("the manifest has no place in %s for %s", operation, rest)
	}
	return p
}

// invoke calls an operation by its id.
func (c openClient) invoke(operation string, arguments obj) testbed.Response {
	c.t.Helper()
	p := c.place(operation, arguments)
	return testbed.Do(c.t, p.route.Method, c.url+p.path, p.body, c.header...)
}

// validated is invoke that holds the request and the answer to the manifest.
func (c openClient) validated(operation string, arguments obj) testbed.Response {
	c.t.Helper()
	response := c.invoke(operation, arguments)
	c.validate(c.place(operation, arguments), response)
	return response
}

func (c openClient) validate(p placed, response testbed.Response) {
	c.t.Helper()
	var body []byte
	if p.body != nil {
		body = []byte(fmt.Sprint(p.body))
	}
	request, err := http.NewRequestWithContext(c.t.Context(), p.route.Method, c.url+p.path, bytes.NewReader(body))
	testbed.Check(c.t, err)
	request.Header.Set("Content-Type", "application/json")
	options := &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, IncludeResponseStatus: true}
	input := &openapi3filter.RequestValidationInput{Request: request, PathParams: p.inPath, Route: p.route, Options: options}
	if err := openapi3filter.ValidateRequest(c.t.Context(), input); err != nil {
		c.t.Errorf("%s: the request does not match the manifest: %.600s", p.route.Operation.OperationID, err)
	}
	if p.route.Operation.Responses.Status(response.Status) == nil {
		c.t.Errorf("%s: the manifest does not list the status %d", p.route.Operation.OperationID, response.Status)
	}
	err = openapi3filter.ValidateResponse(c.t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: input, Status: response.Status, Header: response.Header, Body: io.NopCloser(strings.NewReader(response.Body)), Options: options,
	})
	if err != nil {
		c.t.Errorf("%s: the answer does not match the manifest: %.600s", p.route.Operation.OperationID, err)
	}
}

// arguments returns those of a call that succeeds. What a path holds is required here even where a tool can do without.
func arguments(world testbed.World, tool *tools.Tool) obj {
	sent := world.Arguments(tool)
	for _, p := range tool.Params {
		if sent[p.Name] == nil && strings.Contains(tool.Route, "{"+p.Name+"}") {
			sent[p.Name] = world.Value(p)
		}
	}
	return sent
}
