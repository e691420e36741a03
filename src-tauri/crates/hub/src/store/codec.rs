use roost_graph::{Attribute, Eid, Entity, Keyword, Schema, Value};
use rusqlite::{Connection, Row};
use rustc_hash::FxHashMap;

use crate::{Error, Result};

/// Stores entities with numbers in place of attribute names.
#[derive(Clone, Default)]
pub(super) struct Codec {
    names: Vec<Keyword>,
    numbers: FxHashMap<Keyword, usize>,
}

impl Codec {
    /// Also gives the schema that the graph's entities refine.
    pub fn load(db: &Connection) -> Result<(Self, Schema)> {
        let (mut codec, mut declared) = (Self::default(), Vec::new());
        let mut query = db.prepare("SELECT name, declared FROM attributes ORDER BY id")?;
        let mut rows = query.query([])?;
        while let Some(row) = rows.next()? {
            let name = Keyword::from(row.get::<_, String>(0)?.as_str());
            if let Some(rules) = row.get::<_, Option<Vec<u8>>>(1)? {
                declared.push((name.clone(), postcard::from_bytes(&rules)?));
            }
            codec.remember(name);
        }
        Ok((codec, Schema::with_declared(declared)))
    }

    pub fn number(&self, attribute: &str) -> Option<usize> {
        self.numbers.get(attribute).copied()
    }

    pub fn name(&self, number: usize) -> Result<Keyword> {
        self.names.get(number).cloned().ok_or(Error::Damaged("an entity has an unknown attribute"))
    }

    /// A row of an entity and the attribute through which it refers to another.
    pub fn source(&self, row: &Row<'_>) -> Result<(Eid, Keyword)> {
        Ok((row.get(0)?, self.name(row.get(1)?)?))
    }

    pub fn register(&mut self, db: &Connection, attribute: &Keyword) -> Result<usize> {
        if let Some(number) = self.number(attribute.as_str()) {
            return Ok(number);
        }
        db.execute("INSERT INTO attributes (id, name) VALUES (?, ?)", (self.names.len(), attribute.as_str()))?;
        Ok(self.remember(attribute.clone()))
    }

    pub fn declare(&mut self, db: &Connection, attribute: &Keyword, rules: &Attribute) -> Result<()> {
        let number = self.register(db, attribute)?;
        db.execute("UPDATE attributes SET declared = ? WHERE id = ?", (postcard::to_stdvec(rules)?, number))?;
        Ok(())
    }

    pub fn knows_all_of(&self, entity: &Entity) -> bool {
        entity.datoms().iter().all(|(attribute, _)| self.numbers.contains_key(attribute))
    }

    pub fn register_all_of(&mut self, db: &Connection, entity: &Entity) -> Result<()> {
        entity.datoms().iter().try_for_each(|(attribute, _)| self.register(db, attribute).map(drop))
    }

    pub fn encode(&self, entity: &Entity) -> Result<Vec<u8>> {
        let numbered = entity.datoms().iter().map(|(attribute, value)| Some((self.number(attribute.as_str())?, value)));
        let datoms: Vec<_> = numbered.collect::<Option<_>>().ok_or(Error::Damaged("an attribute has no number"))?;
        Ok(postcard::to_extend(&datoms, Vec::with_capacity(256))?)
    }

    pub fn decode(&self, stored: &[u8]) -> Result<Entity> {
        let datoms: Vec<(usize, Value)> = postcard::from_bytes(stored)?;
        let mut named = Vec::with_capacity(datoms.len());
        for (number, value) in datoms {
            named.push((self.name(number)?, value));
        }
        Ok(Entity::from_sorted(named))
    }

    fn remember(&mut self, name: Keyword) -> usize {
        self.numbers.insert(name.clone(), self.names.len());
        self.names.push(name);
        self.names.len() - 1
    }
}
