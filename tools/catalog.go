// Package tools is the catalogue: one file for each family of tools, and one entry point, Call, through which every
// transport runs them. A registration is all that a tool needs for its listing, routes, reference page, role check and
// tests.
package tools

import (
	"context"
	"encoding/json"
	"slices"
	"strings"

	"go.uber.org/zap"

	"project-mcp/internal/args"
	"project-mcp/internal/guard"
	"project-mcp/internal/model"
	"project-mcp/store"
)

// Catalog holds all tools.
type Catalog struct {
	store   *store.Store
	guard   *guard.Guard
	log     *zap.Logger
	tools   []*Tool
	byName  map[string]*Tool
	metrics metrics
	waiters *waitQueues
}

// New returns the catalogue over a store.
func New(s *store.Store, g *guard.Guard, log *zap.Logger) *Catalog {
	c := &Catalog{store: s, guard: g, log: log, byName: map[string]*Tool{}, metrics: newMetrics()}
	c.waiters = &waitQueues{store: s, byEnterprise: map[string]*waitQueue{}}
	c.addScope()
	c.addWorkLoop()
	c.addPlan()
	c.addForecast()
	c.addInbox()
	c.addEvidence()
	c.addWorkers()
	c.addSearch()
	c.addBoard()
	c.addWorkItems()
	c.addComments()
	c.addHistory()
	c.addEnterprises()
	c.addProjects()
	c.addFamilies()
	c.addLinks()
	c.addImport()
	return c
}

// Effect says what a tool does to the data. Its hints and its default role follow from it.
type Effect int

// The effects.
const (
	Reads      Effect = iota // changes no data
	Adds                     // only adds, and adds again when repeated
	Ensures                  // only adds, and not again
	Overwrites               // may replace or remove, and not again
	Replaces                 // may replace, and acts again when repeated
)

// Tool is one operation of the product.
type Tool struct {
	Name, Title, Description string
	Effect                   Effect
	// Role is the lowest role that may call the tool.
	Role model.Role
	// Core puts the tool into the toolset of the daily loop.
	Core bool
	// Route is the method and path under /v1, or "" for a tool that needs a session.
	Route string
	// BulkRoute is a second route, for calls that choose many things and so lack the argument in the path of Route.
	BulkRoute string
	// RouteOnly keeps the tool from MCP, and so from every model. Only its route and the commands reach it.
	RouteOnly bool
	// Kind is the kind of the entities that the tool returns, if they have one.
	Kind model.Kind
	// App is the URI of the page with which a host may draw the result, if there is one.
	App string
	// Retries says that the tool takes idempotency_key.
	Retries bool
	// Params are the tool's own arguments; Input adds the envelope's.
	Params []args.Param
	Output args.Param

	// unscoped tools help to find a scope, and so run without one.
	unscoped bool
	// rows says that the result's entities are short rows.
	rows bool
	// capPageBytes lists end a page at defaultPageBytes, unless the caller gave a limit.
	capPageBytes bool
	run          func(context.Context, model.Caller, args.Repaired) (result, error)
}

// result is a handler's result, before it is encoded.
type result any

// Envelope arguments, which Call takes before the handler sees the rest.
const (
	contextKeyArg     = "context_key"
	scopeArg          = "scope_slug"
	correlationArg    = "correlation_id"
	idempotencyKeyArg = "idempotency_key"
)

// Input describes all that a call may send.
func (t *Tool) Input() args.Param {
	props := slices.Clone(t.Params)
	if t.Retries {
		props = append(props, args.Param{
			Name: idempotencyKeyArg, Type: args.String, Hint: "A UUID that makes a retry safe.",
			Help: "Within 24 hours, a repeat with the same key and arguments gets the first result again.",
		})
	}
	if t.takesScope() {
		props = append(props, args.Param{Name: scopeArg, Type: args.String, Help: "The scope of this one call, in any form that scope_set takes."})
	}
	props = append(props, args.Param{Name: contextKeyArg, Type: args.String, Help: "The key that scope_set or initialize returned."})
	return args.Param{Type: args.Object, Props: props}
}

// takesScope is false for the tool that has scope_slug as an argument of its own.
func (t *Tool) takesScope() bool { return args.Index(t.Params, scopeArg) < 0 }

// notesKey is the key of a result's notes. A release has notes of its own.
func (t *Tool) notesKey() string {
	if t.Kind == model.Release && !t.rows {
		return "call_notes"
	}
	return "notes"
}

// emptyAware is implemented by arguments that give empty values a meaning.
type emptyAware interface{ recordEmpty(sent args.Repaired) }

// add registers a tool. Its arguments are t.Params, if set, and otherwise those that In declares.
func add[In, Out any](c *Catalog, t Tool, handler func(context.Context, model.Caller, In) (Out, error)) {
	if t.Params == nil {
		t.Params = args.Of[In]()
	}
	if t.Role == "" {
		t.Role = model.RoleMember
		if t.Effect == Reads {
			t.Role = model.RoleViewer
		}
	}
	t.Output = args.Result[Out](t.Kind, t.rows)
	if args.Index(t.Output.Props, "scope_slug") < 0 {
		t.Output.Props = append(t.Output.Props, args.Param{Name: "scope_slug", Type: args.String, Required: true, Help: "The scope that the call ran in."})
	}
	t.Output.Props = append(t.Output.Props, args.Param{Name: t.notesKey(), Type: args.Array, Items: &args.Param{Type: args.String}, Help: "Things that the caller should know."})
	t.run = func(ctx context.Context, by model.Caller, sent args.Repaired) (result, error) {
		var in In
		if err := json.Unmarshal(sent.JSON, &in); err != nil {
			return nil, err
		}
		if e, ok := any(&in).(emptyAware); ok {
			e.recordEmpty(sent)
		}
		out, err := handler(ctx, by, in)
		return &out, err
	}
	if c.byName[t.Name] != nil {
		panic("tools: " + t.Name + " is registered twice")
	}
	c.tools = append(c.tools, &t)
	c.byName[t.Name] = &t
}

// Toolset chooses the tools that a transport serves. The zero value is all of them.
type Toolset struct {
	Core, ReadOnly bool
	// RouteOnly adds the tools that are RouteOnly.
	RouteOnly bool
}

// ParseToolset reads the name of a toolset: all, core, or "" for all.
func ParseToolset(name string) (Toolset, error) {
	if strings.TrimSpace(name) == "" {
		return Toolset{}, nil
	}
	word, err := model.OneOf("all", "core").Parse("toolset", name)
	return Toolset{Core: word == "core"}, err
}

// Has reports whether the toolset serves t.
func (s Toolset) Has(t *Tool) bool {
	if s.ReadOnly && t.Effect != Reads {
		return false
	}
	if t.RouteOnly {
		return s.RouteOnly
	}
	return !s.Core || t.Core
}

// WithRouteOnly returns the toolset as the OpenAPI API and the commands have it.
func (s Toolset) WithRouteOnly() Toolset {
	s.RouteOnly = true
	return s
}

// Tools returns the tools of a toolset, in order of registration.
func (c *Catalog) Tools(set Toolset) []*Tool {
	return slices.DeleteFunc(slices.Clone(c.tools), func(t *Tool) bool { return !set.Has(t) })
}

// Find returns the tool of a toolset with the given name.
func (c *Catalog) Find(set Toolset, name string) (*Tool, error) {
	if t := c.byName[name]; t != nil && set.Has(t) {
		return t, nil
	}
	return nil, model.Errorf(model.Invalid, "Unknown tool: %s.", model.Tidy(name))
}
