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
    email_key TEXT NOT NULL,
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

-- A share link has a graph and a user; an anonymous broadcast has neither.
CREATE TABLE broadcasts (
    id BLOB PRIMARY KEY,
    token_hash BLOB NOT NULL, -- SHA-256
    graph BLOB REFERENCES graphs ON DELETE CASCADE,
    user BLOB REFERENCES users,
    expires_at INTEGER NOT NULL,
    charged INTEGER NOT NULL -- bytes that count against its cap
) STRICT;

CREATE TABLE episodes (
    broadcast BLOB NOT NULL REFERENCES broadcasts ON DELETE CASCADE,
    number BLOB NOT NULL, -- 64 bits, big-endian, since an INTEGER is signed
    file BLOB NOT NULL,
    size INTEGER NOT NULL,
    is_listed INTEGER NOT NULL,
    PRIMARY KEY (broadcast, number)
) STRICT, WITHOUT ROWID;

-- A user's stream has an owner. A graph's activity has that graph instead, whose id it shares.
CREATE TABLE streams (
    number INTEGER PRIMARY KEY,
    id BLOB NOT NULL UNIQUE,
    name TEXT NOT NULL,
    partitions INTEGER NOT NULL,
    is_public INTEGER NOT NULL,
    owner BLOB REFERENCES users,
    graph BLOB REFERENCES graphs ON DELETE CASCADE
) STRICT;
CREATE INDEX streams_by_owner ON streams (owner);

CREATE TABLE stream_keys (
    stream INTEGER NOT NULL REFERENCES streams ON DELETE CASCADE,
    key_hash BLOB NOT NULL, -- SHA-256
    may_write INTEGER NOT NULL,
    PRIMARY KEY (stream, key_hash)
) STRICT, WITHOUT ROWID;

CREATE TABLE messages (
    stream INTEGER NOT NULL REFERENCES streams ON DELETE CASCADE,
    part INTEGER NOT NULL,
    position INTEGER NOT NULL, -- the protocol's offset
    at INTEGER NOT NULL, -- as the publisher gave it, so in any order
    latest_at INTEGER NOT NULL, -- the highest `at` up to here, which can be searched by halving
    content TEXT NOT NULL,
    UNIQUE (stream, part, position)
) STRICT;

CREATE TABLE webhooks (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user BLOB NOT NULL REFERENCES users,
    device BLOB REFERENCES devices, -- that subscribed; none for a Logseq account
    resource TEXT NOT NULL, -- its path
    callback_uri TEXT NOT NULL,
    origin TEXT NOT NULL, -- under which the subscriber reached the hub
    position TEXT NOT NULL, -- the ETag or checkpoint that was last sent
    problem TEXT, -- why the last delivery failed
    UNIQUE (user, resource, callback_uri)
) STRICT;

-- When each item of a user's graphs or a graph's members last changed, for LiveResource's checkpoints.
-- Triggers keep it, so that no way of changing them can forget to.
CREATE TABLE revisions (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    kind TEXT NOT NULL, -- 'graphs' or 'members'
    collection BLOB NOT NULL, -- the user or the graph
    item BLOB NOT NULL, -- the graph or the user
    UNIQUE (kind, collection, item)
) STRICT;

CREATE VIEW revised AS SELECT kind, collection, item FROM revisions;
CREATE TRIGGER revise INSTEAD OF INSERT ON revised BEGIN
    DELETE FROM revisions WHERE kind = new.kind AND collection = new.collection AND item = new.item;
    INSERT INTO revisions (kind, collection, item) VALUES (new.kind, new.collection, new.item);
END;
CREATE TRIGGER member_added AFTER INSERT ON members BEGIN
    INSERT INTO revised VALUES ('graphs', new.user, new.graph), ('members', new.graph, new.user);
END;
CREATE TRIGGER member_changed AFTER UPDATE OF role ON members WHEN new.role != old.role BEGIN
    INSERT INTO revised VALUES ('members', new.graph, new.user);
END;
CREATE TRIGGER member_removed AFTER DELETE ON members
WHEN EXISTS (SELECT 1 FROM graphs WHERE id = old.graph AND deleted_at IS NULL) BEGIN
    INSERT INTO revised VALUES ('graphs', old.user, old.graph), ('members', old.graph, old.user);
END;
CREATE TRIGGER email_changed AFTER UPDATE OF email ON users WHEN new.email != old.email BEGIN
    INSERT INTO revised SELECT 'members', graph, user FROM members WHERE user = new.id;
END;
CREATE TRIGGER graph_changed AFTER UPDATE OF name, deleted_at ON graphs
WHEN new.name != old.name OR new.deleted_at IS NOT old.deleted_at BEGIN
    INSERT INTO revised SELECT 'graphs', user, graph FROM members WHERE graph = new.id;
END;
CREATE TRIGGER graph_purged AFTER DELETE ON graphs BEGIN
    DELETE FROM revisions WHERE kind = 'members' AND collection = old.id;
END;
