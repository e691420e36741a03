//! Makes new graph files. Each is built under a temporary name, for the caller to put in place.

use std::path::Path;

use roost_graph::snapshot::{Reader, Rows};
use roost_graph::{Checksum, Checksummer};
use rusqlite::Connection;
use tempfile::{NamedTempFile, TempPath};

use super::codec::Codec;
use super::log::{self, Mark};
use super::tables::{index, load_entity, save_entity};
use super::{Author, FORMAT, Past};
use crate::bulk::pipeline;
use crate::{Error, Result};

/// Small enough to hold twice, large enough that handing it to another thread costs nothing.
const BATCH_ENTITIES: usize = 256;

pub(crate) fn create_empty(scratch: &Path, author: Author) -> Result<TempPath> {
    create(scratch, author, |_| Ok(Mark::default()))
}

pub(crate) fn import(scratch: &Path, author: Author, rows: &impl Rows) -> Result<TempPath> {
    let mut reader = Reader::open(rows)?;
    let file = create(scratch, author, |db| copy_entities(db, &mut reader))?;
    match reader.corrected()? {
        Some(mut reader) => create(scratch, author, |db| copy_entities(db, &mut reader)),
        None => Ok(file),
    }
}

/// A graph that starts as another was, without its log.
pub(crate) fn copy(scratch: &Path, author: Author, past: &Past) -> Result<TempPath> {
    let mut schema = past.base.clone();
    past.each_entity(|_, entity| {
        schema.define(&entity);
        Ok(())
    })?;
    create(scratch, author, |db| {
        let mut attributes = past.db.prepare("SELECT id, name, declared FROM attributes")?;
        for row in attributes.query_map([], |row| <(i64, String, Option<Vec<u8>>)>::try_from(row))? {
            db.execute("INSERT INTO attributes (id, name, declared) VALUES (?, ?, ?)", row?)?;
        }
        past.each_entity(|id, entity| {
            save_entity(db, &past.codec, id, &entity)?;
            entity.datoms().iter().try_for_each(|datom| index(db, &past.codec, &schema, id, datom))
        })?;
        Ok(Mark { t: 0, ..past.mark })
    })
}

fn create(scratch: &Path, author: Author, fill: impl FnOnce(&mut Connection) -> Result<Mark>) -> Result<TempPath> {
    let path = NamedTempFile::new_in(scratch)?.into_temp_path();
    let mut db = FORMAT.create_in_bulk(&path)?;
    db.execute_batch("PRAGMA cache_size = -12000; BEGIN;")?;
    let mark = fill(&mut db)?;
    log::append(&db, mark, "[]", None, author)?;
    db.execute_batch("COMMIT")?;
    db.close().map_err(|(_, error)| error)?;
    Ok(path)
}

fn copy_entities(db: &mut Connection, reader: &mut Reader<'_, impl Rows>) -> Result<Mark> {
    let (mut codec, mut unique_values, schema) = (Codec::default(), 0_u64, reader.schema().clone());
    let read = || {
        let batch: Result<Vec<_>, _> =
            std::iter::from_fn(|| reader.next_entity().transpose()).take(BATCH_ENTITIES).collect();
        Ok(Some(batch?).filter(|batch| !batch.is_empty()))
    };
    pipeline(read, |batch| {
        let db = &mut *db;
        for (id, entity) in batch {
            codec.register_all_of(db, &entity)?;
            save_entity(db, &codec, id, &entity)?;
            for datom in entity.datoms() {
                index(db, &codec, &schema, id, datom)?;
                unique_values += u64::from(schema.get(datom.0.as_str()).unique.is_some());
            }
        }
        Ok(())
    })?;
    if unique_values != db.query_row("SELECT count(*) FROM unique_values", [], |row| row.get::<_, u64>(0))? {
        return Err(Error::BrokenSnapshot("two of its entities share a UUID, an ident or another unique value".into()));
    }
    for (attribute, rules) in reader.declared_only() {
        codec.declare(db, &attribute, &rules)?;
    }
    Ok(Mark { t: 0, checksum: checksum(db, &codec)?, max_eid: reader.max_eid() })
}

fn checksum(db: &Connection, codec: &Codec) -> Result<Checksum> {
    let mut checksummer = Checksummer::new(|id| Ok(load_entity(db, codec, id)?));
    let mut query = db.prepare("SELECT id, datoms FROM entities")?;
    let mut rows = query.query([])?;
    while let Some(row) = rows.next()? {
        let entity = codec.decode(row.get_ref(1)?.as_blob()?)?;
        checksummer.remember(row.get(0)?, &entity);
        checksummer.add(&entity)?;
    }
    Ok(checksummer.finish())
}
