//! Making and comparing graphs.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Cursor;

use roost_graph::snapshot::{self, Row};
use roost_graph::{Entity, MemoryStore, Schema, Store, Value, transit, tx};

/// The operations that make a page.
pub fn page(name: &str) -> String {
    format!(
        r#"{{:block/uuid #{name} :block/title "{name}" :block/name "{name}" :block/created-at 1 :block/updated-at 1}}"#
    )
}

/// The operations that make a block on the page `home`.
pub fn block(name: &str, parent: &str) -> String {
    let times = ":block/created-at 1 :block/updated-at 1";
    format!(
        r#"{{:block/uuid #{name} :block/title "{name}" :block/parent @{parent} :block/page @home :block/order "a0" {times}}}"#
    )
}

/// Operations in the notation of [`crate::edn`], as Transit.
pub fn transaction(operations: &str) -> String {
    transit::write(&crate::edn(&format!("[{operations}]")))
}

/// Each datom as `entity attribute value`, with entities under their names and not their numbers.
pub fn facts(store: &MemoryStore) -> BTreeSet<String> {
    let short = |uuid: uuid::Uuid| match String::from_utf8(uuid.as_bytes().to_vec()) {
        Ok(name) => format!("#{}", name.trim_end_matches('\0')),
        Err(_) => format!("#{uuid}"),
    };
    let name = |entity: &Entity| entity.uuid().map(short).or(entity.ident().map(ToString::to_string));
    let show = |value: &Value| match value {
        Value::Ref(target) => name(&store.entity(*target).unwrap()).map(|name| format!("->{name}")),
        Value::Uuid(uuid) => Some(short(*uuid)),
        Value::Text(text) => Some(format!("{text:?}")),
        Value::Keyword(keyword) => Some(keyword.to_string()),
        Value::Number(number) => Some(number.as_f64().to_string()),
        other => Some(transit::write(other)),
    };
    let datoms = store.entities().values().flat_map(|entity| entity.datoms().iter().map(move |datom| (entity, datom)));
    datoms
        .filter_map(|(entity, (attribute, value))| Some(format!("{} {attribute} {}", name(entity)?, show(value)?)))
        .collect()
}

pub fn replay(store: &mut MemoryStore, log_entry: &str) {
    let effect = tx::replay(store, log_entry).unwrap_or_else(|error| panic!("{error}: {log_entry}"));
    effect.into_iter().for_each(|effect| store.commit(effect));
}

/// `memory` is how many bytes of datoms are sorted at a time.
pub fn snapshot_of(store: &MemoryStore, memory: usize) -> Vec<u8> {
    let mut frames = Vec::new();
    let mut builder = snapshot::Builder::new(&mut frames, Schema::default(), Cursor::new(Vec::new()), memory);
    store.entities().iter().for_each(|(&id, entity)| builder.push(id, entity.clone()).unwrap());
    builder.finish(store.max_eid()).unwrap();
    frames
}

pub fn rows_of(mut frames: &[u8]) -> BTreeMap<i64, Row> {
    std::iter::from_fn(|| snapshot::Frame::read(&mut frames).unwrap())
        .flat_map(|frame| frame.rows().unwrap())
        .map(|row| (row.address, row))
        .collect()
}

pub fn frame_of<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<u8> {
    let children = |row: &Row| row.children.as_ref().map_or(Value::Nil, |children| format!("{children:?}").into());
    let rows = rows
        .into_iter()
        .map(|row| Value::vector([row.address.into(), Value::Text(row.content.clone()), children(row)]));
    let text = transit::write(&Value::vector(rows));
    [&(text.len() as u32).to_be_bytes(), text.as_bytes()].concat()
}

pub fn open_snapshot(frames: &[u8]) -> MemoryStore {
    let rows = rows_of(frames);
    if rows.is_empty() {
        return MemoryStore::default();
    }
    let mut reader = snapshot::Reader::open(&rows).unwrap();
    MemoryStore::new(std::iter::from_fn(|| reader.next_entity().unwrap())).unwrap()
}

/// The operations that make as many of Logseq's built-in tags as tell pages and assets from blocks.
pub fn classes() -> String {
    ["Page", "Journal", "Tag", "Property", "Asset"].map(|name| format!("{{:db/ident :logseq.class/{name}}} ")).concat()
}

/// The operations that make a page which is exported. `more` is further attributes.
pub fn titled_page(name: &str, title: &str, more: &str) -> String {
    format!(
        r#"{{:block/uuid #{name} :block/title "{title}" :block/name "{title}" :block/tags [:logseq.class/Page] {more}}} "#
    )
}

/// The operations that make a block at the top of a page. Siblings are in the order of their names.
pub fn item(name: &str, page: &str, title: &str, more: &str) -> String {
    let parent = if more.contains(":block/parent") { String::new() } else { format!(":block/parent @{page}") };
    format!(
        r#"{{:block/uuid #{name} :block/title "{title}" :block/page @{page} :block/order "{name}" {parent} {more}}} "#
    )
}

pub fn retitle(name: &str, title: &str) -> String {
    format!(r#"[:db/add @{name} :block/title "{title}"] "#)
}
