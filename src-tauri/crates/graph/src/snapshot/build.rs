use std::collections::BTreeMap;
use std::io::{self, Read, Seek, Write};

use rustc_hash::FxHashMap;

use super::INDEXES;
use super::columns::Columns;
use super::scratch::Scratch;
use super::sorter::Sorter;
use super::tree::{BRANCHING, Nodes, Tree};
use crate::{Attribute, Eid, Entity, FIRST_TX, Keyword, Schema, Unique, Value, attr};

/// Writes a snapshot while it is being given the entities.
///
/// The root comes last, since only then are the trees' sizes known. A client that gets part of the stream therefore
/// has no graph, rather than part of one.
pub struct Builder<W, S> {
    nodes: Nodes<W>,
    eavt: Tree,
    columns: Columns,
    scratch: Scratch<S>,
    memory: usize,
    column_of: FxHashMap<Keyword, usize>,
    schema: Schema,
    idents: Vec<(Eid, Keyword)>,
}

impl<W: Write, S: Read + Write + Seek> Builder<W, S> {
    /// `base` is the schema that the entities refine. What does not fit in `memory` bytes goes to `scratch`.
    pub fn new(stream: W, base: Schema, scratch: S, memory: usize) -> Self {
        Self {
            nodes: Nodes::new(stream),
            eavt: Tree::default(),
            columns: Columns::default(),
            scratch: Scratch::new(scratch),
            memory: memory / 2,
            column_of: FxHashMap::default(),
            schema: base,
            idents: Vec::new(),
        }
    }

    /// Entities must come in ascending order.
    pub fn push(&mut self, id: Eid, entity: Entity) -> io::Result<()> {
        self.schema.define(&entity);
        self.idents.extend(entity.ident().map(|ident| (id, ident.clone())));
        for (attribute, value) in entity.into_datoms() {
            let column = *self.column_of.entry(attribute).or_insert_with_key(|attribute| {
                self.nodes.attributes.push(attribute.clone());
                self.nodes.attributes.len() - 1
            });
            self.columns.push(column, id, &value)?;
            self.eavt.push((id, column, value), &mut self.nodes)?;
        }
        if self.columns.held_bytes() > self.memory { self.columns.spill(&mut self.scratch) } else { Ok(()) }
    }

    /// Returns the number of rows. An empty graph has none.
    pub fn finish(self, max_eid: Eid) -> io::Result<u64> {
        let Self { mut nodes, eavt, mut columns, mut scratch, memory, column_of, schema, idents } = self;
        if column_of.is_empty() {
            return Ok(0);
        }
        let in_order: BTreeMap<_, _> = column_of.into_iter().collect();
        let (mut aevt, mut avet) = (Tree::default(), Tree::default());
        for (attribute, &column) in &in_order {
            let mut by_value = schema.get(attribute.as_str()).is_in_value_index().then(|| Sorter::new(memory));
            let mut cells = columns.take(column);
            while let Some((id, value)) = cells.next(&mut scratch)? {
                if let Some(sorter) = &mut by_value {
                    sorter.push((id, value.clone()), &mut scratch)?;
                }
                aevt.push((id, column, value), &mut nodes)?;
            }
            if let Some(sorter) = by_value {
                sorter.drain(&mut scratch, |(id, value)| avet.push((id, column, value), &mut nodes))?;
            }
        }

        let mut root = Vec::new();
        for (name, tree) in INDEXES.into_iter().zip([eavt, aevt, avet]) {
            let top = tree.finish(&mut nodes)?;
            root.push(field(name, top.address));
            let metadata = Value::map([field("count", top.count), field("shift", top.shift)]);
            root.push(field(&format!("{name}-metadata"), metadata));
        }
        root.extend([
            field("schema", describe_schema(&schema, idents)),
            field("max-eid", i64::from(max_eid)),
            field("max-tx", FIRST_TX),
            field("max-addr", nodes.last_address),
            field("branching-factor", BRANCHING as i64),
            field("ref-type", Value::keyword("strong")),
        ]);
        nodes.finish(&Value::map(root))
    }
}

fn field(key: &str, value: impl Into<Value>) -> (Value, Value) {
    (Value::keyword(key), value.into())
}

/// DataScript's schema map: each attribute's rules, and the ident of each entity number that has one.
fn describe_schema(schema: &Schema, idents: Vec<(Eid, Keyword)>) -> Value {
    let mut pairs: Vec<_> =
        schema.iter().map(|(name, rules)| (Value::Keyword(name.clone()), describe_attribute(rules, None))).collect();
    for (id, ident) in idents {
        pairs.push((Value::Keyword(ident.clone()), describe_attribute(schema.get(ident.as_str()), Some(&ident))));
        pairs.push((i64::from(id).into(), Value::Keyword(ident)));
    }
    Value::map(pairs)
}

fn describe_attribute(rules: &Attribute, ident: Option<&Keyword>) -> Value {
    let unique = rules.unique.map(|unique| match unique {
        Unique::Identity => "db.unique/identity",
        Unique::Value => "db.unique/value",
    });
    let is_property = rules.property_type.is_some();
    let cardinality =
        if rules.is_many { Some("db.cardinality/many") } else { is_property.then_some("db.cardinality/one") };
    let fields = [
        ident.map(|ident| field(attr::IDENT, Value::Keyword(ident.clone()))),
        rules.is_ref.then(|| field(attr::VALUE_TYPE, Value::keyword("db.type/ref"))),
        cardinality.map(|cardinality| field(attr::CARDINALITY, Value::keyword(cardinality))),
        unique.map(|unique| field(attr::UNIQUE, Value::keyword(unique))),
        rules.is_indexed.then(|| field(attr::INDEX, true)),
    ];
    Value::map(fields.into_iter().flatten())
}
