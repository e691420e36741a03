//! Work on large files, which the caller does in the background so that it holds up no note.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::io;
use std::mem::discriminant;

use uuid::Uuid;

use super::Engine;
use crate::chunks::Manifest;
use crate::trees::{Local, Scanned};
use crate::{Content, Disk, Expected, Hash, RelPath, Stat};

/// Of each kind.
const AT_ONCE: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Job {
    Read { path: RelPath, stat: Stat },
    Upload { file: Uuid, path: RelPath, content: Content },
    Download { file: Uuid, path: RelPath, content: Content, manifest: Manifest },
}

pub enum Finished {
    Read(Content),
    Uploaded(Manifest),
    Downloaded,
}

#[derive(Default)]
pub(super) struct Jobs {
    pub unread: BTreeSet<RelPath>,
    offered: Vec<Job>,
    running: Vec<Job>,
    uploads: HashMap<Uuid, (Content, Manifest)>,
    /// Those that are whole, and wait to be put in place.
    pub downloads: HashSet<Hash>,
}

impl Jobs {
    /// What finds no room now is offered again at a later step.
    pub fn offer(&mut self, job: Job) {
        let same_kind: Vec<_> = self
            .running
            .iter()
            .chain(&self.offered)
            .filter(|other| discriminant(*other) == discriminant(&job))
            .collect();
        let collides = |other: &&Job| match (other, &job) {
            (Job::Download { content: one, .. }, Job::Download { content: other, .. }) => one == other,
            _ => other.path() == job.path(),
        };
        if same_kind.len() < AT_ONCE && !same_kind.iter().any(collides) {
            self.offered.push(job);
        }
    }

    pub fn has_room_to_download(&self) -> bool {
        self.running.iter().chain(&self.offered).filter(|job| matches!(job, Job::Download { .. })).count() < AT_ONCE
    }

    pub fn is_idle(&self) -> bool {
        self.unread.is_empty() && self.offered.is_empty() && self.running.is_empty()
    }

    pub fn uploaded(&self, file: Uuid, content: Content) -> Option<Manifest> {
        self.uploads.get(&file).filter(|(uploaded, _)| *uploaded == content).map(|(_, manifest)| manifest.clone())
    }

    /// The hub may have lost the chunks, or their key may have been retired.
    pub fn forget_uploads(&mut self) {
        self.uploads.clear();
    }
}

impl Job {
    pub fn path(&self) -> &RelPath {
        let (Self::Read { path, .. } | Self::Upload { path, .. } | Self::Download { path, .. }) = self;
        path
    }
}

impl<D: Disk> Engine<D> {
    /// Each must come back through [`Engine::finish`].
    pub fn take_jobs(&mut self) -> Vec<Job> {
        self.jobs.unread.retain(|path| matches!(self.trees.local(path), Some(Local::Unread(_))));
        for path in self.jobs.unread.iter().take(AT_ONCE * 2).cloned().collect::<Vec<_>>() {
            if let Some(&Local::Unread(stat)) = self.trees.local(&path) {
                self.jobs.offer(Job::Read { path, stat });
            }
        }
        self.jobs.uploads.retain(|file, _| self.to_send.contains(file));
        self.jobs.running.extend(self.jobs.offered.iter().cloned());
        std::mem::take(&mut self.jobs.offered)
    }

    /// An error of the kind `Interrupted` is a lost connection, and the job is simply offered again.
    pub fn finish(&mut self, job: Job, outcome: io::Result<Finished>) {
        self.jobs.running.retain(|running| *running != job);
        match (job, outcome) {
            (_, Err(error)) if error.kind() == io::ErrorKind::Interrupted => {}
            (Job::Read { path, stat }, outcome) if self.trees.local(&path) == Some(&Local::Unread(stat)) => {
                match outcome {
                    // A write during the reading has moved the times, and the scan that follows starts over.
                    Ok(Finished::Read(content)) => {
                        self.trees.set_local(
                            &path,
                            Some(Local::Known(Scanned { file: Expected { stat, content }, is_racy: false })),
                        );
                        self.hints.extend(stat.changed.map(|_| path));
                    }
                    outcome => {
                        self.trees.set_local(&path, Some(Local::Unsure));
                        outcome.err().iter().for_each(|error| self.fail(&path, None, error));
                    }
                }
            }
            // Whoever was removed meanwhile could read those chunks.
            (_, Ok(Finished::Uploaded(manifest))) if manifest.epoch != self.settings.keys.epoch() => {}
            (Job::Upload { file, content, .. }, Ok(Finished::Uploaded(manifest))) => {
                drop(self.jobs.uploads.insert(file, (content, manifest)))
            }
            (Job::Download { content, .. }, Ok(_)) => drop(self.jobs.downloads.insert(content.hash)),
            (Job::Upload { file, path, .. } | Job::Download { file, path, .. }, Err(error)) => {
                self.to_send.remove(&file);
                self.waiting.remove(&file);
                // Its times may say that it is as it was read, and the upload has found otherwise.
                if error.kind() == io::ErrorKind::ResourceBusy && self.trees.local(&path).is_some() {
                    self.trees.set_local(&path, Some(Local::Unsure));
                }
                self.fail(&path, Some(file), &error);
            }
            _ => {}
        }
    }
}
