-- One row for each entity of any kind. A column that a kind does not use keeps its default.
-- References are slugs, which never change; a list is a JSON array, or '' when empty.
CREATE TABLE entities (
    num {{serial}},
    id {{key}} NOT NULL UNIQUE,
    slug {{key}} NOT NULL UNIQUE,
    kind {{key}} NOT NULL,
    enterprise {{key}} NOT NULL,
    project {{key}} NOT NULL DEFAULT '',
    version BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    deleted BOOLEAN NOT NULL DEFAULT FALSE,

    -- Derived by each write: see record.go.
    name_hash BIGINT NOT NULL,
    rank BIGINT NOT NULL DEFAULT 0,
    open BOOLEAN NOT NULL DEFAULT FALSE,
    gated BOOLEAN NOT NULL DEFAULT FALSE,
    head BIGINT NOT NULL DEFAULT 0,
    ready_at BIGINT NOT NULL DEFAULT 0,

    level {{key}} NOT NULL DEFAULT '',
    status {{key}} NOT NULL DEFAULT '',
    state TEXT NOT NULL DEFAULT '',
    priority TEXT NOT NULL DEFAULT '',
    severity TEXT NOT NULL DEFAULT '',
    ordering TEXT NOT NULL DEFAULT '',
    position BIGINT NOT NULL DEFAULT 0,
    parent {{key}} NOT NULL DEFAULT '',
    parent_requirement TEXT NOT NULL DEFAULT '',
    assignee {{key}} NOT NULL DEFAULT '',
    domain TEXT NOT NULL DEFAULT '',
    milestone TEXT NOT NULL DEFAULT '',
    in_release TEXT NOT NULL DEFAULT '',
    work_item TEXT NOT NULL DEFAULT '',
    thumbnail TEXT NOT NULL DEFAULT '',
    claim TEXT NOT NULL DEFAULT '',
    claimed_by TEXT NOT NULL DEFAULT '',
    claim_expires_at BIGINT NOT NULL DEFAULT 0,
    finished_at BIGINT NOT NULL DEFAULT 0,
    revised_at BIGINT NOT NULL DEFAULT 0,
    start_date TEXT NOT NULL DEFAULT '',
    due_date {{key}} NOT NULL DEFAULT '',
    release_date TEXT NOT NULL DEFAULT '',
    effort_hours DOUBLE PRECISION NOT NULL DEFAULT 0,
    scope TEXT NOT NULL DEFAULT '',
    category TEXT NOT NULL DEFAULT '',
    asset_type TEXT NOT NULL DEFAULT '',
    resource_kind TEXT NOT NULL DEFAULT '',
    role TEXT NOT NULL DEFAULT '',
    title TEXT NOT NULL DEFAULT '',
    name TEXT NOT NULL DEFAULT '',
    label TEXT NOT NULL DEFAULT '',
    email TEXT NOT NULL DEFAULT '',
    oauth2_sub TEXT NOT NULL DEFAULT '',
    urn TEXT NOT NULL DEFAULT '',
    tag_version TEXT NOT NULL DEFAULT '',
    source_id TEXT NOT NULL DEFAULT '',
    aliases TEXT NOT NULL DEFAULT '',
    labels TEXT NOT NULL DEFAULT '',
    depends_on TEXT NOT NULL DEFAULT '',
    requirements TEXT NOT NULL DEFAULT '',
    dependency_requirements TEXT NOT NULL DEFAULT '',
    members TEXT NOT NULL DEFAULT '',

    -- Long text comes last, so that SQLite reads a list's row without following overflow pages.
    description TEXT NOT NULL DEFAULT '',
    acceptance_criteria TEXT NOT NULL DEFAULT '',
    detailed_notes TEXT NOT NULL DEFAULT '',
    notes TEXT NOT NULL DEFAULT '',
    tech_stack TEXT NOT NULL DEFAULT ''
);

-- See byAge in dialect.go. SQLite sorts nulls first anyway, and does not take the words here.
{{$age := "num NULLS FIRST"}}{{if sqlite}}{{$age = "num"}}{{end}}
CREATE INDEX entities_by_name ON entities (name_hash, {{$age}}) WHERE NOT deleted;
CREATE INDEX entities_by_enterprise ON entities (enterprise, kind, {{$age}}) WHERE NOT deleted;
CREATE INDEX entities_by_project ON entities (project, kind, {{$age}}) WHERE NOT deleted AND project <> '';
CREATE INDEX entities_by_update ON entities (project, kind, updated_at, num) WHERE NOT deleted AND rank > 0;
CREATE INDEX entities_by_rank ON entities (project, kind, rank, {{$age}}) WHERE NOT deleted AND rank > 0;
CREATE INDEX entities_by_state ON entities (project, kind, state, {{$age}}) WHERE NOT deleted AND rank > 0;
CREATE INDEX entities_open ON entities (project, kind, {{$age}}) WHERE open;
CREATE INDEX entities_open_by_rank ON entities (project, kind, rank, {{$age}}) WHERE open;
CREATE INDEX work_by_status ON entities (project, status, {{$age}}) WHERE NOT deleted AND level <> '';
CREATE INDEX work_board ON entities (project, status, finished_at DESC, rank, num) WHERE NOT deleted AND level <> '';
CREATE INDEX work_by_level ON entities (project, level, {{$age}}) WHERE NOT deleted AND level <> '';
CREATE INDEX work_queue ON entities (parent, position) WHERE NOT deleted AND parent <> '';
CREATE INDEX work_queue_open ON entities (parent, position) WHERE open AND parent <> '';
CREATE INDEX work_ready ON entities (project, assignee, rank, position, ready_at) WHERE ready_at > 0;
CREATE INDEX work_due ON entities (project, due_date) WHERE open AND due_date <> '';
CREATE INDEX work_dependent ON entities (project, rank, num) WHERE open AND depends_on <> '';
CREATE INDEX work_claimed ON entities (project, claim_expires_at) WHERE NOT deleted AND claim <> '';

CREATE TABLE comments (
    entity {{key}} NOT NULL REFERENCES entities (slug),
    n BIGINT NOT NULL,
    enterprise TEXT NOT NULL,
    seq BIGINT NOT NULL,
    author TEXT NOT NULL,
    author_name TEXT NOT NULL,
    closing BOOLEAN NOT NULL,
    withdrawn BOOLEAN NOT NULL DEFAULT FALSE,
    created_at BIGINT NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (entity, n)
);

-- Every claim ever made, so that a late one can be told why it is refused and a repeated finish gets its answer.
CREATE TABLE claims (
    id {{key}} NOT NULL PRIMARY KEY,
    enterprise TEXT NOT NULL,
    item TEXT NOT NULL REFERENCES entities (slug),
    outcome TEXT NOT NULL DEFAULT '',
    answer TEXT NOT NULL DEFAULT ''
);

-- The four tables below are indexes that each write keeps; all that they hold follows from entities and comments.

-- Each reference, seen from its target.
CREATE TABLE links (
    target {{key}} NOT NULL REFERENCES entities (slug),
    rel {{key}} NOT NULL,
    source BIGINT NOT NULL REFERENCES entities (num),
    PRIMARY KEY (target, rel, source)
){{clustered}};

-- The digest of each name that must be unique in its enterprise.
CREATE TABLE names (
    digest {{key}} NOT NULL,
    enterprise {{key}} NOT NULL,
    entity {{key}} NOT NULL REFERENCES entities (slug),
    PRIMARY KEY (digest, enterprise)
){{clustered}};

-- Running counts: see tally.go.
CREATE TABLE tallies (
    owner {{key}} NOT NULL,
    bucket {{key}} NOT NULL,
    n BIGINT NOT NULL,
    PRIMARY KEY (owner, bucket)
){{clustered}};

{{if sqlite}}
CREATE VIRTUAL TABLE search USING fts5 (words, content='', contentless_delete=1, detail=none, tokenize=ascii);
CREATE VIRTUAL TABLE search_words USING fts5vocab (search, instance);
{{else}}
CREATE TABLE search (num BIGINT PRIMARY KEY, words tsvector NOT NULL);
-- Every search reads the whole pending list, so keep it short.
CREATE INDEX search_words ON search USING gin (words) WITH (gin_pending_list_limit = 64);
{{end}}

-- One row for each enterprise: its write lock, and the counters that only rise.
CREATE TABLE ledgers (
    enterprise {{key}} NOT NULL PRIMARY KEY,
    seq BIGINT NOT NULL DEFAULT 0,
    position BIGINT NOT NULL DEFAULT 0,
    clock BIGINT NOT NULL DEFAULT 0
){{clustered}};

CREATE TABLE changes (
    enterprise {{key}} NOT NULL,
    seq BIGINT NOT NULL,
    at BIGINT NOT NULL,
    project {{key}} NOT NULL,
    tool TEXT NOT NULL,
    agent TEXT NOT NULL,
    agent_name TEXT NOT NULL,
    person TEXT NOT NULL,
    person_name TEXT NOT NULL,
    key_suffix TEXT NOT NULL,
    correlation_id {{key}} NOT NULL,
    undoes TEXT NOT NULL,
    entities BIGINT NOT NULL,
    PRIMARY KEY (enterprise, seq)
){{clustered}};
CREATE INDEX changes_by_project ON changes (enterprise, project, seq);
CREATE INDEX changes_by_correlation ON changes (enterprise, correlation_id, seq) WHERE correlation_id <> '';

-- What a change did to each entity. The prior_ columns let a sorted list be paged as it stood at its first page.
CREATE TABLE edits (
    enterprise {{key}} NOT NULL,
    seq BIGINT NOT NULL,
    n BIGINT NOT NULL,
    entity {{key}} NOT NULL,
    kind TEXT NOT NULL,
    project TEXT NOT NULL,
    action TEXT NOT NULL,
    at BIGINT NOT NULL,
    prior_updated_at BIGINT NOT NULL,
    prior_rank BIGINT NOT NULL,
    fields TEXT NOT NULL,
    PRIMARY KEY (enterprise, seq, n)
);
CREATE INDEX edits_by_entity ON edits (entity, seq);

CREATE TABLE denials (
    seq {{serial}},
    enterprise {{key}} NOT NULL,
    at BIGINT NOT NULL,
    tool TEXT NOT NULL,
    agent TEXT NOT NULL,
    agent_name TEXT NOT NULL,
    person TEXT NOT NULL,
    person_name TEXT NOT NULL,
    key_suffix TEXT NOT NULL,
    correlation_id TEXT NOT NULL,
    requested TEXT NOT NULL,
    target_enterprise TEXT NOT NULL
);
CREATE INDEX denials_by_enterprise ON denials (enterprise, seq);

-- The first answer to each idempotency key.
CREATE TABLE receipts (
    digest {{key}} NOT NULL PRIMARY KEY,
    enterprise TEXT NOT NULL,
    arguments TEXT NOT NULL,
    at BIGINT NOT NULL,
    answer TEXT NOT NULL
);
CREATE INDEX receipts_by_age ON receipts (at);

CREATE TABLE sessions (
    context_key {{key}} NOT NULL PRIMARY KEY,
    holder {{key}} NOT NULL,
    agent_name TEXT NOT NULL,
    scope TEXT NOT NULL,
    pinned TEXT NOT NULL,
    seen_at BIGINT NOT NULL
){{clustered}};
CREATE INDEX sessions_by_holder ON sessions (holder, seen_at);
CREATE INDEX sessions_by_age ON sessions (seen_at);

CREATE TABLE subscriptions (
    context_key {{key}} NOT NULL REFERENCES sessions (context_key) ON DELETE CASCADE,
    uri {{key}} NOT NULL,
    enterprise TEXT NOT NULL,
    entity TEXT NOT NULL,
    since BIGINT NOT NULL,
    PRIMARY KEY (context_key, uri)
){{clustered}};

CREATE TABLE standing_scopes (
    digest {{key}} NOT NULL PRIMARY KEY,
    scope TEXT NOT NULL,
    moved_at BIGINT NOT NULL,
    seen_at BIGINT NOT NULL
){{clustered}};
