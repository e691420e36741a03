use std::sync::Arc;

use roost_graph::tx::{Change, Effect};
use roost_graph::{Checksum, Eid, Entity, Keyword, Schema, Store, StoreError, Value, attr};
use rusqlite::{Connection, OptionalExtension};

use super::Author;
use super::codec::Codec;
use super::log::{self, Mark};
use crate::Result;

/// What the writer keeps in memory. A batch works on a copy, which replaces this only after the commit.
#[derive(Clone)]
pub(super) struct State {
    codec: Arc<Codec>,
    schema: Schema,
    pub mark: Mark,
}

impl State {
    pub fn load(db: &Connection) -> Result<Self> {
        let (codec, mut schema) = Codec::load(db)?;
        let mut query = db.prepare("SELECT entity FROM unique_values WHERE attribute = ?")?;
        for id in query.query_map([codec.number(attr::IDENT)], |row| row.get(0))? {
            schema.define(&load_entity(db, &codec, id?)?);
        }
        Ok(Self { codec: Arc::new(codec), schema, mark: log::mark(db, None)? })
    }
}

/// The present state of a graph, inside an open transaction.
pub(super) struct Tables<'a> {
    pub db: &'a Connection,
    pub state: State,
}

impl Tables<'_> {
    pub fn write(&mut self, effect: Effect, outliner_op: Option<&str>, author: Author) -> Result<()> {
        let t = self.state.mark.t + 1;
        for Change { id, before, after } in &effect.changes {
            if !self.state.codec.knows_all_of(after) {
                Arc::make_mut(&mut self.state.codec).register_all_of(self.db, after)?;
            }
            let codec = &self.state.codec;
            let mut keep = self.db.prepare_cached("INSERT INTO overwritten (t, entity, datoms) VALUES (?, ?, ?)")?;
            keep.execute((t, id, codec.encode(before)?))?;
            for datom in before.without(after) {
                unindex(self.db, codec, &self.state.schema, *id, datom)?;
            }
            for datom in after.without(before) {
                index(self.db, codec, &effect.schema, *id, datom)?;
            }
            save_entity(self.db, codec, *id, after)?;
        }
        self.state.schema = effect.schema;
        self.state.mark = Mark { t, checksum: effect.checksum, max_eid: effect.max_eid };
        log::append(self.db, self.state.mark, &effect.log_entry, outliner_op, author)
    }
}

impl Store for Tables<'_> {
    fn schema(&self) -> &Schema {
        &self.state.schema
    }

    fn checksum(&self) -> Checksum {
        self.state.mark.checksum
    }

    fn max_eid(&self) -> Eid {
        self.state.mark.max_eid
    }

    fn entity(&self, id: Eid) -> Result<Entity, StoreError> {
        Ok(load_entity(self.db, &self.state.codec, id)?)
    }

    fn find(&self, attribute: &Keyword, value: &Value) -> Result<Option<Eid>, StoreError> {
        Ok(holder(self.db, &self.state.codec, attribute.as_str(), value)?)
    }

    fn referrers(&self, id: Eid) -> Result<Vec<(Eid, Keyword)>, StoreError> {
        Ok(sources(self.db, &self.state.codec, id)?)
    }
}

pub(super) fn load_entity(db: &Connection, codec: &Codec, id: Eid) -> Result<Entity> {
    let mut query = db.prepare_cached("SELECT datoms FROM entities WHERE id = ?")?;
    match query.query([id])?.next()? {
        Some(row) => codec.decode(row.get_ref(0)?.as_blob()?),
        None => Ok(Entity::default()),
    }
}

pub(super) fn holder(db: &Connection, codec: &Codec, attribute: &str, value: &Value) -> Result<Option<Eid>> {
    let mut query = db.prepare_cached("SELECT entity FROM unique_values WHERE attribute = ? AND value = ?")?;
    Ok(query.query_row((codec.number(attribute), postcard::to_stdvec(value)?), |row| row.get(0)).optional()?)
}

pub(super) fn sources(db: &Connection, codec: &Codec, target: Eid) -> Result<Vec<(Eid, Keyword)>> {
    let mut query = db.prepare_cached("SELECT source, attribute FROM refs WHERE target = ?")?;
    query.query_and_then([target], |row| codec.source(row))?.collect()
}

pub(super) fn save_entity(db: &Connection, codec: &Codec, id: Eid, entity: &Entity) -> Result<()> {
    if entity.is_empty() {
        db.prepare_cached("DELETE FROM entities WHERE id = ?")?.execute([id])?;
    } else {
        db.prepare_cached("REPLACE INTO entities (id, datoms) VALUES (?, ?)")?.execute((id, codec.encode(entity)?))?;
    }
    Ok(())
}

pub(super) fn index(db: &Connection, codec: &Codec, schema: &Schema, id: Eid, datom: &(Keyword, Value)) -> Result<()> {
    let statements = [
        "REPLACE INTO refs (attribute, target, source) VALUES (?, ?, ?)",
        "REPLACE INTO unique_values (attribute, value, entity) VALUES (?, ?, ?)",
    ];
    update_indexes(db, codec, schema, id, datom, statements)
}

fn unindex(db: &Connection, codec: &Codec, schema: &Schema, id: Eid, datom: &(Keyword, Value)) -> Result<()> {
    let statements = [
        "DELETE FROM refs WHERE attribute = ? AND target = ? AND source = ?",
        "DELETE FROM unique_values WHERE attribute = ? AND value = ? AND entity = ?",
    ];
    update_indexes(db, codec, schema, id, datom, statements)
}

fn update_indexes(
    db: &Connection,
    codec: &Codec,
    schema: &Schema,
    id: Eid,
    (attribute, value): &(Keyword, Value),
    [for_refs, for_unique_values]: [&str; 2],
) -> Result<()> {
    if let Value::Ref(target) = value {
        db.prepare_cached(for_refs)?.execute((codec.number(attribute.as_str()), target, id))?;
    }
    if schema.get(attribute.as_str()).unique.is_some() {
        let key = postcard::to_stdvec(value)?;
        db.prepare_cached(for_unique_values)?.execute((codec.number(attribute.as_str()), key, id))?;
    }
    Ok(())
}
