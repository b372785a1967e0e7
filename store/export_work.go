package store

import (
	"context"

	"project-mcp/internal/model"
	"project-mcp/store/internal/sqldb"
)

// EachWorkItem calls visit for each work item of the scope, in order of creation, from one snapshot.
func (s *Store) EachWorkItem(ctx context.Context, by model.Caller, visit func(model.WorkRecord) error) error {
	return streamTx(ctx, s, by.Scope.Enterprise, visit, func(c *sqldb.Conn, visit func(model.WorkRecord) error) error {
		return s.newView(c, by).eachWorkRecord(visit)
	})
}

func (v *view) eachWorkRecord(visit func(model.WorkRecord) error) error {
	projects, err := v.projects()
	if err != nil {
		return err
	}
	for _, project := range projects {
		var after int64
		for more := true; more; {
			page, last, err := v.workRecords(project, after)
			if err != nil {
				return err
			}
			for _, item := range page {
				if err := visit(item); err != nil {
					return err
				}
			}
			after = last
			more = len(page) == exportPage
		}
	}
	return nil
}

// workRecords returns a page of a project's work, and the number after which the next begins.
func (v *view) workRecords(project string, after int64) (page []model.WorkRecord, last int64, err error) {
	var w clauses
	w.and(`e.project = ? AND e.project <> '' AND e.kind = 'work_item' AND NOT e.deleted AND e.num > ? AND `+inEnterprise, project, after, v.enterprise)
	if v.by.Scope.Item != "" {
		v.restrictToSubtree(&w, v.by.Scope.Item)
	}
	rows, err := sqldb.All[*row](v.Conn, `SELECT `+wholeColumns[model.WorkItem]+` FROM `+v.fromEntities(&w, "entities_by_project")+w.whereSQL()+
		` ORDER BY `+byAge+` LIMIT ?`, append(w.args, exportPage)...)
	if err != nil {
		return nil, 0, err
	}
	var entities []*model.Entity
	var named []string
	for _, r := range rows {
		entities = append(entities, &r.Entity)
		named = append(named, r.MilestoneID, r.ReleaseID)
		last = r.Num
	}
	if err := v.present(entities...); err != nil {
		return nil, 0, err
	}
	mentions, err := v.mentions(named, model.MaxLine)
	if err != nil {
		return nil, 0, err
	}
	comments, err := v.commentsOn(slugsOf(rows))
	for _, r := range rows {
		page = append(page, model.WorkRecord{Entity: r.Entity, Milestone: mentions[r.MilestoneID].Title, Release: mentions[r.ReleaseID].Title, Comments: comments[r.Slug]})
	}
	return page, last, err
}
