-- SQLite needs none of this: its queries name their index, and it has one order of text.
{{if not sqlite}}
-- PostgreSQL cannot look a slug up in an index of another collation, and read all claims for each offer.
ALTER TABLE claims ALTER COLUMN item TYPE {{key}};

-- Each has a condition that holds for every row, and that only its own query states. Otherwise a planner that expects
-- one row may take the other index, and sort all ready work.
DROP INDEX work_ready;
DROP INDEX work_ready_by_chain;
CREATE INDEX work_ready ON entities (project, assignee, urgency, rank, position, ready_at, deferred_date, deferred_at) WHERE ready_at > 0 AND rank >= 0;
CREATE INDEX work_ready_by_chain ON entities (project, assignee, urgency, chain DESC, position, ready_at, deferred_date, deferred_at) WHERE ready_at > 0 AND chain >= 0;
{{end}}
