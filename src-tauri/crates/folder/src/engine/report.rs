//! How a folder and each of its files stand.

use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use super::{Engine, Fault, review};
use crate::merge::Conflict;
use crate::plan::Step;
use crate::trees::Local;
use crate::{Content, Disk, RelPath, Result, ignores};

/// Cheap enough to ask for after every step.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct Summary {
    pub files: usize,
    /// Files that have yet to be read, sent or fetched.
    pub pending: usize,
    pub failed: usize,
    pub held_deletions: usize,
    /// A viewer's own changes, which stay on their disk.
    pub kept_local: usize,
    /// The hub turned out to have lost entries, and this device has sent its files again.
    pub hub_went_back: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum FileState {
    Failed,
    HeldDeletion,
    /// A merge kept two lines, or two files.
    Review,
    StandIn,
    KeptLocal,
    Sending,
    Receiving,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct FileNote {
    pub path: String,
    pub state: FileState,
    pub detail: Option<String>,
    pub conflicts: Vec<Conflict>,
    /// For a conflict copy, the file beside it.
    pub copy_of: Option<String>,
}

/// A file on this disk.
#[derive(Clone, Debug)]
pub struct FileView {
    pub path: RelPath,
    pub content: Content,
    /// In milliseconds since 1970.
    pub modified: i64,
}

impl<D: Disk> Engine<D> {
    pub fn summary(&self) -> Summary {
        let (held, own) = (
            self.state.holds_deletions && self.deletions.approved.is_empty(),
            self.to_send.len() + self.deletions.due.len(),
        );
        let held_deletions = if held && self.settings.can_write { self.deletions.due.len() } else { 0 };
        let kept_local = if self.settings.can_write { 0 } else { own };
        let is_moving = |path: &RelPath| {
            !path.ancestors().chain([path.clone(), RelPath::default()]).any(|place| self.problems.contains_key(&place))
        };
        // What waits for a failed file or a held deletion will not move by itself, and so is not pending.
        let is_blocked = |file: Uuid| match self.trees.agreed(file) {
            Some(agreed) => !is_moving(&agreed.at),
            None => {
                self.planner().step(file) == Step::Wait
                    && (held || !self.settings.can_write || !self.problems.is_empty())
            }
        };
        let waiting = self.waiting.iter().filter(|&&file| !is_blocked(file)).count();
        let unplanned =
            self.trees.changed_files.len() + self.trees.new_paths.iter().filter(|path| is_moving(path)).count();
        let pending =
            own - held_deletions - kept_local + waiting + self.queued.len() + unplanned + self.restorations.len();
        let is_busy = !self.jobs.is_idle() || !self.hints.is_empty() || self.should_scan_all;
        let (files, failed) = (self.trees.all_agreed().len(), self.problems.len() + self.ignores.bad_line.iter().len());
        Summary {
            files,
            pending: pending.max(is_busy.into()),
            failed,
            held_deletions,
            kept_local,
            hub_went_back: self.was_rewound,
        }
    }

    /// Moves whenever a file here or in the log may have changed.
    pub fn revision(&self) -> u64 {
        self.trees.revision
    }

    /// How many of [`Self::notes`] are for review.
    pub fn to_review(&self) -> usize {
        self.trees.all_agreed().filter(|&(&file, agreed)| self.review_note(file, &agreed.at).is_some()).count()
    }

    fn review_note(&self, file: Uuid, at: &RelPath) -> Option<FileNote> {
        let conflicts = self.conflicts_of(file).to_vec();
        let copy_of = review::original_of(at).filter(|_| self.trees.local(at).is_some()).map(|path| path.to_string());
        let is_due = !conflicts.is_empty() || copy_of.is_some();
        is_due.then(|| FileNote { path: at.to_string(), state: FileState::Review, detail: None, conflicts, copy_of })
    }

    /// Every file that is not simply in step, the most pressing first.
    pub fn notes(&self) -> Vec<FileNote> {
        let note = |path: &RelPath, state, detail: Option<String>| FileNote {
            path: path.to_string(),
            state,
            detail,
            conflicts: Vec::new(),
            copy_of: None,
        };
        let mut notes: Vec<_> =
            self.problems.iter().map(|(path, (cause, _))| note(path, FileState::Failed, Some(cause.clone()))).collect();
        let bad_line = self.ignores.bad_line.map(|line| format!("line {line} is not a pattern, and is passed over"));
        notes.extend(bad_line.map(|detail| note(&ignores::FILE_NAME.into(), FileState::Failed, Some(detail))));
        let unsent = if self.settings.can_write { FileState::Sending } else { FileState::KeptLocal };
        notes.extend(
            self.trees
                .new_paths
                .iter()
                .filter(|path| !self.problems.contains_key(path))
                .map(|path| note(path, unsent, None)),
        );

        let unsettled = [&self.to_send, &self.deletions.due, &self.waiting, &self.queued, &self.trees.changed_files];
        for &file in unsettled.into_iter().flatten().collect::<std::collections::BTreeSet<_>>() {
            let here = self.trees.agreed(file).map(|agreed| &agreed.at);
            let Some(path) = here
                .or(self.trees.remote(file).map(|version| &version.about.path))
                .filter(|path| !self.problems.contains_key(path))
            else {
                continue;
            };
            notes.extend(match self.planner().step(file) {
                Step::Rest | Step::Forget => None,
                Step::SendDeletion if self.state.holds_deletions && self.settings.can_write => {
                    Some(note(path, FileState::HeldDeletion, None))
                }
                Step::Send | Step::SendDeletion => Some(note(path, unsent, None)),
                Step::Wait if here.is_some() => Some(note(path, unsent, None)),
                _ => Some(note(path, FileState::Receiving, None)),
            });
        }
        for (&file, agreed) in self.trees.all_agreed() {
            notes.extend(self.review_note(file, &agreed.at));
            if !self.trees.rules.same_spelling(&agreed.at, &agreed.name) {
                let detail = format!("on other devices it is {}, which this disk cannot hold", agreed.name);
                notes.push(note(&agreed.at, FileState::StandIn, Some(detail)));
            }
        }
        notes.sort_by(|one, other| (one.state, &one.path).cmp(&(other.state, &other.path)));
        notes
    }

    /// In the order of their paths.
    pub fn files(&self) -> Vec<FileView> {
        let view = |(path, local): (&RelPath, &Local)| {
            let Local::Known(scanned) = local else { return None };
            Some(FileView {
                path: path.clone(),
                content: scanned.file.content,
                modified: scanned.file.stat.modified / 1_000_000,
            })
        };
        self.trees.local_within(&RelPath::default()).filter_map(view).collect()
    }

    /// What a synced file of up to 8 MiB holds now.
    pub fn read(&self, path: &RelPath) -> Result<Vec<u8>> {
        self.trees.local(path).ok_or_else(|| crate::Refusal::NotSynced(path.clone()))?;
        Ok(self.disk.read(path).map_err(Fault::from)?)
    }

    pub fn path_of(&self, file: Uuid) -> Option<RelPath> {
        self.trees.agreed(file).map(|agreed| agreed.at.clone())
    }
}
