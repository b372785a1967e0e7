package store

import (
	"cmp"
	"context"
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// How much a list shows of each worker.
const (
	shownClaims    = 10
	shownNoteChars = 300
)

// Workers returns the workers that hold a claim in the scope, and those whose last change was there and is recent.
func (s *Store) Workers(ctx context.Context, by model.Caller, filter model.WorkerFilter) (model.Workers, error) {
	return read(ctx, s, by, func(v *view) (out model.Workers, err error) {
		since, err := v.parseSince(cmp.Or(filter.Since, "7d"))
		if err != nil {
			return out, err
		}
		limit := model.Paging{Limit: filter.Limit}.Size()
		claims, err := v.claimsByWorker()
		if err != nil {
			return out, err
		}
		workers, err := v.recentWorkers(claims, since, limit+1)
		if err != nil {
			return out, err
		}
		if len(workers) > limit {
			out.Remark("There are more than these %d workers. Give a higher limit or a later since.", limit)
		}
		out.Items, err = v.describeWorkers(first(workers, limit), claims, since)
		return out, err
	})
}

// claimsByWorker returns the scope's claims, as many as a page of workers could show.
func (v *view) claimsByWorker() (map[string][]model.WorkerClaim, error) {
	holdings, err := v.activeClaims(model.MaxPageSize * shownClaims)
	if err != nil {
		return nil, err
	}
	type claimStart struct {
		Slug, Status string
		Version      int64
		At           model.Time
	}
	starts, err := sqldb.AllIn[claimStart](v.Conn, `SELECT e.slug, e.status, e.version, c.at FROM entities e`+v.Dialect.LookupJoin("claims", "k", `k.id = e.claim`)+
		v.Dialect.LookupJoin("changes", "c", `c.enterprise = k.enterprise AND c.seq = k.seq`)+` WHERE e.slug IN (%s) AND `+inEnterprise, holdingSlugs(holdings), v.enterprise)
	bySlug := map[string]claimStart{}
	for _, start := range starts {
		bySlug[start.Slug] = start
	}
	claims := map[string][]model.WorkerClaim{}
	for _, h := range holdings {
		if h.Worker != "" {
			start := bySlug[h.Slug]
			claims[h.Worker] = append(claims[h.Worker], model.WorkerClaim{
				Holding: h, Since: start.At, Held: model.Age(v.wall.UTC().Sub(start.At.UTC())), Version: start.Version, InReview: start.Status == model.InReview,
			})
		}
	}
	return claims, err
}

// recentWorkers returns the holders of claims, and then others that were active since a time.
func (v *view) recentWorkers(claims map[string][]model.WorkerClaim, since model.Time, limit int) ([]worker, error) {
	var names []string
	for name := range claims {
		names = append(names, name)
	}
	holders, err := sqldb.AllIn[worker](v.Conn, selectWorker+`WHERE w.name IN (%s) AND w.enterprise = ?`, names, v.enterprise)
	if err != nil {
		return nil, err
	}
	slices.SortFunc(holders, func(a, b worker) int { return cmp.Or(cmp.Compare(b.SeenAt, a.SeenAt), cmp.Compare(a.Name, b.Name)) })
	w := where(`w.enterprise = ? AND w.seen_at >= ?`, v.enterprise, since.Add(-seenInterval))
	if v.by.Scope.Project != "" {
		w = where(`w.project = ? AND w.seen_at >= ?`, v.by.Scope.Project, since.Add(-seenInterval))
	}
	others, err := sqldb.All[worker](v.Conn, selectWorker+w.whereSQL()+` ORDER BY w.seen_at DESC LIMIT ?`, append(w.args, limit)...)
	return append(holders, slices.DeleteFunc(others, func(w worker) bool { return claims[w.Name] != nil })...), err
}

func (v *view) describeWorkers(workers []worker, claims map[string][]model.WorkerClaim, since model.Time) ([]model.Worker, error) {
	from, err := v.firstChangeSince(since)
	if err != nil {
		return nil, err
	}
	described := make([]model.Worker, len(workers))
	for i, w := range workers {
		out := &described[i]
		*out = model.Worker{Name: w.Name, Stopped: w.Stopped, Claims: first(claims[w.Name], shownClaims)}
		if err := inOrder(
			func() error { return v.addLastChange(out) },
			func() error { return v.addLastNote(out) },
			func() error { return v.addOutcomes(out, from) },
		); err != nil {
			return nil, err
		}
	}
	return described, nil
}

func (v *view) addLastChange(w *model.Worker) error {
	changes, err := sqldb.All[model.Change](v.Conn, `SELECT `+changeColumns+` FROM changes c`+v.Dialect.IndexHint("changes_by_worker")+`
		WHERE c.worker = ? AND c.worker <> '' AND c.enterprise = ? ORDER BY c.seq DESC LIMIT 1`, w.Name, v.enterprise)
	if err != nil || len(changes) == 0 {
		return err
	}
	w.Agent = changes[0].AgentName
	w.Person = changes[0].PersonName
	briefs, err := v.changeBriefs(changes)
	if err == nil {
		w.LastChange = &briefs[0]
	}
	return err
}

// addLastNote looks at a worker's latest few notes only, for one that is in the scope and still there.
func (v *view) addLastNote(w *model.Worker) error {
	notes, err := withCommentIDs(sqldb.All[model.Comment](v.Conn, `SELECT c.* FROM (SELECT `+commentColumns+` FROM comments`+v.Dialect.IndexHint("comments_by_worker")+`
		WHERE worker = ? AND worker <> '' AND enterprise = ? AND NOT withdrawn ORDER BY seq DESC LIMIT 8) c`+v.Dialect.LookupJoin("entities", "e", `e.slug = c.entity`)+`
		WHERE NOT e.deleted AND ? IN (e.project, '') ORDER BY c.created_at DESC LIMIT 1`, w.Name, v.enterprise, v.by.Scope.Project))
	if len(notes) > 0 {
		notes[0].Text = model.Cut(notes[0].Text, shownNoteChars)
		w.LastNote = &notes[0]
	}
	return err
}

// addOutcomes counts how a worker ended the claims on work that it has made from a change on.
func (v *view) addOutcomes(w *model.Worker, from int64) error {
	counts, err := sqldb.All[struct {
		Outcome string
		N       int64
		model.Usage
	}](v.Conn, `SELECT outcome, count(*) AS n, `+usageSums+` FROM claims`+v.Dialect.IndexHint("claims_by_worker")+`
		WHERE worker = ? AND worker <> '' AND enterprise = ? AND seq >= ? AND NOT review GROUP BY outcome`, w.Name, v.enterprise, from)
	for _, count := range counts {
		w.Usage.Add(count.Usage)
		switch count.Outcome {
		case model.Done, model.ForReview:
			w.Finished += count.N
		case model.Failed:
			w.Failed += count.N
		}
	}
	return err
}
