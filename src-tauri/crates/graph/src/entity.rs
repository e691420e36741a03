use std::ops::Range;

use uuid::Uuid;

use crate::{Keyword, Text, Value, attr};

/// An entity's number. It means something only within one replica.
pub type Eid = u32;

/// DataScript numbers its transactions from here, and its entities below.
pub const FIRST_TX: i64 = 536_870_913;
pub const MAX_EID: Eid = FIRST_TX as Eid - 2;

/// The attributes and values of one entity, in index order. An entity without any does not exist.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Entity(Vec<(Keyword, Value)>);

impl Entity {
    pub fn datoms(&self) -> &[(Keyword, Value)] {
        &self.0
    }

    pub fn into_datoms(self) -> Vec<(Keyword, Value)> {
        self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, attribute: &str) -> Option<&Value> {
        self.0.iter().find(|(name, _)| name == attribute).map(|(_, value)| value)
    }

    pub fn all(&self, attribute: &str) -> impl Iterator<Item = &Value> {
        self.0[self.span(attribute)].iter().map(|(_, value)| value)
    }

    pub fn has(&self, attribute: &str) -> bool {
        self.get(attribute).is_some()
    }

    pub fn is(&self, attribute: &str) -> bool {
        self.get(attribute).is_some_and(|value| !matches!(value, Value::Bool(false)))
    }

    pub fn text(&self, attribute: &str) -> Option<&Text> {
        self.get(attribute)?.as_text()
    }

    pub fn target(&self, attribute: &str) -> Option<Eid> {
        self.get(attribute)?.as_entity()
    }

    pub fn targets(&self, attribute: &str) -> impl Iterator<Item = Eid> {
        self.all(attribute).filter_map(Value::as_entity)
    }

    pub fn uuid(&self) -> Option<Uuid> {
        self.get(attr::UUID)?.as_uuid()
    }

    pub fn ident(&self) -> Option<&Keyword> {
        self.get(attr::IDENT)?.as_keyword()
    }

    pub fn contains(&self, attribute: &Keyword, value: &Value) -> bool {
        self.position(attribute, value).is_ok()
    }

    /// The datoms that `other` lacks.
    pub fn without<'a>(&'a self, other: &'a Entity) -> impl Iterator<Item = &'a (Keyword, Value)> {
        self.0.iter().filter(|(attribute, value)| !other.contains(attribute, value))
    }

    pub(crate) fn insert(&mut self, attribute: Keyword, value: Value) {
        if let Err(index) = self.position(&attribute, &value) {
            self.0.insert(index, (attribute, value));
        }
    }

    pub(crate) fn remove(&mut self, attribute: &Keyword, value: &Value) {
        if let Ok(index) = self.position(attribute, value) {
            self.0.remove(index);
        }
    }

    fn position(&self, attribute: &Keyword, value: &Value) -> Result<usize, usize> {
        self.0.binary_search_by(|(name, held)| name.cmp(attribute).then_with(|| held.cmp(value)))
    }

    fn span(&self, attribute: &str) -> Range<usize> {
        let start = self.0.iter().position(|(name, _)| name == attribute).unwrap_or(self.0.len());
        start..start + self.0[start..].iter().take_while(|(name, _)| name == attribute).count()
    }

    /// For datoms that [`Entity::datoms`] gave out; others go through `collect`, which sorts them.
    pub fn from_sorted(datoms: Vec<(Keyword, Value)>) -> Self {
        Self(datoms)
    }
}

impl FromIterator<(Keyword, Value)> for Entity {
    fn from_iter<I: IntoIterator<Item = (Keyword, Value)>>(datoms: I) -> Self {
        let mut datoms: Vec<_> = datoms.into_iter().collect();
        datoms.sort();
        datoms.dedup();
        Self(datoms)
    }
}

/// Which of Logseq's built-in classes an entity is tagged with.
#[derive(Clone, Copy, Debug, Default)]
pub struct Kind {
    pub page: bool,
    pub journal: bool,
    pub tag: bool,
    pub property: bool,
    pub asset: bool,
}

impl Kind {
    pub fn of<E>(entity: &Entity, mut ident_of: impl FnMut(Eid) -> Result<Option<Keyword>, E>) -> Result<Self, E> {
        let mut kind = Self::default();
        for class in entity.targets(attr::TAGS) {
            match ident_of(class)?.as_ref().map(Keyword::as_str) {
                Some("logseq.class/Page") => kind.page = true,
                Some("logseq.class/Journal") => kind.journal = true,
                Some("logseq.class/Tag") => kind.tag = true,
                Some("logseq.class/Property") => kind.property = true,
                Some("logseq.class/Asset") => kind.asset = true,
                _ => {}
            }
        }
        Ok(kind)
    }

    pub fn is_any_page(self) -> bool {
        self.page || self.journal || self.tag || self.property
    }
}
