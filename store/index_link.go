package store

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// indexLinks keeps the table links in step with the references of rows that are being flushed.
func (t *txn) indexLinks(dirty []*row) error {
	type end struct{ target, rel string }
	added := t.InsertInto("links", "target, rel, source")
	removed := map[end][]int64{}
	for _, r := range dirty {
		was := r.stored.values()
		is := r.values()
		for _, f := range r.Kind.Family().Fields {
			if f.Target == "" {
				continue
			}
			lost, gained := difference(f.List(was), f.List(is))
			for _, target := range lost {
				at := end{target, model.Relation{From: r.Kind, Field: f}.Key()}
				removed[at] = append(removed[at], r.Num)
			}
			for _, target := range gained {
				added.Add(target, model.Relation{From: r.Kind, Field: f}.Key(), r.Num)
			}
		}
	}
	for at, sources := range removed {
		if err := sqldb.ExecIn(t.Conn, `DELETE FROM links WHERE source IN (%s) AND target = ? AND rel = ?`, sources, at.target, at.rel); err != nil {
			return err
		}
	}
	return added.Flush()
}

// reference leads from one entity to another, by their slugs.
type reference struct{ Source, Target string }

// referrers returns the stored references of one relation to the given entities.
func (v *view) referrers(rel model.Relation, targets []string) ([]reference, error) {
	return sqldb.AllIn[reference](v.Conn, `SELECT e.slug AS source, l.target FROM `+linksWithSources(v.Dialect)+`
		WHERE l.target IN (%s) AND l.rel = ? AND `+inEnterprise, targets, rel.Key(), v.enterprise)
}

// loadReferrers is referrers that also loads the entities that refer.
func (v *view) loadReferrers(rel model.Relation, targets []string) ([]reference, error) {
	pairs, err := v.referrers(rel, targets)
	if err != nil {
		return nil, err
	}
	return pairs, v.load(sourcesOf(pairs)...)
}

// children returns each child of the given work items as the Source of a pair.
func (v *view) children(parents []string) ([]reference, error) {
	return v.referrers(model.WorkItem.Relation("parentId"), parents)
}

func sourcesOf(pairs []reference) []string {
	slugs := make([]string, len(pairs))
	for i, p := range pairs {
		slugs[i] = p.Source
	}
	return distinct(slugs)
}

// referrer is an entity that refers to Target.
type referrer struct {
	model.Mention
	Project, Target, Rel string
	Source               int64
}

const referrerColumns = mentionColumns + `, e.project, l.target, l.rel, l.source`

// firstReferrers returns, for each target and relation, the oldest entities that refer to it. It reads no more links
// than it returns.
func (v *view) firstReferrers(rels []model.Relation, targets []string, most int) (rows []referrer, err error) {
	if len(rels) == 0 {
		return nil, nil
	}
	keys := make([]string, len(rels))
	for i, rel := range rels {
		keys[i] = `SELECT '` + rel.Key() + `' AS rel`
	}
	// The limit, which is never reached, makes both planners find each range's end before they read its links.
	return oldestFirst(sqldb.AllIn[referrer](v.Conn, `SELECT `+referrerColumns+` FROM (
			SELECT t.slug, k.rel, COALESCE((SELECT b.source FROM links b WHERE b.target = t.slug AND b.rel = k.rel
				ORDER BY b.source LIMIT 1 OFFSET `+strconv.Itoa(most-1)+`), 9223372036854775807) AS last
			FROM entities t CROSS JOIN (`+strings.Join(keys, " UNION ALL ")+`) k WHERE t.slug IN (%s) LIMIT 1000000
		) r`+v.Dialect.LookupJoin("links", "l", "l.target = r.slug AND l.rel = r.rel AND l.source <= r.last")+
		v.Dialect.LookupJoin("entities", "e", "e.num = l.source")+` WHERE `+inEnterprise, targets, v.enterprise))
}

// referrersOf is firstReferrers for all relations of one entity. Most have few, which a plainer query finds sooner.
func (v *view) referrersOf(r *row, most int) ([]referrer, error) {
	few := min(most, 12)
	rows, err := oldestFirst(sqldb.All[referrer](v.Conn, `SELECT `+referrerColumns+` FROM `+linksWithSources(v.Dialect)+`
		WHERE l.target = ? AND `+inEnterprise+` LIMIT `+strconv.Itoa(few), r.Slug, v.enterprise))
	if err != nil || len(rows) < few {
		return rows, err
	}
	return v.firstReferrers(r.Kind.Incoming(), []string{r.Slug}, most)
}

func oldestFirst(rows []referrer, err error) ([]referrer, error) {
	slices.SortFunc(rows, func(a, b referrer) int { return cmp.Compare(a.Source, b.Source) })
	for i := range rows {
		rows[i].Title = model.Cut(rows[i].Title, model.MentionChars)
	}
	return rows, err
}

// relationOf returns the relation with the given key.
func relationOf(rels []model.Relation, key string) model.Relation {
	return rels[slices.IndexFunc(rels, func(r model.Relation) bool { return r.Key() == key })]
}
