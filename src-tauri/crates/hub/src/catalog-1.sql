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
    created_at INTEGER NOT NULL
) STRICT;
CREATE INDEX users_by_email ON users (email_key);

-- Each token belongs to a device, so that it can be revoked alone.
CREATE TABLE devices (
    id BLOB PRIMARY KEY,
    user BLOB NOT NULL REFERENCES users,
    name TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    revoked_at INTEGER
) STRICT;

CREATE TABLE user_keys (
    user BLOB PRIMARY KEY REFERENCES users,
    public_key TEXT NOT NULL,
    encrypted_private_key TEXT NOT NULL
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
