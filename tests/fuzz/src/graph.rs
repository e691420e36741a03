use std::collections::BTreeMap;
use std::io::Cursor;

use roost_graph::snapshot::{self, Builder, Completeness, Frame, Reader};
use roost_graph::tx::{self, Intent};
use roost_graph::{MemoryStore, Schema, Store, transit};

use crate::notation::edn;

const GRAPH: &str = r#"[
    {:db/ident :logseq.class/Page} {:db/ident :logseq.class/Tag}
    {:db/ident :user.property/see :db/valueType :db.type/ref :db/cardinality :db.cardinality/many}
    {:block/uuid #home :block/title "Home" :block/name "home" :block/tags [:logseq.class/Page]}
    {:block/uuid #a :block/title "first" :block/page @home :block/parent @home :block/order "a0"}
    {:block/uuid #b :block/title "second" :block/page @home :block/parent @a :block/order "a1" :block/refs [@a]}]"#;

fn graph() -> MemoryStore {
    thread_local!(static MADE: MemoryStore = {
        let mut store = MemoryStore::default();
        store.commit(tx::apply(&store, edn(GRAPH).into_sequence().unwrap(), Intent::Edit).unwrap().unwrap());
        store
    });
    MADE.with(MemoryStore::clone)
}

pub fn transit_seeds() -> Vec<Vec<u8>> {
    let documents = [
        r#"["^ ","~:key",["~#set",[1,-2.5e3,"~i7","~d1.5"]],"~:other",["^ ","^0",["~#list",[null,true]]]]"#,
        r#"{"~#cmap":[["~m17"],"~bAAE=",{"a":"~~\ud83d\n"},["~#tag","~$symbol"]]}"#,
        r#"["~#'","~u00000000-0000-4000-8000-000000000000"]"#,
    ];
    documents.map(Vec::from).into_iter().chain(transaction_seeds()).collect()
}

/// What is read is written so that it reads back the same.
pub fn transit(input: &[u8]) {
    let Ok(value) = transit::read(input) else { return };
    match transit::read(transit::write(&value)) {
        // A map with composite keys gains a level.
        Err(transit::Error::TooDeep) => {}
        again => assert_eq!(again, Ok(value)),
    }
}

pub fn transaction_seeds() -> Vec<Vec<u8>> {
    let operations = [
        r#"[[:db/add "new" :block/uuid #c] [:db/add "new" :block/parent @b] [:db/add -1 :block/uuid #a] [:db/add -1 :block/title "x"]]"#,
        r#"[[:db/retractEntity @a] [:db/retract @home :block/name] [:db/add @b :user.property/see @home]]"#,
        r#"[{:db/ident :user/one :db/unique :db.unique/identity} {:user/one 1 :block/_parent [@a] :block/uuid #d}]"#,
        r#"[[:db/cas @a :block/title "first" "then"] [:db/add @a :block/parent @b] [:db/retract @b :block/refs @a]]"#,
        r#"[{:db/ident :logseq.kv/db-type :kv/value "db"} [:db/add :user.property/see :db/cardinality :db.cardinality/one]]"#,
        r#"[{:db/ident :user/a :user/key 1} {:db/ident :user/key :db/unique :db.unique/identity} {:db/ident :user/b :user/key 1}]"#,
        GRAPH,
    ];
    operations.map(|text| transit::write(&edn(text)).into()).into()
}

/// The checksum after an edit is that of the whole graph, and a replica that replays the log comes to the same one.
pub fn transaction(input: &[u8]) {
    let (Ok(operations), mut hub, mut replica) = (tx::read(input), graph(), graph()) else { return };
    let intent = [Intent::Edit, Intent::Delete, Intent::Redo, Intent::Migrate, Intent::EarlyEdit][input.len() % 5];
    let Ok(Some(effect)) = tx::apply(&hub, operations, intent) else { return };
    let replayed =
        tx::replay(&replica, &effect.log_entry).unwrap_or_else(|error| panic!("{error}: {}", effect.log_entry));
    replayed.into_iter().for_each(|effect| replica.commit(effect));
    let entry = effect.log_entry.clone();
    hub.commit(effect);
    assert_eq!(hub.checksum().to_string(), MemoryStore::new(hub.entities().clone()).unwrap().checksum().to_string());
    // The log cannot speak of an entity without a name. Only a graph that is not validated has such.
    if hub.entities().values().all(|entity| entity.uuid().is_some() || entity.ident().is_some()) {
        assert_eq!(hub.checksum().to_string(), replica.checksum().to_string(), "{} gave {entry}", input.escape_ascii());
    }
}

pub fn snapshot_seeds() -> Vec<Vec<u8>> {
    let tail = r#"[[0,"[\"^ \",\"~:schema\",[\"^ \"],\"~:eavt\",2]",null],[1,"[[[1,\"~:a\",1,-536870913]]]",null],
        [2,"[]","[3]"],[3,"[\"^ \",\"~:keys\",[[1,\"~:a\",1,536870913],[2,\"~:db/ident\",\"~:b\",536870913]]]",null]]"#;
    vec![frames_of(&graph()), tail.into()]
}

/// What is read is built into a snapshot with the same entities.
pub fn snapshot(input: &[u8]) {
    // A random change of length would otherwise spoil nearly every frame.
    let framed =
        if input.starts_with(b"[") { [&(input.len() as u32).to_be_bytes(), input].concat() } else { input.into() };
    let Some(store) = open(&framed).ok().filter(|store| !store.entities().is_empty()) else { return };
    match open(&frames_of(&store)) {
        Err(snapshot::Error::Transit(transit::Error::TooDeep)) => {}
        again => assert_eq!(Vec::from_iter(again.unwrap().entities().keys()), Vec::from_iter(store.entities().keys())),
    }
}

fn open(mut frames: &[u8]) -> Result<MemoryStore, snapshot::Error> {
    let mut rows = BTreeMap::new();
    while let Some(frame) = Frame::read(&mut frames)? {
        rows.extend(frame.rows()?.into_iter().map(|row| (row.address, row)));
    }
    Completeness::default().missing(&rows)?;
    let mut reader = Reader::open(&rows)?;
    let entities: Vec<_> = std::iter::from_fn(|| reader.next_entity().transpose()).collect::<Result<_, _>>()?;
    reader.corrected()?;
    Ok(MemoryStore::new(entities)?)
}

fn frames_of(store: &MemoryStore) -> Vec<u8> {
    let mut frames = Vec::new();
    let mut builder = Builder::new(&mut frames, Schema::default(), Cursor::new(Vec::new()), 256);
    store.entities().iter().for_each(|(&id, entity)| builder.push(id, entity.clone()).unwrap());
    builder.finish(store.max_eid()).unwrap();
    frames
}
