package agents

import (
	"bufio"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"project-mcp/internal/testagent"
	"project-mcp/internal/testbed"
)

// The sections of docs/reference/clients.md that give commands.
const (
	stdioSection = "By stdio"
	httpSection  = "By local HTTP"
	oauthSection = "By a public URL"
	tokenSection = "With a token"
)

// pageCommands returns an agent's `mcp` commands in docs/reference/clients.md, by section. It fails on one that no test would run.
func pageCommands(t *testing.T, agent *testagent.Agent) map[string]string {
	t.Helper()
	page, err := os.ReadFile(filepath.Join(testbed.Root(), "docs", "reference", "clients.md"))
	testbed.Check(t, err)
	pattern := regexp.MustCompile("(?:^|`)(" + agent.Name + " mcp [^`\n]+)")
	commands := map[string]string{}
	var section string
	for line := range strings.Lines(string(page)) {
		if strings.HasPrefix(line, "##") {
			section = strings.Trim(line, "# \n")
		}
		for _, found := range pattern.FindAllStringSubmatch(line, -1) {
			isRun := section == stdioSection || section == httpSection || section == oauthSection || section == tokenSection
			if !isRun || commands[section] != "" {
				t.Fatalf("no test runs `%s`, in the section %q", found[1], section)
			}
			commands[section] = found[1]
		}
	}
	return commands
}

// Each command adds the server under a name of its own, so that one conversation can use them all, and the entry that
// `init --server` wrote.
func TestEachCommandOfTheManualAndInitWithAServerConnectAnAgent(t *testing.T) {
	t.Parallel()
	testagent.Each(t, func(t *testing.T, u *testagent.User) {
		commands := pageCommands(t, u.Agent)
		local := testbed.New(t)
		shared := testbed.New(t, testbed.Shared)
		owner := local.Connect("owner")
		second := owner.Call("project_create", obj{"name": "Second"}).Slug()
		third := owner.Call("project_create", obj{"name": "Third"}).Slug()
		fourth := owner.Call("project_create", obj{"name": "Fourth"}).Slug()
		token := strings.TrimSpace(testbed.Run(t, shared.Location, "token", "create", "--for", "claude"))
		u.Env = append(u.Env, "TOKEN="+token)
		root := u.Repository("garden")

		// want has the project that each server's calls must run in.
		want := map[string]string{testagent.Server: fourth, "stdio": second, "http": third, "token": "E1-P001"}
		filled := func(section, name, address string) string {
			if commands[section] == "" {
				t.Fatalf("the section %q has no command for %s", section, u.Agent.Title)
			}
			return strings.NewReplacer(" project ", " "+name+" ", "URL", "'"+address+"'").Replace(commands[section] + " ")
		}
		u.Run(root, "project-mcp", "init", "--client", u.Agent.Name, "--server", local.URL, "--scope", fourth)
		u.Run(root, "sh", "-c", filled(stdioSection, "stdio", "")+"--scope "+second+" --db "+local.Location)
		u.Run(root, "sh", "-c", filled(httpSection, "http", local.URL+"/mcp?scope="+third))
		u.Run(root, "sh", "-c", filled(tokenSection, "token", shared.URL+"/mcp"))
		if commands[oauthSection] != "" {
			var registration string
			if u.Agent == testagent.Codex { // By default it names a document on its maker's host, and signs in as it adds.
				registration = "--oauth-client-registration dcr"
			}
			cookie := shared.SignIn("owner")
			signIn(t, u, root, cookie, filled(httpSection, "oauth", shared.URL+"/mcp")+registration+" && "+filled(oauthSection, "oauth", "")+registration)
			want["oauth"] = "E1-P001"
		}

		var servers []string
		var calls []testagent.Reply
		for server := range want {
			servers = append(servers, server)
			calls = append(calls,
				testagent.Reply{Tool: u.Agent.Tool(server, "work_item_create"), Args: obj{"title": "By " + server}},
				testagent.Reply{Tool: u.Agent.Tool(server, "fetch"), Args: obj{"id": "WI9999"}})
		}
		seen := u.Ask(root, calls...)
		for i, server := range servers {
			created := parseResult(t, seen.Results[2*i])
			testbed.Equal(t, "the project of "+created.String(), created.Str("projectId"), want[server])
			testbed.Says(t, seen.Results[2*i+1], "was found. Give its slug")
		}
	})
}

var authorizePattern = regexp.MustCompile(`(http://127\.0\.0\.1:\d+)/oauth/authorize\?[\w%&=+.*~-]+`)

// signIn runs a command line, and does the person's part in the browser for each link that it prints.
func signIn(t *testing.T, u *testagent.User, folder, cookie, line string) {
	t.Helper()
	command := u.Command(folder, "sh", "-c", "exec 2>&1; "+line)
	stdout, err := command.StdoutPipe()
	testbed.Check(t, err)
	testbed.Check(t, command.Start())
	var output strings.Builder
	consents := 0
	for lines := bufio.NewScanner(io.TeeReader(stdout, &output)); lines.Scan(); {
		if found := authorizePattern.FindStringSubmatch(lines.Text()); found != nil {
			consent(t, found[1], cookie, found[0])
			consents++
		}
	}
	if err := command.Wait(); err != nil || consents == 0 {
		t.Fatalf("%s: %v, after %d consents\n%s", line, err, consents, &output)
	}
}

func consent(t *testing.T, serverURL, cookie, link string) {
	t.Helper()
	address, err := url.Parse(link)
	testbed.Check(t, err)
	query := address.Query()
	if strings.Contains(query.Get("client_id"), "/") {
		t.Fatalf("the server would fetch %s, which is no part of the test", query.Get("client_id"))
	}
	var params []string
	for name := range query {
		params = append(params, name, query.Get(name))
	}
	form := testbed.NewConnector(t, serverURL, cookie, "").Allow(params...)
	allowed := testbed.PostForm(t, link, form, "Cookie", cookie)
	testbed.Answers(t, testbed.Do(t, http.MethodGet, allowed.Header.Get("Location"), nil), http.StatusOK)
}
