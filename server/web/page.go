package web

import (
	"bytes"
	"cmp"
	"context"
	"html/template"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"

	"go.uber.org/zap"

	"project-mcp/internal/model"
	"project-mcp/server/internal/front"
)

// visit is one request for a page, with what the frame around every page shows.
type visit struct {
	By model.Caller
	// Section is the entry of the menu that the page belongs to.
	Section, Title string
	// Scope is where the page's links and forms lead.
	Scope                 string
	Projects, Enterprises []model.Entity
	// Seen is the number of the latest change before the page was read.
	Seen               int64
	CanWrite, SignedIn bool
	Query              url.Values

	request *http.Request
}

// view is what a template gets.
type view[T any] struct {
	*visit
	Data T
}

// Link returns the address of a page in the same scope. pairs alternates the names and values of its query.
func (v *visit) Link(page string, pairs ...string) string {
	path := "/ui/" + page
	if page == "" {
		path = "/"
	}
	return address(path, url.Values{"scope": {v.Scope}}, pairs)
}

// Here returns the address of this page's first rows, with some values of its query replaced.
func (v *visit) Here(pairs ...string) string {
	return address(v.request.URL.EscapedPath(), v.request.URL.Query(), append([]string{"cursor", ""}, pairs...))
}

func address(path string, query url.Values, pairs []string) string {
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

// IsAdmin reports whether the visitor has the role for the admin page.
func (v *visit) IsAdmin() bool { return v.By.Role.AtLeast(model.RoleAdmin) }

// pager is the links below a list.
type pager struct{ First, Next string }

// Pager returns the links to the first and the next page of a list.
func (v *visit) Pager(next *string) (p pager) {
	if v.Query.Get("cursor") != "" {
		p.First = v.Here()
	}
	if next != nil {
		p.Next = v.Here("cursor", *next)
	}
	return p
}

func (v *visit) paging(rows int) model.Paging {
	return model.Paging{Limit: rows, Cursor: v.Query.Get("cursor")}
}

// page returns the route of a page whose data comes from load, and whose template has the given name.
func page[T any](s *site, pattern, name string, load func(context.Context, *visit) (T, error)) front.Route {
	layout := s.layout(name)
	failure := s.layout("failure")
	fail := func(w http.ResponseWriter, v *visit, err *model.Error) {
		v.Title = http.StatusText(front.Status(err))
		render(s, w, failure(), front.Status(err), view[problem]{v, problemOf(v, err)})
	}
	return front.Route{
		Pattern: pattern,
		Page:    true,
		Refuse:  func(w http.ResponseWriter, r *http.Request, err *model.Error) { fail(w, &visit{request: r}, err) },
		Handler: func(w http.ResponseWriter, r *http.Request) {
			var data T
			v := &visit{Section: name, Title: humanize(name), Query: r.URL.Query(), request: r}
			err := s.Catalog.Guarded(r.Context(), request(r), "page "+name, func(by model.Caller) (err error) {
				if err = s.enter(r.Context(), v, by); err == nil {
					data, err = load(r.Context(), v)
				}
				return err
			})
			if err != nil {
				fail(w, v, model.Public(err))
				return
			}
			render(s, w, layout(), http.StatusOK, view[T]{v, data})
		},
	}
}

// lastScope is the cookie in which the script notes the scope of the last page.
const lastScope = "project_mcp_scope"

// enter reads what the frame shows.
func (s *site) enter(ctx context.Context, v *visit, by model.Caller) (err error) {
	if err := by.Need(model.RoleViewer, "see the pages"); err != nil {
		return err
	}
	if v.Seen, err = s.Store.LastChange(ctx, by); err != nil {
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
	v.By, v.Scope, v.Projects, v.Enterprises = by, by.Scope.Slug(), projects.Items, enterprises.Items
	v.CanWrite = !s.toolset.ReadOnly && by.NeedWrite() == nil
	v.SignedIn = by.From.Credential != nil && by.From.Credential.Kind == model.SignIn

	// What the enterprise shares lies in no project. Its page leads back to the one that the visitor came from.
	if by.Scope.Project == "" && by.From.Pinned == "" && len(v.Projects) > 0 {
		v.Scope = v.Projects[0].Slug
		if last, err := v.request.Cookie(lastScope); err == nil && slices.ContainsFunc(v.Projects, func(p model.Entity) bool { return p.Slug == last.Value }) {
			v.Scope = last.Value
		}
	}
	return nil
}

// Project returns the entry of the switch between projects that is chosen.
func (v *visit) Project() string { return cmp.Or(v.By.Scope.Project, v.Scope) }

// problem is a refusal as its page shows it.
type problem struct {
	Message string
	// History is where an entity that is not found would be seen, and brought back, if it was deleted.
	History string
}

func problemOf(v *visit, err *model.Error) problem {
	p := problem{Message: strings.TrimPrefix(err.Message, "id: ")}
	slug := v.request.PathValue("slug")
	if form, isSlug := model.ParseSlug(slug); isSlug && err.Code == model.NotFound && v.Scope != "" && form.Enterprise != 0 {
		p.Message = "There is no " + form.Family.Kind.Noun() + " " + slug + "."
		p.History = v.Link("activity", "id", slug, "scope", model.EnterpriseOf(slug))
	}
	return p
}

// layout returns a page's template. It is parsed on first use, so that a command that serves no page starts fast.
func (s *site) layout(name string) func() *template.Template {
	return sync.OnceValue(func() *template.Template {
		return template.Must(template.New("frame.html").Funcs(formats(s.Store.Now)).
			ParseFS(files, "templates/frame.html", "templates/parts.html", "templates/"+name+".html"))
	})
}

func render[T any](s *site, w http.ResponseWriter, layout *template.Template, status int, data view[T]) {
	var body bytes.Buffer
	if err := layout.Execute(&body, &data); err != nil {
		s.Log.Error("a page was not rendered", zap.Error(err))
		http.Error(w, model.Public(err).Message, http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", policy)
	w.Header().Set("Referrer-Policy", "same-origin")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_, _ = w.Write(body.Bytes()) // A browser that has gone needs no page.
}
