//! Turns this disk's changes into log entries, and holds back a flood of deletions.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use uuid::Uuid;

use super::{Engine, Fault, Job, Tick};
use crate::content::pack;
use crate::record::{About, Body, Record, Sealed};
use crate::trees::Version;
use crate::{Content, Disk, RelPath, Result, changed_meanwhile, merge};

/// More files at once are a copy or a first upload, which says nothing of where someone is.
const SAVED_BY_HAND: usize = 8;
const MAX_ENTRY_FILES: usize = 1000;
const FULL_ENTRY_BYTES: usize = 384 << 10;
/// A version is a delta on the one before until reading it would take this many steps, or this many bytes.
const MAX_DEPTH: u32 = 100;
const MAX_CHAIN_BYTES: u64 = 64 << 20;
const MAX_LISTED_CONFLICTS: usize = 100;
/// Deletions are held if they are at least this many and most of the folder, counting those of the last minute.
const MANY_DELETIONS: usize = 10;
const RECENT: Tick = 60_000;

pub struct Outgoing {
    pub t_before: u64,
    pub epoch: u32,
    pub tx: String,
    /// The note in it that was saved last, for presence.
    pub last_edited: Option<Uuid>,
}

#[derive(Default)]
pub(super) struct Deletions {
    pub due: BTreeSet<Uuid>,
    /// The paths of those that the user has confirmed.
    pub approved: BTreeSet<RelPath>,
    pub are_held: bool,
    recently_sent: VecDeque<Tick>,
    has_news: bool,
}

impl Deletions {
    pub fn note_sent(&mut self, now: Tick) {
        self.recently_sent.push_back(now);
        self.has_news = true;
    }

    /// Whether any were sent since this was last asked.
    pub fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.has_news)
    }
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
    /// Lets the held deletions go to the other devices. Returns how many there were.
    pub fn confirm_deletions(&mut self) -> usize {
        self.deletions
            .approved
            .extend(self.deletions.due.iter().filter_map(|&file| Some(self.trees.agreed(file)?.at.clone())));
        self.deletions.due.len()
    }

    /// Brings back the files whose deletion has not been sent. Returns how many there were.
    pub fn undo_deletions(&mut self) -> usize {
        let due = std::mem::take(&mut self.deletions.due);
        due.iter().for_each(|&file| self.trees.set_agreed(file, None));
        due.len()
    }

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
            .filter(|_| draft.records.len() <= SAVED_BY_HAND)
            .max_by_key(|(_, record)| record.about.modified)
            .map(|(file, _)| *file);
        for (file, agreed) in self.deletions.due.iter().filter_map(|&file| Some((file, self.trees.agreed(file)?))) {
            if !draft.is_full() && (!self.deletions.are_held || self.deletions.approved.contains(&agreed.at)) {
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

    /// Once held, they stay held until someone decides, however many new files come.
    fn review_deletions(&mut self) {
        let deletions = &mut self.deletions;
        deletions.recently_sent.retain(|&at| at + RECENT > self.now);
        let is_unconfirmed =
            |file: &&Uuid| self.trees.agreed(**file).is_some_and(|agreed| !deletions.approved.contains(&agreed.at));
        let (unconfirmed, recent) =
            (deletions.due.iter().filter(is_unconfirmed).count(), deletions.recently_sent.len());
        let is_most = || {
            (unconfirmed + recent) * 2
                > self.trees.all_agreed().filter(|(_, agreed)| agreed.base.is_some()).count() + recent
        };
        deletions.are_held =
            unconfirmed > 0 && (deletions.are_held || (unconfirmed + recent >= MANY_DELETIONS && is_most()));
        if deletions.due.is_empty() && !deletions.approved.is_empty() {
            deletions.approved.clear();
            deletions.recently_sent.clear();
        }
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

    pub(super) fn packed(&self, bytes: &[u8], previous: Option<&Version>) -> Result<Body, Fault> {
        let is_short = |version: &&Version| {
            version.depth < MAX_DEPTH && u64::from(version.depth) * bytes.len() as u64 <= MAX_CHAIN_BYTES
        };
        Ok(match previous.filter(is_short).and_then(|version| self.inline_bytes(version).ok()?) {
            Some(earlier) => Body::Delta(pack(bytes, &earlier)?),
            None => Body::Whole(pack(bytes, b"")?),
        })
    }
}
