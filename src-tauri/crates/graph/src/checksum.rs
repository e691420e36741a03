use std::fmt;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::text::utf16;
use crate::{Eid, Entity, Keyword, Kind, StoreError, Value, attr, transit};

/// Logseq's checksum of a graph's outline. It is a sum, so an edit adjusts it without reading the rest.
///
/// Titles count only in unencrypted graphs. They are summed apart, so that turning encryption on costs nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Checksum {
    structure: Sums,
    titles: Sums,
    encrypted: bool,
}

impl Checksum {
    pub fn is_encrypted(&self) -> bool {
        self.encrypted
    }

    /// This, after some entities that summed to `before` have come to sum to `after`.
    pub(crate) fn adjusted(self, before: Checksum, after: Checksum) -> Self {
        Self {
            structure: self.structure.minus(before.structure).plus(after.structure),
            titles: self.titles.minus(before.titles).plus(after.titles),
            encrypted: after.encrypted || (self.encrypted && !before.encrypted),
        }
    }
}

impl fmt::Display for Checksum {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sums = if self.encrypted { self.structure } else { self.structure.plus(self.titles) };
        write!(formatter, "{:08x}{:08x}", sums.fnv, sums.djb)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
struct Sums {
    fnv: u32,
    djb: u32,
}

impl Sums {
    const SEED: Self = Self { fnv: 2_166_136_261, djb: 5381 };

    fn feed(self, text: &[u8]) -> Self {
        if text.is_ascii() {
            text.iter().map(|&byte| byte.into()).fold(self, Self::feed_unit)
        } else {
            utf16(text).map(u32::from).fold(self, Self::feed_unit)
        }
    }

    fn feed_unit(self, unit: u32) -> Self {
        Self { fnv: (self.fnv ^ unit).wrapping_mul(16_777_619), djb: self.djb.wrapping_mul(33).wrapping_add(unit) }
    }

    fn feed_uuid(self, uuid: Uuid) -> Self {
        self.feed(uuid.hyphenated().encode_lower(&mut Uuid::encode_buffer()).as_bytes())
    }

    fn plus(self, other: Self) -> Self {
        Self { fnv: self.fnv.wrapping_add(other.fnv), djb: self.djb.wrapping_add(other.djb) }
    }

    fn minus(self, other: Self) -> Self {
        Self { fnv: self.fnv.wrapping_sub(other.fnv), djb: self.djb.wrapping_sub(other.djb) }
    }
}

/// Sums entities. `load` fetches those that they refer to.
pub struct Checksummer<F> {
    load: F,
    names: FxHashMap<Eid, (Option<Uuid>, Option<Keyword>)>,
    checksum: Checksum,
}

impl<F: FnMut(Eid) -> Result<Entity, StoreError>> Checksummer<F> {
    /// Parents and pages are mostly near their blocks, so a few remembered names save most loads.
    const REMEMBERED_NAMES: usize = 16_384;

    pub fn new(load: F) -> Self {
        Self { load, names: FxHashMap::default(), checksum: Checksum::default() }
    }

    /// Returns whether the entity is one that counts.
    pub fn add(&mut self, entity: &Entity) -> Result<bool, StoreError> {
        if entity.ident().is_some_and(|ident| ident == attr::ENCRYPTED) {
            self.checksum.encrypted = entity.get(attr::KV_VALUE) == Some(&Value::Bool(true));
        }
        let Some(uuid) = entity.uuid() else { return Ok(false) };
        let counts = !entity.is(attr::BUILT_IN)
            && (entity.has(attr::PAGE)
                || entity.has(attr::NAME)
                || Kind::of(entity, |class| self.names_of(class).map(|(_, ident)| ident))?.is_any_page());
        if !counts {
            return Ok(false);
        }
        let prefix = Sums::SEED.feed_uuid(uuid).feed(b"\x1f:");
        for (attribute, value) in entity.datoms() {
            let is_title = match attribute.as_str() {
                attr::TITLE | attr::NAME => true,
                attr::UUID | attr::PARENT | attr::PAGE | attr::ORDER => false,
                _ => continue,
            };
            let item = prefix.feed(attribute.as_str().as_bytes()).feed(b"\x1f");
            let item = match value {
                Value::Text(text) => item.feed(text.as_bytes()),
                Value::Uuid(uuid) => item.feed_uuid(*uuid),
                Value::Ref(target) => self.names_of(*target)?.0.map_or(item, |uuid| item.feed_uuid(uuid)),
                other => item.feed(transit::write_inner(other).as_bytes()),
            };
            let sums = if is_title { &mut self.checksum.titles } else { &mut self.checksum.structure };
            *sums = sums.plus(item);
        }
        Ok(true)
    }

    /// Spares a later load of this entity.
    pub fn remember(&mut self, id: Eid, entity: &Entity) {
        if self.names.len() >= Self::REMEMBERED_NAMES {
            self.names.clear();
        }
        self.names.insert(id, (entity.uuid(), entity.ident().cloned()));
    }

    pub fn finish(self) -> Checksum {
        self.checksum
    }

    fn names_of(&mut self, id: Eid) -> Result<(Option<Uuid>, Option<Keyword>), StoreError> {
        if !self.names.contains_key(&id) {
            let entity = (self.load)(id)?;
            self.remember(id, &entity);
        }
        Ok(self.names.get(&id).cloned().unwrap_or_default())
    }
}
