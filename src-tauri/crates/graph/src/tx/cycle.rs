use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::Draft;
use super::{Error, Rejection};
use crate::{Eid, Entity, StoreError, Value, attr};

/// Refuses a new loop through `attribute`. One that a graph was uploaded with stops no edit.
pub(super) fn refuse(draft: &mut Draft<'_>, attribute: &str) -> Result<(), Error> {
    let is_moved = |before: &Entity, after: &Entity| {
        after.targets(attribute).any(|new| before.targets(attribute).all(|old| old != new))
    };
    let moved: Vec<Eid> = draft.changed().filter(|(_, before, after)| is_moved(before, after)).map(|c| c.0).collect();
    if !closes_loop(draft, attribute, &moved)? {
        return Ok(());
    }
    let mut current_values = Vec::new();
    for id in moved {
        let before = draft.original(id)?.clone();
        let Some(uuid) = before.uuid().or(draft.entity(id)?.uuid()) else { continue };
        let current = match before.target(attribute) {
            Some(target) => name_for(draft.original(target)?, attribute),
            None => None,
        };
        current_values.push((lookup(uuid.into()), current.unwrap_or(Value::Nil)));
    }
    Err(Rejection::Cycle { attribute: attribute.into(), current_values: Value::map(current_values) }.into())
}

/// A depth-first search that visits each ancestor once, however many entities moved under it.
fn closes_loop(draft: &mut Draft<'_>, attribute: &str, moved: &[Eid]) -> Result<bool, StoreError> {
    let is_moved: FxHashSet<Eid> = moved.iter().copied().collect();
    let mut finished = FxHashSet::default();
    for &start in moved {
        let mut path: Vec<(Eid, Vec<Eid>)> = Vec::new();
        let mut depths = FxHashMap::default();
        let mut next = Some(start);
        loop {
            if let Some(id) = next.filter(|id| !finished.contains(id)) {
                match depths.get(&id) {
                    Some(&depth) if path[depth..].iter().any(|(member, _)| is_moved.contains(member)) => {
                        return Ok(true);
                    }
                    Some(_) => {}
                    None => {
                        depths.insert(id, path.len());
                        path.push((id, draft.entity(id)?.targets(attribute).collect()));
                    }
                }
            }
            let Some((id, unvisited)) = path.last_mut() else { break };
            next = unvisited.pop();
            if next.is_none() {
                finished.insert(*id);
                path.pop();
            }
        }
    }
    Ok(false)
}

fn name_for(target: &Entity, attribute: &str) -> Option<Value> {
    if attribute == attr::EXTENDS {
        target.ident().cloned().map(Value::Keyword)
    } else {
        target.uuid().map(|uuid| lookup(uuid.into()))
    }
}

fn lookup(uuid: Value) -> Value {
    Value::vector([Value::keyword(attr::UUID), uuid])
}
