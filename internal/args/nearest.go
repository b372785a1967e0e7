package args

import (
	"strings"

	"project-mcp/internal/model"
)

func unknown(name string, params []Param) error {
	var names []string
	for _, p := range params {
		if !p.Unlisted {
			names = append(names, p.Name)
		}
	}
	guess := ""
	if near := Nearest(name, names); near != "" {
		guess = " Did you mean " + near + "?"
	}
	if len(names) == 0 {
		names = []string{"none"}
	}
	return model.Errorf(model.Invalid, "Unknown argument %s.%s The arguments are: %s.", model.Quote(name), guess, strings.Join(names, ", "))
}

// Nearest returns the candidate that name most likely means, or "" if none is close.
func Nearest(name string, candidates []string) (best string) {
	name = model.Squash(model.Cut(name, 64))
	least := len(name)/3 + 2
	for _, candidate := range candidates {
		squashed := model.Squash(candidate)
		d := distance(name, squashed)
		if len(name) > 2 && (strings.Contains(squashed, name) || strings.HasSuffix(name, squashed) || strings.HasPrefix(name, squashed)) {
			d = min(d, 2)
		}
		if d < least {
			best, least = candidate, d
		}
	}
	return best
}

// distance is the Levenshtein distance.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
