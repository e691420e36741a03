use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::{Entity, Keyword, Value, attr};

/// How one attribute behaves. The default is a single-valued scalar. Graph files store this.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Attribute {
    pub is_ref: bool,
    pub is_many: bool,
    pub is_indexed: bool,
    pub unique: Option<Unique>,
    /// Logseq's `:logseq.property/type`, which its values must fit.
    pub property_type: Option<Keyword>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Unique {
    /// Asserting a value that is taken means that entity.
    Identity,
    /// Asserting a value that is taken is an error.
    Value,
}

impl Attribute {
    /// This, overridden by what `read` gives for the defining attributes.
    pub(crate) fn refined<'a>(mut self, read: impl Fn(&str) -> Option<&'a Value>) -> Self {
        self.is_ref |= read(attr::VALUE_TYPE).is_some_and(|value| value.is_keyword("db.type/ref"));
        self.is_indexed |= read(attr::INDEX) == Some(&Value::Bool(true));
        if let Some(cardinality) = read(attr::CARDINALITY) {
            self.is_many = cardinality.is_keyword("db.cardinality/many");
        }
        if let Some(unique) = read(attr::UNIQUE) {
            self.unique = Some(if unique.is_keyword("db.unique/value") { Unique::Value } else { Unique::Identity });
        }
        self.property_type = read(attr::PROPERTY_TYPE).and_then(Value::as_keyword).cloned();
        self
    }

    pub(crate) fn is_in_value_index(&self) -> bool {
        self.is_indexed || self.is_ref || self.unique.is_some()
    }
}

/// The attributes of a graph: a fixed base, refined by the entities that have an ident. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Schema {
    base: Arc<FxHashMap<Keyword, Attribute>>,
    current: Arc<FxHashMap<Keyword, Attribute>>,
}

static SCALAR: Attribute =
    Attribute { is_ref: false, is_many: false, is_indexed: false, unique: None, property_type: None };

impl Schema {
    /// Logseq's base schema, plus attributes that an uploaded snapshot declared.
    pub fn with_declared(declared: impl IntoIterator<Item = (Keyword, Attribute)>) -> Self {
        use attr::*;
        let groups: [(&[&str], Attribute); 4] = [
            (&[UUID, IDENT, FILE_PATH], Attribute { unique: Some(Unique::Identity), ..SCALAR.clone() }),
            (&[PARENT, PAGE, LINK], Attribute { is_ref: true, ..SCALAR.clone() }),
            (&[REFS, TAGS, ALIAS, CLOSED_VALUE_PROPERTY], Attribute { is_ref: true, is_many: true, ..SCALAR.clone() }),
            (
                &[ORDER, NAME, TITLE, JOURNAL_DAY, CREATED_AT, UPDATED_AT],
                Attribute { is_indexed: true, ..SCALAR.clone() },
            ),
        ];
        let built_in = groups.iter().flat_map(|(names, rules)| names.iter().map(|&name| (name.into(), rules.clone())));
        let base = Arc::new(declared.into_iter().chain(built_in).collect::<FxHashMap<_, _>>());
        Self { current: base.clone(), base }
    }

    pub fn get(&self, attribute: &str) -> &Attribute {
        self.current.get(attribute).unwrap_or(&SCALAR)
    }

    pub(crate) fn is_clone_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.current, &other.current)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&Keyword, &Attribute)> {
        self.current.iter()
    }

    /// Takes in what `entity` defines, if it has an ident.
    pub fn define(&mut self, entity: &Entity) {
        let Some(ident) = entity.ident() else { return };
        let rules = self.base.get(ident).cloned().unwrap_or_default().refined(|name| entity.get(name));
        if *self.get(ident.as_str()) != rules {
            Arc::make_mut(&mut self.current).insert(ident.clone(), rules);
        }
    }

    pub(crate) fn undefine(&mut self, ident: &Keyword) {
        let current = Arc::make_mut(&mut self.current);
        match self.base.get(ident) {
            Some(rules) => current.insert(ident.clone(), rules.clone()),
            None => current.remove(ident),
        };
    }

    pub(crate) fn is_defining(attribute: &Keyword) -> bool {
        attribute.as_str().starts_with("db/") || attribute == attr::PROPERTY_TYPE
    }
}

impl Default for Schema {
    fn default() -> Self {
        Self::with_declared([])
    }
}
