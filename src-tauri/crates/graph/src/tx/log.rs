//! The log's normal form: an effect as five-element adds and retracts that name entities as every replica can.

use std::collections::BTreeSet;

use super::draft::Draft;
use super::{Change, Error, Rejection};
use crate::transit::Writer;
use crate::{Eid, Entity, FIRST_TX, Keyword, StoreError, Value, attr};

/// Operations are listed by stage, so that each finds the names and the schema that it needs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    /// Entities, then single values, that give up a unique value for another entity to take.
    MakeWay,
    /// Datoms that the new schema would misread: a reference under a scalar attribute, or the reverse.
    UnderOldSchema,
    /// Entities that take the UUID of a retracted one.
    Remake,
    Undefine,
    Define,
    Retract,
    Add,
    /// Changes to the very attribute that the other operations name an entity by.
    Rename,
    RetractEntity,
}

struct Line<'a> {
    stage: Stage,
    verb: &'a Keyword,
    entity: Value,
    datom: Option<(&'a Keyword, Value)>,
}

pub(super) fn entry(draft: &mut Draft<'_>, changes: &[Change]) -> Result<String, Error> {
    let [add, retract, retract_entity] = ["db/add", "db/retract", "db/retractEntity"].map(Keyword::from);
    let schema = draft.schema().clone();
    let is_unique = |(attribute, _): &&(Keyword, Value)| schema.get(attribute.as_str()).unique.is_some();
    let taken: BTreeSet<_> = changes.iter().flat_map(|c| c.after.without(&c.before).filter(is_unique)).collect();
    let freed: BTreeSet<_> = changes.iter().flat_map(|c| c.before.without(&c.after).filter(is_unique)).collect();
    let is_misread =
        |(attribute, value): &(Keyword, Value)| schema.get(attribute.as_str()).is_ref != value.as_entity().is_some();
    let nothing = Entity::default();

    let mut lines = Vec::new();
    for Change { id, before, after } in changes {
        let old_name = lookup_name(before);
        if after.is_empty() {
            let is_in_the_way = before.datoms().iter().any(|datom| taken.contains(datom));
            let stage = if is_in_the_way { Stage::MakeWay } else { Stage::RetractEntity };
            lines.extend(old_name.map(|entity| Line { stage, verb: &retract_entity, entity, datom: None }));
            continue;
        }
        let Some(entity) = name(draft, *id)? else { continue };
        // Other replicas have never heard of an entity that had no name.
        let known = if old_name.is_some() { before } else { &nothing };
        let named_by = old_name.map(|_| if before.uuid().is_some() { attr::UUID } else { attr::IDENT });
        let is_remade = named_by.is_none() && after.datoms().iter().any(|d| d.0 == *attr::UUID && freed.contains(d));

        let retracted = known.without(after).map(|datom| (&retract, datom));
        for (verb, datom @ (attribute, value)) in retracted.chain(after.without(known).map(|datom| (&add, datom))) {
            let (is_add, is_name) = (*verb == add, Some(attribute.as_str()) == named_by);
            let is_defining =
                [attr::IDENT, attr::VALUE_TYPE, attr::CARDINALITY, attr::UNIQUE].contains(&attribute.as_str());
            let is_redefined = draft.store.schema().get(attribute.as_str()) != schema.get(attribute.as_str());
            let stage = match is_add {
                // No order of operations could tell the two entities apart.
                false if is_name && taken.contains(datom) => return Err(Rejection::Conflict(attribute.clone()).into()),
                false if is_name && after.has(attribute.as_str()) => continue,
                _ if is_name => Stage::Rename,
                false if taken.contains(datom) => Stage::MakeWay,
                _ if is_misread(datom) => Stage::UnderOldSchema,
                true if is_remade && !is_redefined => Stage::Remake,
                false if is_defining => Stage::Undefine,
                true if is_defining => Stage::Define,
                false => Stage::Retract,
                true => Stage::Add,
            };
            let value = match value {
                Value::Ref(target) => name(draft, *target)?,
                scalar => Some(scalar.clone()),
            };
            lines.extend(value.map(|value| Line {
                stage,
                verb,
                entity: entity.clone(),
                datom: Some((attribute, value)),
            }));
        }
    }
    lines.sort_by_key(|line| line.stage);
    Ok(write(&lines))
}

/// `None` for an entity that has no name or is gone, as the operations that mention those are left out.
fn name(draft: &mut Draft<'_>, id: Eid) -> Result<Option<Value>, StoreError> {
    let after = draft.entity(id)?;
    let tempid = after.uuid().map(|uuid| uuid.to_string()).or_else(|| after.ident().map(ToString::to_string));
    let Some(tempid) = tempid else { return Ok(None) };
    Ok(Some(lookup_name(draft.original(id)?).unwrap_or(tempid.into())))
}

fn lookup_name(entity: &Entity) -> Option<Value> {
    match entity.datoms().iter().find(|(attribute, value)| attribute == attr::UUID && value.as_uuid().is_some()) {
        Some((attribute, uuid)) => Some(Value::vector([Value::Keyword(attribute.clone()), uuid.clone()])),
        None => entity.ident().cloned().map(Value::Keyword),
    }
}

fn write(lines: &[Line<'_>]) -> String {
    let mut writer = Writer::default();
    writer.raw("[");
    for (index, line) in lines.iter().enumerate() {
        writer.raw(if index == 0 { "[" } else { ",[" });
        writer.keyword(line.verb);
        writer.raw(",");
        writer.value(&line.entity);
        if let Some((attribute, value)) = &line.datom {
            writer.raw(",");
            writer.keyword(attribute);
            writer.raw(",");
            writer.value(value);
            // Clients match UUID tempids only in operations that carry a transaction number. Any will do.
            writer.raw(",");
            writer.integer(FIRST_TX);
        }
        writer.raw("]");
    }
    writer.raw("]");
    writer.into_string()
}
