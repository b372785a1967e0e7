package web

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"project-mcp/internal/args"
	"project-mcp/internal/model"
)

// The rows of one page.
const (
	listRows = 50
	treeRows = 200
)

// What takes a reading of all the rows of a long list arrives after the page, as a part: its total, or its rows in the
// order of a column.
const (
	totalPart = "total"
	rowsPart  = "rows"
)

var listParts = model.OneOf(totalPart, rowsPart)

type list struct {
	Kind    model.Kind
	Kinds   []model.Kind
	Filters []control
	// Filtered says that some filter is set.
	Filtered bool
	Tree     bool
	model.Listing
	// Headers begins with that of the rows' titles.
	Headers   []listHeader
	Rows      []listRow
	CanCreate bool
	// Edits is what can be done to selected rows. It is empty if they cannot be selected.
	Edits []bulkEdit
	// Problem says what is wrong with the filters. They stay on the page, to be corrected.
	Problem string
	// Part is the one that is asked for, or "" for the page. RowsFollow says that the page leaves its rows to a part.
	Part       string
	RowsFollow bool
}

var listedKinds = []model.Kind{
	model.WorkItem, model.Issue, model.Requirement, model.Milestone, model.Release, model.Standard,
	model.Domain, model.System, model.Asset, model.Resource, model.Keyword, model.Project,
}

// list shows the entities of any kind, with the filters of the kind's list tool.
func (s *site) list(ctx context.Context, pc *pageContext) (l list, err error) {
	if l.Kind, err = parseKind(cmp.Or(pc.Query.Get("of"), string(model.WorkItem))); err != nil {
		return l, err
	}
	tool, err := s.Catalog.Find(s.toolset, string(l.Kind)+"_list")
	if err != nil {
		return l, err
	}
	if l.Part, err = pc.choice("part", listParts); err != nil {
		return l, err
	}
	pc.Title = humanize(string(l.Kind)) + "s"
	l.Kinds = listedKinds
	l.Tree = l.Kind == model.WorkItem && pc.Query.Get("view") == "tree"
	l.CanCreate = s.canCall(pc, l.Kind, "create")
	goals, err := s.Store.Goals(ctx, pc.By, model.MaxPageSize)
	if err != nil {
		return l, err
	}
	if l.Kind.Family().IsWork && s.canCall(pc, l.Kind, "update") {
		l.Edits = bulkEdits(l.Kind, goals)
	}
	sent := l.addToolFilters(pc, tool.Params, goals)
	if l.Kind == model.WorkItem {
		if err := s.addWorkFilters(ctx, pc, &l); err != nil {
			return l, err
		}
	}
	l.Filtered = slices.ContainsFunc(l.Filters, func(c control) bool { return c.Value != "" })
	table := listTable{list: &l, pc: pc, goals: goals, now: s.Store.Now()}
	err = s.loadRows(ctx, &table, tool.Params, sent)
	if isBadFilter(err) {
		l.Problem = err.Error()
		return l, nil
	}
	return l, err
}

// addToolFilters adds a control for each filter of a list tool, the one by words first, and returns their values.
func (l *list) addToolFilters(pc *pageContext, params []args.Param, goals []model.Goal) args.Sent {
	sent := args.Sent{}
	for _, p := range params {
		if p.Name == "limit" || p.Name == "cursor" || p.Name == "scope" { // In a URL, scope is the project.
			continue
		}
		c := filterControl(p, pc.Query)
		c.useMilestoneSelect(goals)
		c.Advanced = c.Advanced || c.Value == "" && (p.Name == "under" || p.Name == "sort")
		sent[p.Name], _ = json.Marshal(c.Value) // Strings always encode.
		if p.Name == "keyword" {
			l.Filters = slices.Insert(l.Filters, 0, c)
		} else {
			l.Filters = append(l.Filters, c)
		}
	}
	return sent
}

// addWorkFilters adds the filters of work that its list tool does not have.
func (s *site) addWorkFilters(ctx context.Context, pc *pageContext, l *list) error {
	workers, err := s.workerOptions(ctx, pc)
	inherited := pc.Query.Get("inherited")
	l.Filters = append(l.Filters,
		control{Name: "worker", Type: "select", Blank: "Any", Options: workers, Value: pc.Query.Get("worker")},
		control{Name: "inherited", Type: "select", Blank: "Left out", Options: []option{{"true", "Included"}}, Value: inherited, Advanced: inherited == ""})
	return err
}

// loadRows reads the page that the query asks for, and makes its table.
func (s *site) loadRows(ctx context.Context, t *listTable, params []args.Param, sent args.Sent) (err error) {
	query := t.pc.Query
	filter := model.Filter{Paging: t.pc.paging(listRows)}
	if err := decode(params, sent, &filter); err != nil {
		return err
	}
	if t.Kind == model.WorkItem {
		filter.Worker = query.Get("worker")
		filter.Inherited = query.Get("inherited") == "true"
	}
	switch {
	case t.Kind == model.Enterprise:
		t.Page, err = s.Store.ListEnterprises(ctx, t.pc.By, filter.Paging)
	case t.Part == totalPart:
		t.Total, err = s.Store.ListTotal(ctx, t.pc.By, t.Kind, filter)
	case t.Tree:
		filter.Limit = treeRows
		t.Listing, err = s.Store.Listing(ctx, t.pc.By, t.Kind, filter)
	case query.Get("by") != "":
		t.Listing, err = s.sortedListing(ctx, t, filter)
	default:
		t.Listing, err = s.Store.Listing(ctx, t.pc.By, t.Kind, filter)
	}
	if err == nil {
		t.build()
	}
	return err
}
