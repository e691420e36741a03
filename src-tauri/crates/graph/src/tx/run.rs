//! Executes operations in order, giving tempids their entities.
//!
//! A tempid that asserts a taken unique value *is* the entity that holds it, for the whole transaction. If that shows
//! only after the tempid was used, the pass notes it, carries on to find others like it, and is then repeated.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::Draft;
use super::op::{Op, as_lookup, is_tempid};
use super::{Error, Rejection};
use crate::{Eid, Keyword, Store, Unique, Value, attr};

/// Real transactions need two at most. More take identities that depend on one another in a chain.
const MAX_PASSES: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tempid<'a> {
    Named(&'a Value),
    /// An entity map without `:db/id`.
    OfMap(*const Value),
}

#[derive(Clone, Copy)]
enum Subject<'a> {
    Known(Eid),
    Temp(Tempid<'a>),
}

pub(super) fn run<'s>(store: &'s dyn Store, ops: &[Op]) -> Result<Draft<'s>, Error> {
    let mut identities = BTreeMap::new();
    for _ in 0..MAX_PASSES {
        let mut pass = Pass {
            draft: Draft::new(store),
            identities: &mut identities,
            learned: false,
            entities: BTreeMap::new(),
            creators: FxHashMap::default(),
            only_values: FxHashSet::default(),
        };
        let outcome = ops.iter().try_for_each(|op| pass.op(op));
        match outcome {
            Ok(()) | Err(Error::Rejected(_)) if pass.learned => continue,
            Ok(()) if !pass.only_values.is_empty() => {
                return Err(Rejection::Malformed("a tempid is used only as a value").into());
            }
            outcome => return outcome.map(|()| pass.draft),
        }
    }
    Err(Rejection::Malformed("its tempids depend on one another too deeply").into())
}

struct Pass<'s, 'a, 'p> {
    draft: Draft<'s>,
    /// What tempids have turned out to be, in this pass or an earlier one.
    identities: &'p mut BTreeMap<Tempid<'a>, Subject<'a>>,
    learned: bool,
    entities: BTreeMap<Tempid<'a>, Eid>,
    creators: FxHashMap<Eid, Tempid<'a>>,
    /// New entities that have been referred to, but not yet given anything.
    only_values: FxHashSet<Eid>,
}

impl<'a> Pass<'_, 'a, '_> {
    fn op(&mut self, op: &'a Op) -> Result<(), Error> {
        match op {
            Op::Add { entity, attribute, value } => {
                let subject = self.subject(entity)?;
                self.add(subject, attribute, value)
            }
            Op::Retract { entity, attribute, value } => match (self.draft.resolve(entity)?, value) {
                (None, _) => Ok(()),
                (Some(id), None) => Ok(self.draft.retract_all(id, attribute)?),
                (Some(id), Some(value)) => {
                    let value = self.existing_value(attribute, value)?;
                    Ok(self.draft.retract(id, attribute, &value)?)
                }
            },
            Op::Swap { entity, attribute, old, new } => {
                let id = self.existing(entity)?;
                let (old, new) = (self.existing_value(attribute, old)?, self.existing_value(attribute, new)?);
                let entity = self.draft.entity(id)?;
                if !entity.contains(attribute, &old) && (old != Value::Nil || entity.has(attribute.as_str())) {
                    return Err(Rejection::Unexpected(attribute.clone()).into());
                }
                self.draft.add(id, attribute, new)
            }
            Op::RetractEntity(entity) => match self.draft.resolve(entity)? {
                Some(id) => Ok(self.draft.retract_entity(id)?),
                None => Ok(()),
            },
            Op::Map(map) => self.map(map).map(drop),
        }
    }

    fn map(&mut self, map: &'a Value) -> Result<Subject<'a>, Error> {
        let Value::Map(pairs) = map else { return Err(Rejection::Malformed("expected an entity map").into()) };
        let subject = match map.get("db/id") {
            None | Some(Value::Nil) => Subject::Temp(Tempid::OfMap(map)),
            Some(reference) => self.subject(reference)?,
        };
        let mut slots = Vec::new();
        for (key, value) in pairs.iter().filter(|(key, _)| !key.is_keyword("db/id")) {
            slots.push((key.as_keyword().ok_or(Rejection::Malformed("an attribute is not a keyword"))?, value));
        }
        // Identities first, which spares a second pass.
        slots.sort_by_key(|(attribute, _)| self.draft.schema().get(attribute.as_str()).unique.is_none());
        for (key, values) in slots {
            let reversed = key.name().strip_prefix('_').map(|name| match key.namespace() {
                "" => Keyword::from(name),
                namespace => Keyword::from(format!("{namespace}/{name}").as_str()),
            });
            let rules = self.draft.schema().get(reversed.as_ref().unwrap_or(key).as_str());
            let is_ref = rules.is_ref;
            if reversed.is_some() && !is_ref {
                return Err(Rejection::Malformed("a reverse key for an attribute that is not a ref").into());
            }
            for value in
                if rules.is_many || reversed.is_some() { self.spread(values) } else { std::slice::from_ref(values) }
            {
                if !is_ref {
                    self.add(subject, key, value)?;
                    continue;
                }
                let other = if let Value::Map(_) = value { self.map(value)? } else { self.subject(value)? };
                match &reversed {
                    Some(attribute) => self.link(other, attribute, subject)?,
                    None => self.link(subject, key, other)?,
                }
            }
        }
        Ok(subject)
    }

    /// The values that a many-valued key of a map stands for. A lookup ref is one value, not two.
    fn spread(&self, values: &'a Value) -> &'a [Value] {
        let is_lookup =
            as_lookup(values).is_some_and(|(name, _)| self.draft.schema().get(name.as_str()).unique.is_some());
        match values {
            Value::Vector(items) | Value::List(items) | Value::Set(items) if !is_lookup => items,
            one => std::slice::from_ref(one),
        }
    }

    fn add(&mut self, subject: Subject<'a>, attribute: &Keyword, value: &'a Value) -> Result<(), Error> {
        if self.draft.schema().get(attribute.as_str()).is_ref {
            let target = self.subject(value)?;
            self.link(subject, attribute, target)
        } else {
            self.assert(subject, attribute, value.clone())
        }
    }

    fn link(&mut self, subject: Subject<'a>, attribute: &Keyword, target: Subject<'a>) -> Result<(), Error> {
        let target = self.entity_of(target)?;
        self.assert(subject, attribute, Value::Ref(target))
    }

    fn assert(&mut self, subject: Subject<'a>, attribute: &Keyword, value: Value) -> Result<(), Error> {
        if let Subject::Temp(tempid) = self.identity_of(subject)
            && self.draft.schema().get(attribute.as_str()).unique == Some(Unique::Identity)
            && let Some(holder) = self.draft.find(attribute, &value)?
            && self.entities.get(&tempid) != Some(&holder)
        {
            // Numbers of new entities differ between passes, so those are remembered by their tempid.
            let identity = self.creators.get(&holder).map_or(Subject::Known(holder), |&creator| Subject::Temp(creator));
            let identity = self.identity_of(identity);
            if !matches!(identity, Subject::Temp(same) if same == tempid) {
                self.identities.insert(tempid, identity);
                self.learned |= self.entities.contains_key(&tempid);
            }
        }
        let id = self.entity_of(subject)?;
        self.only_values.remove(&id);
        self.draft.add(id, attribute, value)
    }

    fn identity_of(&self, mut subject: Subject<'a>) -> Subject<'a> {
        while let Subject::Temp(tempid) = subject
            && let Some(&identity) = self.identities.get(&tempid)
        {
            subject = identity;
        }
        subject
    }

    fn entity_of(&mut self, subject: Subject<'a>) -> Result<Eid, Error> {
        let tempid = match self.identity_of(subject) {
            Subject::Known(id) => return Ok(id),
            Subject::Temp(tempid) => tempid,
        };
        if let Some(&id) = self.entities.get(&tempid) {
            return Ok(id);
        }
        let id = self.draft.allocate()?;
        self.entities.insert(tempid, id);
        self.creators.insert(id, tempid);
        self.only_values.insert(id);
        Ok(id)
    }

    fn subject(&mut self, reference: &'a Value) -> Result<Subject<'a>, Error> {
        // A number that is not in use here means something only to its sender, like a tempid.
        let is_unused = reference.as_integer().is_some_and(|number| number > self.draft.store.max_eid().into());
        if is_tempid(reference) || is_unused {
            Ok(Subject::Temp(Tempid::Named(reference)))
        } else {
            self.existing(reference).map(Subject::Known)
        }
    }

    fn existing(&mut self, reference: &Value) -> Result<Eid, Error> {
        self.draft.resolve(reference)?.ok_or_else(|| {
            let block = as_lookup(reference).filter(|(attribute, _)| *attribute == attr::UUID);
            Rejection::Missing(block.and_then(|(_, value)| value.as_uuid())).into()
        })
    }

    fn existing_value(&mut self, attribute: &Keyword, value: &Value) -> Result<Value, Error> {
        if self.draft.schema().get(attribute.as_str()).is_ref && *value != Value::Nil {
            self.existing(value).map(Value::Ref)
        } else {
            Ok(value.clone())
        }
    }
}
