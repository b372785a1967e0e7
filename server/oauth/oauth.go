// Package oauth is the server's own OAuth 2.1 authorization server, with the pages on which people sign in. It keeps
// no state: the guard and the store hold the rules for secrets, and this package speaks the protocols.
package oauth

import (
	"net/http"
	"slices"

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
	// resources are the paths, besides the root, that a client may name as its resource.
	resources                          []string
	documents                          *http.Client
	provider                           *provider
	registrations, refreshes, consents *guard.Limiter
}

// Routes returns the routes of the authorization server. Local mode has only the page that an invitation leads to,
// so that no client takes it for a server that wants OAuth.
func Routes(core *front.Core, config Config, shared bool, resources []string) []front.Route {
	s := &server{
		Core: core, resources: resources, documents: documentClient(config.DocumentTransport), provider: newProvider(config.Provider),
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
	for _, path := range slices.Concat([]string{""}, resources) {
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

// fault is an error in OAuth's own words.
type fault struct {
	Code        string `json:"error"`
	Description string `json:"error_description"`
}

func (f *fault) Error() string { return f.Description }

// newFault keeps the description to the characters that RFC 6749 allows there.
func newFault(code, description string) *fault {
	text := []rune(description)
	for i, r := range text {
		if r == '"' {
			text[i] = '\''
		} else if r < ' ' || r > '~' || r == '\\' {
			text[i] = '?'
		}
	}
	return &fault{code, string(text)}
}

// endpoint returns a public route that answers in JSON.
func (s *server) endpoint(pattern string, handle handler) front.Route {
	return front.Route{Pattern: pattern, Public: true, Handler: func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("Pragma", "no-cache")
		r.Body = http.MaxBytesReader(w, r.Body, maxForm)
		switch err := handle(w, r).(type) { //nolint:errorlint // A fault is never wrapped.
		case nil:
		case *fault:
			status := http.StatusBadRequest
			if err.Code == invalidClient {
				status = http.StatusUnauthorized
				w.Header().Set("WWW-Authenticate", `Basic realm="project-mcp"`)
			}
			request(r).Trace.Code = model.Code(err.Code)
			_ = writeJSON(w, status, err)
		default:
			public, code := s.Refusal(w, r, err), "temporarily_unavailable"
			if public.Code == model.Internal {
				code = "server_error"
			}
			_ = writeJSON(w, front.Status(public), newFault(code, public.Message))
		}
	}}
}

func writeJSON[T any](w http.ResponseWriter, status int, body T) error {
	data, err := model.Encode(body)
	if err == nil {
		front.WriteJSON(w, status, data)
	}
	return err
}

func request(r *http.Request) *model.Request { return front.RequestOf(r.Context()) }

var scopesSupported = []string{"read", "write"}

// resourceMetadata is RFC 9728. Its resource is the very URL that the client was given, since clients compare them.
func resourceMetadata(w http.ResponseWriter, r *http.Request) error {
	base := request(r).BaseURL
	resource := base + r.URL.Path[len(ResourceMetadataPath):]
	if r.URL.RawQuery != "" {
		resource += "?" + r.URL.RawQuery
	}
	return writeJSON(w, http.StatusOK, struct {
		Resource string   `json:"resource"`
		Name     string   `json:"resource_name"`
		Servers  []string `json:"authorization_servers"`
		Scopes   []string `json:"scopes_supported"`
		Methods  []string `json:"bearer_methods_supported"`
	}{resource, "project-mcp", []string{base}, scopesSupported, []string{"header"}})
}

var (
	grantTypes  = []string{"authorization_code", "refresh_token"}
	authMethods = []string{"none", "client_secret_basic", "client_secret_post"}
)

// issuerMetadata is RFC 8414. The SDK's type for it would send an empty jwks_uri, which clients refuse.
func issuerMetadata(w http.ResponseWriter, r *http.Request) error {
	base := request(r).BaseURL
	return writeJSON(w, http.StatusOK, struct {
		Issuer        string   `json:"issuer"`
		Authorize     string   `json:"authorization_endpoint"`
		Token         string   `json:"token_endpoint"`
		Register      string   `json:"registration_endpoint"`
		Revoke        string   `json:"revocation_endpoint"`
		Scopes        []string `json:"scopes_supported"`
		ResponseTypes []string `json:"response_types_supported"`
		ResponseModes []string `json:"response_modes_supported"`
		GrantTypes    []string `json:"grant_types_supported"`
		TokenAuth     []string `json:"token_endpoint_auth_methods_supported"`
		RevokeAuth    []string `json:"revocation_endpoint_auth_methods_supported"`
		Challenges    []string `json:"code_challenge_methods_supported"`
		Documents     bool     `json:"client_id_metadata_document_supported"`
		SendsIssuer   bool     `json:"authorization_response_iss_parameter_supported"`
	}{
		base, base + authorizePath, base + tokenPath, base + registerPath, base + revokePath,
		append(slices.Clip(scopesSupported), "offline_access"), []string{"code"}, []string{"query"}, grantTypes, authMethods, authMethods, []string{"S256"}, true, true,
	})
}
