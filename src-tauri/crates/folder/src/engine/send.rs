//! Turns this disk's changes into log entries.

use std::collections::BTreeMap;

use uuid::Uuid;

use super::{Engine, Fault, Job};
use crate::record::{About, Body, Record, Sealed};
use crate::{Content, Disk, RelPath, Result, changed_meanwhile, merge};

/// More files at once are a copy or a first upload, which says nothing of where someone is.
const SAVED_BY_HAND: usize = 8;
/// Nor does a file that was saved longer ago than this, in nanoseconds.
const LATELY: i64 = 3_600_000_000_000;
const MAX_ENTRY_FILES: usize = 1000;
const FULL_ENTRY_BYTES: usize = 384 << 10;
const MAX_LISTED_CONFLICTS: usize = 100;

pub struct Outgoing {
    pub t_before: u64,
    pub epoch: u32,
    pub tx: String,
    /// The note in it that was saved last, for presence.
    pub last_edited: Option<Uuid>,
}

/// The records of one entry in the making.
#[derive(Default)]
pub(super) struct Draft {
    pub records: BTreeMap<Uuid, Record>,
    bytes: usize,
}

impl Draft {
    pub fn is_full(&self) -> bool {
        self.records.len() >= MAX_ENTRY_FILES || self.bytes >= FULL_ENTRY_BYTES
    }

    pub fn add(&mut self, file: Uuid, record: Record) {
        self.bytes += match &record.body {
            Body::Whole(packed) | Body::Delta(packed) => packed.len(),
            Body::Chunks(_) => record.about.content.map_or(0, |content| (content.size >> 14) as usize),
            Body::None => 0,
        };
        self.records.insert(file, record);
    }
}

impl<D: Disk> Engine<D> {
    pub(super) fn own_entry(&mut self) -> Result<Option<Outgoing>> {
        self.review_deletions();
        if !self.settings.can_write {
            return Ok(None);
        }
        let (mut draft, mut next) = (Draft::default(), self.to_send.first().copied());
        while let Some(file) = next.filter(|_| !draft.is_full()) {
            next = self.to_send.range(file..).nth(1).copied();
            match self.record_of(file) {
                Ok(Some(record)) => draft.add(file, record),
                Ok(None) => {}
                Err(Fault::OfFolder(error)) => return Err(error),
                Err(Fault::OfFile(error)) => {
                    self.to_send.remove(&file);
                    self.fail(
                        &self.trees.agreed(file).map(|agreed| agreed.at.clone()).unwrap_or_default(),
                        Some(file),
                        &error,
                    );
                }
            }
        }
        let notes =
            draft.records.iter().filter(|(_, record)| record.about.content.is_some_and(|content| content.is_inline));
        let last_edited = notes
            .filter(|(_, record)| {
                draft.records.len() <= SAVED_BY_HAND && record.about.modified > self.disk.now() - LATELY
            })
            .max_by_key(|(_, record)| record.about.modified)
            .map(|(file, _)| *file);
        for (file, agreed) in self.deletions.due.iter().filter_map(|&file| Some((file, self.trees.agreed(file)?))) {
            if !draft.is_full() && (!self.state.holds_deletions || self.deletions.approved.contains(&agreed.at)) {
                draft.add(
                    file,
                    self.deletion_of(
                        &self.trees.remote(file).map_or(agreed.name.clone(), |version| version.about.path.clone()),
                    ),
                );
            }
        }
        Ok(self.seal(&draft, true)?.map(|outgoing| Outgoing { last_edited, ..outgoing }))
    }

    /// An entry that `is_from_disk` is noted before it leaves, so that it is recognised when it comes back.
    pub(super) fn seal(&self, draft: &Draft, is_from_disk: bool) -> Result<Option<Outgoing>> {
        if draft.records.is_empty() {
            return Ok(None);
        }
        let sealed = Sealed::new(&draft.records, self.mark, &self.settings.keys)?;
        if is_from_disk {
            self.store.note_sent(sealed.mark(self.mark).hash)?;
        }
        Ok(Some(Outgoing {
            t_before: self.mark.t,
            epoch: self.settings.keys.epoch(),
            tx: sealed.into_transaction(),
            last_edited: None,
        }))
    }

    pub(super) fn about(&self, path: &RelPath, content: Option<Content>, modified: i64) -> About {
        let device = self.settings.device_name.as_str().into();
        About { path: path.clone(), content, modified, device, conflicts: Vec::new(), supersedes: Vec::new() }
    }

    pub(super) fn deletion_of(&self, path: &RelPath) -> Record {
        Record { about: self.about(path, None, self.disk.now()), body: Body::None }
    }

    /// `None` while its chunks are on their way.
    fn record_of(&mut self, file: Uuid) -> Result<Option<Record>, Fault> {
        let agreed = self.trees.agreed(file).ok_or_else(changed_meanwhile)?.clone();
        let (here, newest) = (self.expected(&agreed.at)?, self.trees.remote(file).cloned());
        let mut about =
            About { supersedes: agreed.lost, ..self.about(&agreed.name, Some(here.content), here.stat.modified) };
        let body = if here.content.is_inline {
            let bytes = self.read_as_scanned(&agreed.at, here.content)?;
            about.conflicts =
                agreed.conflicts.or_else(|| Some(newest.as_ref()?.about.conflicts.clone())).unwrap_or_default();
            about.conflicts.dedup();
            about.conflicts.truncate(MAX_LISTED_CONFLICTS);
            about.conflicts.retain(|conflict| merge::settle(&bytes, conflict, true).is_some());
            self.packed(&bytes, newest.as_deref())?
        } else if let Some(same) = newest.filter(|version| version.about.content == Some(here.content)) {
            Body::Chunks(self.manifest(&same)?)
        } else if let Some(manifest) = self.jobs.uploaded(file, here.content) {
            Body::Chunks(manifest)
        } else {
            self.jobs.offer(Job::Upload { file, path: agreed.at, content: here.content });
            return Ok(None);
        };
        Ok(Some(Record { about, body }))
    }
}
