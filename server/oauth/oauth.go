// Package oauth is the server's own OAuth 2.1 authorization server, with the pages on which people sign in. It keeps
// no state: the guard and the store hold the rules for secrets, and this package speaks the protocols.
package oauth

import (
	"net/http"

	"project-mcp/internal/guard"
	"project-mcp/internal/model"
	"project-mcp/server/internal/front"
)

// ResourceMetadataPath is where RFC 9728 has a client look, with the resource's own path appended.
const ResourceMetadataPath = "/.well-known/oauth-protected-resource"

const (
	issuerMetadataPath = "/.well-known/oauth-authorization-server"
	authorizePath      = "/oauth/authorize"
	tokenPath          = "/oauth/token" //nolint:gosec // It is a path.
	registerPath       = "/oauth/register"
	revokePath         = "/oauth/revoke"
	signInPath         = "/oauth/sign-in"
	signOutPath        = "/oauth/sign-out"
	providerPath       = "/oauth/oidc"
	callbackPath       = "/oauth/oidc/callback"
)

// maxForm bounds a form, a registration and a metadata document.
const maxForm = 32 << 10

// Config holds the authorization server's settings.
type Config struct {
	Provider Provider
	// DocumentTransport replaces the transport that fetches client metadata documents, and with it the rule against
	// private addresses. It is for tests; no setting reaches it.
	DocumentTransport http.RoundTripper
}

type server struct {
	*front.Core
	// resources are the paths that a client may name as its resource, each of which has its metadata.
	resources                          []string
	documents                          *http.Client
	provider                           *provider
	registrations, refreshes, consents *guard.Limiter
}

// Routes returns the routes of the authorization server. Local mode has only the page that an invitation leads to,
// so that no client takes it for a server that wants OAuth.
func Routes(core *front.Core, config Config, shared bool, mcpPaths []string) []front.Route {
	s := &server{
		Core: core, resources: append([]string{"", "/v1"}, mcpPaths...),
		documents: documentClient(config.DocumentTransport), provider: newProvider(config.Provider),
		registrations: core.Guard.NewLimiter("registrations from this address", 0.2, 20),
		refreshes:     core.Guard.NewLimiter("requests for tokens", 0.2, 20),
		consents:      core.Guard.NewLimiter("requests to connect an app", 0.5, 30),
	}
	routes := []front.Route{
		s.page("GET "+model.SetPasswordPath, s.setPasswordPage),
		s.page("POST "+model.SetPasswordPath, s.setPassword),
	}
	if !shared {
		return routes
	}
	for _, path := range s.resources {
		routes = append(routes, s.endpoint("GET "+ResourceMetadataPath+path, resourceMetadata))
	}
	if s.provider != nil {
		routes = append(routes, s.page("GET "+providerPath, s.leaveForProvider), s.page("GET "+callbackPath, s.returnFromProvider))
	}
	return append(routes,
		s.endpoint("GET "+issuerMetadataPath, issuerMetadata),
		s.endpoint("POST "+registerPath, s.register),
		s.endpoint("POST "+tokenPath, s.token),
		s.endpoint("POST "+revokePath, s.revoke),
		s.page("GET "+signInPath, s.signInPage),
		s.page("POST "+signInPath, s.signIn),
		s.page("GET "+signOutPath, signOutPage),
		s.page("POST "+signOutPath, s.signOut),
		s.signedInPage("GET "+authorizePath, s.authorize),
		s.signedInPage("POST "+authorizePath, s.authorize),
	)
}

// handler leaves the form of a refusal to its route.
type handler func(http.ResponseWriter, *http.Request) error

func request(r *http.Request) *model.Request { return front.RequestOf(r.Context()) }
