package web

import (
	"maps"
	"slices"
	"strings"
)

// projectSwitch is where the choice of another project leads: a path, and the filters that are kept.
type projectSwitch struct {
	Path    string
	Filters []keptFilter
}

type keptFilter struct{ Name, Value string }

// Switch leads to the same page, without what names something of this project. An entity's page leads to the overview.
func (pc *pageContext) Switch() projectSwitch {
	if pc.request.PathValue("slug") != "" {
		return projectSwitch{Path: "/"}
	}
	to := projectSwitch{Path: pc.request.URL.EscapedPath()}
	for _, name := range slices.Sorted(maps.Keys(pc.Query)) {
		value := pc.Query.Get(name)
		isReference := name == "id" || name == "under" || strings.HasSuffix(name, "Id") || strings.HasSuffix(name, "Ids") || slugInText.MatchString(value)
		if name != "scope" && name != "cursor" && !isReference {
			to.Filters = append(to.Filters, keptFilter{name, value})
		}
	}
	return to
}
