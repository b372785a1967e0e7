package oauth_test

import (
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"project-mcp/internal/testbed"
	"project-mcp/server"
)

func TestAMetadataDocumentMustBeSmallDirectAndItsOwn(t *testing.T) {
	t.Parallel() // It waits for a timeout.
	var fetched atomic.Int32
	variants := map[string]obj{
		"/other-id":     {"client_id": "https://other.example/client.json"},
		"/secret":       {"client_secret": "public"},
		"/secret-auth":  {"token_endpoint_auth_method": "client_secret_basic"},
		"/large":        {"padding": strings.Repeat("x", 33<<10)},
		"/nameless":     {"client_name": ""},
		"/unsafe":       {"redirect_uris": []string{"http://app.example/callback"}},
		"/elsewhere":    {"redirect_uris": []string{"https://other.example/callback"}},
		"/certificate":  {"token_endpoint_auth_method": "tls_client_auth"},
		"/secrets-only": {"token_endpoint_auth_method": nil, "token_endpoint_auth_methods_supported": []string{"client_secret_post"}},
		"/machine":      {"grant_types": []string{"client_credentials"}},
		"/cached":       {"token_endpoint_auth_method": "tls_client_auth", "token_endpoint_auth_methods_supported": []string{"tls_client_auth", "none"}, "grant_types": []string{"authorization_code", "implicit"}},
		"/moved-here":   {},
	}
	publisher := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fetched.Add(1)
		document := obj{"client_id": "https://" + r.Host + r.URL.Path, "client_name": "ChatGPT", "redirect_uris": []string{"https://app.example/callback"}, "token_endpoint_auth_method": "private_key_jwt"}
		maps.Copy(document, variants[r.URL.Path])
		switch r.URL.Path {
		case "/moved":
			http.Redirect(w, r, "/moved-here", http.StatusFound)
			return
		case "/moved-here":
			document["client_id"] = "https://" + r.Host + "/moved"
		case "/cached":
			w.Header().Set("Cache-Control", "public, max-age=300")
		case "/gone":
			w.WriteHeader(http.StatusGone)
		case "/html":
			fmt.Fprint(w, "<p>")
		case "/slow":
			<-r.Context().Done()
		}
		fmt.Fprint(w, document)
	}))
	defer publisher.Close()
	app := testbed.New(t, testbed.Shared, func(c *server.Config) { c.OAuth.DocumentTransport = publisher.Client().Transport })
	c := testbed.NewConnector(t, app.URL, "", publisher.URL+"/client.json")

	testbed.Answers(t, c.Authorize(), http.StatusSeeOther)
	wantFault(t, c.Exchange("pmc_unknown"), "invalid_client")
	c.Cookie = app.SignIn("person1")
	host := strings.TrimPrefix(publisher.URL, "https://")
	for _, id := range []string{"http://" + host + "/a", publisher.URL, publisher.URL + "/", publisher.URL + "/a#b", publisher.URL + "/a/../b", "https://user@" + host + "/a"} {
		testbed.Answers(t, c.Authorize("client_id", id), http.StatusBadRequest, "must have an https URL")
	}
	if fetched.Load() != 0 {
		t.Fatal("a document was fetched for a stranger, or from a URL that is not allowed")
	}
	for path, why := range map[string]string{
		"/other-id": "another client_id", "/secret": "shared secret", "/secret-auth": "shared secret", "/nameless": "client_name", "/unsafe": "must be https",
		"/elsewhere": "not an address that it registered", "/html": "not a JSON object",
		"/certificate": "method none", "/secrets-only": "method none", "/machine": "authorization_code",
		"/large": "could not be fetched", "/moved": "could not be fetched", "/gone": "could not be fetched", "/slow": "could not be fetched",
	} {
		testbed.Answers(t, c.Authorize("client_id", publisher.URL+path), http.StatusBadRequest, why)
	}
	before := fetched.Load()
	for i, fetches := range []int32{1, 1, 2} {
		testbed.Answers(t, c.Authorize("client_id", publisher.URL+"/cached"), http.StatusOK)
		testbed.Equal(t, fmt.Sprint("fetches after page ", i), fetched.Load()-before, fetches)
		app.Advance(200 * time.Second)
	}
	testbed.Answers(t, c.Authorize(), http.StatusOK, "Described by", "chatgpt")
	_, refresh := c.Grant()
	access, _ := c.Tokens(c.Refresh(refresh))
	wantAlive(t, app, access)
}
