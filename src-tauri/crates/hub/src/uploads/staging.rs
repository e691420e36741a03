use std::io::Read;
use std::path::Path;

use roost_disk::Json;
use roost_graph::snapshot::{self, Completeness, Row, Rows};
use roost_graph::{StoreError, Text};
use rusqlite::Connection;
use tempfile::{NamedTempFile, TempPath};
use uuid::Uuid;

use crate::catalog::Queries;
use crate::{Error, Result};

/// About 1.7 million blocks.
const MAX_SNAPSHOT_BYTES: u64 = 2 << 30;
const MAX_SNAPSHOT_ROWS: u64 = 5_000_000;

/// The rows of an upload so far. It does not outlive the process, so it is written without any care for crashes.
pub(super) struct Staging {
    pub uploader: Option<Uuid>,
    db: Connection,
    _file: TempPath,
    completeness: Completeness,
    bytes: u64,
    rows: u64,
}

impl Staging {
    pub fn create(scratch: &Path, uploader: Option<Uuid>) -> Result<Self> {
        let file = NamedTempFile::new_in(scratch)?.into_temp_path();
        let db = Connection::open(&file)?;
        db.execute_batch(
            "PRAGMA page_size = 16384; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA locking_mode = EXCLUSIVE;
             CREATE TABLE contents (address INTEGER PRIMARY KEY, content BLOB NOT NULL);
             CREATE TABLE children (address INTEGER PRIMARY KEY, children TEXT); BEGIN;",
        )?;
        Ok(Self { uploader, db, _file: file, completeness: Completeness::default(), bytes: 0, rows: 0 })
    }

    pub fn is_empty(&self) -> bool {
        self.rows == 0
    }

    /// Returns the number of rows that `frames` held.
    pub fn receive(&mut self, frames: &mut impl Read) -> Result<u64> {
        let mut save_content = self.db.prepare("REPLACE INTO contents VALUES (?, ?)")?;
        let mut save_children = self.db.prepare("REPLACE INTO children VALUES (?, ?)")?;
        let (rows_before, mut frames) = (self.rows, frames.take(u64::MAX));
        let bytes_before = self.bytes;
        while let Some(rows) = snapshot::read_frame(&mut frames)? {
            // An empty frame costs as much as a row, so it counts as one against the limit on bytes.
            let charged = if rows.is_empty() { 1024 } else { 0 };
            frames.set_limit(frames.limit() - charged);
            self.bytes = bytes_before + (u64::MAX - frames.limit());
            self.rows += rows.len() as u64;
            if self.bytes > MAX_SNAPSHOT_BYTES || self.rows > MAX_SNAPSHOT_ROWS {
                let limit =
                    format!("a snapshot may unpack to {} GiB and {MAX_SNAPSHOT_ROWS} rows", MAX_SNAPSHOT_BYTES >> 30);
                return Err(Error::TooLarge("snapshot too large", limit));
            }
            for Row { address, content, children } in rows {
                save_content.execute((address, content.as_bytes()))?;
                save_children.execute((address, children.map(Json)))?;
            }
        }
        Ok(self.rows - rows_before)
    }

    /// An upload that says it is finished and is not is an error.
    pub fn is_over(&mut self, finished: Option<bool>) -> Result<bool> {
        if finished == Some(false) || self.is_empty() {
            return Ok(finished == Some(true));
        }
        let mut completeness = std::mem::take(&mut self.completeness);
        let missing = completeness.missing(self)?;
        self.completeness = completeness;
        match (finished, missing) {
            (Some(_), Some(address)) => Err(Error::BrokenSnapshot(format!("it lacks row {address}"))),
            (Some(_), None) => Ok(true),
            (None, missing) => Ok(missing.is_none() && self.children(snapshot::TAIL)?.is_some()),
        }
    }
}

impl Rows for Staging {
    fn row(&self, address: i64) -> Result<Option<Row>, StoreError> {
        let sql = "SELECT content, children FROM contents JOIN children USING (address) WHERE address = ?";
        Ok(self.db.one(sql, [address], |row| {
            let content = Text::from_wtf8(row.get_ref(0)?.as_blob()?).unwrap_or_default();
            Ok(Row { address, content, children: row.get::<_, Option<Json<_>>>(1)?.map(|json| json.0) })
        })?)
    }

    fn children(&self, address: i64) -> Result<Option<Vec<i64>>, StoreError> {
        let children =
            |row: &rusqlite::Row<'_>| Ok(row.get::<_, Option<Json<_>>>(0)?.map_or_else(Vec::new, |json| json.0));
        Ok(self.db.one("SELECT children FROM children WHERE address = ?", [address], children)?)
    }
}
