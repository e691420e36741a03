use std::collections::BTreeMap;
use std::error::Error;

use crate::tx::Effect;
use crate::{Checksum, Eid, Entity, Keyword, Schema, Value, attr};

/// A fault of the storage, never of what was asked.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct StoreError(#[from] pub Box<dyn Error + Send + Sync>);

/// One state of a graph, and the three ways in which transactions look into it.
pub trait Store {
    fn schema(&self) -> &Schema;

    fn checksum(&self) -> Checksum;

    /// The greatest entity number ever used.
    fn max_eid(&self) -> Eid;

    /// Empty if there is none.
    fn entity(&self, id: Eid) -> Result<Entity, StoreError>;

    /// The entity that holds this value of a unique attribute.
    fn find(&self, attribute: &Keyword, value: &Value) -> Result<Option<Eid>, StoreError>;

    /// The entities that refer to `id`, each with the attribute through which it does.
    fn referrers(&self, id: Eid) -> Result<Vec<(Eid, Keyword)>, StoreError>;

    /// The value of one of Logseq's `:logseq.kv/` settings.
    fn setting(&self, ident: &str) -> Result<Option<Value>, StoreError> {
        let Some(id) = self.find(&attr::IDENT.into(), &Value::keyword(ident))? else { return Ok(None) };
        Ok(self.entity(id)?.get(attr::KV_VALUE).cloned())
    }
}

/// As much of a [`Store`] as reading takes.
pub trait Lookup {
    fn read(&self, id: Eid) -> Result<Entity, StoreError>;

    /// By UUID or ident.
    fn identify(&self, attribute: &str, value: &Value) -> Result<Option<Eid>, StoreError>;

    fn sources(&self, id: Eid) -> Result<Vec<(Eid, Keyword)>, StoreError>;
}

impl<S: Store> Lookup for S {
    fn read(&self, id: Eid) -> Result<Entity, StoreError> {
        self.entity(id)
    }

    fn identify(&self, attribute: &str, value: &Value) -> Result<Option<Eid>, StoreError> {
        self.find(&attribute.into(), value)
    }

    fn sources(&self, id: Eid) -> Result<Vec<(Eid, Keyword)>, StoreError> {
        self.referrers(id)
    }
}

/// A small graph without indexes: the model that real stores are tested against.
#[derive(Clone, Debug, Default)]
pub struct MemoryStore {
    entities: BTreeMap<Eid, Entity>,
    schema: Schema,
    checksum: Checksum,
    max_eid: Eid,
}

impl MemoryStore {
    pub fn new(entities: impl IntoIterator<Item = (Eid, Entity)>) -> Result<Self, StoreError> {
        let mut store = Self { entities: entities.into_iter().collect(), ..Self::default() };
        store.entities.values().for_each(|entity| store.schema.define(entity));
        store.max_eid = store.entities.keys().last().copied().unwrap_or(0);
        let mut checksummer = crate::Checksummer::new(|id| store.entity(id));
        for entity in store.entities.values() {
            checksummer.add(entity)?;
        }
        store.checksum = checksummer.finish();
        Ok(store)
    }

    pub fn entities(&self) -> &BTreeMap<Eid, Entity> {
        &self.entities
    }

    pub fn commit(&mut self, effect: Effect) {
        for change in effect.changes {
            if change.after.is_empty() {
                self.entities.remove(&change.id);
            } else {
                self.entities.insert(change.id, change.after);
            }
        }
        (self.schema, self.checksum, self.max_eid) = (effect.schema, effect.checksum, effect.max_eid);
    }
}

impl Store for MemoryStore {
    fn schema(&self) -> &Schema {
        &self.schema
    }

    fn checksum(&self) -> Checksum {
        self.checksum
    }

    fn max_eid(&self) -> Eid {
        self.max_eid
    }

    fn entity(&self, id: Eid) -> Result<Entity, StoreError> {
        Ok(self.entities.get(&id).cloned().unwrap_or_default())
    }

    fn find(&self, attribute: &Keyword, value: &Value) -> Result<Option<Eid>, StoreError> {
        Ok(self.entities.iter().find(|(_, entity)| entity.contains(attribute, value)).map(|(&id, _)| id))
    }

    fn referrers(&self, id: Eid) -> Result<Vec<(Eid, Keyword)>, StoreError> {
        let datoms =
            self.entities.iter().flat_map(|(&source, entity)| entity.datoms().iter().map(move |d| (source, d)));
        Ok(datoms
            .filter(|(_, (_, value))| *value == Value::Ref(id))
            .map(|(source, (a, _))| (source, a.clone()))
            .collect())
    }
}
