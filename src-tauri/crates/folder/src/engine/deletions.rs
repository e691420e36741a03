//! Holds back a flood of deletions until someone decides.

use std::collections::{BTreeSet, VecDeque};

use uuid::Uuid;

use super::{Engine, Tick};
use crate::{Disk, RelPath};

/// Deletions are held if they are at least this many and most of the folder, counting those of the last minute.
const MANY_DELETIONS: usize = 10;
const RECENT: Tick = 60_000;

#[derive(Default)]
pub(super) struct Deletions {
    pub due: BTreeSet<Uuid>,
    /// The paths of those that the user has confirmed.
    pub approved: BTreeSet<RelPath>,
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

    /// Once held, they stay held until someone decides, however many new files come.
    pub(super) fn review_deletions(&mut self) {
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
        // After a restart the same files have only just vanished, and are not due yet.
        self.state.holds_deletions = (self.state.holds_deletions
            && (unconfirmed > 0 || !self.just_vanished.is_empty()))
            || (unconfirmed > 0 && unconfirmed + recent >= MANY_DELETIONS && is_most());
        if deletions.due.is_empty() && !deletions.approved.is_empty() {
            deletions.approved.clear();
            deletions.recently_sent.clear();
        }
    }
}
