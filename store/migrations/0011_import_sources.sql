-- What is known of a source besides its items. A source that was last imported before this table has no row.
CREATE TABLE import_sources (
    project {{key}} NOT NULL REFERENCES entities (slug),
    -- The digest of the name, as in imports.
    source {{key}} NOT NULL,
    enterprise TEXT NOT NULL,
    name TEXT NOT NULL,
    format TEXT NOT NULL,
    PRIMARY KEY (project, source)
){{clustered}};

-- What stands in for a finish date that an imported file lacked.
ALTER TABLE entities ADD COLUMN finish_assumed_from TEXT NOT NULL DEFAULT '';
