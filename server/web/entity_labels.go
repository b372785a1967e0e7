package web

import (
	"strings"

	"project-mcp/internal/model"
)

// tag is a word on a coloured ground.
type tag struct{ Text, Tone string }

// outcomeTags says what a comment is, by the outcome that it was left with.
var outcomeTags = map[string]tag{
	model.Blocked:         {"Question", "waiting"},
	model.AnsweredOutcome: {"Answer", model.InProgress},
	model.Failed:          {"Failed attempt", model.Blocked},
	model.Released:        {"Given back", model.Todo},
	model.ForReview:       {"For review", model.InReview},
	model.Accepted:        {"Accepted", model.Done},
	model.Rejected:        {"Rejected", model.Blocked},
}

// CommentTag returns what kind of comment c is, or nil for a plain one.
func (entity) CommentTag(c model.Comment) *tag {
	outcome, reported := strings.CutPrefix(c.Outcome, model.ReportPrefix)
	known, isKnown := outcomeTags[outcome]
	switch {
	case reported:
		return &tag{"Reported " + outcome, model.Todo}
	case isKnown:
		return &known
	case c.Closing:
		return &tag{"Closing note", model.Done}
	}
	return nil
}

var landingTags = map[string]tag{
	model.Landed:         {"On the main branch", model.Done},
	model.NotLanded:      {"Not on the main branch", "waiting"},
	model.Reverted:       {"Reverted", model.Blocked},
	model.LandingUnknown: {"Commits not found", model.Todo},
}

// LandingTag says whether the item's commits have landed, or is nil until that is known.
func (e entity) LandingTag() *tag {
	if known, isKnown := landingTags[e.Landing]; isKnown {
		return &known
	}
	return nil
}

var assumedFinishes = map[string]string{"updatedAt": "of its last update there", "createdAt": "of its creation there", "import": "of the import"}

// AssumedFinish says where an assumed finish date comes from, or is "" for a real one.
func (e entity) AssumedFinish() string {
	if e.FinishAssumedFrom == "" {
		return ""
	}
	return "The imported file has no finish date, so this is the day " + assumedFinishes[e.FinishAssumedFrom] + "."
}

// Cost returns what the attempts at the item have used, or "" if nothing is recorded.
func (e entity) Cost() string { return strings.Join(usageParts(e.Usage), " · ") }
