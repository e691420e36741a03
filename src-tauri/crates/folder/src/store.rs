//! One linked folder's SQLite file: its copy of the log's versions, and the agreed and local trees.
//!
//! Names and contents are sealed, so the data directory and its backups hold no word of the notes. A transaction is
//! always open, and [`Store::commit`] ends it, so a crash takes the file back to a moment when it was true.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use roost_crypto::Key;
use roost_disk::Format;
use rusqlite::{Connection, OptionalExtension, Params};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::merge::Conflict;
use crate::record::{About, Body, LogEntry, Mark, Record};
use crate::trees::{Agreed, Scanned, Version};
use crate::{Content, Error, Hash, RelPath, Result};

pub struct Store {
    db: Connection,
    sealing: Key,
    naming: Key,
}

/// A version, and where it stands in the log.
pub(crate) struct Logged {
    pub version: Arc<Version>,
    pub at: i64,
    pub author: Option<Uuid>,
    /// The hub was restored to before it.
    pub is_lost: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct State {
    pub holds_deletions: bool,
    /// `.roostignore` could not be read, and no rules have been since.
    pub awaits_ignores: bool,
    /// See [`crate::Disk::stamp`].
    pub stamp: i64,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct PendingMerge {
    /// The number of the version that is merged in.
    pub version: i64,
    pub result: Content,
    pub conflicts: Vec<Conflict>,
}

impl Store {
    pub const FORMAT: Format =
        Format { magic: *b"RstF", steps: &[include_str!("folder-1.sql"), include_str!("folder-2.sql")] };

    pub fn open(path: &Path, key: &Key) -> Result<Self> {
        let db = Self::FORMAT.create(path)?;
        db.execute_batch("BEGIN")?;
        Ok(Self {
            db,
            sealing: key.derive("roost 2026-12 folder store", b""),
            naming: key.derive("roost 2026-12 folder store names", b""),
        })
    }

    pub(crate) fn commit(&self) -> Result<()> {
        Ok(self.db.execute_batch("COMMIT; BEGIN")?)
    }

    pub(crate) fn roll_back(&self) -> Result<()> {
        Ok(self.db.execute_batch(if self.db.is_autocommit() { "BEGIN" } else { "ROLLBACK; BEGIN" })?)
    }

    /// The last point at or before `t`.
    pub(crate) fn mark(&self, t: u64) -> Result<Mark> {
        let mut query =
            self.db.prepare_cached("SELECT t, epoch, hash FROM log WHERE t <= ? ORDER BY t DESC LIMIT 1")?;
        let mark = query.query_row([t.min(i64::MAX as u64)], |row| {
            Ok(Mark { t: row.get(0)?, epoch: row.get(1)?, hash: row.get(2)? })
        });
        Ok(mark.optional()?.unwrap_or_default())
    }

    /// Returns whether this device had sent it.
    pub(crate) fn add_mark(&self, mark: Mark) -> Result<bool> {
        self.run("INSERT INTO log (t, epoch, hash) VALUES (?, ?, ?)", (mark.t, mark.epoch, mark.hash))?;
        let is_own = self.run("DELETE FROM sent WHERE hash = ?", [mark.hash])? > 0;
        self.run("DELETE FROM sent", []).map(|_| is_own)
    }

    pub(crate) fn note_sent(&self, hash: Hash) -> Result<()> {
        self.run("REPLACE INTO sent (hash) VALUES (?)", [hash]).map(drop)
    }

    pub(crate) fn add_version(
        &self,
        file: Uuid,
        record: Record,
        previous: Option<&Version>,
        entry: &LogEntry,
    ) -> Result<Arc<Version>> {
        let base = previous.filter(|_| matches!(record.body, Body::Delta(_)));
        let depth = base.map_or(0, |base| base.depth + 1);
        let (path, about, body) =
            (self.naming.hash(record.about.path.as_bytes()), self.seal(&record.about)?, self.seal(&record.body)?);
        let sql = "INSERT INTO versions (file, path_hash, t, at, author, depth, base, about, body) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)";
        self.run(sql, (file, path, entry.t, entry.at, entry.author, depth, base.map(|base| base.number), about, body))?;
        Ok(Arc::new(Version { number: self.db.last_insert_rowid(), file, depth, about: record.about }))
    }

    /// Also gives the version that a delta is packed against.
    pub(crate) fn body(&self, number: i64) -> Result<(Body, Option<i64>)> {
        let mut query = self.db.prepare_cached("SELECT body, base FROM versions WHERE number = ?")?;
        let (sealed, base): (Vec<u8>, _) = query.query_row([number], |row| row.try_into())?;
        Ok((self.unseal(&sealed)?, base))
    }

    pub(crate) fn version(&self, number: i64) -> Result<Option<Logged>> {
        Ok(self.versions("number = ?", [number])?.pop())
    }

    /// Each file's last version that the hub took by `moment`.
    pub(crate) fn newest_versions(&self, moment: i64) -> Result<Vec<Logged>> {
        // The hub's clock may have been set back, so the moment picks a point in the log, and the log gives the order.
        let point = "SELECT max(t) FROM versions WHERE at <= ?";
        self.versions(
            &format!("number IN (SELECT max(number) FROM versions WHERE t <= ({point}) GROUP BY file)"),
            [moment],
        )
    }

    pub(crate) fn versions_of(&self, file: Uuid) -> Result<Vec<Logged>> {
        self.versions("file = ?", [file])
    }

    /// Those of the file that last had this path.
    pub(crate) fn versions_last_at(&self, path: &RelPath) -> Result<Vec<Logged>> {
        self.versions(
            "file = (SELECT file FROM versions WHERE path_hash = ? ORDER BY number DESC)",
            [self.naming.hash(path.as_bytes())],
        )
    }

    pub(crate) fn versions_at(&self, path: &RelPath) -> Result<Vec<Logged>> {
        self.versions("path_hash = ?", [self.naming.hash(path.as_bytes())])
    }

    /// Takes the log back to `t`, and returns the versions after it. They stay as this device's history.
    pub(crate) fn rewind(&self, t: u64) -> Result<Vec<Logged>> {
        let lost = self.versions("t > ?", [t])?;
        self.run("UPDATE versions SET t = NULL WHERE t > ?", [t])?;
        self.run("DELETE FROM log WHERE t > ?", [t]).map(|_| lost)
    }

    pub(crate) fn all_agreed(&self) -> Result<Vec<(Uuid, Agreed, Option<i64>)>> {
        let mut query = self.db.prepare("SELECT file, sealed, base FROM agreed")?;
        query
            .query_and_then([], |row| Ok((row.get(0)?, self.unseal(&row.get::<_, Vec<u8>>(1)?)?, row.get(2)?)))?
            .collect()
    }

    pub(crate) fn set_agreed(&self, file: Uuid, agreed: Option<&Agreed>) -> Result<()> {
        let Some(agreed) = agreed else { return self.run("DELETE FROM agreed WHERE file = ?", [file]).map(drop) };
        let base = agreed.base.as_ref().map(|base| base.number);
        self.run("REPLACE INTO agreed (file, base, sealed) VALUES (?, ?, ?)", (file, base, self.seal(agreed)?))
            .map(drop)
    }

    pub(crate) fn all_local(&self) -> Result<Vec<(RelPath, Scanned)>> {
        self.db
            .prepare("SELECT sealed FROM local")?
            .query_and_then([], |row| self.unseal(&row.get::<_, Vec<u8>>(0)?))?
            .collect()
    }

    pub(crate) fn set_local(&self, path: &RelPath, scanned: Option<&Scanned>) -> Result<()> {
        let name = self.naming.hash(path.as_bytes());
        match scanned {
            Some(scanned) => {
                self.run("REPLACE INTO local (path_hash, sealed) VALUES (?, ?)", (name, self.seal(&(path, scanned))?))
            }
            None => self.run("DELETE FROM local WHERE path_hash = ?", [name]),
        }
        .map(drop)
    }

    pub(crate) fn pending_merges(&self) -> Result<HashMap<Uuid, PendingMerge>> {
        let mut query = self.db.prepare("SELECT file, sealed FROM merges")?;
        query.query_and_then([], |row| Ok((row.get(0)?, self.unseal(&row.get::<_, Vec<u8>>(1)?)?)))?.collect()
    }

    pub(crate) fn set_pending_merge(&self, file: Uuid, merge: Option<&PendingMerge>) -> Result<()> {
        match merge {
            Some(merge) => self.run("REPLACE INTO merges (file, sealed) VALUES (?, ?)", (file, self.seal(merge)?)),
            None => self.run("DELETE FROM merges WHERE file = ?", [file]),
        }
        .map(drop)
    }

    pub(crate) fn state(&self) -> Result<State> {
        let state = |row: &rusqlite::Row<'_>| {
            Ok(State { holds_deletions: row.get(0)?, awaits_ignores: row.get(1)?, stamp: row.get(2)? })
        };
        Ok(self.db.prepare_cached("SELECT holds_deletions, awaits_ignores, stamp FROM state")?.query_row([], state)?)
    }

    pub(crate) fn set_state(&self, state: State) -> Result<()> {
        if state != self.state()? {
            let sql = "UPDATE state SET holds_deletions = ?, awaits_ignores = ?, stamp = ?";
            self.run(sql, (state.holds_deletions, state.awaits_ignores, state.stamp))?;
        }
        Ok(())
    }

    pub(crate) fn last_number(&self) -> Result<i64> {
        Ok(self.db.query_row("SELECT coalesce(max(number), 0) FROM versions", [], |row| row.get(0))?)
    }

    /// Oldest first. `condition` is always this module's own text.
    fn versions(&self, condition: &str, params: impl Params) -> Result<Vec<Logged>> {
        let sql = format!(
            "SELECT number, file, depth, about, at, author, t IS NULL FROM versions WHERE {condition} ORDER BY number"
        );
        let logged = |row: &rusqlite::Row<'_>| {
            let about: About = self.unseal(&row.get::<_, Vec<u8>>(3)?)?;
            let version = Arc::new(Version { number: row.get(0)?, file: row.get(1)?, depth: row.get(2)?, about });
            Ok(Logged { version, at: row.get(4)?, author: row.get(5)?, is_lost: row.get(6)? })
        };
        self.db.prepare_cached(&sql)?.query_and_then(params, logged)?.collect()
    }

    fn run(&self, sql: &str, params: impl Params) -> Result<usize> {
        Ok(self.db.prepare_cached(sql)?.execute(params)?)
    }

    fn seal(&self, value: &impl Serialize) -> Result<Vec<u8>> {
        Ok(self.sealing.seal(b"", &postcard::to_stdvec(value)?)?)
    }

    fn unseal<T: DeserializeOwned>(&self, sealed: &[u8]) -> Result<T> {
        self.sealing.open(b"", sealed).ok().and_then(|plain| postcard::from_bytes(&plain).ok()).ok_or(Error::Damaged)
    }
}
