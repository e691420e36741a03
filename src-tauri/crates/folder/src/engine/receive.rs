//! Takes in the log, and notices a hub that has lost the end of it.

use std::collections::BTreeMap;

use super::Engine;
use super::history::Restoration;
use crate::record::{LogEntry, Mark, Sealed};
use crate::{Disk, Error, Result};

/// A long chain of lost versions says no more than its end does.
const MAX_LOST_HASHES: usize = 64;

/// The hub's log is ours up to `agrees_until`.
#[derive(Clone, Copy)]
pub(super) struct Recheck {
    agrees_until: Mark,
    /// Otherwise only the last entry is compared, which vouches for all before it.
    is_from_start: bool,
}

impl<D: Disk> Engine<D> {
    /// Call this on each new connection, as the hub may have been restored meanwhile.
    pub fn reconnect(&mut self) -> Result<()> {
        self.recheck =
            Some(Recheck { agrees_until: self.store.mark(self.mark.t.saturating_sub(1))?, is_from_start: false });
        self.jobs.forget_uploads();
        Ok(())
    }

    /// The `since` to pull with, or `None` if a log that ends at `head` has been read.
    pub fn wants(&self, head: u64) -> Option<u64> {
        self.recheck.map(|recheck| recheck.agrees_until.t).or((self.mark.t < head).then_some(self.mark.t))
    }

    /// Takes a page of the entries that `wants` asked for. An empty one means that the log ends there.
    pub fn receive(&mut self, page: &[LogEntry]) -> Result<()> {
        for entry in page {
            let sealed = Sealed::read(entry)?;
            match self.recheck.filter(|recheck| recheck.agrees_until != self.mark) {
                Some(recheck)
                    if sealed.mark(recheck.agrees_until) == self.store.mark(recheck.agrees_until.t + 1)? =>
                {
                    self.recheck = Some(Recheck { agrees_until: sealed.mark(recheck.agrees_until), ..recheck });
                }
                Some(recheck) if !recheck.is_from_start => return self.start_over(),
                Some(recheck) => {
                    // Only another true history is a reason to let go of ours.
                    sealed.open(recheck.agrees_until, &self.settings.keys)?;
                    self.rewind(recheck.agrees_until)?;
                    self.take(entry, &sealed)?;
                }
                None => self.take(entry, &sealed)?,
            }
        }
        match self.recheck {
            Some(recheck) if recheck.agrees_until == self.mark => self.recheck = None,
            Some(recheck) if page.is_empty() && recheck.is_from_start => self.rewind(recheck.agrees_until)?,
            Some(_) if page.is_empty() => return self.start_over(),
            _ => {}
        }
        Ok(())
    }

    fn start_over(&mut self) -> Result<()> {
        self.recheck = Some(Recheck { agrees_until: Mark::default(), is_from_start: true });
        Ok(())
    }

    fn take(&mut self, entry: &LogEntry, sealed: &Sealed) -> Result<()> {
        if entry.t != self.mark.t + 1 {
            return Err(Error::Tampered(self.mark.t + 1));
        }
        let records = sealed.open(self.mark, &self.settings.keys)?;
        (self.mark, self.recheck) = (sealed.mark(self.mark), None);
        let is_own = self.store.add_mark(self.mark)?;
        self.has_unsaved_news |= !is_own;
        for (file, record) in records {
            let version = self.store.add_version(file, record, self.trees.remote(file).map(AsRef::as_ref), entry)?;
            self.trees.set_remote(file, Some(version.clone()));
            // It was made from this disk, so whatever is there now came after it, even if the answer was lost.
            if is_own && version.about.content.is_none() {
                self.trees.set_agreed(file, None);
                self.deletions.note_sent(self.now);
            } else if is_own {
                self.trees.update_agreed(file, |agreed| {
                    agreed.is_renamed = agreed.name != version.about.path;
                    agreed
                        .conflicts
                        .take_if(|conflicts| version.about.conflicts.iter().all(|listed| conflicts.contains(listed)));
                    (agreed.base, agreed.lost) = (Some(version), Vec::new());
                });
            }
        }
        Ok(())
    }

    /// The disk stays as it is. What it has from after `to` now counts as edited here, and so is sent again.
    fn rewind(&mut self, to: Mark) -> Result<()> {
        let mut by_file: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for logged in self.store.rewind(to.t)? {
            by_file.entry(logged.version.file).or_default().push(logged.version);
        }
        for (file, lost) in by_file {
            let surviving =
                self.store.versions_of(file)?.into_iter().rfind(|logged| !logged.is_lost).map(|logged| logged.version);
            self.trees.set_remote(file, surviving.clone());
            let was_deleted =
                self.trees.agreed(file).is_none() && lost.last().is_some_and(|last| last.about.content.is_none());
            if let Some(surviving) = surviving.as_ref().filter(|_| was_deleted) {
                self.restorations.push(Restoration::deletion_unless_changed(surviving));
            }
            self.trees.update_agreed(file, |agreed| {
                let Some(seen) = lost
                    .iter()
                    .position(|version| agreed.base.as_ref().is_some_and(|base| base.number == version.number))
                else {
                    return;
                };
                agreed.lost.extend(lost[..=seen].iter().filter_map(|version| Some(version.about.content?.hash)));
                agreed.lost.drain(..agreed.lost.len().saturating_sub(MAX_LOST_HASHES));
                agreed.is_renamed = surviving.as_ref().is_some_and(|version| version.about.path != agreed.name);
                agreed.base = surviving;
            });
        }
        (self.mark, self.recheck, self.was_rewound) = (to, None, true);
        Ok(())
    }
}
