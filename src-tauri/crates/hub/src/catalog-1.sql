-- Ids are UUIDs as 16 bytes, and times are milliseconds since 1970.

CREATE TABLE settings (
    name TEXT PRIMARY KEY,
    value ANY NOT NULL
) STRICT;

CREATE TABLE users (
    id BLOB PRIMARY KEY,
    email TEXT NOT NULL,
    email_key TEXT NOT NULL, -- in lower case
    username TEXT NOT NULL,
    name TEXT,
    issuer TEXT, -- of a Logseq account; none for one of this hub's own
    is_verified INTEGER NOT NULL DEFAULT 1, -- the e-mail, by the issuer
    is_owner INTEGER NOT NULL DEFAULT 0, -- of the hub
    created_at INTEGER NOT NULL,
    removed_at INTEGER
) STRICT;
CREATE INDEX users_by_email ON users (email_key);

-- Each token belongs to a device, so that it can be revoked alone.
CREATE TABLE devices (
    id BLOB PRIMARY KEY,
    user BLOB NOT NULL REFERENCES users,
    name TEXT NOT NULL,
    secret_hash BLOB UNIQUE, -- SHA-256 of its refresh token
    card TEXT, -- JSON
    created_at INTEGER NOT NULL,
    revoked_at INTEGER
) STRICT;
CREATE INDEX devices_by_user ON devices (user);

-- Logseq accounts that have knocked.
CREATE TABLE requests (
    user BLOB PRIMARY KEY,
    account TEXT NOT NULL, -- JSON
    is_denied INTEGER NOT NULL DEFAULT 0,
    created_at INTEGER NOT NULL
) STRICT;

CREATE TABLE approved_emails (
    email_key TEXT PRIMARY KEY
) STRICT;

CREATE TABLE invitations (
    id BLOB PRIMARY KEY,
    ticket_hash BLOB NOT NULL UNIQUE,
    slot INTEGER NOT NULL,
    code_tries INTEGER NOT NULL DEFAULT 0,
    device BLOB NOT NULL REFERENCES devices, -- the inviter's
    email TEXT NOT NULL,
    graph BLOB REFERENCES graphs ON DELETE CASCADE,
    role TEXT NOT NULL, -- JSON
    offer BLOB NOT NULL,
    expires_at INTEGER NOT NULL,
    answer BLOB -- once it has been used
) STRICT;

CREATE TABLE user_keys (
    user BLOB PRIMARY KEY REFERENCES users,
    public_key TEXT NOT NULL,
    encrypted_private_key TEXT NOT NULL,
    recovery TEXT
) STRICT;

CREATE TABLE graphs (
    id BLOB PRIMARY KEY,
    name TEXT NOT NULL,
    owner BLOB NOT NULL REFERENCES users,
    file BLOB NOT NULL, -- names the SQLite file that holds its present contents
    schema_version TEXT,
    is_encrypted INTEGER NOT NULL,
    is_ready INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL,
    key_epoch INTEGER, -- of a folder graph; none for a Logseq graph
    key_revision INTEGER NOT NULL DEFAULT 0,
    deleted_at INTEGER
) STRICT;

CREATE TABLE members (
    graph BLOB NOT NULL REFERENCES graphs ON DELETE CASCADE,
    user BLOB NOT NULL REFERENCES users,
    role TEXT NOT NULL, -- JSON
    invited_by BLOB,
    created_at INTEGER NOT NULL,
    wrapped_key TEXT, -- the graph's key under this member's public key
    UNIQUE (graph, user)
) STRICT;
CREATE INDEX members_by_user ON members (user);

-- The signed history of a folder graph's members and keys.
CREATE TABLE keyrings (
    graph BLOB NOT NULL REFERENCES graphs ON DELETE CASCADE,
    version INTEGER NOT NULL,
    signed TEXT NOT NULL, -- JSON
    PRIMARY KEY (graph, version)
) STRICT;

-- A folder graph's present key, sealed for each device.
CREATE TABLE device_keys (
    graph BLOB NOT NULL REFERENCES graphs ON DELETE CASCADE,
    device BLOB NOT NULL REFERENCES devices,
    sealed BLOB NOT NULL,
    PRIMARY KEY (graph, device)
) STRICT;

CREATE TABLE assets (
    graph BLOB NOT NULL REFERENCES graphs ON DELETE CASCADE,
    name TEXT NOT NULL,
    file BLOB NOT NULL,
    size INTEGER NOT NULL,
    content_type TEXT,
    created_at INTEGER NOT NULL,
    PRIMARY KEY (graph, name)
) STRICT, WITHOUT ROWID;

CREATE TABLE trash (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    graph BLOB REFERENCES graphs ON DELETE CASCADE,
    item TEXT NOT NULL, -- JSON, see `trash.rs`
    discarded_at INTEGER NOT NULL
) STRICT;
