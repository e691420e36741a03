//! The log's normal form: an effect as five-element adds and retracts that name entities as every replica can.

use std::collections::BTreeSet;

use super::draft::Draft;
use super::{Change, Error, Rejection};
use crate::transit::Writer;
use crate::{Eid, Entity, FIRST_TX, Keyword, Schema, StoreError, Value, attr};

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

type Datom = (Keyword, Value);

/// One operation: its verb, entity, and for most an attribute and a value.
struct Line<'a> {
    stage: Stage,
    verb: &'a Keyword,
    entity: Value,
    attribute: Option<&'a Keyword>,
    value: Option<Value>,
}

/// What decides the stage of an operation.
struct Context<'a> {
    old_schema: &'a Schema,
    schema: &'a Schema,
    /// The unique values that some entity gained, and lost.
    taken: BTreeSet<&'a Datom>,
    freed: BTreeSet<&'a Datom>,
    verbs: [Keyword; 3],
}

pub(super) fn entry(draft: &mut Draft<'_>, changes: &[Change]) -> Result<String, Error> {
    let schema = draft.schema().clone();
    let is_unique = |(attribute, _): &&Datom| schema.get(attribute.as_str()).unique.is_some();
    let mut taken = BTreeSet::new();
    let mut gained = changes.iter().flat_map(|change| change.after.without(&change.before).filter(is_unique));
    // One got it before the attribute became unique. A replica would take the two for one entity.
    if let Some((attribute, _)) = gained.find(|datom| !taken.insert(*datom)) {
        return Err(Rejection::Conflict(attribute.clone()).into());
    }
    let context = Context {
        old_schema: draft.store.schema(),
        schema: &schema,
        taken,
        freed: changes.iter().flat_map(|change| change.before.without(&change.after).filter(is_unique)).collect(),
        verbs: ["db/add", "db/retract", "db/retractEntity"].map(Keyword::from),
    };
    let mut lines = Vec::new();
    for change in changes {
        context.describe(draft, change, &mut lines)?;
    }
    lines.sort_by_key(|line| line.stage);
    Ok(write(&lines))
}

impl<'a> Context<'a> {
    fn describe(&'a self, draft: &mut Draft<'_>, change: &'a Change, lines: &mut Vec<Line<'a>>) -> Result<(), Error> {
        let (Change { id, before, after }, [add, retract, retract_entity]) = (change, &self.verbs);
        let old_name = lookup_name(before);
        if after.is_empty() {
            let is_in_the_way = before.datoms().iter().any(|datom| self.taken.contains(datom));
            let stage = if is_in_the_way { Stage::MakeWay } else { Stage::RetractEntity };
            lines.extend(old_name.map(|entity| Line {
                stage,
                verb: retract_entity,
                entity,
                attribute: None,
                value: None,
            }));
            return Ok(());
        }
        let Some(entity) = name(draft, *id)? else { return Ok(()) };
        // Other replicas have never heard of an entity that had no name.
        let is_known = old_name.is_some();
        let named_by = old_name.map(|_| if before.uuid().is_some() { attr::UUID } else { attr::IDENT });
        let is_remade = !is_known && after.datoms().iter().any(|d| d.0 == *attr::UUID && self.freed.contains(d));

        // A value from before its attribute changed type cannot be spelled, so all go and the rest come again.
        let mut cleared: Vec<_> =
            before.without(after).filter(|d| is_known && self.is_unspellable(d)).map(|d| &d.0).collect();
        cleared.dedup();
        for &attribute in &cleared {
            lines.push(Line {
                stage: Stage::MakeWay,
                verb: retract,
                entity: entity.clone(),
                attribute: Some(attribute),
                value: None,
            });
        }
        let retracted = before.without(after).filter(|(attribute, _)| is_known && !cleared.contains(&attribute));
        let added =
            after.datoms().iter().filter(|(a, value)| !is_known || cleared.contains(&a) || !before.contains(a, value));

        for (is_add, datom @ (attribute, value)) in retracted.map(|d| (false, d)).chain(added.map(|d| (true, d))) {
            let is_name = Some(attribute.as_str()) == named_by;
            let is_defining =
                [attr::IDENT, attr::VALUE_TYPE, attr::CARDINALITY, attr::UNIQUE].contains(&attribute.as_str());
            let stage = match is_add {
                // No order of operations could tell the two entities apart.
                false if is_name && self.taken.contains(datom) => {
                    return Err(Rejection::Conflict(attribute.clone()).into());
                }
                false if is_name && after.has(attribute.as_str()) => continue,
                _ if is_name => Stage::Rename,
                false if self.taken.contains(datom) => Stage::MakeWay,
                true if self.is_unspellable(datom) => {
                    return Err(Rejection::Malformed("it leaves a value that its attribute's type rules out").into());
                }
                _ if misreads(self.schema, datom) => Stage::UnderOldSchema,
                true if is_remade && self.old_schema.get(attribute.as_str()) == self.schema.get(attribute.as_str()) => {
                    Stage::Remake
                }
                false if is_defining => Stage::Undefine,
                true if is_defining => Stage::Define,
                false => Stage::Retract,
                true => Stage::Add,
            };
            let value = if let Value::Ref(target) = value { name(draft, *target)? } else { Some(value.clone()) };
            if value.is_some() {
                let verb = if is_add { add } else { retract };
                lines.push(Line { stage, verb, entity: entity.clone(), attribute: Some(attribute), value });
            }
        }
        Ok(())
    }

    fn is_unspellable(&self, datom: &Datom) -> bool {
        misreads(self.old_schema, datom) && misreads(self.schema, datom)
    }
}

fn misreads(schema: &Schema, (attribute, value): &Datom) -> bool {
    schema.get(attribute.as_str()).is_ref != value.as_entity().is_some()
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
        if let Some(attribute) = line.attribute {
            writer.raw(",");
            writer.keyword(attribute);
        }
        if let Some(value) = &line.value {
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
