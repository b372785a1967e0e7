package server

import (
	"context"
	"encoding/json"
	"strings"
	"sync"

	"github.com/google/jsonschema-go/jsonschema"
	"github.com/google/uuid"
	"github.com/modelcontextprotocol/go-sdk/mcp"

	"project-mcp/internal/args"
	"project-mcp/internal/model"
	"project-mcp/server/internal/transport"
	"project-mcp/tools"
)

// addTools registers a toolset. The SDK gets names alone, since it would take a sixth of the start to parse the
// schemas, which it does not need: the catalogue checks the arguments. They are put in when a client lists the tools.
func (h *mcpHandler) addTools(server *mcp.Server, set tools.Toolset) {
	described := map[string]func() *mcp.Tool{}
	anyObject := &jsonschema.Schema{Type: "object"}
	for _, tool := range h.deps.Catalog.Tools(set) {
		described[tool.Name] = sync.OnceValue(func() *mcp.Tool { return describeTool(tool) })
		server.AddTool(&mcp.Tool{Name: tool.Name, InputSchema: anyObject}, h.callTool(tool))
		addApp(server, tool)
	}
	server.AddReceivingMiddleware(func(next mcp.MethodHandler) mcp.MethodHandler {
		return func(ctx context.Context, method string, call mcp.Request) (mcp.Result, error) {
			result, err := next(ctx, method, call)
			if err != nil {
				return nil, err
			}
			switch result := result.(type) {
			case *mcp.ListToolsResult:
				for i, tool := range result.Tools {
					result.Tools[i] = described[tool.Name]()
				}
			case *mcp.CallToolResult:
				if !result.IsError {
					return newToolResult(result, call.GetParams().GetMeta()), nil
				}
			}
			return result, nil
		}
	})
}

func describeTool(t *tools.Tool) *mcp.Tool {
	return &mcp.Tool{
		Name: t.Name, Title: t.Title, Description: t.Description, Meta: toolMeta(t),
		InputSchema: t.Input().Schema(args.Hints), OutputSchema: t.Output.Schema(args.Bare),
		Annotations: &mcp.ToolAnnotations{
			Title: t.Title, ReadOnlyHint: t.Effect == tools.Reads, IdempotentHint: t.Effect != tools.Adds && t.Effect != tools.Replaces,
			DestructiveHint: new(t.Effect == tools.Overwrites || t.Effect == tools.Replaces), OpenWorldHint: new(false),
		},
	}
}

func toolMeta(t *tools.Tool) mcp.Meta {
	meta := mcp.Meta{}
	if t.App != "" {
		meta["ui"] = appLink{t.App}
	}
	if t.Core {
		meta["anthropic/alwaysLoad"] = true // Claude Code hides other tools until its model searches for them.
	}
	return meta
}

func (h *mcpHandler) callTool(tool *tools.Tool) mcp.ToolHandler {
	return func(ctx context.Context, call *mcp.CallToolRequest) (*mcp.CallToolResult, error) {
		req := transport.RequestFrom(ctx)
		sessionKey := req.Key
		result, err := h.deps.Catalog.Call(ctx, req, tool, call.Params.Arguments)
		if err == nil {
			return &mcp.CallToolResult{StructuredContent: result}, nil // newToolResult adds the text.
		}
		text := string(tools.ErrorJSON(err))
		if h.isGeminiCLI(ctx, req, sessionKey) {
			// It takes a text that is JSON for structured content, which then fails the output schema and hides the error.
			text = "Error: " + text
		}
		return &mcp.CallToolResult{IsError: true, Content: []mcp.Content{&mcp.TextContent{Text: text}}}, nil
	}
}

// isGeminiCLI looks the transport's session up where a bad context_key has kept the guard from doing so.
func (h *mcpHandler) isGeminiCLI(ctx context.Context, req *model.Request, sessionKey string) bool {
	name := req.ClientName()
	if name == "" && uuid.Validate(sessionKey) == nil {
		session, _ := h.deps.Store.Session(ctx, sessionKey) // Without it, the error keeps its usual form.
		name = session.AgentName
	}
	return strings.HasPrefix(model.Squash(name), "geminicli")
}

// toolResult is a tool's result on the wire. The SDK's own type is encoded in layers, each of which reads all the text
// again, which costs a third of a list's time.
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

func newToolResult(sdkResult *mcp.CallToolResult, requestMeta mcp.Meta) *toolResult {
	object := sdkResult.StructuredContent.(json.RawMessage)
	result := &toolResult{Content: [1]textContent{{"text", string(object)}}, Structured: object}
	if revision, _ := requestMeta[mcp.MetaKeyProtocolVersion].(string); revision >= sessionlessRevision {
		result.ResultType = "complete"
	}
	return result
}
