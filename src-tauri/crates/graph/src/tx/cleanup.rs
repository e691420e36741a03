//! The clean-up that Logseq does around a transaction. Its clients do the same, so replicas agree only if this does.

use std::collections::BTreeSet;

use super::draft::Draft;
use super::op::{Op, as_lookup, is_tempid};
use super::{Error, Intent, Rejection};
use crate::{Eid, Entity, Keyword, Store, StoreError, Text, Value, attr};

/// Of deleted blocks' words that one transaction puts in place of references.
const MAX_INLINED_BYTES: usize = 64 << 20;

/// Settings that describe one device. The graph's own id is not among them: a second user's client needs it.
const DEVICE_SETTINGS: [&str; 6] = [
    "local-graph-uuid",
    "graph-local-tx",
    "remote-schema-version",
    "latest-code-lang",
    "graph-backup-folder",
    "graph-last-gc-at",
];
const HISTORY_REFS: [&str; 3] = [attr::HISTORY_BLOCK, attr::HISTORY_PROPERTY, attr::HISTORY_REF_VALUE];

/// The operations worth running, and the entities that must go once they have run.
pub(super) struct Plan {
    pub ops: Vec<Op>,
    doomed: BTreeSet<Eid>,
}

pub(super) fn plan(store: &dyn Store, mut ops: Vec<Op>, intent: Intent) -> Result<Plan, Error> {
    drop_device_state(&mut ops);
    drop_retractions_of_added_titles(&mut ops);
    let targets: BTreeSet<Value> = ops
        .iter()
        .filter_map(|op| if let Op::RetractEntity(target) = op { Some(target.clone()) } else { None })
        .collect();
    if targets.is_empty() {
        return Ok(Plan { ops, doomed: BTreeSet::new() });
    }

    let mut before = Draft::new(store);
    let mut retracted = BTreeSet::new();
    for target in &targets {
        retracted.extend(existing(&mut before, target)?);
    }
    let subjects = ops.iter().map(|op| subject_of(&mut before, op)).collect::<Result<Vec<_>, _>>()?;
    let spared = if intent == Intent::Delete { BTreeSet::new() } else { subjects.iter().flatten().copied().collect() };
    let doomed = with_dependents(store, &retracted, &spared)?;
    if intent == Intent::Delete {
        let is_moot = |op: &Op, subject: Option<Eid>| {
            subject.is_some_and(|id| doomed.contains(&id))
                || op.slot().is_some_and(|(entity, _)| targets.contains(entity))
        };
        ops = ops.into_iter().zip(subjects).filter(|(op, subject)| !is_moot(op, *subject)).map(|(op, _)| op).collect();
    }
    Ok(Plan { ops, doomed })
}

impl Plan {
    pub fn finish(&self, draft: &mut Draft<'_>) -> Result<(), Error> {
        let lost_history_ref =
            |before: &Entity, after: &Entity| HISTORY_REFS.iter().any(|a| before.has(a) && !after.has(a));
        let broken_records = draft.changed().filter(|(_, before, after)| lost_history_ref(before, after));
        let mut going: Vec<Eid> = broken_records.map(|(id, ..)| id).chain(self.doomed.iter().copied()).collect();
        while !going.is_empty() {
            going.drain(..).try_for_each(|id| draft.retract_entity(id))?;
            // These came to depend on a retracted entity within this very transaction.
            going.extend(draft.take_severed().into_iter().filter(|(_, through)| is_owned(through)).map(|(id, _)| id));
        }
        let mut room = MAX_INLINED_BYTES;
        self.doomed.iter().try_for_each(|&id| inline_into_referrers(draft, id, &mut room))
    }
}

fn drop_device_state(ops: &mut Vec<Op>) {
    let is_setting = |ident: &Value| {
        ident
            .as_keyword()
            .is_some_and(|ident| ident.namespace() == "logseq.kv" && DEVICE_SETTINGS.contains(&ident.name()))
    };
    let tempids: BTreeSet<Value> = (ops.iter())
        .filter_map(|op| match op {
            Op::Add { entity, attribute, value } if attribute == attr::IDENT && is_setting(value) => Some(entity),
            Op::Map(map) if map.get(attr::IDENT).is_some_and(is_setting) => map.get("db/id"),
            _ => None,
        })
        .filter(|entity| is_tempid(entity))
        .cloned()
        .collect();
    let names_setting = |entity: &Value| {
        is_setting(entity)
            || tempids.contains(entity)
            || as_lookup(entity).is_some_and(|(attribute, ident)| attribute == attr::IDENT && is_setting(ident))
    };
    ops.retain_mut(|op| match op {
        Op::RetractEntity(entity) => !names_setting(entity),
        Op::Map(map) => {
            if let Value::Map(pairs) = map {
                let kept =
                    std::mem::take(pairs).into_iter().filter(|(key, _)| !key.as_keyword().is_some_and(is_derived));
                *pairs = kept.collect();
            }
            !map.get(attr::IDENT).is_some_and(is_setting) && !map.get("db/id").is_some_and(names_setting)
        }
        _ => op.slot().is_none_or(|(entity, attribute)| !is_derived(attribute) && !names_setting(entity)),
    });
}

fn is_derived(attribute: &Keyword) -> bool {
    attribute.as_str().starts_with("block.temp/")
        || matches!(
            attribute.as_str(),
            "block/path-refs"
                | "block/pre-block?"
                | "logseq.property.embedding/hnsw-label"
                | "logseq.property.embedding/hnsw-label-updated-at"
        )
}

fn drop_retractions_of_added_titles(ops: &mut Vec<Op>) {
    let is_title = |attribute: &Keyword| attribute == attr::TITLE || attribute == attr::NAME;
    let added: BTreeSet<_> = (ops.iter())
        .filter_map(|op| match op {
            Op::Add { entity, attribute, value } if is_title(attribute) => Some((entity, attribute, value)),
            _ => None,
        })
        .collect();
    let is_undone = |op: &Op| matches!(op, Op::Retract { entity, attribute, value: Some(value) } if added.contains(&(entity, attribute, value)));
    let mut undone = ops.iter().map(is_undone).collect::<Vec<_>>().into_iter();
    ops.retain(|_| undone.next() != Some(true));
}

/// The stored entity that an operation other than a retraction of a whole entity is about.
fn subject_of(before: &mut Draft<'_>, op: &Op) -> Result<Option<Eid>, StoreError> {
    match op {
        Op::Map(map) => match (map.get("db/id"), map.get(attr::UUID)) {
            (Some(entity), _) => existing(before, entity),
            (None, Some(uuid)) => before.find(&attr::UUID.into(), uuid),
            (None, None) => Ok(None),
        },
        _ => op.slot().map_or(Ok(None), |(entity, _)| existing(before, entity)),
    }
}

/// Malformed references are for the run to refuse.
fn existing(before: &mut Draft<'_>, reference: &Value) -> Result<Option<Eid>, StoreError> {
    match before.resolve(reference) {
        Ok(id) => Ok(id),
        Err(Error::Rejected(_)) => Ok(None),
        Err(Error::Store(error)) => Err(error),
    }
}

/// Views, reactions and history records exist only for the entity that they point at.
fn is_owned(through: &Keyword) -> bool {
    through == attr::VIEW_FOR || through == attr::REACTION_TARGET || HISTORY_REFS.contains(&through.as_str())
}

/// As in Logseq, the children of a spared block are not spared with it.
fn with_dependents(
    store: &dyn Store,
    retracted: &BTreeSet<Eid>,
    spared: &BTreeSet<Eid>,
) -> Result<BTreeSet<Eid>, StoreError> {
    let mut doomed = retracted.clone();
    let mut visited = BTreeSet::new();
    let mut pending: Vec<_> = retracted.iter().map(|&id| (id, true)).collect();
    while let Some((id, goes)) = pending.pop() {
        if !visited.insert((id, goes)) {
            continue;
        }
        if goes {
            doomed.insert(id);
        }
        for (source, through) in store.referrers(id)? {
            if through == *attr::PARENT {
                pending.push((source, !spared.contains(&source)));
            } else if goes && is_owned(&through) {
                pending.push((source, true));
            }
        }
    }
    Ok(doomed)
}

/// Puts the words of a deleted block where other blocks referred to it.
fn inline_into_referrers(draft: &mut Draft<'_>, id: Eid, room: &mut usize) -> Result<(), Error> {
    let mut referrers = draft.store.referrers(id)?;
    referrers.retain(|(_, through)| through == attr::REFS);
    let block = draft.original(id)?.clone();
    let Some(uuid) = block.uuid().filter(|_| !referrers.is_empty()) else { return Ok(()) };
    let kind = crate::Kind::of(&block, |class| draft.original(class).map(|class| class.ident().cloned()))?;
    let was_made_again = draft.find(&attr::UUID.into(), &uuid.into())?.is_some();
    if kind.is_any_page() || was_made_again {
        return Ok(());
    }
    let is_asset = kind.asset || block.has(attr::ASSET_TYPE);
    let words = block.text(attr::TITLE).filter(|_| !is_asset).cloned().unwrap_or_else(Text::default);
    let mentions = [format!("{{{{embed (({uuid}))}}}}"), format!("(({uuid}))"), format!("[[{uuid}]]")];
    for (source, _) in referrers {
        if let Some(title) = draft.entity(source)?.text(attr::TITLE) {
            let title = mentions.iter().try_fold(title.clone(), |title, mention| title.replace(mention, &words, room));
            let title = title.ok_or(Rejection::Malformed("it puts more than 64 MiB of text in place of references"))?;
            draft.add(source, &attr::TITLE.into(), Value::Text(title))?;
        }
    }
    Ok(())
}
