package runner

import (
	"cmp"
	_ "embed"
	"fmt"
	"strings"
	"text/template"

	"project-mcp/internal/model"
)

// briefTemplates holds "brief", which any prompt may use, and the default prompt.
//
//go:embed prompt.tmpl
var briefTemplates string

// promptData is what a template can use. Its names are documented, and so must last.
type promptData struct {
	Item    model.Entity
	Context model.ClaimContext
	// Attempt counts from 1.
	Attempt int64
	// EarlierWork names the branches of earlier attempts, oldest first.
	EarlierWork []string
	Check       string
}

// parsePrompt reads the user's template, or with "" the default one.
func parsePrompt(text string) (*template.Template, error) {
	parsed, err := template.Must(template.New("built-in").Parse(briefTemplates)).New("prompt").Parse(cmp.Or(text, `{{template "default" .}}`))
	if err != nil {
		return nil, fmt.Errorf("--prompt: %w", err)
	}
	return parsed, nil
}

func (r *runner) prompt(item model.Entity, around model.ClaimContext, earlierWork []string) (string, error) {
	var requirements []string
	for _, requirement := range around.Requirements {
		requirements = append(requirements, requirement.Slug)
	}
	around.Proving = model.HowToNameTests(requirements) // The claim's also tells of commits, which the runner makes.
	var text strings.Builder
	err := r.template.Execute(&text, promptData{Item: item, Context: around, Attempt: item.Attempts + 1, EarlierWork: earlierWork, Check: r.Check})
	if err != nil {
		return "", fmt.Errorf("--prompt: %w", err)
	}
	return text.String(), nil
}
