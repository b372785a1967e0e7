package store

import (
	"context"

	"project-mcp/internal/model"
)

// maxListedSlugs is how many slugs a result lists where a change may touch any number.
const maxListedSlugs = 200

// Delete hides an entity from everything but history, and removes all references to it. With cascade, what lies
// below it goes too.
func (s *Store) Delete(ctx context.Context, by model.Caller, target model.Target, cascade bool) (model.Deleted, error) {
	var r *row
	return write(ctx, s, by,
		func(t *txn) (err error) {
			if r, err = t.editable(target); err != nil {
				return err
			}
			return t.delete(r, cascade)
		},
		func(t *txn) (model.Deleted, error) {
			out := model.Deleted{ID: r.ID, Slug: r.Slug, Outcome: t.changeOutcome()}
			for _, r := range t.touched {
				if r.Deleted {
					out.Deleted = append(out.Deleted, r.Slug)
				} else {
					out.Unlinked = append(out.Unlinked, r.Slug)
				}
			}
			if len(out.Deleted) > maxListedSlugs || len(out.Unlinked) > maxListedSlugs {
				out.Remark("%d were deleted and %d unlinked; the first %d of each are listed.", len(out.Deleted), len(out.Unlinked), maxListedSlugs)
				out.Deleted = first(out.Deleted, maxListedSlugs)
				out.Unlinked = first(out.Unlinked, maxListedSlugs)
			}
			return out, nil
		})
}

func (t *txn) delete(r *row, cascade bool) error {
	family := r.Kind.Family()
	var deleted []string
	for level := []string{r.Slug}; len(level) > 0; {
		deleted = append(deleted, level...)
		if family.Parent == "" {
			break
		}
		children, err := t.referrers(r.Kind.Relation(family.Parent), level)
		if err != nil {
			return err
		}
		level = sourcesOf(children)
		if len(level) > 0 && !cascade {
			return model.Errorf(model.Conflict, "%s still has children: %s. Move them, or set cascade to delete them too.", r.Slug, model.Some(level))
		}
	}
	rows, err := t.get(deleted...)
	if err != nil {
		return err
	}
	for _, r := range rows {
		t.touch(r)
		r.Deleted = true
	}
	for _, rel := range r.Kind.Incoming() {
		pairs, err := t.loadReferrers(rel, deleted)
		if err != nil {
			return err
		}
		for _, p := range pairs {
			if source := t.rows[p.Source]; !source.Deleted {
				t.setMember(source, rel.Field, p.Target, false)
			}
		}
	}
	return nil
}
