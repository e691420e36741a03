-- `sealed`, `about` and `body` are postcard under the device's key. Paths appear only as keyed hashes.

CREATE TABLE log (
    t INTEGER PRIMARY KEY,
    epoch INTEGER NOT NULL,
    hash BLOB NOT NULL
) STRICT;

-- What the log's hash becomes if an entry that this device sent is the next one.
CREATE TABLE sent (
    hash BLOB PRIMARY KEY
) STRICT;

-- The remote tree is each file's last version that has a `t`.
CREATE TABLE versions (
    number INTEGER PRIMARY KEY,
    file BLOB NOT NULL,
    path_hash BLOB NOT NULL,
    t INTEGER, -- none once the hub has lost it
    at INTEGER NOT NULL,
    author BLOB,
    depth INTEGER NOT NULL, -- how many deltas lead to it
    base INTEGER,
    about BLOB NOT NULL,
    body BLOB NOT NULL
) STRICT;
CREATE INDEX versions_by_file ON versions (file, t);
CREATE INDEX versions_by_path ON versions (path_hash);

CREATE TABLE agreed (
    file BLOB PRIMARY KEY,
    base INTEGER,
    sealed BLOB NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE local (
    path_hash BLOB PRIMARY KEY,
    sealed BLOB NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE state (
    holds_deletions INTEGER NOT NULL,
    awaits_ignores INTEGER NOT NULL,
    stamp INTEGER NOT NULL
) STRICT;
INSERT INTO state VALUES (0, 0, 0);
