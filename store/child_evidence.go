package store

import (
	"context"
	"slices"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

var evidenceTable = &childTable{
	kind: model.EvidenceKind, name: "evidence", columns: "kind, ref, title, result, commit_hash, source, author_name, worker, created_at", text: "ref",
}

// shownEvidence is how much of its evidence comes with an entity, and excerptEvidence how much with a mention of it.
const (
	shownEvidence   = 30
	excerptEvidence = 5
)

// AddEvidence records commits and links that the caller reports.
func (s *Store) AddEvidence(ctx context.Context, by model.Caller, ref string, report model.EvidenceReport) (model.Evidenced, error) {
	var r *row
	return write(ctx, s, by,
		func(t *txn) (err error) {
			if r, err = t.takerOfEvidence(ref); err != nil {
				return err
			}
			if len(report.Commits)+len(report.Links) == 0 {
				return model.Errorf(model.Invalid, "Give commits, links or both.")
			}
			return t.addReported(r, report)
		},
		func(t *txn) (model.Evidenced, error) {
			on, err := t.evidenceOn([]string{r.Slug})
			return model.Evidenced{Slug: r.Slug, Evidence: last(on[r.Slug], shownEvidence), Outcome: t.changeOutcome()}, err
		})
}

func (t *txn) takerOfEvidence(ref string) (*row, error) {
	r, err := t.editable(model.Target{Ref: ref})
	if err == nil && !r.Kind.Takes(model.EvidenceKind) {
		err = model.Errorf(model.Invalid, "%s is %s. Only work items, issues and requirements take evidence.", r.Slug, r.Kind.A())
	}
	return r, err
}

func (t *txn) addReported(r *row, report model.EvidenceReport) error {
	reported, err := report.Evidence()
	if err != nil || len(reported) == 0 {
		return err
	}
	on, err := t.evidenceOn([]string{r.Slug})
	if err != nil {
		return err
	}
	added, err := t.addEvidence(r, on[r.Slug], reported)
	if err == nil && len(on[r.Slug])+len(added) > model.MaxEvidence {
		return model.Errorf(model.TooLarge, "%s would have over %d pieces of evidence, which is the limit.", r.Slug, model.MaxEvidence)
	}
	if slices.ContainsFunc(added, isCommit) {
		r.Landing = "" // That was worked out without this commit.
	}
	return err
}

func isCommit(e model.Evidence) bool { return e.Kind == model.EvidenceCommit }

// addEvidence appends to r, which has the evidence known, whatever of more is new. It returns that.
func (t *txn) addEvidence(r *row, known, more []model.Evidence) (added []model.Evidence, err error) {
	for _, e := range more {
		covers := func(other model.Evidence) bool { return other.Covers(e) }
		if slices.ContainsFunc(known, covers) || slices.ContainsFunc(added, covers) {
			continue
		}
		worker, err := t.ensureWorker()
		if err != nil {
			return nil, err
		}
		if _, err := t.addChild(r, evidenceTable, e.Ref, e.Kind, e.Ref, e.Title, e.Result, e.Commit, e.Source, t.by.Agent.Name, worker, t.now); err != nil {
			return nil, err
		}
		added = append(added, e)
	}
	return added, nil
}

// evidenceOn returns the stored evidence of each entity, oldest first. It leaves out what a later record covers, as an
// observed commit does the report of it.
func (v *view) evidenceOn(slugs []string) (map[string][]model.Evidence, error) {
	all, err := sqldb.AllIn[model.Evidence](v.Conn, `SELECT entity, n, `+evidenceTable.columns+` FROM evidence
		WHERE entity IN (%s) AND enterprise = ? AND NOT withdrawn ORDER BY entity, n`, slugs, v.enterprise)
	on := map[string][]model.Evidence{}
	for _, e := range all {
		on[e.Entity] = append(slices.DeleteFunc(on[e.Entity], e.Covers), e)
	}
	return on, err
}

// evidenceOf returns the latest evidence of one entity, with a requirement's tests before it.
func (v *view) evidenceOf(r *row, remarks *model.Remarks) ([]model.Evidence, error) {
	if !r.Kind.Takes(model.EvidenceKind) {
		return nil, nil
	}
	on, err := v.evidenceOn([]string{r.Slug})
	if err != nil {
		return nil, err
	}
	results, err := resultsOf(&r.Values)
	tests := results.asEvidence()
	if len(on[r.Slug]) > shownEvidence || len(tests) > shownEvidence {
		remarks.Remark("Of its evidence, only the latest %d records and the first %d tests are shown.", shownEvidence, shownEvidence)
	}
	return slices.Concat(first(tests, shownEvidence), last(on[r.Slug], shownEvidence)), err
}

// withCommit returns the entities that have a commit whose hash begins with text, or is the start of it.
func (v *view) withCommit(text string) ([]string, error) {
	hash, isHash := model.ParseCommit(text)
	if !isHash {
		return nil, nil
	}
	// The range holds the hashes that begin alike. 'g' follows the last hex digit.
	start := hash[:model.MinCommitChars]
	return sqldb.All[string](v.Conn, `SELECT entity FROM evidence`+v.Dialect.IndexHint("evidence_by_commit")+`
		WHERE ref >= ? AND ref < ? AND kind = 'commit' AND NOT withdrawn AND (enterprise = ?) IS TRUE
		AND (substr(ref, 1, ?) = ? OR substr(?, 1, length(ref)) = ref) LIMIT ?`, start, start+"g", v.enterprise, len(hash), hash, hash, model.MaxPageSize)
}
