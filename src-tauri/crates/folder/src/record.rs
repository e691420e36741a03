//! A folder in a graph's log. Each file is an entity with one attribute, its newest *record*, which is all ciphertext.
//!
//! A record is bound to its graph, its file, its place in the log, the other files of its entry, and a hash of all the
//! log before it. So the hub can alter, swap, replay or leave out nothing without the next record failing to open.

use std::collections::BTreeMap;

use roost_crypto::Key;
use roost_graph::{Value, attr, transit, tx};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::chunks::Manifest;
use crate::merge::Conflict;
use crate::{Content, Error, Hash, RelPath, Result};

const FORMAT: u8 = 1;
const ATTRIBUTE: &str = "roost.file/record";

/// A graph's keys, by epoch from 1.
#[derive(Clone)]
pub struct Keys {
    pub graph: Uuid,
    pub by_epoch: Vec<Key>,
}

impl Keys {
    pub fn epoch(&self) -> u32 {
        self.by_epoch.len() as u32
    }

    pub(crate) fn of_file(&self, epoch: u32, file: Uuid) -> Result<Key> {
        let key = self.by_epoch.get((epoch as usize).wrapping_sub(1)).ok_or(Error::UnknownKey)?;
        Ok(key.derive("roost 2026-12 file", &[*self.graph.as_bytes(), *file.as_bytes()].concat()))
    }

    /// Ids for a new file. Devices that create the same path come to the same id, and so to one file.
    pub(crate) fn ids_for(&self, path: &RelPath) -> Result<impl Iterator<Item = Uuid> + use<>> {
        let key = self.of_file(self.epoch(), Uuid::nil())?.derive("roost 2026-12 file ids", path.as_bytes());
        Ok((0_u64..).filter_map(move |turn| {
            Some(uuid::Builder::from_random_bytes(*key.hash(&turn.to_le_bytes()).first_chunk()?).into_uuid())
        }))
    }
}

/// One version of a file. Logs hold this as postcard after a format byte, so changing it takes a new format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    pub about: About,
    pub body: Body,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct About {
    pub path: RelPath,
    /// `None` once it is deleted.
    pub content: Option<Content>,
    /// In nanoseconds since 1970, by its author's clock. Never used to decide anything.
    pub modified: i64,
    pub device: Box<str>,
    /// The places where a merge kept two lines, for someone to review.
    pub conflicts: Vec<Conflict>,
    /// Contents that this descends from, and that the hub lost when it was restored.
    pub supersedes: Vec<Hash>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Body {
    None,
    Whole(Vec<u8>),
    /// Packed against the file's version before.
    Delta(Vec<u8>),
    Chunks(Manifest),
}

/// A point in the log.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mark {
    pub t: u64,
    pub epoch: u32,
    /// Of everything up to here.
    pub hash: Hash,
}

/// An entry as the hub gives it.
#[derive(Clone, Debug)]
pub struct LogEntry {
    pub t: u64,
    pub epoch: u32,
    pub tx: String,
    /// By the hub's clock.
    pub at: i64,
    pub author: Option<Uuid>,
}

/// The records of one entry, still sealed.
pub(crate) struct Sealed {
    epoch: u32,
    records: BTreeMap<Uuid, Vec<u8>>,
}

impl Sealed {
    pub fn new(records: &BTreeMap<Uuid, Record>, after: Mark, keys: &Keys) -> Result<Self> {
        let context = context(after, records.keys());
        let seal = |(&file, record): (&Uuid, &Record)| {
            let sealed =
                keys.of_file(keys.epoch(), file)?.seal(&context, &postcard::to_extend(record, vec![FORMAT])?)?;
            Ok((file, sealed))
        };
        Ok(Self { epoch: keys.epoch(), records: records.iter().map(seal).collect::<Result<_>>()? })
    }

    pub fn read(entry: &LogEntry) -> Result<Self> {
        let record = |operation: Value| {
            let mut parts = operation.into_sequence()?.into_iter();
            let (verb, entity, attribute) = (parts.next()?, parts.next()?, parts.next()?);
            let file = entity
                .as_text()
                .map_or_else(|| entity.as_sequence()?.get(1)?.as_uuid(), |tempid| tempid.as_str()?.parse().ok())?;
            let Some(Value::Bytes(sealed)) = parts.next() else { return None };
            (verb.is_keyword("db/add") && attribute.is_keyword(ATTRIBUTE)).then_some((file, sealed.into()))
        };
        let records: BTreeMap<_, _> = tx::read(&entry.tx).unwrap_or_default().into_iter().filter_map(record).collect();
        if records.is_empty() { Err(Error::Tampered(entry.t)) } else { Ok(Self { epoch: entry.epoch, records }) }
    }

    pub fn open(&self, after: Mark, keys: &Keys) -> Result<Vec<(Uuid, Record)>> {
        let (context, tampered) = (context(after, self.records.keys()), || Error::Tampered(after.t + 1));
        // Whoever was removed still has the old keys.
        if self.epoch < after.epoch.max(1) {
            return Err(tampered());
        }
        let open = |(&file, sealed): (&Uuid, &Vec<u8>)| match keys
            .of_file(self.epoch, file)?
            .open(&context, sealed)
            .as_deref()
        {
            Ok([FORMAT, record @ ..]) => Ok((file, postcard::from_bytes(record).map_err(|_| tampered())?)),
            Ok([format, ..]) if *format > FORMAT => Err(Error::NewerFormat),
            _ => Err(tampered()),
        };
        self.records.iter().map(open).collect()
    }

    /// The point that the log is at once this follows `after`.
    pub fn mark(&self, after: Mark) -> Mark {
        let mut hasher = blake3::Hasher::new();
        hasher.update(&after.hash).update(&self.epoch.to_le_bytes());
        for (file, sealed) in &self.records {
            hasher.update(file.as_bytes()).update(blake3::hash(sealed).as_bytes());
        }
        Mark { t: after.t + 1, epoch: self.epoch, hash: hasher.finalize().into() }
    }

    pub fn into_transaction(self) -> String {
        let [add, uuid, record] = ["db/add", attr::UUID, ATTRIBUTE].map(Value::keyword);
        let operations = self.records.into_iter().flat_map(|(file, sealed)| {
            [(&uuid, file.into()), (&record, Value::Bytes(sealed.into()))].map(|(attribute, value)| {
                Value::vector([add.clone(), file.to_string().into(), attribute.clone(), value])
            })
        });
        transit::write(&Value::vector(operations))
    }
}

fn context<'a>(after: Mark, files: impl Iterator<Item = &'a Uuid>) -> Hash {
    let mut hasher = blake3::Hasher::new();
    hasher.update(&after.t.to_le_bytes()).update(&after.hash);
    files.for_each(|file| _ = hasher.update(file.as_bytes()));
    hasher.finalize().into()
}
