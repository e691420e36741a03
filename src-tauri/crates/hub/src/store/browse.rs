//! Finding one's way in a graph as it was. The indexes are of the present, so what has changed since is laid over them.

use roost_graph::tx::Change;
use roost_graph::{Eid, Entity, Keyword, Lookup, StoreError, Value, attr};
use rusqlite::OptionalExtension;
use rustc_hash::FxHashSet;

use super::Past;
use super::tables::{holder, load_entity, sources};
use crate::Result;

pub struct Browser {
    past: Past,
    changed_since: FxHashSet<Eid>,
}

impl Past {
    pub fn browse(self) -> Result<Browser> {
        self.db.execute_batch(
            "PRAGMA cache_size = -16000;
             CREATE TEMP TABLE earlier_refs (target, attribute, source, PRIMARY KEY (target, attribute, source)) WITHOUT ROWID;
             CREATE TEMP TABLE earlier_names (value PRIMARY KEY, entity) WITHOUT ROWID;",
        )?;
        let ids: Vec<Eid> =
            self.db.prepare("SELECT id FROM earlier")?.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?;
        for &id in &ids {
            for (attribute, value) in self.entity(id)?.datoms() {
                if let Value::Ref(target) = value {
                    let mut insert = self.db.prepare_cached("INSERT INTO earlier_refs VALUES (?, ?, ?)")?;
                    insert.execute((target, self.codec.number(attribute.as_str()), id))?;
                } else if attribute == attr::UUID || attribute == attr::IDENT {
                    let mut insert = self.db.prepare_cached("REPLACE INTO earlier_names VALUES (?, ?)")?;
                    insert.execute((postcard::to_stdvec(value)?, id))?;
                }
            }
        }
        Ok(Browser { past: self, changed_since: ids.into_iter().collect() })
    }
}

impl Browser {
    /// How it differs from the graph at an earlier `t`.
    pub fn changes_since(&self, t: u64) -> Result<Vec<Change>> {
        let sql = "SELECT entity, datoms, min(t) FROM overwritten WHERE t > ? AND t <= ? GROUP BY entity";
        let change = |row: &rusqlite::Row<'_>| {
            let (id, before) = (row.get(0)?, self.past.codec.decode(row.get_ref(1)?.as_blob()?)?);
            Ok(Change { id, before, after: self.entity(id)? })
        };
        self.past.db.prepare(sql)?.query_and_then([t, self.past.t()], change)?.collect()
    }

    fn entity(&self, id: Eid) -> Result<Entity> {
        if self.changed_since.contains(&id) {
            self.past.entity(id)
        } else {
            load_entity(&self.past.db, &self.past.codec, id)
        }
    }

    fn holder(&self, attribute: &str, value: &Value) -> Result<Option<Eid>> {
        let Past { db, codec, .. } = &self.past;
        match holder(db, codec, attribute, value)? {
            Some(id) if !self.changed_since.contains(&id) => Ok(Some(id)),
            _ => {
                let mut query = db.prepare_cached("SELECT entity FROM earlier_names WHERE value = ?")?;
                Ok(query.query_row([postcard::to_stdvec(value)?], |row| row.get(0)).optional()?)
            }
        }
    }

    fn referring(&self, target: Eid) -> Result<Vec<(Eid, Keyword)>> {
        let Past { db, codec, .. } = &self.past;
        let mut sources = sources(db, codec, target)?;
        if !self.changed_since.is_empty() {
            sources.retain(|(source, _)| !self.changed_since.contains(source));
            let mut query = db.prepare_cached("SELECT source, attribute FROM earlier_refs WHERE target = ?")?;
            sources.extend(query.query_and_then([target], |row| codec.source(row))?.collect::<Result<Vec<_>>>()?);
        }
        Ok(sources)
    }
}

impl Lookup for Browser {
    fn read(&self, id: Eid) -> Result<Entity, StoreError> {
        Ok(self.entity(id)?)
    }

    fn identify(&self, attribute: &str, value: &Value) -> Result<Option<Eid>, StoreError> {
        Ok(self.holder(attribute, value)?)
    }

    fn sources(&self, id: Eid) -> Result<Vec<(Eid, Keyword)>, StoreError> {
        Ok(self.referring(id)?)
    }
}
