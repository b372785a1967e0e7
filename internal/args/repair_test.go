package args_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"

	"project-mcp/internal/args"
	"project-mcp/internal/model"
)

// sample has an argument of each type. What Repair returns must decode into it.
type sample struct {
	Title    string   `json:"title" text:"true"`
	ParentID string   `json:"parentId"`
	Status   string   `json:"status" enum:"todo,in-progress"`
	Priority string   `json:"priority"`
	Limit    int      `json:"limit"`
	Hours    float64  `json:"effort_hours"`
	DryRun   bool     `json:"dryRun"`
	Labels   []string `json:"labels"`
	Stack    struct{} `json:"stack"`
}

var params = func() []args.Param {
	params := args.Of[sample]()
	params[args.Index(params, "priority")].Enum = model.Priorities
	return params
}()

func repair(raw string) (args.Repaired, error) {
	sent, err := args.Parse([]byte(raw))
	if err != nil {
		return args.Repaired{}, err
	}
	repaired, faults := args.Repair(params, sent)
	return repaired, errors.Join(faults...)
}

var mendable = map[string]string{
	``:                     `{}`,
	`null`:                 `{}`,
	`"{\"title\": \"A\"}"`: `{"title":"A"}`,
	`{"parent_id": " wi-1\n", "title": " A "}`:                                   `{"title":" A ","parentId":"wi-1"}`,
	`{"EffortHours": "1.50", "dry-run": "True", "limit": " 2e1 "}`:               `{"limit":20,"effort_hours":1.5,"dryRun":true}`,
	`{"title": 1.10, "parentId": 12, "dryRun": 1}`:                               `{"title":"1.10","parentId":"12","dryRun":true}`,
	`{"status": "In Progress", "priority": 1}`:                                   `{"status":"in-progress","priority":"critical"}`,
	`{"status": "IN_PROGRESS", "priority": "p4"}`:                                `{"status":"in-progress","priority":"lowest"}`,
	`{"labels": "[\"a\", 2]", "stack": "{\"go\": 1}"}`:                           `{"labels":["a","2"],"stack":{"go": 1}}`,
	`{"labels": "a, b"}`:                                                         `{"labels":["a, b"]}`,
	`{"labels": "[wip] later"}`:                                                  `{"labels":["[wip] later"]}`,
	`{"labels": "2024"}`:                                                         `{"labels":["2024"]}`,
	`{"labels": ["", null, " ", 0, "a"]}`:                                        `{"labels":["0","a"]}`,
	`{"effort_hours": 1e-999}`:                                                   `{}`,
	`{"limit": 1e30}`:                                                            `{"limit":9007199254740992}`,
	`{"parentId": "a", "parent_id": "", "PARENTID": "a"}`:                        `{"parentId":"a"}`,
	`{"title": "[]", "parentId": "0"}`:                                           `{"title":"[]","parentId":"0"}`,
	`{"title": "\\u0000 \ud83d\ude00 <b>"}`:                                      `{"title":"\\u0000 😀 <b>"}`,
	`{"title": null, "status": "", "limit": -0.0, "labels": [ ], "stack": {}}`:   `{}`,
	`{"parentId": " ", "limit": "", "labels": "[]", "dryRun": "false"}`:          `{}`,
	`{"priority": 0, "status": 0, "dryRun": false, "effort_hours": "null"}`:      `{}`,
	`{"title": {}, "status": [], "stack": "", "labels": [""], "priority": null}`: `{}`,
}

func TestRepairMendsWhatHasOneMeaning(t *testing.T) {
	for sent, want := range mendable {
		if repaired, err := repair(sent); err != nil || string(repaired.JSON) != want {
			t.Errorf("%s gives %s, %v; want %s", sent, repaired.JSON, err, want)
		}
	}
	repaired, _ := repair(`{"labels": [], "parent_id": "a", "title": ""}`)
	if !slices.Equal(repaired.Given, []string{"title", "parentId", "labels"}) || !slices.Equal(repaired.Emptied, []string{"title", "labels"}) {
		t.Errorf("given %v, emptied %v", repaired.Given, repaired.Emptied)
	}
}

var faulty = map[string]string{
	`[1]`:                                 "must be a JSON object",
	`{"title": `:                          "not valid JSON",
	`{"titel": "A"}`:                      "Did you mean title?",
	`{"parent": "A"}`:                     "Did you mean parentId?",
	`{"colour": null}`:                    `Unknown argument "colour". The arguments are: title, parentId,`,
	`{"parentId": "a", "parent_id": "b"}`: "parentId was given twice",
	`{"title": true}`:                     "title must be a string, not true",
	`{"title": false}`:                    "title must be a string, not false",
	`{"title": ["A"]}`:                    "title must be a string",
	`{"status": "doing"}`:                 "Use one of: todo, in-progress",
	`{"priority": 0, "limit": 0}`:         "priority 0 is highest in some trackers",
	`{"priority": -1}`:                    `cannot be "-1"`,
	`{"limit": 1.5}`:                      "limit must be a whole number",
	`{"limit": "false"}`:                  "limit must be a whole number",
	`{"limit": -1}`:                       "limit cannot be negative",
	`{"effort_hours": "NaN"}`:             "must be a number",
	`{"effort_hours": 1e999}`:             "must be a number",
	`{"dryRun": "maybe"}`:                 "must be true or false",
	`{"labels": [["a"]]}`:                 "An entry of labels must be a string",
	`{"stack": "Go"}`:                     "stack must be an object",
	`{"stack": "{'go': 1}"}`:              "stack is a string that is not valid JSON",
	`{"title": "\u0000"}`:                 "NUL",
	`{"labels": "[\"\\u0000\"]"}`:         "NUL",
	`{"title": "\ude00\ud83d"}`:           "half of a surrogate pair",
	"{\"title\": \"\xc3\"}":               "not valid UTF-8",
}

func TestRepairNamesWhatItCannotMend(t *testing.T) {
	for sent, want := range faulty {
		if _, err := repair(sent); model.CodeOf(err) != model.Invalid || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v; want %s", sent, err, want)
		}
	}
}

func TestEachLimitAdmitsItsValueAndRefusesOneMore(t *testing.T) {
	for limit, sent := range map[int]func(n int) string{
		model.MaxJSONDepth:  func(n int) string { return `{"stack":` + strings.Repeat(`{"[":`, n-1) + "1" + strings.Repeat("}", n) },
		model.MaxReferences: func(n int) string { return `{"labels":[1` + strings.Repeat(",1", n-1) + "]}" },
		model.MaxBodyBytes:  func(n int) string { return "{" + strings.Repeat(" ", n-2) + "}" },
	} {
		if _, err := repair(sent(limit)); err != nil {
			t.Errorf("at %d: %v", limit, err)
		}
		if _, err := repair(sent(limit + 1)); model.CodeOf(err) != model.TooLarge {
			t.Errorf("past %d: %v", limit, err)
		}
	}
}

func FuzzRepairRefusesOrGivesArgumentsThatNeedNoMore(f *testing.F) {
	for _, cases := range []map[string]string{mendable, faulty} {
		for sent := range cases {
			f.Add(sent)
		}
	}
	f.Fuzz(func(t *testing.T, sent string) {
		once, err := repair(sent)
		if err != nil {
			if code := model.CodeOf(err); code != model.Invalid && code != model.TooLarge {
				t.Errorf("%q gives %s: %v", sent, code, err)
			}
			return
		}
		if err := json.Unmarshal(once.JSON, new(sample)); err != nil {
			t.Errorf("%q gives %s: %v", sent, once.JSON, err)
		}
		// An object that came inside a string is one level deeper once it is mended.
		if twice, err := repair(string(once.JSON)); model.CodeOf(err) != model.TooLarge && (err != nil || !bytes.Equal(twice.JSON, once.JSON)) {
			t.Errorf("%q gives %s, and that gives %s, %v", sent, once.JSON, twice.JSON, err)
		}
	})
}
