-- What a source said of an item, at each import that found it new or different. See importmemory.go.
CREATE TABLE imports (
    project {{key}} NOT NULL,
    -- The digest of the source's name.
    source {{key}} NOT NULL,
    -- Counts the imports of this source into this project.
    run BIGINT NOT NULL,
    -- The digest of the item's key in the source.
    item {{key}} NOT NULL,
    enterprise TEXT NOT NULL,
    -- The change that the run made, or 0 if it made none.
    seq BIGINT NOT NULL,
    entity TEXT NOT NULL REFERENCES entities (slug),
    said TEXT NOT NULL,
    PRIMARY KEY (project, source, run, item)
){{clustered}};

CREATE INDEX changes_by_undone ON changes (enterprise, undoes) WHERE undoes <> '';
