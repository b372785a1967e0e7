package sqldb

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
)

// The driver reads fewer forms of location than psql does, and lets a service file overrule the location. So this file
// reads them, and the driver gets one host's parameters at a time. No error quotes the location, which may hold a password.

// parameters are libpq's connection parameters, and settings of the server, by name.
type parameters map[string]string

// readParameters returns the parameters of location, completed from its service and then from the environment.
func readParameters(location string) (parameters, error) {
	parse := parseKeywords
	if isPostgresURL(location) {
		parse = parseURL
	}
	p, err := parse(location)
	if err != nil {
		return nil, err
	}
	if name := cmp.Or(p["service"], os.Getenv("PGSERVICE")); name != "" {
		service, err := readService(name)
		if err != nil {
			return nil, err
		}
		p.complete(service)
	}
	p["service"] = ""
	environment, err := readEnvironment()
	p.complete(environment)
	return p, err
}

// complete adds those of defaults that p lacks.
func (p parameters) complete(defaults parameters) {
	for name, value := range defaults {
		if _, given := p[name]; !given {
			p[name] = value
		}
	}
}

// take removes a parameter and returns it.
func (p parameters) take(name string) string {
	value := p[name]
	delete(p, name)
	return value
}

// keywords returns p as a keyword/value string.
func (p parameters) keywords() string {
	var text strings.Builder
	escape := strings.NewReplacer(`\`, `\\`, `'`, `\'`)
	for name, value := range p {
		fmt.Fprintf(&text, "%s='%s' ", name, escape.Replace(value))
	}
	return text.String()
}

var (
	keywordPair = regexp.MustCompile(`(?s)^([\w.]+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|((?:[^\s'\\]|\\.)(?:[^\s\\]|\\.)*|$))\s*`)
	escaped     = regexp.MustCompile(`(?s)\\(.)`)
	// urlParts are the user with the password, the hosts, the database and the query. A password may hold ? or @.
	urlParts      = regexp.MustCompile(`(?s)^\w+://(?:([^/?]*(?:\?[^/=]*)?)@)?([^/?]*)(?:/([^?]*))?(?:\?(.*))?$`)
	hostAndPort   = regexp.MustCompile(`^(?:\[([^\]]+)\]|([^:\[\]]*))(?::(\d*))?$`)
	parameterName = regexp.MustCompile(`^[\w.]+$`)

	errMalformedURL = errors.New("the PostgreSQL URL is malformed; its form is postgres://USER:PASSWORD@HOST:PORT/DATABASE?NAME=VALUE, " +
		"with characters such as / and % in a password written as %2F and %25")
)

func parseKeywords(text string) (parameters, error) {
	p := parameters{}
	for text = strings.TrimLeft(text, " \t\r\n"); text != ""; {
		pair := keywordPair.FindStringSubmatch(text)
		if pair == nil {
			return nil, errors.New("the PostgreSQL connection string is malformed; its form is NAME=VALUE NAME='VALUE WITH SPACES'")
		}
		p[pair[1]] = escaped.ReplaceAllString(pair[2]+pair[3], "$1")
		text = text[len(pair[0]):]
	}
	return p, nil
}

func parseURL(location string) (parameters, error) {
	parts := urlParts.FindStringSubmatch(location)
	if parts == nil {
		return nil, errMalformedURL
	}
	var hosts, ports []string
	for address := range strings.SplitSeq(parts[2], ",") {
		match := hostAndPort.FindStringSubmatch(address)
		if match == nil {
			return nil, errMalformedURL
		}
		hosts = append(hosts, match[1]+match[2])
		ports = append(ports, match[3])
	}
	if slices.Max(ports) == "" {
		ports = nil
	}
	user, password, _ := strings.Cut(parts[1], ":")
	pairs := [][2]string{{"user", user}, {"password", password}, {"host", strings.Join(hosts, ",")}, {"port", strings.Join(ports, ",")}, {"dbname", parts[3]}}
	for pair := range strings.SplitSeq(parts[4], "&") {
		if pair != "" {
			name, value, _ := strings.Cut(pair, "=")
			pairs = append(pairs, [2]string{name, strings.ReplaceAll(value, "+", " ")})
		}
	}
	p := parameters{}
	for _, pair := range pairs {
		value, err := url.PathUnescape(pair[1])
		if err != nil || !parameterName.MatchString(pair[0]) {
			return nil, errMalformedURL
		}
		if value != "" {
			p[pair[0]] = value
		}
	}
	return p, nil
}

// readService returns a section of the user's service file.
func readService(name string) (parameters, error) {
	home, _ := os.UserHomeDir() // Without one the file is not found, which the error says.
	if runtime.GOOS == "windows" {
		home = filepath.Join(os.Getenv("APPDATA"), "postgresql")
	}
	path := cmp.Or(os.Getenv("PGSERVICEFILE"), filepath.Join(home, ".pg_service.conf"))
	text, err := os.ReadFile(path) //nolint:gosec // The path is the operator's setting.
	if err != nil {
		return nil, fmt.Errorf("the service %q: %w", name, err)
	}
	var p parameters
	for line := range strings.Lines(string(text)) {
		line = strings.TrimSpace(line)
		key, value, isPair := strings.Cut(line, "=")
		key = strings.TrimSpace(key)
		switch {
		case p == nil && line == "["+name+"]":
			p = parameters{}
		case p == nil || line == "" || line[0] == '#':
		case line[0] == '[':
			return p, nil
		case !isPair || !parameterName.MatchString(key):
			return nil, fmt.Errorf("the service %q in %s has a line that is not NAME=VALUE", name, path)
		default:
			p[key] = strings.TrimSpace(value)
		}
	}
	if p == nil {
		return nil, fmt.Errorf("%s has no service %q", path, name)
	}
	return p, nil
}

// variables holds the environment variable of each parameter that this package looks at. The driver reads the others.
var variables = map[string]string{
	"host": "PGHOST", "hostaddr": "PGHOSTADDR", "port": "PGPORT", "options": "PGOPTIONS", "application_name": "PGAPPNAME",
	"connect_timeout": "PGCONNECT_TIMEOUT", "target_session_attrs": "PGTARGETSESSIONATTRS", "load_balance_hosts": "PGLOADBALANCEHOSTS",
	"sslmode": "PGSSLMODE", "sslrootcert": "PGSSLROOTCERT",
	"ssl_min_protocol_version": "PGSSLMINPROTOCOLVERSION", "ssl_max_protocol_version": "PGSSLMAXPROTOCOLVERSION",
}

// refusedVariables are those with which the driver does not connect, whatever their values. They are moved from the
// environment to movedVariables, and count from there.
var (
	refusedVariables = map[string]string{
		"channel_binding": "PGCHANNELBINDING", "require_auth": "PGREQUIREAUTH", "requirepeer": "PGREQUIREPEER", "requiressl": "PGREQUIRESSL",
		"sslcertmode": "PGSSLCERTMODE", "sslcompression": "PGSSLCOMPRESSION", "sslcrl": "PGSSLCRL", "sslcrldir": "PGSSLCRLDIR",
		"gssencmode": "PGGSSENCMODE", "gssdelegation": "PGGSSDELEGATION", "gsslib": "PGGSSLIB", "krbsrvname": "PGKRBSRVNAME",
	}
	movedVariables   = parameters{}
	movedVariablesMu sync.Mutex
)

func readEnvironment() (parameters, error) {
	movedVariablesMu.Lock()
	defer movedVariablesMu.Unlock()
	for name, variable := range refusedVariables {
		if value := os.Getenv(variable); value != "" {
			movedVariables[name] = value
		}
		if err := os.Unsetenv(variable); err != nil {
			return nil, err
		}
	}
	p := parameters{}
	for name, variable := range variables {
		if value := os.Getenv(variable); value != "" {
			p[name] = value
		}
	}
	p.complete(movedVariables)
	return p, nil
}
