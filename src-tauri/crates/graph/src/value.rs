use std::cmp::Ordering;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{Eid, Keyword, Text};

/// Anything that Transit carries or a datom holds.
///
/// Graph files store a variant by its position here, so new ones go at the end.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Value {
    Nil,
    Bool(bool),
    Number(Number),
    Text(Text),
    Keyword(Keyword),
    Uuid(Uuid),
    /// Milliseconds since 1970.
    Instant(i64),
    Bytes(Box<[u8]>),
    Vector(Box<[Value]>),
    List(Box<[Value]>),
    /// Sorted and distinct; see [`Value::set`].
    Set(Box<[Value]>),
    /// Sorted by distinct keys; see [`Value::map`].
    Map(Box<[(Value, Value)]>),
    /// A Transit scalar with no meaning here, such as a symbol, exactly as it was spelled.
    Opaque(Text),
    /// A Transit tag with no meaning here, as it was spelled, and its content.
    Tagged(Box<(Text, Value)>),
    /// Another entity. Never read from Transit: the schema decides what is a reference.
    Ref(Eid),
}

/// A finite JavaScript number.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Number(f64);

impl Number {
    pub(crate) const MAX_SAFE_INTEGER: i64 = (1 << 53) - 1;

    pub fn new(number: f64) -> Option<Self> {
        // Adding zero turns -0 into 0, which JavaScript holds equal.
        number.is_finite().then_some(Self(number + 0.0))
    }

    pub fn as_f64(self) -> f64 {
        self.0
    }

    pub fn as_integer(self) -> Option<i64> {
        let integer = self.0 as i64;
        (integer as f64 == self.0 && integer.unsigned_abs() <= Self::MAX_SAFE_INTEGER as u64).then_some(integer)
    }
}

impl Value {
    pub fn keyword(name: &str) -> Self {
        Self::Keyword(name.into())
    }

    pub fn vector(items: impl IntoIterator<Item = Value>) -> Self {
        Self::Vector(items.into_iter().collect())
    }

    pub fn set(items: impl IntoIterator<Item = Value>) -> Self {
        let mut items: Vec<_> = items.into_iter().collect();
        items.sort();
        items.dedup();
        Self::Set(items.into())
    }

    /// The last of equal keys wins.
    pub fn map(pairs: impl IntoIterator<Item = (Value, Value)>) -> Self {
        let mut pairs: Vec<_> = pairs.into_iter().collect();
        pairs.reverse();
        pairs.sort_by(|left, right| left.0.cmp(&right.0));
        pairs.dedup_by(|left, right| left.0 == right.0);
        Self::Map(pairs.into())
    }

    pub fn as_text(&self) -> Option<&Text> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub fn as_keyword(&self) -> Option<&Keyword> {
        if let Self::Keyword(keyword) = self { Some(keyword) } else { None }
    }

    pub fn as_uuid(&self) -> Option<Uuid> {
        if let Self::Uuid(uuid) = self { Some(*uuid) } else { None }
    }

    pub fn as_bytes(&self) -> Option<&[u8]> {
        if let Self::Bytes(bytes) = self { Some(bytes) } else { None }
    }

    pub fn as_integer(&self) -> Option<i64> {
        if let Self::Number(number) = self { number.as_integer() } else { None }
    }

    pub fn as_entity(&self) -> Option<Eid> {
        if let Self::Ref(id) = self { Some(*id) } else { None }
    }

    /// The items of a vector or list.
    pub fn as_sequence(&self) -> Option<&[Value]> {
        if let Self::Vector(items) | Self::List(items) = self { Some(items) } else { None }
    }

    pub fn into_sequence(self) -> Option<Vec<Value>> {
        if let Self::Vector(items) | Self::List(items) = self { Some(items.into()) } else { None }
    }

    pub fn is_keyword(&self, name: &str) -> bool {
        self.as_keyword().is_some_and(|keyword| keyword == name)
    }

    /// What a map holds under the keyword `key`.
    pub fn get(&self, key: &str) -> Option<&Value> {
        let Self::Map(pairs) = self else { return None };
        pairs.iter().find(|(candidate, _)| candidate.is_keyword(key)).map(|(_, value)| value)
    }

    /// Roughly the memory that it takes in a datom.
    pub(crate) fn weight(&self) -> usize {
        size_of::<(Eid, Self)>()
            + match self {
                Self::Text(text) | Self::Opaque(text) => text.as_bytes().len(),
                Self::Bytes(bytes) => bytes.len(),
                Self::Vector(items) | Self::List(items) | Self::Set(items) => items.iter().map(Self::weight).sum(),
                Self::Map(pairs) => pairs.iter().map(|(key, value)| key.weight() + value.weight()).sum(),
                Self::Tagged(tagged) => tagged.1.weight(),
                _ => 0,
            }
    }

    fn type_rank(&self) -> u8 {
        match self {
            Self::Nil => 0,
            Self::Bool(_) => 1,
            Self::Number(_) => 2,
            Self::Ref(_) => 3,
            Self::Text(_) => 4,
            Self::Keyword(_) => 5,
            Self::Uuid(_) => 6,
            Self::Instant(_) => 7,
            Self::Bytes(_) => 8,
            Self::Vector(_) | Self::List(_) => 9,
            Self::Set(_) => 10,
            Self::Map(_) => 11,
            Self::Opaque(_) => 12,
            Self::Tagged(_) => 13,
        }
    }
}

/// Within one type, the order of Logseq's indexes. As in Clojure, a list equals the vector of its items.
impl Ord for Value {
    fn cmp(&self, other: &Self) -> Ordering {
        use Value::*;
        match (self, other) {
            (Bool(left), Bool(right)) => left.cmp(right),
            (Number(left), Number(right)) => left.0.total_cmp(&right.0),
            (Ref(left), Ref(right)) => left.cmp(right),
            (Text(left), Text(right)) | (Opaque(left), Opaque(right)) => left.cmp(right),
            (Keyword(left), Keyword(right)) => left.cmp(right),
            (Uuid(left), Uuid(right)) => left.as_u128().cmp(&right.as_u128()),
            (Instant(left), Instant(right)) => left.cmp(right),
            (Bytes(left), Bytes(right)) => left.cmp(right),
            (Vector(left) | List(left), Vector(right) | List(right)) | (Set(left), Set(right)) => {
                left.len().cmp(&right.len()).then_with(|| left.cmp(right))
            }
            (Map(left), Map(right)) => left.cmp(right),
            (Tagged(left), Tagged(right)) => left.cmp(right),
            _ => self.type_rank().cmp(&other.type_rank()),
        }
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Value {}

impl From<i64> for Value {
    fn from(integer: i64) -> Self {
        Self::Number(Number(integer as f64))
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl From<Uuid> for Value {
    fn from(uuid: Uuid) -> Self {
        Self::Uuid(uuid)
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Bool(flag)
    }
}
