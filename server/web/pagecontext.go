package web

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"project-mcp/internal/model"
)

// pageContext is one request for a page, with what the layout around every page shows.
type pageContext struct {
	By model.Caller
	// Section is the entry of the menu that the page belongs to.
	Section, Title string
	// Scope is where the page's links and forms lead.
	Scope                 string
	Projects, Enterprises []model.Entity
	// LastChange is the number of the latest change before the page was read.
	LastChange int64
	// ReadAt is the server's time then.
	ReadAt                               model.Time
	InboxCount                           int64
	CanWrite, CanCreateProject, SignedIn bool
	Query                                url.Values

	request *http.Request
}

// view is what a template gets.
type view[T any] struct {
	*pageContext
	Data T
}

// Link returns the URL of a page in the same scope. pairs alternates the names and values of its query.
func (pc *pageContext) Link(page string, pairs ...string) string {
	path := "/ui/" + page
	if page == "" {
		path = "/"
	}
	return buildURL(path, url.Values{"scope": {pc.Scope}}, pairs)
}

// SelfLink returns the URL of this page's first rows, with some values of its query replaced.
func (pc *pageContext) SelfLink(pairs ...string) string {
	return buildURL(pc.request.URL.EscapedPath(), pc.request.URL.Query(), append([]string{"cursor", "", "part", ""}, pairs...))
}

// loadedPart is an element that fetches its content, and does so again when Seen changes.
type loadedPart struct {
	URL  string
	Seen int64
	// Meanwhile is what it says until then.
	Meanwhile string
}

// OwnPart returns the element for a part of this page.
func (pc *pageContext) OwnPart(part, meanwhile string) loadedPart {
	return loadedPart{pc.SelfLink("part", part, "cursor", pc.Query.Get("cursor")), pc.LastChange, meanwhile}
}

func buildURL(path string, query url.Values, pairs []string) string {
	for pair := range slices.Chunk(pairs, 2) {
		query.Set(pair[0], pair[1])
	}
	for name := range query {
		if query.Get(name) == "" {
			query.Del(name)
		}
	}
	return strings.TrimSuffix(path+"?"+query.Encode(), "?")
}

// IsAdmin reports whether the user has the role for the admin page.
func (pc *pageContext) IsAdmin() bool { return pc.By.Role.AtLeast(model.RoleAdmin) }

// pager is the links below a list.
type pager struct{ First, Next string }

// Pager returns the links to the first and the next page of a list.
func (pc *pageContext) Pager(next *string) (p pager) {
	if pc.Query.Get("cursor") != "" {
		p.First = pc.SelfLink()
	}
	if next != nil {
		p.Next = pc.SelfLink("cursor", *next)
	}
	return p
}

func requireViewer(by model.Caller) error { return by.Need(model.RoleViewer, "see the pages") }

// lastScopeCookie is the cookie in which the script saves the scope of the last page.
const lastScopeCookie = "project_mcp_scope"

// loadLayout reads what the layout shows.
func (s *site) loadLayout(ctx context.Context, pc *pageContext, by model.Caller) (err error) {
	if err := requireViewer(by); err != nil {
		return err
	}
	pc.ReadAt = s.Store.Now()
	if pc.LastChange, err = s.Store.LastChange(ctx, by); err != nil {
		return err
	}
	all := model.Paging{Limit: model.MaxPageSize}
	projects, err := s.Store.List(ctx, by, model.Project, model.Filter{Paging: all})
	if err != nil {
		return err
	}
	enterprises, err := s.Store.ListEnterprises(ctx, by, all)
	if err != nil {
		return err
	}
	pc.By = by
	pc.Scope = by.Scope.Slug()
	pc.Projects = projects.Items
	pc.Enterprises = enterprises.Items
	pc.CanWrite = !s.toolset.ReadOnly && by.NeedWrite() == nil
	pc.CanCreateProject = s.canCall(pc, model.Project, "create")
	pc.SignedIn = by.From.Credential != nil && by.From.Credential.Kind == model.SignIn

	// What the enterprise shares lies in no project. Its page leads back to the one that the user came from.
	if by.Scope.Project == "" && by.From.Pinned == "" && len(pc.Projects) > 0 {
		pc.Scope = pc.Projects[0].Slug
		if last, err := pc.request.Cookie(lastScopeCookie); err == nil && slices.ContainsFunc(pc.Projects, func(p model.Entity) bool { return p.Slug == last.Value }) {
			pc.Scope = last.Value
		}
		by.Scope.Project = pc.Scope // The count is that of the inbox to which the menu leads.
	}
	pc.InboxCount, err = s.Store.InboxCount(ctx, by)
	return err
}

// Project returns the entry of the switch between projects that is chosen.
func (pc *pageContext) Project() string { return cmp.Or(pc.By.Scope.Project, pc.Scope) }

// canCall reports whether the user may call a kind's create, update or delete tool, and so should be offered it.
func (s *site) canCall(pc *pageContext, kind model.Kind, verb string) bool {
	tool, err := s.Catalog.Find(s.toolset, string(kind)+"_"+verb)
	return err == nil && pc.CanWrite && pc.By.Role.AtLeast(tool.Role)
}
