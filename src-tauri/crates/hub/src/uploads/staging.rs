use std::io::Read;
use std::path::Path;

use roost_disk::Json;
use roost_graph::snapshot::{self, Completeness, Frame, Row, Rows};
use roost_graph::{StoreError, Text};
use rusqlite::Connection;
use tempfile::{NamedTempFile, TempPath};
use uuid::Uuid;

use crate::bulk::pipeline;
use crate::catalog::Queries;
use crate::{Error, Result};

/// About 1.7 million blocks.
const MAX_SNAPSHOT_BYTES: u64 = 2 << 30;
const MAX_SNAPSHOT_ROWS: u64 = 5_000_000;
/// Even an empty frame is work, so none counts for less than this.
const LEAST_FRAME_BYTES: usize = 1024;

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
        let (Self { db, bytes, rows: count, .. }, mut received) = (self, 0);
        let read = || {
            let Some(frame) = Frame::read(frames)? else { return Ok(None) };
            *bytes += frame.size().max(LEAST_FRAME_BYTES) as u64;
            check_size(*bytes).map(|()| Some(frame))
        };
        let received_so_far = &mut received;
        pipeline(read, move |frame| {
            let rows = frame.rows()?;
            *received_so_far += rows.len() as u64;
            *count += rows.len() as u64;
            if *count > MAX_SNAPSHOT_ROWS { Err(too_large()) } else { save(db, rows) }
        })?;
        Ok(received)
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

fn save(db: &mut Connection, rows: Vec<Row>) -> Result<()> {
    let mut save_content = db.prepare_cached("REPLACE INTO contents VALUES (?, ?)")?;
    let mut save_children = db.prepare_cached("REPLACE INTO children VALUES (?, ?)")?;
    for Row { address, content, children } in rows {
        save_content.execute((address, content.as_bytes()))?;
        save_children.execute((address, children.map(Json)))?;
    }
    Ok(())
}

pub(super) fn check_size(bytes: u64) -> Result<()> {
    if bytes > MAX_SNAPSHOT_BYTES { Err(too_large()) } else { Ok(()) }
}

fn too_large() -> Error {
    let limit = format!("a snapshot may unpack to {} GiB and {MAX_SNAPSHOT_ROWS} rows", MAX_SNAPSHOT_BYTES >> 30);
    Error::TooLarge("snapshot too large", limit)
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
