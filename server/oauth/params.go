package oauth

import (
	"net/url"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// The error codes that are used in more than one place.
const (
	invalidRequest = "invalid_request"
	invalidClient  = "invalid_client"
	invalidGrant   = "invalid_grant"
)

// checkSingle refuses a parameter that is sent twice (RFC 6749, section 3.1). Only resource may be (RFC 8707).
func checkSingle(params url.Values) *fault {
	for name, values := range params {
		if len(values) > 1 && name != "resource" {
			return newFault(invalidRequest, "The parameter "+model.Quote(name)+" is sent more than once.")
		}
	}
	return nil
}

// checkResources refuses a request for a token that is meant for another server (RFC 8707).
func (s *server) checkResources(params url.Values, base string) *fault {
	for _, resource := range params["resource"] {
		u, err := url.Parse(resource)
		if resource != "" && (err != nil || u.User != nil || strings.Contains(resource, "#") || Origin(u) != base || !s.isResource(strings.TrimSuffix(u.Path, "/"))) {
			return newFault("invalid_target", "This server issues tokens for "+base+" alone.")
		}
	}
	return nil
}

func (s *server) isResource(path string) bool {
	return path == "" || path == "/v1" || slices.Contains(s.resources, path)
}

// Origin returns a URL's scheme and host as a browser writes them: in lower case, and without the usual port.
func Origin(u *url.URL) string {
	usual := ":80"
	if u.Scheme == "https" {
		usual = ":443"
	}
	return u.Scheme + "://" + strings.TrimSuffix(strings.ToLower(u.Host), usual)
}

// asksReadOnly reports whether a scope parameter asks for read and not for write. Other scopes are ignored, as RFC 6749
// allows, since clients send offline_access, openid and their own; so admin is never granted.
func asksReadOnly(scope string) bool {
	asked := strings.Fields(scope)
	return slices.Contains(asked, "read") && !slices.Contains(asked, "write")
}

// isVerifier reports whether text has the form of a PKCE verifier (RFC 7636, section 4.1).
func isVerifier(text string) bool {
	return len(text) >= 43 && len(text) <= 128 && strings.Trim(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-._~") == ""
}
