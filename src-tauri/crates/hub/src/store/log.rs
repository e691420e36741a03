use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use roost_disk::blocking;
use roost_graph::{Checksum, Eid};
use roost_protocol::socket::{Head, LogEntry};
use rusqlite::Connection;
use tokio::sync::Mutex;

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

#[derive(Clone)]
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

#[derive(Clone, Copy, PartialEq, Eq)]
struct Span {
    since: u64,
    until: u64,
    bytes: usize,
    provenance: bool,
}

/// Reads the log beside the writer. A slow reader can keep this without keeping the writer open.
#[derive(Clone)]
pub(crate) struct Log {
    reader: Arc<Mutex<Reader>>,
    has_failed: Arc<AtomicBool>,
}

impl Log {
    pub(super) fn new(db: Connection) -> Self {
        Self { reader: Arc::new(Mutex::new(Reader { db, last: None })), has_failed: Arc::default() }
    }

    pub(super) fn has_failed(&self) -> bool {
        self.has_failed.load(Ordering::Relaxed)
    }

    /// The entries after `since` and up to `until`, or as many of them as make about `bytes`.
    pub async fn page(&self, since: u64, until: Head, bytes: usize, provenance: bool) -> Result<Page> {
        if since >= until.t {
            return Ok(Page { entries: Vec::new(), end: until });
        }
        let (mut reader, span) =
            (self.reader.clone().lock_owned().await, Span { since, until: until.t, bytes, provenance });
        if let Some((_, page)) = reader.last.as_ref().filter(|(last, _)| *last == span) {
            return Ok(page.clone());
        }
        let page = blocking(move || reader.read(span)).await;
        page.inspect_err(|_| self.has_failed.store(true, Ordering::Relaxed)).map_err(Error::of_graph_file)
    }
}

/// After an edit every reader asks for the same few entries, so the last page is kept if it is small.
struct Reader {
    db: Connection,
    last: Option<(Span, Page)>,
}

impl Reader {
    const REMEMBERED_BYTES: usize = 64 << 10;

    fn read(&mut self, span: Span) -> Result<Page> {
        let page = page(&self.db, span)?;
        if page.entries.iter().map(size).sum::<usize>() <= Self::REMEMBERED_BYTES {
            self.last = Some((span, page.clone()));
        }
        Ok(page)
    }
}

fn size(entry: &LogEntry) -> usize {
    entry.tx.len() + size_of::<LogEntry>()
}

fn page(db: &Connection, Span { since, until, bytes, provenance }: Span) -> Result<Page> {
    let mut query =
        db.prepare_cached("SELECT t, tx, outliner_op, at, author FROM log WHERE t > ? AND t <= ? ORDER BY t")?;
    let mut rows = query.query([since, until])?;
    let (mut entries, mut taken) = (Vec::new(), 0);
    while taken < bytes
        && let Some(row) = rows.next()?
    {
        let (at, author) = if provenance { (row.get(3)?, row.get(4)?) } else { (None, None) };
        let entry = LogEntry { t: row.get(0)?, tx: row.get(1)?, outliner_op: row.get(2)?, at, author };
        taken += size(&entry);
        entries.push(entry);
    }
    let last = entries.last().map(|entry| entry.t).filter(|last| last - since == entries.len() as u64);
    Ok(Page { end: mark(db, Some(last.ok_or(Error::Damaged("its log has a gap"))?))?.head(), entries })
}
