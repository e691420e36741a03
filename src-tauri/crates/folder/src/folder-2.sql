-- Merges that are about to be written to the disk. A row that an earlier run left tells of a crash.
CREATE TABLE merges (
    file BLOB PRIMARY KEY,
    sealed BLOB NOT NULL
) STRICT, WITHOUT ROWID;
