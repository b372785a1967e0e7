package model

// WellKnownAgents are the usual clients, with the names that they give.
var WellKnownAgents = []Values{
	{Name: "claude", Aliases: Strings{"claude-ai", "Anthropic/ClaudeAI", "claude-code", "Claude Code"}},
	{Name: "chatgpt", Aliases: Strings{"openai-mcp"}},
	{Name: "codex", Aliases: Strings{"codex-mcp-client"}},
	{Name: "gemini", Aliases: Strings{"gemini-cli-mcp-client", "Gemini CLI MCP Client"}},
	{Name: "cursor", Aliases: Strings{"cursor-vscode"}},
	{Name: "copilot", Aliases: Strings{"Visual Studio Code"}},
	{Name: "inspector", Aliases: Strings{"mcp-inspector", "inspector-cli", "MCP Inspector"}},
}
