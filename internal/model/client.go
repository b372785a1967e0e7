package model

import (
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"
)

// ClientSource says how the server came to know an OAuth client.
type ClientSource string

// The ways in which a client comes.
const (
	ByRegistration ClientSource = "registration"
	ByDocument     ClientSource = "document"
	ByCommand      ClientSource = "command"
)

// Client is an OAuth client.
type Client struct {
	ID           string       `db:"id"`
	Source       ClientSource `db:"source"`
	Name         string       `db:"name"`
	RedirectURIs Strings      `db:"redirect_uris"`
	// Confidential clients have a secret.
	Confidential bool `db:"confidential"`
	CreatedAt    Time `db:"created_at"`
	// UsedAt is the time of the last consent, and FreshUntil how long a metadata document need not be fetched again.
	UsedAt     Time `db:"used_at"`
	FreshUntil Time `db:"fresh_until"`
}

// Bounds on what anyone may register.
const (
	maxClientName = 100
	maxRedirects  = 20
)

// CheckName refuses a name that a consent page could not show for what it is.
func (c Client) CheckName() error {
	if strings.TrimSpace(c.Name) == "" || !utf8.ValidString(c.Name) || utf8.RuneCountInString(c.Name) > maxClientName || strings.ContainsFunc(c.Name, isUnprintable) {
		return Errorf(Invalid, "client_name must have 1 to %d printable characters.", maxClientName)
	}
	return nil
}

// browserSchemes are handled by the browser itself, and so belong to no app.
var browserSchemes = []string{"javascript", "data", "vbscript", "file", "blob", "about", "filesystem", "view-source", "ftp", "ws", "wss"}

// CheckRedirects refuses addresses at which a code would not be safe.
func (c Client) CheckRedirects() error {
	if len(c.RedirectURIs) == 0 || len(c.RedirectURIs) > maxRedirects {
		return Errorf(Invalid, "redirect_uris must list 1 to %d addresses.", maxRedirects)
	}
	for _, text := range c.RedirectURIs {
		u, err := url.Parse(text)
		if err != nil || len(text) > MaxLine || strings.ContainsFunc(text, func(r rune) bool { return r <= ' ' || r > '~' || r == '#' || r == '\\' }) ||
			u.Scheme == "" || u.User != nil || u.Opaque != "" || slices.Contains(browserSchemes, u.Scheme) ||
			(u.Scheme == "https" || u.Scheme == "http") && !IsProtected(text) {
			return Errorf(Invalid, "The redirect address %s must be https, http on loopback, or of an app's own scheme, in ASCII, with no fragment and no user.", Quote(text))
		}
	}
	return nil
}

// Allows reports whether a redirect address is one of the client's. The match is exact, but for the port of a
// loopback address, which a native app chooses at each start (RFC 8252, section 7.3).
func (c Client) Allows(redirect string) bool {
	return slices.ContainsFunc(c.RedirectURIs, func(own string) bool { return withoutLoopbackPort(own) == withoutLoopbackPort(redirect) })
}

func withoutLoopbackPort(address string) string {
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "http" || !IsLoopback(u.Hostname()) || u.Port() == "" {
		return address
	}
	if rest, ok := strings.CutPrefix(address, "http://"+u.Host); ok && u.User == nil {
		return "http://" + strings.TrimSuffix(u.Host, ":"+u.Port()) + rest
	}
	return address
}

// IsProtected reports whether what is sent to a URL is safe from the network.
func IsProtected(address string) bool {
	u, err := url.Parse(address)
	return err == nil && (u.Scheme == "https" && u.Hostname() != "" || u.Scheme == "http" && IsLoopback(u.Hostname()))
}

// IsLoopback reports whether a host name or address means this machine alone.
func IsLoopback(host string) bool {
	address, err := netip.ParseAddr(strings.Trim(host, "[]"))
	return strings.EqualFold(host, "localhost") || err == nil && address.IsLoopback()
}
