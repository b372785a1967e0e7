package oauth

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"go.uber.org/zap"

	"project-mcp/internal/model"
)

const documentTimeout = 5 * time.Second

// documentClient fetches client metadata documents. Their URL is a stranger's choice, so it follows no redirect, uses
// no proxy, and judges the address that it is about to dial, which no trick of DNS can change.
func documentClient(transport http.RoundTripper) *http.Client {
	if transport == nil {
		transport = &http.Transport{DialContext: documentDialer.DialContext, DisableKeepAlives: true, MaxResponseHeaderBytes: maxForm}
	}
	return &http.Client{
		Transport: transport, Timeout: documentTimeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

var documentDialer = &net.Dialer{Control: func(_, address string, _ syscall.RawConn) error {
	if target, err := netip.ParseAddrPort(address); err != nil || !isPublic(target.Addr()) {
		return errors.New("the address is not public")
	}
	return nil
}}

// special holds the ranges of IANA's special-purpose registries that netip does not know, among them those that
// carry an IPv4 address inside an IPv6 one.
var special = func() (ranges []netip.Prefix) {
	for text := range strings.FieldsSeq(`0.0.0.0/8 100.64.0.0/10 192.0.0.0/24 192.0.2.0/24 192.88.99.0/24 198.18.0.0/15 198.51.100.0/24
		203.0.113.0/24 240.0.0.0/4 2001::/23 2001:db8::/32 2002::/16 3fff::/20`) {
		ranges = append(ranges, netip.MustParsePrefix(text))
	}
	return ranges
}()

var globalIPv6 = netip.MustParsePrefix("2000::/3")

func isPublic(address netip.Addr) bool {
	address = address.Unmap()
	return address.IsGlobalUnicast() && !address.IsPrivate() && (address.Is4() || globalIPv6.Contains(address)) &&
		!slices.ContainsFunc(special, func(p netip.Prefix) bool { return p.Contains(address) })
}

func isDocumentID(id string) bool { return strings.Contains(id, "://") }

// fetchClient reads the metadata document that a client's id names, and stores the client as it stands now.
func (s *server) fetchClient(ctx context.Context, id string) (model.Client, error) {
	refuse := func(why string) (model.Client, error) {
		return model.Client{}, model.Errorf(model.Invalid, "The app's metadata document, %s, %s.", model.Quote(id), why)
	}
	u, err := url.Parse(id)
	if err != nil || model.CheckText("", id, model.MaxLine/2) != nil || u.Scheme != "https" || u.Hostname() == "" || u.User != nil || len(u.Path) < 2 || strings.Contains(id, "#") ||
		strings.Contains(u.Path+"/", "/./") || strings.Contains(u.Path+"/", "/../") {
		return refuse("must have an https URL with a path, and with no user, fragment or dot segment")
	}
	body, fresh, err := s.fetch(ctx, id)
	if err != nil {
		s.Log.Warn("a client metadata document was not fetched", zap.String("client_id", model.Tidy(id)), zap.Error(err))
		return refuse("could not be fetched. It must be on a public address, and answer 200 within 5 seconds, with no redirect and at most 32 KiB")
	}
	var document metadata
	switch err := json.Unmarshal(body, &document); {
	case err != nil:
		return refuse("is not a JSON object of client metadata")
	case document.ID != id:
		return refuse("names another client_id")
	case document.Secret != "" || document.hasSecret():
		return refuse("is public, and so cannot use a shared secret")
	}
	client, _, err := s.Store.SaveClient(ctx, model.Client{
		ID: id, Source: model.ByDocument, Name: strings.TrimSpace(document.Name), RedirectURIs: document.RedirectURIs, FreshUntil: s.Store.Now().Add(fresh),
	})
	return client, err
}

func (s *server) fetch(ctx context.Context, address string) (body []byte, fresh time.Duration, err error) {
	get, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil) //nolint:gosec // documentClient holds the rule for addresses.
	if err != nil {
		return nil, 0, err
	}
	get.Header.Set("Accept", "application/json")
	get.Header.Set("User-Agent", "project-mcp/"+s.Version)
	answer, err := s.documents.Do(get) //nolint:gosec // As above.
	if err != nil {
		return nil, 0, err
	}
	defer answer.Body.Close()
	if answer.StatusCode != http.StatusOK {
		return nil, 0, errors.New("the answer was " + answer.Status)
	}
	body, err = io.ReadAll(http.MaxBytesReader(nil, answer.Body, maxForm))
	return body, freshness(answer.Header), err
}

// freshness returns how long an answer's headers let it be reused, up to an hour.
func freshness(header http.Header) time.Duration {
	var seconds int
	for directive := range strings.SplitSeq(strings.ToLower(strings.Join(header.Values("Cache-Control"), ",")), ",") {
		switch name, value, _ := strings.Cut(strings.TrimSpace(directive), "="); name {
		case "no-store", "no-cache":
			return 0
		case "max-age":
			seconds, _ = strconv.Atoi(value) // What is malformed is stale.
		}
	}
	age, _ := strconv.Atoi(header.Get("Age"))
	return time.Duration(min(max(max(seconds, 0)-max(age, 0), 0), 3600)) * time.Second
}
