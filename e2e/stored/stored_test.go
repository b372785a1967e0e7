// Package stored keeps the promise that stored data keeps opening. testdata/stored has a folder for each format, with
// the same data as a SQLite file, a PostgreSQL dump and an export, and what the server answered when it was written.
// The folder of a released format is never changed. This writes that of the present one:
//
//	go test ./e2e/stored -write
package stored

import (
	"database/sql"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"project-mcp/internal/testbed"
	"project-mcp/internal/testdb"
	"project-mcp/store"
)

type obj = testbed.Obj

var write = flag.Bool("write", false, "write the fixtures of the present format")

func TestMain(m *testing.M) { testdb.Main(m) }

// record is answers.json.
type record struct {
	At time.Time `json:"at"`
	// Token opens the fixture, and nothing else.
	Token string `json:"token"`
	// Claim is live, and Deletion is a change that can be undone.
	Claim    string `json:"claim"`
	Deletion string `json:"deletion"`
	Calls    []call `json:"calls"`
}

type call struct {
	Tool   string `json:"tool"`
	Args   obj    `json:"args"`
	Answer obj    `json:"answer"`
}

func read(t *testing.T, folder, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(folder, name))
	testbed.Check(t, err)
	return data
}

func export(t *testing.T, location string) string {
	t.Helper()
	var out strings.Builder
	testbed.Check(t, store.Export(t.Context(), location, &out, true))
	return out.String()
}

func restore(t *testing.T, location, exported string) string {
	t.Helper()
	_, err := store.Restore(t.Context(), location, strings.NewReader(exported), false)
	testbed.Check(t, err)
	return location
}

func TestTheDataOfEveryFormatOpensAndAnswersAsItDid(t *testing.T) {
	var header struct{ Schema int }
	testbed.Check(t, json.NewDecoder(strings.NewReader(export(t, testbed.New(t).Location))).Decode(&header))
	present := filepath.Join(testbed.Root(), "testdata", "stored", fmt.Sprint("format-", header.Schema))
	if *write {
		writeFixtures(t, present)
	}
	if _, err := os.Stat(present); err != nil {
		t.Fatalf("a new format needs its fixtures; run `go test ./e2e/stored -write`: %v", err)
	}
	folders, _ := filepath.Glob(filepath.Join(filepath.Dir(present), "format-*"))
	for _, folder := range folders {
		name := filepath.Base(folder)
		t.Run(name+"/sqlite", func(t *testing.T) {
			location := testdb.SQLite(t)
			testbed.Check(t, os.WriteFile(location, read(t, folder, "sqlite.db"), 0o600))
			check(t, folder, location)
		})
		t.Run(name+"/postgres", func(t *testing.T) {
			location := testdb.Postgres(t)
			db, err := sql.Open("postgres", location)
			testbed.Check(t, err)
			_, err = db.ExecContext(t.Context(), string(read(t, folder, "postgres.sql")))
			testbed.Check(t, errors.Join(err, db.Close()))
			check(t, folder, location)
		})
		t.Run(name+"/export", func(t *testing.T) {
			testdb.Each(t, func(t *testing.T, location string) {
				check(t, folder, restore(t, location, string(read(t, folder, "export.jsonl"))))
			})
		})
	}
}

// added lets a later version answer with more fields, and at another address.
var added = cmp.Options{
	cmpopts.IgnoreMapEntries(func(key string, _ any) bool { return key == "url" }),
	cmp.FilterPath(func(path cmp.Path) bool {
		step, inMap := path.Last().(cmp.MapIndex)
		if !inMap {
			return false
		}
		recorded, _ := step.Values()
		return !recorded.IsValid()
	}, cmp.Ignore()),
}

func check(t *testing.T, folder, location string) {
	var was record
	testbed.Check(t, json.Unmarshal(read(t, folder, "answers.json"), &was))
	app := testbed.Start(t, location, testbed.Shared)
	app.Advance(time.Until(was.At))
	testbed.Check(t, app.Store.Verify(t.Context()))
	c := testbed.Connect(t, app.URL+"/mcp", "claude", testbed.Bearer(was.Token)...)
	for _, recorded := range was.Calls {
		if diff := cmp.Diff(recorded.Answer, c.Call(recorded.Tool, recorded.Args), added); diff != "" {
			t.Errorf("%s %s (-then +now):\n%s", recorded.Tool, recorded.Args, diff)
		}
	}
	signIn := testbed.PostForm(t, app.URL+"/oauth/sign-in", []string{"login", "person1", "password", testbed.Password})
	testbed.Equal(t, "signing in", signIn.Status, http.StatusSeeOther)

	// Work goes on where it stopped.
	if finished := c.Call("work_finish", obj{"claimId": was.Claim}); len(finished.Strs("unblocked")) != 1 {
		t.Errorf("the claim's dependent is not ready: %s", finished)
	}
	c.Call("fetch", obj{"id": c.Call("change_undo", obj{"change_id": was.Deletion}).Str("restored.0.slug")})
	created := c.Call("task_create", obj{"title": "Afterwards"}).Slug()
	testbed.Equal(t, "what search finds", c.Call("search", obj{"query": "afterwards"}).Pluck("results", "id"), []string{created})
	testbed.Check(t, app.Store.Verify(t.Context()))
}
