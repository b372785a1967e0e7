package store

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// worker is a row of the table workers: one running copy of an agent. Its name is unique in the enterprise, and stands
// for it in claims, changes and comments. It is made by its first change, and is never removed.
type worker struct {
	Name, Agent, Person string
	// Project and SeenAt are those of its last change, the time to within seenInterval.
	Project string
	SeenAt  model.Time `db:"seen_at"`
	Stopped bool
}

// seenInterval is how stale a worker's SeenAt may be, which saves most changes a write.
const seenInterval = time.Minute

const selectWorker = `SELECT w.name, w.agent, w.person, w.project, w.seen_at,
	COALESCE((SELECT TRUE FROM stops s WHERE s.worker = w.name AND s.enterprise = w.enterprise AND NOT s.withdrawn LIMIT 1), FALSE) AS stopped FROM workers w `

func (w worker) actsAs(by model.Caller) bool {
	return w.Agent == by.Agent.Slug && w.Person == by.Person.Slug
}

// lastSeen says in words when a worker last changed something.
func (v *view) lastSeen(w worker) string {
	idle := v.wall.UTC().Sub(w.SeenAt.UTC())
	if idle < 2*seenInterval {
		return "in the last two minutes"
	}
	return "about " + model.Age(idle) + " ago"
}

// workerDigest includes the caller's identity, so that no label or id can name someone else's worker.
func (v *view) workerDigest() string {
	return digest(v.enterprise, v.by.Agent.Slug, v.by.Person.Slug, v.by.From.WorkerKey())
}

// workerNamed returns the worker with the given name. Its Name is "" if there is none.
func (v *view) workerNamed(name string) (worker, error) {
	return sqldb.One[worker](v.Conn, selectWorker+`WHERE w.enterprise = ? AND w.name = ?`, v.enterprise, name)
}

// ownWorker returns the name of the caller's worker, or "" if it has changed nothing yet.
func (v *view) ownWorker() (string, error) {
	if v.self != nil {
		return v.self.Name, nil
	}
	label := v.by.From.Worker
	if err := model.CheckWorkerLabel(label); err != nil {
		return "", err
	}
	self, err := sqldb.One[worker](v.Conn, selectWorker+`WHERE w.digest = ?`, v.workerDigest())
	if err != nil {
		return "", err
	}
	if self.Name == "" && label != "" { // A label may be the name that one of the caller's workers was given.
		named, err := v.workerNamed(label)
		if err != nil {
			return "", err
		}
		if named.actsAs(v.by) {
			self = named
		}
	}
	v.self = &self
	return self.Name, nil
}

// ensureWorker returns the name of the caller's worker, which it makes if need be. That is its label, if it has one
// that is free, and otherwise has a number.
func (t *txn) ensureWorker() (string, error) {
	name, err := t.ownWorker()
	if err != nil || name != "" {
		return name, err
	}
	stem := t.by.From.Worker
	n := int64(0)
	if stem == "" {
		stem = model.WorkerStem(t.by.Agent.Name)
		n, err = sqldb.One[int64](t.Conn, `SELECT COALESCE(max(n), 0) + 1 FROM workers WHERE stem = ? AND enterprise = ?`, stem, t.enterprise)
		if err != nil {
			return "", err
		}
	}
	for {
		name = stem
		if n > 0 {
			name += "-" + strconv.FormatInt(n, 10)
		}
		made, err := t.ExecCount(`INSERT INTO workers (enterprise, name, digest, agent, person, stem, n, created_at) VALUES (`+sqldb.Placeholders(8)+`)
			ON CONFLICT (enterprise, name) DO NOTHING`, t.enterprise, name, t.workerDigest(), t.by.Agent.Slug, t.by.Person.Slug, stem, n, t.now)
		if err != nil {
			return "", err
		}
		if made == 1 {
			t.self = &worker{Name: name, Agent: t.by.Agent.Slug, Person: t.by.Person.Slug}
			return name, nil
		}
		n = max(n+1, 2)
	}
}

// noteWorkerSeen records where and when the caller's worker, which must exist, made this change.
func (t *txn) noteWorkerSeen() error {
	project := cmp.Or(t.touched[0].ProjectID, t.by.Scope.Project, t.self.Project)
	if t.touched[0].Kind == model.Project {
		project = t.touched[0].Slug
	}
	if project == t.self.Project && t.self.SeenAt.Add(seenInterval) > t.now {
		return nil
	}
	return t.Exec(`UPDATE workers SET project = ?, seen_at = ? WHERE enterprise = ? AND name = ?`, project, t.now, t.enterprise, t.self.Name)
}

// resolveWorker returns the name of the worker that an argument names. For me it is "" if the caller has none yet.
func (v *view) resolveWorker(arg, ref string) (string, error) {
	if strings.EqualFold(ref, "me") {
		return v.ownWorker()
	}
	if err := model.CheckText(arg, ref, model.MaxLine); err != nil {
		return "", err
	}
	named, err := v.workerNamed(ref)
	if err == nil && named.Name == "" {
		err = model.Errorf(model.NotFound, "%s: no worker %s was found. Give its name as worker_list or project_brief shows it, such as claude-7.", arg, model.Quote(ref))
	}
	return named.Name, err
}

// setFoundIn records on new entities the item that their creator holds, if it holds exactly one.
func (t *txn) setFoundIn(created ...*row) error {
	var takers []*row
	for _, r := range created {
		if r.Kind.Family().Field("foundIn") != nil {
			takers = append(takers, r)
		}
	}
	if len(takers) == 0 {
		return nil
	}
	held, err := t.ownClaims(2)
	if err != nil || len(held) != 1 {
		return err
	}
	for _, r := range takers {
		r.FoundIn = held[0]
	}
	return nil
}
