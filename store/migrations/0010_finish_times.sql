-- The tallies of when each requirement's work was finished. See finishBucket in index_tally.go.
INSERT INTO tallies (owner, bucket, n)
SELECT l.target, 'finished-at:' || {{if sqlite}}printf('%019d', e.finished_at){{else}}lpad(CAST(e.finished_at AS TEXT), 19, '0'){{end}}, count(*)
FROM (
    SELECT target, source FROM links WHERE rel = 'work_item.requirementIds'
    UNION ALL
    SELECT i.target, i.source FROM inherited_links i JOIN entities r ON r.slug = i.target WHERE r.kind = 'requirement'
) l JOIN entities e ON e.num = l.source
WHERE e.finished_at > 0
GROUP BY l.target, e.finished_at;
