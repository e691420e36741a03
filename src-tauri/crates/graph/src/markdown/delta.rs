//! Which pages a change bears on.

use rustc_hash::FxHashSet;

use super::Index;
use crate::tx::Change;
use crate::{Eid, attr};

/// What a page was rendered from. Both lists are sorted.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// The entities whose datoms were read.
    pub(super) entities: Vec<Eid>,
    /// Those whose children and references were listed.
    pub(super) outline: Vec<Eid>,
}

#[derive(Default)]
pub struct Delta {
    entities: FxHashSet<Eid>,
    /// Those that gained or lost a child or a reference.
    targets: FxHashSet<Eid>,
    /// Whether pages or assets may have come, gone or been renamed.
    pub outdates_index: bool,
}

impl Delta {
    pub fn new(changes: &[Change], index: &Index) -> Self {
        let mut delta = Self::default();
        for Change { id, before, after } in changes {
            // Every edit also stamps its page, which would otherwise outdate all that link to it.
            let mut differing = (before.without(after).chain(after.without(before)))
                .filter(|(attribute, _)| attribute != attr::UPDATED_AT && attribute != "block/tx-id")
                .peekable();
            if differing.peek().is_none() {
                continue;
            }
            delta.entities.insert(*id);
            delta.targets.extend(differing.filter_map(|(_, value)| value.as_entity()));
            delta.outdates_index |= before.has(attr::DELETED_AT) != after.has(attr::DELETED_AT)
                || [before, after].iter().any(|entity| {
                    entity.ident().is_some() || entity.targets(attr::TAGS).any(|tag| index.classes.contains(&tag))
                });
        }
        delta.outdates_index |= delta.targets.iter().any(|target| index.assets.contains_key(target));
        delta
    }

    /// Also takes in the pages and assets that `new` names differently.
    pub fn compare(&mut self, old: &Index, new: &Index) {
        let pages = old.pages.keys().chain(new.pages.keys()).filter(|id| old.pages.get(id) != new.pages.get(id));
        let assets = old.assets.keys().chain(new.assets.keys()).filter(|id| old.assets.get(id) != new.assets.get(id));
        self.entities.extend(pages.chain(assets));
    }

    pub fn bears_on(&self, inputs: &Inputs) -> bool {
        let meet = |changed: &FxHashSet<Eid>, used: &[Eid]| match changed.len() < used.len() {
            true => changed.iter().any(|id| used.binary_search(id).is_ok()),
            false => used.iter().any(|id| changed.contains(id)),
        };
        meet(&self.entities, &inputs.entities) || meet(&self.targets, &inputs.outline)
    }
}
