package web

import (
	"cmp"
	"strings"

	"project-mcp/internal/model"
)

// projectNames holds the names of projects by their slugs. It is nil on a page of one project.
type projectNames map[string]string

func namesOfProjects(pc *pageContext) projectNames {
	if pc.By.Scope.Project != "" {
		return nil
	}
	names := projectNames{}
	for i := range pc.Projects {
		names[pc.Projects[i].Slug] = model.Cut(pc.Projects[i].Name, 60)
	}
	return names
}

// Of returns the name of the project that an entity's slug begins with, or "" on a page of one project.
func (names projectNames) Of(slug string) string {
	if names == nil {
		return ""
	}
	project := slug[:strings.LastIndexByte(slug, '-')]
	return cmp.Or(names[project], project)
}
