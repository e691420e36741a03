//! One partition's log.

use roost_protocol::Millis;
use roost_protocol::sharing::StreamMessage;
use rusqlite::Connection;

use crate::Result;
use crate::catalog::Queries;

/// Small, since the catalog has one reader and every request needs it.
const PAGE_BYTES: usize = 128 << 10;

/// Good within the transaction that opened it.
pub(crate) struct Partition {
    stream: i64,
    index: u32,
    /// The offset of the newest message, or 0.
    pub head: u64,
    latest_at: Millis,
}

impl Partition {
    pub fn open(db: &Connection, stream: i64, index: u32) -> Result<Self> {
        let sql =
            "SELECT position, latest_at FROM messages WHERE stream = ? AND part = ? ORDER BY position DESC LIMIT 1";
        let (head, latest_at) = db.one(sql, (stream, index), |row| row.try_into())?.unwrap_or((0, Millis::MIN));
        Ok(Self { stream, index, head, latest_at })
    }

    pub fn append(&mut self, db: &Connection, at: Millis, content: &str) -> Result<()> {
        (self.head, self.latest_at) = (self.head + 1, self.latest_at.max(at));
        let row = (self.stream, self.index, self.head, at, self.latest_at, content);
        db.prepare_cached("INSERT INTO messages VALUES (?, ?, ?, ?, ?, ?)")?.execute(row)?;
        Ok(())
    }

    /// The messages after `after` and up to `until`, or as many of them as make a page.
    pub fn page(&self, db: &Connection, after: u64, until: u64) -> Result<Vec<StreamMessage>> {
        let mut query = db.prepare_cached(
            "SELECT position, at, content FROM messages
             WHERE stream = ? AND part = ? AND position > ? AND position <= ? ORDER BY position",
        )?;
        let mut rows = query.query((self.stream, self.index, after.min(self.head), until.min(self.head)))?;
        let (mut messages, mut size) = (Vec::new(), 0);
        while size < PAGE_BYTES
            && let Some(row) = rows.next()?
        {
            let (offset, at, content): (_, _, String) = row.try_into()?;
            size += content.len() + size_of::<StreamMessage>();
            messages.push(StreamMessage { partition: self.index, offset, at, content });
        }
        Ok(messages)
    }

    /// How many messages come before the first whose time is `at` or later.
    pub fn count_before(&self, db: &Connection, at: Millis) -> Result<u64> {
        let sql = "SELECT latest_at < ? FROM messages WHERE stream = ? AND part = ? AND position = ?";
        let (mut least, mut most) = (0, self.head);
        while least < most {
            let middle = (least + most).div_ceil(2);
            let is_before = db.one(sql, (at, self.stream, self.index, middle), |row| row.get(0))? == Some(true);
            (least, most) = if is_before { (middle, most) } else { (least, middle - 1) };
        }
        Ok(least)
    }

    pub fn times_since(&self, db: &Connection, at: Millis) -> Result<Vec<Millis>> {
        let sql = "SELECT at FROM messages WHERE stream = ? AND part = ? AND position > ? AND at >= ?";
        db.all(sql, (self.stream, self.index, self.count_before(db, at)?, at), |row| row.get(0))
    }
}

/// The content that was stored last, in whichever partition.
pub(super) fn newest_content(db: &Connection, stream: i64, partitions: u32) -> Result<Option<String>> {
    let sql = "SELECT rowid FROM messages WHERE stream = ? AND part = ? ORDER BY position DESC LIMIT 1";
    let heads = (0..partitions).map(|index| db.one(sql, (stream, index), |row| row.get::<_, i64>(0)));
    let newest = heads.collect::<Result<Vec<_>>>()?.into_iter().flatten().max();
    db.one("SELECT content FROM messages WHERE rowid = ?", [newest], |row| row.get(0))
}
