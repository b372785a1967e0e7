package main

import (
	"cmp"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"project-mcp/internal/model"
	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
)

// commandLine returns the binary as a shell would run the line: NAME=value words first, then the arguments.
func commandLine(t *testing.T, db, line string) *exec.Cmd {
	t.Helper()
	variables, args := splitLine(line)
	command := testbed.Command(t, db, args...)
	command.Env = append(command.Env, variables...)
	return command
}

func splitLine(line string) (variables, args []string) {
	for args = strings.Fields(line); len(args) > 0 && strings.Contains(args[0], "=") && args[0][0] != '-'; args = args[1:] {
		variables = append(variables, args[0])
	}
	return variables, args
}

// parsedSettings reads a line in this process, for settings whose effect would need a fixed port or a long wait.
func parsedSettings(t *testing.T, line string) *settings {
	t.Helper()
	for _, name := range []string{"PROJECT_MCP_ADDR", "ASPNETCORE_URLS", "PROJECT_MCP_HTTP_PORT", "HTTP_PORT", "PROJECT_MCP_SESSION_TIMEOUT", "SESSION_TIMEOUT_MINUTES"} {
		t.Setenv(name, "")
		testbed.Check(t, os.Unsetenv(name))
	}
	variables, args := splitLine(line)
	for _, variable := range variables {
		name, value, _ := strings.Cut(variable, "=")
		t.Setenv(name, value)
	}
	var c cli
	parser, err := newParser(&c)
	testbed.Check(t, err)
	_, err = parser.Parse(args)
	testbed.Check(t, err)
	return &c.Settings
}

func TestTheAddressComesFromTheFirstSettingThatHasOne(t *testing.T) {
	for line, want := range map[string]string{
		"":                                    "127.0.0.1:8080",
		"HTTP_PORT=1":                         "127.0.0.1:1",
		"HTTP_PORT=1 PROJECT_MCP_HTTP_PORT=2": "127.0.0.1:2",
		"PROJECT_MCP_HTTP_PORT=2 ASPNETCORE_URLS=http://localhost:3/": "localhost:3",
		"ASPNETCORE_URLS=https://localhost:9;http://+:3":              ":3",
		"ASPNETCORE_URLS=http://localhost:3 PROJECT_MCP_ADDR=4":       "127.0.0.1:4",
		"PROJECT_MCP_ADDR=4 --addr [::1]:5":                           "[::1]:5",
	} {
		addr, _, err := parsedSettings(t, line).address()
		testbed.Check(t, err)
		testbed.Equal(t, line, addr, want)
	}
}

func TestTheSessionTimeoutComesFromTheFirstSettingThatHasOne(t *testing.T) {
	for line, want := range map[string]time.Duration{
		"SESSION_TIMEOUT_MINUTES=30":                                30 * time.Minute,
		"SESSION_TIMEOUT_MINUTES=30 PROJECT_MCP_SESSION_TIMEOUT=2h": 2 * time.Hour,
		"--session-timeout 7d":                                      7 * 24 * time.Hour,
		"PROJECT_MCP_SESSION_TIMEOUT=2h --session-timeout 5s":       5 * time.Second,
	} {
		config, err := parsedSettings(t, line).serverConfig(nil)
		testbed.Check(t, err)
		testbed.Equal(t, line, config.Guard.SessionTimeout, want)
	}
}

func TestTheDefaultScopeComesFromTheFirstSettingThatHasOne(t *testing.T) {
	db := testdb.SQLite(t)
	second := testbed.Parse(t, testbed.Run(t, db, "call", "project_create", `{"name": "Second"}`))
	testbed.Run(t, db, "call", "enterprise_create", `{"name": "Other"}`)
	testbed.Run(t, db, "call", "project_create", `{"name": "Theirs"}`, "--scope", "E2")
	for line, want := range map[string]string{
		"PROJECT_MCP_SCOPE= PROJECT_MCP_MAX_SESSIONS= PROJECT_MCP_TOOLSET=": "E1-P001",
		"PROJECT_MCP_PROJECT_ID=" + second.Str("id"):                        "E1-P002",
		"PROJECT_MCP_ENTERPRISE_ID=E2":                                      "E2",
		"PROJECT_MCP_ENTERPRISE_ID=E2 PROJECT_MCP_PROJECT_ID=P1":            "E2-P001",
		"PROJECT_MCP_ENTERPRISE_ID=E2 PROJECT_MCP_SCOPE=P2":                 "E1-P002",
		"PROJECT_MCP_SCOPE=P2 --scope E1":                                   "E1",
	} {
		got := testbed.Finish(t, commandLine(t, db, line+" call task_list"))
		testbed.Equal(t, line+got.Stderr, testbed.Parse(t, cmp.Or(got.Stdout, "{}")).Str("scope_slug"), want)
	}
	wantFailure(t, testbed.Finish(t, commandLine(t, db, "PROJECT_MCP_ENTERPRISE_ID=E2 PROJECT_MCP_PROJECT_ID=E1-P002 stdio")), "PROJECT_MCP_PROJECT_ID")
}

func TestTheDatabaseFlagBeatsItsVariableAndMayBeginAtHome(t *testing.T) {
	home, unused := t.TempDir(), testdb.SQLite(t)
	command := testbed.Command(t, unused, "--db", "~/my data/a?b#c.db", "call", "scope_get")
	command.Env = append(command.Env, "HOME="+home, "USERPROFILE="+home)
	testbed.Equal(t, "exit status", testbed.Finish(t, command).Code, 0)
	info, err := os.Stat(filepath.Join(home, "my data", "a?b#c.db"))
	testbed.Check(t, err)
	if _, err := os.Stat(unused); err == nil || info.Size() == 0 {
		t.Error("the data went elsewhere")
	}
}

func TestSettingsReachTheRunningServer(t *testing.T) {
	db := testdb.SQLite(t)
	p := testbed.Watch(t, commandLine(t, db, "HTTP_PORT=0 MAX_SESSIONS=1 PROJECT_MCP_TOOLSET=core PROJECT_MCP_READ_ONLY=true "+
		"PROJECT_MCP_CORS_ORIGINS=https://a.example,HTTPS://B.example:443/ serve --scope none"))
	c := testbed.Connect(t, p.URL+"/mcp", "claude", "Origin", "https://b.example")
	testbed.Equal(t, "tools", len(c.RPC("tools/list", nil).JSON.Objs("result.tools")), 6)
	c.Refused(model.ScopeRequired, "work_next", nil)
	wantMatch(t, testbed.Do(t, http.MethodPost, c.URL, testbed.Initialize("codex")).Body, `sessions reached \(1\)`)
	testbed.Eventually(t, "the log has the call as JSON", func() bool { return strings.Contains(p.Log(), `"tool":"work_next"`) })

	for line, pattern := range map[string]string{"--log-format console stdio": "\tinfo\trequest\t", "PROJECT_MCP_LOG_LEVEL=warn stdio": "^$"} {
		command := commandLine(t, db, line)
		command.Stdin = strings.NewReader(testbed.Initialize("claude").String())
		wantMatch(t, testbed.Finish(t, command).Stderr, pattern)
	}
}

func TestABadValueStopsTheStartByName(t *testing.T) {
	db := testdb.SQLite(t)
	for line, name := range map[string]string{
		"--addr 70000":                           "--addr",
		"--addr https://localhost:1":             "--addr",
		"HTTP_PORT=http":                         "HTTP_PORT",
		"PROJECT_MCP_HTTP_PORT=-1":               "PROJECT_MCP_HTTP_PORT",
		"ASPNETCORE_URLS=https://localhost:1":    "ASPNETCORE_URLS",
		"--session-timeout 0s":                   "--session-timeout",
		"PROJECT_MCP_SESSION_TIMEOUT=soon":       "--session-timeout",
		"SESSION_TIMEOUT_MINUTES=99999999999999": "SESSION_TIMEOUT_MINUTES",
		"--max-sessions 0":                       "--max-sessions",
		"MAX_SESSIONS=many":                      "MAX_SESSIONS",
		"--scope E1-P009":                        "--scope",
		"--scope E1-RES001":                      "--scope",
		"PROJECT_MCP_ENTERPRISE_ID=E9":           "PROJECT_MCP_ENTERPRISE_ID",
		"--cors-origins *":                       "--cors-origins",
		"PROJECT_MCP_TOOLSET=most":               "--toolset",
		"PROJECT_MCP_READ_ONLY=perhaps":          "PROJECT_MCP_READ_ONLY",
		"--log-level loud":                       "--log-level",
		"--db :memory:":                          "--db",
		"--db notes://project":                   "--db",
		"PROJECT_MCP_HTTP_ENABLED=perhaps":       "PROJECT_MCP_HTTP_ENABLED",
		"PROJECT_MCP_HTTP_ENABLED=true":          "PROJECT_MCP_HTTP_PORT",
	} {
		t.Run(line, func(t *testing.T) { wantFailure(t, testbed.Finish(t, commandLine(t, db, line)), name) })
	}
	taken := testbed.Serve(t, db).URL
	wantFailure(t, testbed.Finish(t, testbed.Command(t, db, "serve", "--addr", taken)), "--addr")
}
