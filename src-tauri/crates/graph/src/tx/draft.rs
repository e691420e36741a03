use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::op::as_lookup;
use super::{Change, Error, Rejection};
use crate::{Checksum, Checksummer, Eid, Entity, Keyword, Kind, MAX_EID, Schema, Store, StoreError, Value, attr};

/// Of one entity. Each added one costs a pass over the others.
const MAX_DATOMS: usize = 20_000;

/// A store with uncommitted changes on top. It keeps the schema and the indexes current after each one.
pub(super) struct Draft<'a> {
    pub store: &'a dyn Store,
    schema: Schema,
    max_eid: Eid,
    current: FxHashMap<Eid, Entity>,
    /// How the entities that were written to began.
    originals: BTreeMap<Eid, Entity>,
    /// Unique values looked up, taken or given up.
    holders: BTreeMap<(Keyword, Value), Option<Eid>>,
    /// References added, by target. They may have been removed again.
    new_referrers: FxHashMap<Eid, Vec<(Eid, Keyword)>>,
    /// References that went because their target did.
    severed: Vec<(Eid, Keyword)>,
    ident: Keyword,
}

impl<'a> Draft<'a> {
    pub fn new(store: &'a dyn Store) -> Self {
        Self {
            store,
            schema: store.schema().clone(),
            max_eid: store.max_eid(),
            current: FxHashMap::default(),
            originals: BTreeMap::new(),
            holders: BTreeMap::new(),
            new_referrers: FxHashMap::default(),
            severed: Vec::new(),
            ident: attr::IDENT.into(),
        }
    }

    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    pub fn max_eid(&self) -> Eid {
        self.max_eid
    }

    pub fn allocate(&mut self) -> Result<Eid, Rejection> {
        if self.max_eid >= MAX_EID {
            return Err(Rejection::Malformed("the graph has used up its entity numbers"));
        }
        self.max_eid += 1;
        Ok(self.max_eid)
    }

    pub fn entity(&mut self, id: Eid) -> Result<&Entity, StoreError> {
        if !self.current.contains_key(&id) && id <= self.store.max_eid() {
            self.current.insert(id, self.store.entity(id)?);
        }
        Ok(self.current.entry(id).or_default())
    }

    /// The entity as it was before the transaction.
    pub fn original(&mut self, id: Eid) -> Result<&Entity, StoreError> {
        if self.originals.contains_key(&id) { Ok(&self.originals[&id]) } else { self.entity(id) }
    }

    pub fn kind(&mut self, entity: &Entity) -> Result<Kind, StoreError> {
        Kind::of(entity, |class| Ok(self.entity(class)?.ident().cloned()))
    }

    pub fn find(&mut self, attribute: &Keyword, value: &Value) -> Result<Option<Eid>, StoreError> {
        let key = (attribute.clone(), value.clone());
        if let Some(&holder) = self.holders.get(&key) {
            return Ok(holder);
        }
        let holder = match self.store.find(attribute, value)? {
            // An index entry outlives its datom if the attribute stopped being unique for a while.
            Some(id) if self.entity(id)?.contains(attribute, value) => Some(id),
            _ => None,
        };
        self.holders.insert(key, holder);
        Ok(holder)
    }

    /// The entity that a lookup ref, ident or number stands for, if it exists.
    pub fn resolve(&mut self, reference: &Value) -> Result<Option<Eid>, Error> {
        if let Some((attribute, value)) = as_lookup(reference) {
            if self.schema.get(attribute.as_str()).unique.is_none() {
                return Err(Rejection::Malformed("a lookup ref through an attribute that is not unique").into());
            }
            return Ok(self.find(attribute, value)?);
        }
        match (reference, reference.as_integer()) {
            (Value::Keyword(_), _) => Ok(self.find(&self.ident.clone(), reference)?),
            (_, Some(number @ 1..)) => Ok(Eid::try_from(number).ok().filter(|&id| id <= self.store.max_eid())),
            _ => {
                Err(Rejection::Malformed("an entity is not a lookup ref, ident or number, nor a tempid in an add")
                    .into())
            }
        }
    }

    pub fn referrers(&mut self, target: Eid) -> Result<Vec<(Eid, Keyword)>, StoreError> {
        let stored = if target <= self.store.max_eid() { self.store.referrers(target)? } else { Vec::new() };
        let added = self.new_referrers.get(&target).cloned().unwrap_or_default();
        let mut referrers = Vec::new();
        for (source, attribute) in stored.into_iter().chain(added) {
            if self.entity(source)?.contains(&attribute, &Value::Ref(target)) {
                referrers.push((source, attribute));
            }
        }
        Ok(referrers)
    }

    pub fn add(&mut self, id: Eid, attribute: &Keyword, value: Value) -> Result<(), Error> {
        if value == Value::Nil {
            return Err(Rejection::Malformed("nil cannot be stored").into());
        }
        if self.entity(id)?.contains(attribute, &value) {
            return Ok(());
        }
        let rules = self.schema.get(attribute.as_str());
        let (is_unique, is_many) = (rules.unique.is_some(), rules.is_many);
        if is_unique && self.find(attribute, &value)?.is_some() {
            return Err(Rejection::Conflict(attribute.clone()).into());
        }
        let size_before = self.entity(id)?.datoms().len();
        if !is_many {
            self.retract_all(id, attribute)?;
        }
        // An uploaded entity may be larger already, and must stay editable.
        if self.entity(id)?.datoms().len() >= MAX_DATOMS.max(size_before) {
            return Err(Rejection::Malformed("it gives one entity more than 20,000 values").into());
        }
        if is_unique {
            self.holders.insert((attribute.clone(), value.clone()), Some(id));
        }
        if let Value::Ref(target) = value {
            self.new_referrers.entry(target).or_default().push((id, attribute.clone()));
        }
        Ok(self.edit(id, attribute, |entity| entity.insert(attribute.clone(), value))?)
    }

    pub fn retract(&mut self, id: Eid, attribute: &Keyword, value: &Value) -> Result<(), StoreError> {
        if !self.entity(id)?.contains(attribute, value) {
            return Ok(());
        }
        self.holders.remove(&(attribute.clone(), value.clone()));
        self.edit(id, attribute, |entity| entity.remove(attribute, value))
    }

    pub fn retract_all(&mut self, id: Eid, attribute: &Keyword) -> Result<(), StoreError> {
        let values: Vec<_> = self.entity(id)?.all(attribute.as_str()).cloned().collect();
        values.iter().rev().try_for_each(|value| self.retract(id, attribute, value))
    }

    pub fn retract_entity(&mut self, id: Eid) -> Result<(), StoreError> {
        for (source, attribute) in self.referrers(id)? {
            self.retract(source, &attribute, &Value::Ref(id))?;
            self.severed.push((source, attribute));
        }
        let datoms = self.entity(id)?.datoms().to_vec();
        datoms.iter().rev().try_for_each(|(attribute, value)| self.retract(id, attribute, value))
    }

    pub fn take_severed(&mut self) -> Vec<(Eid, Keyword)> {
        std::mem::take(&mut self.severed)
    }

    fn edit(&mut self, id: Eid, attribute: &Keyword, change: impl FnOnce(&mut Entity)) -> Result<(), StoreError> {
        self.entity(id)?;
        let entity = self.current.entry(id).or_default();
        self.originals.entry(id).or_insert_with(|| entity.clone());
        let old_ident = if Schema::is_defining(attribute) { Some(entity.ident().cloned()) } else { None };
        change(entity);
        if let Some(old_ident) = old_ident {
            old_ident.iter().for_each(|ident| self.schema.undefine(ident));
            self.schema.define(entity);
        }
        Ok(())
    }

    /// The log can say of such an entity only that it is gone, so it must be.
    pub fn retract_those_that_lost_their_name(&mut self) -> Result<(), StoreError> {
        let lost_name = |before: &Entity, after: &Entity| match before.uuid() {
            Some(_) => after.uuid().is_none(),
            None => before.ident().is_some() && after.ident().is_none() && after.uuid().is_none(),
        };
        let lost: Vec<_> = self.changed().filter(|(_, before, after)| lost_name(before, after)).map(|c| c.0).collect();
        lost.into_iter().try_for_each(|id| self.retract_entity(id))
    }

    /// Each entity that differs from how it began: its number, before and after.
    pub fn changed(&self) -> impl Iterator<Item = (Eid, &Entity, &Entity)> {
        let written = self.originals.iter().filter_map(|(id, before)| Some((*id, before, self.current.get(id)?)));
        written.filter(|(_, before, after)| before != after)
    }

    pub fn changes(&self) -> Vec<Change> {
        self.changed().map(|(id, before, after)| Change { id, before: before.clone(), after: after.clone() }).collect()
    }

    pub fn checksum(&mut self, changes: &[Change]) -> Result<Checksum, StoreError> {
        // An entity's items quote the UUIDs of its parent and page, and its tags' idents decide whether it counts.
        let mut affected: BTreeSet<Eid> = changes.iter().map(|change| change.id).collect();
        for Change { id, before, after } in changes {
            if (before.uuid(), before.ident()) != (after.uuid(), after.ident()) && !after.is_empty() {
                affected.extend(self.referrers(*id)?.into_iter().map(|(source, _)| source));
            }
        }
        let mut sum = |load: for<'d> fn(&'d mut Self, Eid) -> Result<&'d Entity, StoreError>| {
            let entities = affected.iter().map(|&id| load(self, id).cloned()).collect::<Result<Vec<_>, _>>()?;
            let mut checksummer = Checksummer::new(|id| load(self, id).cloned());
            for entity in &entities {
                checksummer.add(entity)?;
            }
            Ok::<_, StoreError>(checksummer.finish())
        };
        let (before, after) = (sum(Self::original)?, sum(Self::entity)?);
        Ok(self.store.checksum().adjusted(before, after))
    }
}
