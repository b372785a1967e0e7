package server

import (
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// admit refuses what local mode must not trust: a request that came by way of a web page, a tunnel or a proxy.
func (s *Server) admit(r *http.Request) *model.Error {
	refuse := func(why string) *model.Error {
		return model.Errorf(model.Forbidden, "This server is in local mode, and refuses a request %s. To serve others, start it with --public-url.", why)
	}
	host := r.Host
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	if !IsLoopback(host) {
		return refuse("whose Host is not local")
	}
	for name := range r.Header {
		if name == "Forwarded" || strings.HasPrefix(name, "X-Forwarded-") {
			return refuse("that was forwarded")
		}
	}
	origin := r.Header.Get("Origin")
	if origin != "" && !strings.EqualFold(origin, "http://"+r.Host) && !slices.Contains(s.config.CORSOrigins, strings.ToLower(origin)) {
		return refuse("from a web page of another origin that is not in --cors-origins")
	}
	return nil
}

// IsLoopback reports whether a host name or address means this machine alone.
func IsLoopback(host string) bool {
	address, err := netip.ParseAddr(strings.Trim(host, "[]"))
	return strings.EqualFold(host, "localhost") || err == nil && address.IsLoopback()
}
