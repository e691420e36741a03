-- Blobs are postcard, as written by `codec.rs`.

CREATE TABLE attributes (
    id INTEGER PRIMARY KEY, -- from 0, without gaps
    name TEXT NOT NULL,
    declared BLOB -- rules that an uploaded snapshot gave it and no entity does
) STRICT;

CREATE TABLE entities (
    id INTEGER PRIMARY KEY,
    datoms BLOB NOT NULL
) STRICT;

CREATE TABLE unique_values (
    attribute INTEGER NOT NULL,
    value BLOB NOT NULL,
    entity INTEGER NOT NULL,
    PRIMARY KEY (attribute, value)
) STRICT, WITHOUT ROWID;

CREATE TABLE refs (
    target INTEGER NOT NULL,
    attribute INTEGER NOT NULL,
    source INTEGER NOT NULL,
    PRIMARY KEY (target, attribute, source)
) STRICT, WITHOUT ROWID;

-- Row 0 has no transaction: it describes the graph as it was made or uploaded.
CREATE TABLE log (
    t INTEGER PRIMARY KEY,
    at INTEGER NOT NULL,
    author BLOB,
    max_eid INTEGER NOT NULL,
    checksum BLOB NOT NULL,
    outliner_op TEXT,
    tx TEXT NOT NULL
) STRICT;

-- Each entity that entry `t` changed, as it was just before.
CREATE TABLE overwritten (
    t INTEGER NOT NULL,
    entity INTEGER NOT NULL,
    datoms BLOB NOT NULL,
    PRIMARY KEY (t, entity)
) STRICT, WITHOUT ROWID;
