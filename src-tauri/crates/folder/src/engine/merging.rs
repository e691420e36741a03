//! Merges a newer version into a file that was edited here.

use std::sync::Arc;

use uuid::Uuid;

use super::{Engine, Fault};
use crate::merge::{self, Conflict};
use crate::store::PendingMerge;
use crate::trees::{Agreed, Local, Version};
use crate::{Content, Disk, RelPath, Result, Source};

impl<D: Disk> Engine<D> {
    pub(super) fn merge(&mut self, newest: &Arc<Version>, agreed: Agreed) -> Result<(), Fault> {
        let old = self.expected(&agreed.at)?;
        // Roost wrote this itself, and a crash took the record of that.
        let since = agreed.base.as_ref().map_or(0, |base| base.number);
        let may_be_ours = |version: &Arc<Version>| since < version.number && version.number <= self.inherited;
        if let Some(written) = self.version_with(newest.file, old.content)?.filter(may_be_ours) {
            self.rebase(&written, agreed.at);
            return Ok(());
        }
        let base = agreed.base.as_ref().map(|base| self.inline_bytes(base)).transpose()?.flatten().unwrap_or_default();
        let merged = match self.inline_bytes(newest)?.filter(|_| old.content.is_inline) {
            Some(theirs) => merge::merge(&agreed.name, &base, &theirs, &self.read_as_scanned(&agreed.at, old.content)?),
            None => None,
        };
        let Some(merged) = merged else {
            self.move_aside(&agreed)?;
            self.trees.set_agreed(newest.file, None);
            return Ok(());
        };
        let result = Content::of(&merged.bytes);
        let pending = PendingMerge { version: newest.number, result, conflicts: merged.conflicts };
        if result != old.content {
            // On record first, or after a crash the other side's lines would pass for typing done here.
            self.store.set_pending_merge(newest.file, Some(&pending))?;
            self.commit()?;
            let written = self.write(&agreed.at, Source::Bytes(&merged.bytes), result, Some(old), None);
            self.store.set_pending_merge(newest.file, None)?;
            written?;
        }
        self.record_merge(newest, agreed.at, pending.conflicts);
        Ok(())
    }

    /// A file that holds what an earlier run was about to write did get that merge.
    pub(super) fn recover_merge(&mut self, file: Uuid) -> Result<()> {
        let Some(result) = self.crashed_merges.get(&file).map(|pending| pending.result) else { return Ok(()) };
        let at = self.trees.agreed(file).map(|agreed| agreed.at.clone());
        let was_written = match at.as_ref().and_then(|at| self.trees.local(at)) {
            Some(Local::Known(scanned)) => scanned.file.content == result,
            Some(Local::Unread(_) | Local::Unsure) => return Ok(()),
            None => false,
        };
        self.store.set_pending_merge(file, None)?;
        if let Some((pending, at)) = self.crashed_merges.remove(&file).zip(at).filter(|_| was_written)
            && let Some(logged) = self.store.version(pending.version)?.filter(|logged| !logged.is_lost)
        {
            self.record_merge(&logged.version, at, pending.conflicts);
        }
        Ok(())
    }

    fn record_merge(&mut self, merged_in: &Arc<Version>, at: RelPath, conflicts: Vec<Conflict>) {
        if !conflicts.is_empty() {
            self.trees.update_agreed(merged_in.file, |agreed| {
                let earlier = agreed.conflicts.take().unwrap_or_default();
                agreed.conflicts = Some([earlier, merged_in.about.conflicts.clone(), conflicts].concat());
            });
        }
        self.rebase(merged_in, at);
    }
}
