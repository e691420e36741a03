//! Folder records, from a hub that has no key and from a member who has.

use std::path::Path;

use roost_crypto::Key;
use roost_folder::{Engine, Keys, LogEntry, Settings, Store};
use roost_graph::{Value, transit};
use uuid::Uuid;

use crate::fake_disk::{FakeDisk, LINUX, MAC, WINDOWS};

const KEY: [u8; 32] = [1; 32];
const FILE: Uuid = Uuid::from_u128(1);
const OWN_WORDS: &str = "typed here and never sent\n";

fn engine(disk: &FakeDisk) -> Engine<FakeDisk> {
    let keys = Keys { graph: Uuid::nil(), by_epoch: vec![KEY.into()] };
    let store = Store::open(Path::new(":memory:"), &KEY.into()).unwrap();
    Engine::open(
        disk.clone(),
        store,
        Settings { keys, device_name: "pc".into(), time_zone: jiff::tz::TimeZone::UTC, can_write: true },
    )
    .unwrap()
}

/// The key and context of a file that is alone in a log's first entry.
fn sealing(file: Uuid) -> (Key, [u8; 32]) {
    let key = Key::from(KEY).derive("roost 2026-12 file", &[[0; 16], *file.as_bytes()].concat());
    (key, blake3::hash(&[&[0; 40][..], file.as_bytes()].concat()).into())
}

/// An entry, and records as they are before they are sealed.
pub fn seeds() -> Vec<Vec<u8>> {
    let entry_for = |path: &str| {
        let disk = FakeDisk::new(LINUX);
        disk.save(path, "some words\n");
        engine(&disk).step(0).unwrap().unwrap().tx
    };
    let opened = |tx: String| {
        let add = transit::read(tx).unwrap().into_sequence().unwrap().pop().unwrap().into_sequence().unwrap();
        let (key, context) = sealing(add[1].as_text().unwrap().as_str().unwrap().parse().unwrap());
        key.open(&context, add[3].as_bytes().unwrap()).unwrap()
    };
    ["d/own.md", "D/Own.MD/a?.md", "d"]
        .map(entry_for)
        .map(opened)
        .into_iter()
        .chain([entry_for("a.md").into()])
        .collect()
}

/// No record takes words that this device has not sent, or makes a file outside the folder or in its marker.
pub fn run(input: &[u8]) {
    let (key, context) = sealing(FILE);
    let sealed = Value::Bytes(key.seal(&context, input).unwrap().into());
    let add = [Value::keyword("db/add"), FILE.to_string().into(), Value::keyword("roost.file/record"), sealed];
    let tx = match input {
        [b'[', ..] => String::from_utf8_lossy(input).into(),
        _ => transit::write(&Value::vector([Value::vector(add)])),
    };
    let disk = FakeDisk::new([LINUX, MAC, WINDOWS][input.len() % 3]);
    disk.save("d/own.md", OWN_WORDS);
    let mut engine = engine(&disk);
    if engine.receive(&[LogEntry { t: 1, epoch: 1, tx, at: 0, author: None }]).is_err() {
        return;
    }
    (0..2).for_each(|now| drop(engine.step(now)));
    engine.notes();
    let files = disk.contents();
    assert!(files.values().any(|text| text.contains(OWN_WORDS)), "{files:?}");
    let is_forbidden = |name: &str| ["", ".", "..", ".roost", ".git"].contains(&&*name.to_lowercase());
    assert!(!files.keys().flat_map(|path| path.split('/')).any(is_forbidden), "{files:?}");
}
