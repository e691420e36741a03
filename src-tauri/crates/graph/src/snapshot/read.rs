use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::{Error, INDEXES, ROOT, Row, TAIL, broken};
use crate::{Attribute, Eid, Entity, Keyword, MAX_EID, Schema, StoreError, Value, transit};

/// The rows of a snapshot, by address.
pub trait Rows {
    fn row(&self, address: i64) -> Result<Option<Row>, StoreError>;

    /// The children of a row that is there; none for a leaf. Worth overriding where content costs something to load.
    fn children(&self, address: i64) -> Result<Option<Vec<i64>>, StoreError> {
        Ok(self.row(address)?.map(|row| row.children.unwrap_or_default()))
    }
}

impl Rows for BTreeMap<i64, Row> {
    fn row(&self, address: i64) -> Result<Option<Row>, StoreError> {
        Ok(self.get(&address).cloned())
    }
}

/// Tells, as rows keep arriving, whether all that the root reaches are there. It looks at each row once.
#[derive(Default)]
pub struct Completeness {
    unvisited: Vec<i64>,
    branches: FxHashSet<i64>,
}

impl Completeness {
    /// The address of a row that is still missing, if any is.
    pub fn missing(&mut self, rows: &impl Rows) -> Result<Option<i64>, Error> {
        if !self.branches.contains(&ROOT) {
            let Some(root) = rows.row(ROOT)? else { return Ok(Some(ROOT)) };
            let root = transit::read(root.content.as_bytes())?;
            self.unvisited = INDEXES.iter().filter_map(|index| root.get(index)?.as_integer()).collect();
            self.branches.insert(ROOT);
        }
        while let Some(&address) = self.unvisited.last() {
            let Some(children) = rows.children(address)? else { return Ok(Some(address)) };
            self.unvisited.pop();
            if !children.is_empty() && self.branches.insert(address) {
                self.unvisited.extend(children);
            }
        }
        Ok(None)
    }
}

/// An entity is held whole, and so are all that have an ident.
const MAX_HELD_BYTES: usize = 128 << 20;

type Datom = (Eid, Keyword, Value);

/// Walks the entities of a snapshot in ascending order, with the tail applied.
pub struct Reader<'a, R> {
    rows: &'a R,
    declared: Vec<(Keyword, Attribute)>,
    /// Decides which numbers are references.
    schema: Schema,
    /// The entities met so far that have an ident.
    definitions: Vec<Entity>,
    definition_bytes: usize,
    max_eid: Eid,
    /// Nodes yet to be read, the next one last, each with its depth.
    unvisited: Vec<(i64, i64)>,
    leaf_depth: Option<i64>,
    visited: FxHashSet<i64>,
    leaf: std::iter::Peekable<std::vec::IntoIter<Datom>>,
    last_entity: Eid,
    /// Each entity's adds (`true`) and retractions, in order.
    tail: BTreeMap<Eid, Vec<(Keyword, Value, bool)>>,
}

impl<'a, R: Rows> Reader<'a, R> {
    pub fn open(rows: &'a R) -> Result<Self, Error> {
        Self::with_schema(rows, None)
    }

    fn with_schema(rows: &'a R, schema: Option<Schema>) -> Result<Self, Error> {
        let root =
            transit::read(rows.row(ROOT)?.ok_or_else(|| broken("it lacks its root, row 0"))?.content.as_bytes())?;
        let top = root.get("eavt").and_then(Value::as_integer).ok_or_else(|| broken("its root names no eavt index"))?;
        let Some(Value::Map(attributes)) = root.get("schema") else { return Err(broken("its root has no schema")) };
        let declared: Vec<_> = (attributes.iter())
            .filter_map(|(name, rules)| {
                Some((name.as_keyword()?.clone(), Attribute::default().refined(|key| rules.get(key))))
            })
            .filter(|(_, rules)| *rules != Attribute::default())
            .collect();
        let mut reader = Self {
            rows,
            schema: schema.unwrap_or_else(|| Schema::with_declared(declared.clone())),
            definitions: Vec::new(),
            definition_bytes: 0,
            declared,
            max_eid: root.get("max-eid").and_then(entity_number).unwrap_or(0),
            unvisited: vec![(top, 0)],
            leaf_depth: root.get("eavt-metadata").and_then(|metadata| metadata.get("shift")?.as_integer()),
            visited: FxHashSet::default(),
            leaf: Vec::new().into_iter().peekable(),
            last_entity: 0,
            tail: BTreeMap::new(),
        };
        reader.read_tail()?;
        Ok(reader)
    }

    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// Once all entities have been read: the rules that the root gives and no entity does.
    pub fn declared_only(&self) -> Vec<(Keyword, Attribute)> {
        let defined = self.defined_over(Schema::default());
        let is_unexplained = |(name, declared): &&(Keyword, Attribute)| {
            let rules = defined.get(name.as_str());
            (declared.is_ref && !rules.is_ref)
                || (declared.is_many && !rules.is_many)
                || (declared.is_indexed && !rules.is_indexed)
                || (declared.unique.is_some() && rules.unique.is_none())
        };
        self.declared.iter().filter(is_unexplained).cloned().collect()
    }

    /// Once all entities have been read: a fresh reader if they define references or unique values that the root did
    /// not announce. What this one gave out is then wrong.
    pub fn corrected(&self) -> Result<Option<Self>, Error> {
        let actual = self.defined_over(Schema::with_declared(self.declared_only()));
        let was_misread = actual.iter().any(|(name, rules)| {
            let assumed = self.schema.get(name.as_str());
            (rules.is_ref, rules.unique.is_some()) != (assumed.is_ref, assumed.unique.is_some())
        });
        was_misread.then(|| Self::with_schema(self.rows, Some(actual))).transpose()
    }

    fn defined_over(&self, mut schema: Schema) -> Schema {
        self.definitions.iter().for_each(|entity| schema.define(entity));
        schema
    }

    /// Final once all entities have been read.
    pub fn max_eid(&self) -> Eid {
        self.max_eid
    }

    pub fn next_entity(&mut self) -> Result<Option<(Eid, Entity)>, Error> {
        loop {
            let candidates = [self.peek_entity()?, self.tail.keys().next().copied()];
            let Some(id) = candidates.into_iter().flatten().min() else { return Ok(None) };
            if id <= self.last_entity {
                return Err(broken("its eavt index is out of order"));
            }
            self.last_entity = id;
            self.max_eid = self.max_eid.max(id);
            let (mut datoms, mut held_bytes) = (Vec::new(), self.definition_bytes);
            while self.peek_entity()? == Some(id)
                && let Some((_, attribute, value)) = self.leaf.next()
            {
                held_bytes += value.weight();
                if held_bytes > MAX_HELD_BYTES {
                    return Err(broken(format!(
                        "entity {id} and the schema take more than {} MiB",
                        MAX_HELD_BYTES >> 20
                    )));
                }
                datoms.push((attribute, value));
            }
            let mut entity: Entity = datoms.into_iter().collect();
            for (attribute, value, is_added) in self.tail.remove(&id).unwrap_or_default() {
                if is_added { entity.insert(attribute, value) } else { entity.remove(&attribute, &value) }
            }
            if entity.ident().is_some() {
                self.definitions.push(entity.clone());
                self.definition_bytes = held_bytes;
            }
            if !entity.is_empty() {
                return Ok(Some((id, entity)));
            }
        }
    }

    fn peek_entity(&mut self) -> Result<Option<Eid>, Error> {
        while self.leaf.peek().is_none()
            && let Some((address, depth)) = self.unvisited.pop()
        {
            let row = self.rows.row(address)?.ok_or_else(|| broken(format!("it lacks row {address}")))?;
            if !self.visited.insert(address) {
                return Err(broken(format!("row {address} is reached twice")));
            }
            match row.children.filter(|children| !children.is_empty()) {
                Some(children) => self.unvisited.extend(children.into_iter().rev().map(|child| (child, depth + 1))),
                None if *self.leaf_depth.get_or_insert(depth) != depth => {
                    return Err(broken(format!("row {address} is a leaf at the wrong depth")));
                }
                None => self.leaf = self.read_leaf(row.content.as_bytes(), address)?.into_iter().peekable(),
            }
        }
        Ok(self.leaf.peek().map(|datom| datom.0))
    }

    fn read_leaf(&mut self, content: &[u8], address: i64) -> Result<Vec<Datom>, Error> {
        let keys = match transit::read(content)? {
            Value::Map(pairs) => pairs.into_iter().find(|(key, _)| key.is_keyword("keys")),
            _ => None,
        };
        let keys = keys.and_then(|(_, keys)| keys.into_sequence());
        let datoms = keys.and_then(|keys| keys.into_iter().map(|key| Some(self.datom(key)?.0)).collect());
        datoms.ok_or_else(|| broken(format!("row {address} does not hold datoms")))
    }

    fn read_tail(&mut self) -> Result<(), Error> {
        let Some(row) = self.rows.row(TAIL)? else { return Ok(()) };
        let malformed = || broken("its tail, row 1, does not hold datoms");
        for transaction in transit::read(row.content.as_bytes())?.into_sequence().ok_or_else(malformed)? {
            for datom in transaction.into_sequence().ok_or_else(malformed)? {
                let ((id, attribute, value), is_added) = self.datom(datom).ok_or_else(malformed)?;
                self.tail.entry(id).or_default().push((attribute, value, is_added));
            }
        }
        Ok(())
    }

    /// Also whether it is an add.
    fn datom(&mut self, datom: Value) -> Option<(Datom, bool)> {
        let mut parts = datom.into_sequence()?.into_iter();
        let (id, Value::Keyword(attribute)) = (entity_number(&parts.next()?)?, parts.next()?) else { return None };
        let mut value = parts.next()?;
        if let Some(target) = entity_number(&value).filter(|_| self.schema.get(attribute.as_str()).is_ref) {
            // Never hand out a number that a dangling reference still points at.
            self.max_eid = self.max_eid.max(target);
            value = Value::Ref(target);
        }
        Some(((id, attribute, value), parts.next()?.as_integer()? >= 0))
    }
}

fn entity_number(value: &Value) -> Option<Eid> {
    Eid::try_from(value.as_integer()?).ok().filter(|id| (1..=MAX_EID).contains(id))
}
