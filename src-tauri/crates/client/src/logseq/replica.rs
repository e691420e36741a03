//! Another server's graph, as encrypted as it came, in a nameless SQLite file that goes when it is closed.

use std::io::Read;

use roost_graph::snapshot::{self, Reader, Row, Rows};
use roost_graph::tx::{self, Change};
use roost_graph::{Checksum, Eid, Entity, Keyword, Schema, Store, StoreError, Text, Value};
use roost_protocol::socket::LogEntry;
use rusqlite::{Connection, OptionalExtension};

use super::{Error, Result};

const TABLES: &str = "
    CREATE TABLE entities (id INTEGER PRIMARY KEY, datoms BLOB NOT NULL);
    CREATE TABLE names (datom BLOB PRIMARY KEY, entity INTEGER NOT NULL) WITHOUT ROWID;
    CREATE TABLE refs (target INTEGER, source INTEGER, attribute TEXT, PRIMARY KEY (target, source, attribute)) WITHOUT ROWID;";

pub(super) struct Replica {
    db: Connection,
    schema: Schema,
    max_eid: Eid,
    pub t: u64,
}

impl Replica {
    pub fn from_snapshot(mut frames: impl Read, t: u64) -> Result<Self> {
        let rows = Spooled(scratch("CREATE TABLE rows (address INTEGER PRIMARY KEY, content BLOB, children BLOB)")?);
        while let Some(frame) = snapshot::Frame::read(&mut frames)?.map(snapshot::Frame::rows).transpose()? {
            let mut insert = rows.0.prepare_cached("REPLACE INTO rows VALUES (?, ?, ?)")?;
            for row in frame {
                insert.execute((row.address, row.content.as_bytes(), postcard::to_stdvec(&row.children)?))?;
            }
        }
        if rows.load(snapshot::ROOT)?.is_none() {
            return Ok(Self { db: scratch(TABLES)?, schema: Schema::default(), max_eid: 0, t });
        }
        let mut reader = Reader::open(&rows)?;
        let replica = Self::copy(&mut reader, t)?;
        reader.corrected()?.map_or(Ok(replica), |mut reader| Self::copy(&mut reader, t))
    }

    fn copy(reader: &mut Reader<'_, Spooled>, t: u64) -> Result<Self> {
        let mut replica = Self { db: scratch(TABLES)?, schema: reader.schema().clone(), max_eid: 0, t };
        let mut definitions = Vec::new();
        while let Some((id, after)) = reader.next_entity()? {
            definitions.extend(after.ident().map(|_| after.clone()));
            replica.write(&Change { id, before: Entity::default(), after })?;
        }
        (replica.schema, replica.max_eid) = (Schema::with_declared(reader.declared_only()), reader.max_eid());
        definitions.iter().for_each(|entity| replica.schema.define(entity));
        Ok(replica)
    }

    pub fn apply(&mut self, entry: &LogEntry) -> Result<Vec<Change>> {
        let effect = tx::replay(self, &entry.tx)
            .map_err(|error| Error::Unreadable(format!("entry {} of its log does not apply: {error}", entry.t)))?;
        self.t = entry.t;
        let Some(effect) = effect else { return Ok(Vec::new()) };
        (self.schema, self.max_eid) = (effect.schema, effect.max_eid);
        effect.changes.iter().try_for_each(|change| self.write(change))?;
        Ok(effect.changes)
    }

    fn write(&self, Change { id, before, after }: &Change) -> Result<()> {
        let removal = [
            "DELETE FROM refs WHERE target = ? AND source = ? AND attribute = ?",
            "DELETE FROM names WHERE datom = ? AND entity = ?",
        ];
        let addition = ["REPLACE INTO refs VALUES (?, ?, ?)", "REPLACE INTO names VALUES (?, ?)"];
        for ([for_refs, for_names], from, to) in [(removal, before, after), (addition, after, before)] {
            for datom @ (attribute, value) in from.without(to) {
                if let Value::Ref(target) = value {
                    self.db.prepare_cached(for_refs)?.execute((target, id, attribute.as_str()))?;
                } else if self.schema.get(attribute.as_str()).unique.is_some() {
                    self.db.prepare_cached(for_names)?.execute((postcard::to_stdvec(datom)?, id))?;
                }
            }
        }
        let mut save = self.db.prepare_cached("REPLACE INTO entities VALUES (?, ?)")?;
        Ok(save.execute((id, postcard::to_stdvec(after.datoms())?)).map(drop)?)
    }

    fn load(&self, id: Eid) -> Result<Entity> {
        match self.db.prepare_cached("SELECT datoms FROM entities WHERE id = ?")?.query([id])?.next()? {
            Some(row) => Ok(Entity::from_sorted(postcard::from_bytes(row.get_ref(0)?.as_blob()?)?)),
            None => Ok(Entity::default()),
        }
    }

    fn holder(&self, datom: (&Keyword, &Value)) -> Result<Option<Eid>> {
        let mut query = self.db.prepare_cached("SELECT entity FROM names WHERE datom = ?")?;
        Ok(query.query_row([postcard::to_stdvec(&datom)?], |row| row.get(0)).optional()?)
    }

    fn referring(&self, target: Eid) -> Result<Vec<(Eid, Keyword)>> {
        let mut query = self.db.prepare_cached("SELECT source, attribute FROM refs WHERE target = ?")?;
        query.query_and_then([target], |row| Ok((row.get(0)?, row.get_ref(1)?.as_str()?.into())))?.collect()
    }
}

impl Store for Replica {
    fn schema(&self) -> &Schema {
        &self.schema
    }

    /// Not kept: Logseq's own server is often wrong about it, so a mismatch would say nothing.
    fn checksum(&self) -> Checksum {
        Checksum::default()
    }

    fn max_eid(&self) -> Eid {
        self.max_eid
    }

    fn entity(&self, id: Eid) -> Result<Entity, StoreError> {
        Ok(self.load(id)?)
    }

    fn find(&self, attribute: &Keyword, value: &Value) -> Result<Option<Eid>, StoreError> {
        Ok(self.holder((attribute, value))?)
    }

    fn referrers(&self, id: Eid) -> Result<Vec<(Eid, Keyword)>, StoreError> {
        Ok(self.referring(id)?)
    }
}

struct Spooled(Connection);

impl Spooled {
    fn load(&self, address: i64) -> Result<Option<Row>> {
        let mut query = self.0.prepare_cached("SELECT content, children FROM rows WHERE address = ?")?;
        let mut rows = query.query([address])?;
        let Some(row) = rows.next()? else { return Ok(None) };
        let children = postcard::from_bytes(row.get_ref(1)?.as_blob()?)?;
        Ok(Text::from_wtf8(row.get_ref(0)?.as_blob()?).map(|content| Row { address, content, children }))
    }
}

impl Rows for Spooled {
    fn row(&self, address: i64) -> Result<Option<Row>, StoreError> {
        Ok(self.load(address)?)
    }
}

/// One transaction for life, as nothing in it has to last.
fn scratch(tables: &str) -> Result<Connection> {
    let db = Connection::open("")?;
    db.execute_batch(&format!("PRAGMA journal_mode = OFF; PRAGMA cache_size = -16000; BEGIN; {tables}"))?;
    Ok(db)
}
