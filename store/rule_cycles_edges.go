package store

import (
	"project-mcp/internal/model"
	"project-mcp/store/internal/graph"
	"project-mcp/store/internal/sqldb"
)

// storedLinks gives the links between work items as the database has them. It implements graph.Source.
type storedLinks struct{ v *view }

func (s storedLinks) Children(items []string) ([]graph.Link, error) {
	children, err := s.v.children(items)
	return reversed(children), err
}

func (s storedLinks) Neighbours(slugs []string, backward bool) (parents, adjacent []graph.Link, err error) {
	beside := `s.position < e.position ORDER BY s.position DESC`
	if backward {
		beside = `s.position > e.position ORDER BY s.position`
	}
	items, err := sqldb.AllIn[struct {
		Slug, Parent, Sibling string
		DependsOn             model.Strings `db:"depends_on"`
	}](s.v.Conn, `SELECT e.slug, e.parent, e.depends_on, COALESCE(CASE WHEN p.ordering = 'ordered' THEN
			(SELECT s.slug FROM entities s WHERE s.parent = e.parent AND s.parent <> '' AND NOT s.deleted AND `+beside+` LIMIT 1) END, '') AS sibling
		FROM entities e LEFT JOIN entities p ON p.slug = e.parent WHERE e.slug IN (%s) AND `+inEnterprise, slugs, s.v.enterprise)
	if err != nil {
		return nil, nil, err
	}
	for _, item := range items {
		if item.Parent != "" {
			parents = append(parents, graph.Link{From: item.Slug, To: item.Parent})
		}
		if item.Sibling != "" {
			adjacent = append(adjacent, graph.Link{From: item.Slug, To: item.Sibling})
		}
		if backward {
			continue
		}
		for _, prerequisite := range item.DependsOn {
			adjacent = append(adjacent, graph.Link{From: item.Slug, To: prerequisite})
		}
	}
	if !backward {
		return parents, adjacent, nil
	}
	dependents, err := s.v.referrers(model.WorkItem.Relation("dependsOn"), slugs)
	return parents, append(adjacent, reversed(dependents)...), err
}

// reversed returns a link from the target of each reference to its source.
func reversed(references []reference) []graph.Link {
	links := make([]graph.Link, len(references))
	for i, r := range references {
		links[i] = graph.Link{From: r.Target, To: r.Source}
	}
	return links
}
