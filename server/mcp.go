package server

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"sync"

	"github.com/modelcontextprotocol/go-sdk/mcp"
	"go.uber.org/zap"

	"project-mcp/internal/args"
	"project-mcp/internal/model"
	"project-mcp/resources"
	"project-mcp/server/internal/front"
	"project-mcp/tools"
)

// mcpFront adapts the catalogue and the resources to the SDK, for HTTP and stdio alike.
type mcpFront struct {
	core *front.Core
	// servers builds the SDK's server for a toolset when it is first asked for.
	servers                  map[tools.Toolset]func() *mcp.Server
	answerJSON, answerStream http.Handler
}

func newMCPFront(core *front.Core) *mcpFront {
	f := &mcpFront{core: core, servers: map[tools.Toolset]func() *mcp.Server{}}
	for _, set := range []tools.Toolset{{}, {Core: true}, {ReadOnly: true}, {Core: true, ReadOnly: true}} {
		f.servers[set] = sync.OnceValue(func() *mcp.Server { return f.newServer(set) })
	}
	handler := func(json bool) http.Handler {
		return mcp.NewStreamableHTTPHandler(func(r *http.Request) *mcp.Server {
			set, _ := f.toolset(r) // The gate has checked it.
			return f.servers[set]()
		}, &mcp.StreamableHTTPOptions{
			Stateless: true, JSONResponse: json,
			DisableLocalhostProtection: true, // The pipeline checks Host, for every route.
		})
	}
	f.answerJSON, f.answerStream = handler(true), handler(false)
	return f
}

func (f *mcpFront) newServer(set tools.Toolset) *mcp.Server {
	server := mcp.NewServer(&mcp.Implementation{Name: "project-mcp", Title: "project-mcp", Version: f.core.Version}, &mcp.ServerOptions{
		Instructions: resources.Instructions,
		// The listings never change while the server runs.
		Capabilities: &mcp.ServerCapabilities{
			Logging: &mcp.LoggingCapabilities{}, Tools: &mcp.ToolCapabilities{}, Prompts: &mcp.PromptCapabilities{}, //nolint:staticcheck // Older revisions have logging.
			Resources: &mcp.ResourceCapabilities{Subscribe: true},
		},
		SubscribeHandler:   f.subscribe,
		UnsubscribeHandler: f.unsubscribe,
		CompletionHandler:  f.complete,
	})
	server.AddReceivingMiddleware(f.receive)
	server.AddSendingMiddleware(noteAcknowledgement)
	for _, tool := range f.core.Catalog.Tools(set) {
		server.AddTool(describeTool(tool), f.callTool(tool))
		addApp(server, tool)
	}
	f.addResources(server)
	f.addPrompts(server)
	return server
}

func describeTool(t *tools.Tool) *mcp.Tool {
	return &mcp.Tool{
		Name: t.Name, Title: t.Title, Description: t.Description, Meta: appMeta(t),
		InputSchema: t.Input().Schema(args.Hints), OutputSchema: t.Output.Schema(args.Bare),
		Annotations: &mcp.ToolAnnotations{
			Title: t.Title, ReadOnlyHint: t.Effect == tools.Reads, IdempotentHint: t.Effect != tools.Adds,
			DestructiveHint: new(t.Effect == tools.Overwrites), OpenWorldHint: new(false),
		},
	}
}

func (f *mcpFront) callTool(tool *tools.Tool) mcp.ToolHandler {
	return func(ctx context.Context, call *mcp.CallToolRequest) (*mcp.CallToolResult, error) {
		result, err := f.core.Catalog.Call(ctx, front.RequestOf(ctx), tool, call.Params.Arguments)
		if err != nil {
			return &mcp.CallToolResult{IsError: true, Content: []mcp.Content{&mcp.TextContent{Text: string(tools.ErrorJSON(err))}}}, nil
		}
		return &mcp.CallToolResult{StructuredContent: result}, nil // plainResult adds the text.
	}
}

// toolResult is a tool's result on the wire. The SDK's own type is encoded in layers, each of which reads all the text
// again; that took a third of a list's time.
type toolResult struct {
	mcp.ResultBase
	Content    [1]textContent  `json:"content"`
	Structured json.RawMessage `json:"structuredContent"`
	ResultType string          `json:"resultType,omitempty"`
}

type textContent struct {
	Type string `json:"type"`
	Text string `json:"text"`
}

func plainResult(called *mcp.CallToolResult, asked mcp.Meta) *toolResult {
	object := called.StructuredContent.(json.RawMessage)
	result := &toolResult{Content: [1]textContent{{"text", string(object)}}, Structured: object}
	if revision, _ := asked[mcp.MetaKeyProtocolVersion].(string); revision >= sessionless {
		result.ResultType = "complete"
	}
	return result
}

// receive stands before every method. A panic here would otherwise end the process.
func (f *mcpFront) receive(next mcp.MethodHandler) mcp.MethodHandler {
	return func(ctx context.Context, method string, call mcp.Request) (result mcp.Result, err error) {
		defer func() {
			if panicked := recover(); panicked != nil {
				failure := fmt.Errorf("panic: %v", panicked)
				f.core.Log.Error("request failed", zap.Error(failure), zap.Stack("stack"))
				result, err = nil, rpcError(failure)
			}
		}()
		ctx = withStdioRequest(ctx, call)
		switch call := call.(type) {
		case *mcp.ReadResourceRequest:
			if !isStatic(call.Params.URI) {
				return f.readResource(ctx, call)
			}
		case *mcp.SubscriptionsListenRequest:
			return f.listen(ctx, call, func(ctx context.Context) (mcp.Result, error) { return next(ctx, method, call) })
		}
		result, err = next(ctx, method, call)
		if called, ok := result.(*mcp.CallToolResult); ok && err == nil && !called.IsError {
			return plainResult(called, call.GetParams().GetMeta()), nil
		}
		if opened, ok := result.(*mcp.InitializeResult); ok && err == nil {
			opened.Meta = mcp.Meta{"context_key": front.RequestOf(ctx).ContextKey()}
		}
		return result, err
	}
}

// guarded runs an operation that is no tool for the request of ctx, and maps its error.
func (f *mcpFront) guarded(ctx context.Context, name string, operation func(model.Caller) error) error {
	if err := f.core.Catalog.Guarded(ctx, front.RequestOf(ctx), name, operation); err != nil {
		return rpcError(err)
	}
	return nil
}
