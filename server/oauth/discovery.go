package oauth

import (
	"net/http"
	"slices"
)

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
