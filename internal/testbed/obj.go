package testbed

import (
	"encoding/json"
	"strconv"
	"strings"
	"testing"

	"project-mcp/internal/model"
)

// Obj is a JSON object as a client sees it. Its methods take paths such as "items.0.slug".
type Obj map[string]any

// Parse ends the test unless text is a JSON object.
func Parse(t testing.TB, text string) (object Obj) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &object); err != nil {
		t.Fatalf("%v: %s", err, text)
	}
	return object
}

// At returns the value at a path, or nil.
func (o Obj) At(path string) any {
	var value any = map[string]any(o)
	for step := range strings.SplitSeq(path, ".") {
		switch v := value.(type) {
		case map[string]any:
			value = v[step]
		case []any:
			i, err := strconv.Atoi(step)
			if err != nil || i >= len(v) {
				return nil
			}
			value = v[i]
		default:
			return nil
		}
	}
	return value
}

// Str returns the string at a path, or "".
func (o Obj) Str(path string) string {
	text, _ := o.At(path).(string)
	return text
}

// Int returns the number at a path, or 0.
func (o Obj) Int(path string) int {
	n, _ := o.At(path).(float64)
	return int(n)
}

// Obj returns the object at a path, or nil.
func (o Obj) Obj(path string) Obj {
	object, _ := o.At(path).(map[string]any)
	return object
}

// Objs returns the list of objects at a path.
func (o Obj) Objs(path string) (objects []Obj) {
	list, _ := o.At(path).([]any)
	for _, member := range list {
		object, _ := member.(map[string]any)
		objects = append(objects, object)
	}
	return objects
}

// Strs returns the list of strings at a path.
func (o Obj) Strs(path string) (texts []string) {
	list, _ := o.At(path).([]any)
	for _, member := range list {
		text, _ := member.(string)
		texts = append(texts, text)
	}
	return texts
}

// Pluck returns one string of each object in the list at a path.
func (o Obj) Pluck(path, field string) (texts []string) {
	for _, object := range o.Objs(path) {
		texts = append(texts, object.Str(field))
	}
	return texts
}

// Slug returns the field slug.
func (o Obj) Slug() string { return o.Str("slug") }

// Seq returns the number in the field change_id, which gives the order in which changes were stored.
func (o Obj) Seq() int64 {
	_, n, _ := model.ParseChangeID(o.Str("change_id"))
	return n
}

func (o Obj) String() string {
	data, _ := json.Marshal(o)
	return string(data)
}
