-- A token, an OAuth grant, an invitation, a sign-in or a known browser. Revoking one deletes its row.
CREATE TABLE credentials (
    id {{key}} NOT NULL PRIMARY KEY,
    kind {{key}} NOT NULL,
    enterprise {{key}} NOT NULL,
    holder {{key}} NOT NULL REFERENCES entities (slug),
    label TEXT NOT NULL,
    read_only BOOLEAN NOT NULL,
    admin BOOLEAN NOT NULL,
    act_as BOOLEAN NOT NULL,
    created_at BIGINT NOT NULL,
    -- 0 is never, in both.
    expires_at BIGINT NOT NULL,
    used_at BIGINT NOT NULL,

    -- Only a grant has these.
    agent {{key}} NOT NULL,
    client_id {{key}} NOT NULL,
    audience TEXT NOT NULL,
    redirect_uri TEXT NOT NULL,
    challenge TEXT NOT NULL
);
CREATE INDEX credentials_by_enterprise ON credentials (enterprise, kind, created_at);
CREATE INDEX credentials_by_holder ON credentials (holder, kind);

-- The digest of each random string that proves a credential. A grant has many: its code, and its pairs of tokens.
CREATE TABLE secrets (
    digest {{key}} NOT NULL PRIMARY KEY,
    credential {{key}} NOT NULL REFERENCES credentials (id) ON DELETE CASCADE,
    purpose {{key}} NOT NULL,
    read_only BOOLEAN NOT NULL,
    expires_at BIGINT NOT NULL,
    spent_at BIGINT NOT NULL
){{clustered}};
CREATE INDEX secrets_by_credential ON secrets (credential, purpose, spent_at);

CREATE TABLE passwords (
    person {{key}} NOT NULL PRIMARY KEY REFERENCES entities (slug),
    hash TEXT NOT NULL
){{clustered}};

CREATE TABLE clients (
    id {{key}} NOT NULL PRIMARY KEY,
    source {{key}} NOT NULL,
    name TEXT NOT NULL,
    redirect_uris TEXT NOT NULL,
    secret_digest TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    used_at BIGINT NOT NULL,
    fresh_until BIGINT NOT NULL
);
CREATE INDEX clients_unused ON clients (created_at) WHERE used_at = 0;

-- Attempts at a password. Each moves clear_at on, and time pays them off.
CREATE TABLE throttles (
    digest {{key}} NOT NULL PRIMARY KEY,
    clear_at BIGINT NOT NULL
){{clustered}};

-- Whom a session was issued to; '' without a credential. It outlasts the credential's renewal, unlike holder.
ALTER TABLE sessions ADD COLUMN principal TEXT NOT NULL DEFAULT '';
