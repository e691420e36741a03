use roost_graph::{Checksum, Eid};
use roost_protocol::socket::{Head, LogEntry};
use rusqlite::Connection;

use super::Author;
use crate::{Error, Result};

/// What is known of a graph at one point of its log without reading the entities.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    pub t: u64,
    pub checksum: Checksum,
    pub max_eid: Eid,
}

impl Mark {
    pub fn head(&self) -> Head {
        Head { t: self.t, checksum: (self.max_eid > 0).then(|| self.checksum.to_string()) }
    }
}

pub(crate) struct Page {
    pub entries: Vec<LogEntry>,
    /// The point just after the last entry.
    pub end: Head,
}

/// The newest one without `t`.
pub(super) fn mark(db: &Connection, t: Option<u64>) -> Result<Mark> {
    let mut query = db.prepare_cached("SELECT t, checksum, max_eid FROM log WHERE t <= ? ORDER BY t DESC LIMIT 1")?;
    let mut rows = query.query([t.unwrap_or(u64::MAX).min(i64::MAX as u64)])?;
    let row = rows.next()?.ok_or(Error::Damaged("its log has no beginning"))?;
    Ok(Mark { t: row.get(0)?, checksum: postcard::from_bytes(row.get_ref(1)?.as_blob()?)?, max_eid: row.get(2)? })
}

pub(super) fn append(db: &Connection, mark: Mark, tx: &str, outliner_op: Option<&str>, author: Author) -> Result<()> {
    db.prepare_cached(
        "INSERT INTO log (t, at, author, max_eid, checksum, outliner_op, tx) VALUES (?, ?, ?, ?, ?, ?, ?)",
    )?
    .execute((
        mark.t,
        author.at,
        author.user,
        mark.max_eid,
        postcard::to_stdvec(&mark.checksum)?,
        outliner_op,
        tx,
    ))?;
    Ok(())
}

pub(super) fn page(db: &Connection, since: u64, until: u64, bytes: usize, provenance: bool) -> Result<Page> {
    let mut query =
        db.prepare_cached("SELECT t, tx, outliner_op, at, author FROM log WHERE t > ? AND t <= ? ORDER BY t")?;
    let mut rows = query.query([since, until])?;
    let (mut entries, mut size) = (Vec::new(), 0);
    while size < bytes
        && let Some(row) = rows.next()?
    {
        let (at, author) = if provenance { (row.get(3)?, row.get(4)?) } else { (None, None) };
        let entry = LogEntry { t: row.get(0)?, tx: row.get(1)?, outliner_op: row.get(2)?, at, author };
        size += entry.tx.len() + size_of::<LogEntry>();
        entries.push(entry);
    }
    let last = entries.last().map(|entry| entry.t).filter(|last| last - since == entries.len() as u64);
    Ok(Page { end: mark(db, Some(last.ok_or(Error::Damaged("its log has a gap"))?))?.head(), entries })
}
