use std::io::{Read, Seek, Write};

use roost_graph::{Checksummer, Eid, Entity, Schema, snapshot};
use rusqlite::Connection;

use super::codec::Codec;
use super::log::{self, Mark};
use super::tables::load_entity;
use crate::Result;

/// The part of a snapshot's datoms that is sorted in memory.
const SORT_MEMORY: usize = 20 << 20;

/// A graph as it was at one `t`, undisturbed by later writes.
///
/// An entity was then what the first later entry overwrote, or else what it is now.
pub struct Past {
    pub(super) db: Connection,
    pub(super) codec: Codec,
    pub(super) base: Schema,
    pub(super) mark: Mark,
}

impl Past {
    pub(super) fn open(db: Connection, t: u64) -> Result<Self> {
        db.execute_batch("BEGIN; CREATE TEMP TABLE earlier (id INTEGER PRIMARY KEY, datoms BLOB NOT NULL);")?;
        let mark = log::mark(&db, Some(t))?;
        db.execute(
            "INSERT OR IGNORE INTO earlier SELECT entity, datoms FROM overwritten WHERE t > ? ORDER BY t",
            [mark.t],
        )?;
        let (codec, base) = Codec::load(&db)?;
        Ok(Self { db, codec, base, mark })
    }

    pub fn t(&self) -> u64 {
        self.mark.t
    }

    /// Whether the entities have the checksum that the log says. `visit` sees each on the way.
    pub(crate) fn verify(&self, mut visit: impl FnMut(&Entity)) -> Result<bool> {
        let mut checksummer = Checksummer::new(|id| Ok(self.entity(id)?));
        self.each_entity(|id, entity| {
            visit(&entity);
            checksummer.remember(id, &entity);
            Ok(checksummer.add(&entity).map(drop)?)
        })?;
        Ok(checksummer.finish().to_string() == self.mark.checksum.to_string())
    }

    /// Empty if there was none.
    pub fn entity(&self, id: Eid) -> Result<Entity> {
        match self.db.prepare_cached("SELECT datoms FROM earlier WHERE id = ?")?.query([id])?.next()? {
            Some(row) => self.codec.decode(row.get_ref(0)?.as_blob()?),
            None => load_entity(&self.db, &self.codec, id),
        }
    }

    /// In ascending order.
    pub fn each_entity(&self, mut visit: impl FnMut(Eid, Entity) -> Result<()>) -> Result<()> {
        let mut query = self.db.prepare(
            "SELECT id, datoms FROM entities WHERE id NOT IN (SELECT id FROM earlier)
             UNION ALL SELECT id, datoms FROM earlier ORDER BY id",
        )?;
        let mut rows = query.query([])?;
        while let Some(row) = rows.next()? {
            let entity = self.codec.decode(row.get_ref(1)?.as_blob()?)?;
            if !entity.is_empty() {
                visit(row.get(0)?, entity)?;
            }
        }
        Ok(())
    }

    /// Returns the number of rows.
    pub(crate) fn write_snapshot(&self, stream: impl Write, scratch: impl Read + Write + Seek) -> Result<u64> {
        let mut builder = snapshot::Builder::new(stream, self.base.clone(), scratch, SORT_MEMORY);
        self.each_entity(|id, entity| Ok(builder.push(id, entity)?))?;
        Ok(builder.finish(self.mark.max_eid)?)
    }
}
