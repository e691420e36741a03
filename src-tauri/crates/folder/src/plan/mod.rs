//! What to do next about one file, as a pure function of the three trees.

mod placing;
mod renames;

use std::collections::HashMap;

use uuid::Uuid;

use crate::ignores::Ignores;
use crate::trees::{Agreed, Local, Trees, Version};
use crate::{Expected, RelPath};

/// In the order in which steps are taken, so that a name is freed before another file wants it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Step {
    /// Drop the tie between the file here and the one in the log. Whichever still exists is then new.
    Forget,
    Remove,
    /// To the log's name for it, or to the stand-in that this disk needs.
    Move(RelPath),
    /// Change the case of a directory's name.
    Respell {
        from: RelPath,
        to: RelPath,
    },
    /// It must give up its name on every device.
    MoveAside,
    /// A file that this device does not have yet goes here.
    Download(RelPath),
    /// It is here already, under no tie or one that the log never heard of.
    Adopt(RelPath),
    /// Take the newest version as the base, with nothing to write.
    Rebase,
    Overwrite,
    Merge,
    Send,
    SendDeletion,
    /// Until the file has been read or has settled, or another has gone.
    Wait,
    Rest,
}

pub(crate) struct Planner<'a> {
    pub trees: &'a Trees,
    pub ignores: &'a Ignores,
    /// The files that vanished so recently that an editor may be about to put them back.
    pub just_vanished: &'a HashMap<RelPath, Option<Expected>>,
    pub can_write: bool,
}

impl Planner<'_> {
    pub fn step(&self, file: Uuid) -> Step {
        let remote = self.trees.remote(file).map(AsRef::as_ref);
        let live = remote
            .filter(|version| version.about.content.is_some() && !self.ignores.excludes(&version.about.path, false));
        let Some(agreed) = self.trees.agreed(file) else {
            return live.map_or(Step::Rest, |version| self.arrival(version));
        };
        if self.ignores.excludes(&agreed.at, false) {
            return Step::Forget;
        }
        let has_news = remote.map(|version| version.number) != agreed.base.as_ref().map(|base| base.number);
        let here = match self.trees.local(&agreed.at) {
            Some(Local::Known(scanned)) => scanned.file.content,
            Some(_) => return Step::Wait,
            None if self.just_vanished.contains_key(&agreed.at) => return Step::Wait,
            // An edit beats a delete.
            None if has_news || live.is_none() => return Step::Forget,
            None => return Step::SendDeletion,
        };
        let is_edited = agreed.base_content() != Some(here);
        match live {
            None if !has_news => Step::Send,
            None if is_edited || agreed.is_renamed => Step::Forget,
            None => Step::Remove,
            Some(newest) if newest.about.path != agreed.name && !keeps_own_name(agreed, newest) => {
                self.place(&newest.about.path, file).map_or(Step::Wait, Step::Move)
            }
            Some(newest) if has_news => {
                let is_behind = newest.about.content.is_some_and(|content| agreed.lost.contains(&content.hash));
                if newest.about.content == Some(here)
                    || newest.about.content == agreed.base_content()
                    || (is_behind && is_edited)
                {
                    Step::Rebase
                } else if !is_edited || newest.about.supersedes.contains(&here.hash) {
                    Step::Overwrite
                } else {
                    Step::Merge
                }
            }
            Some(_) if is_edited || agreed.is_renamed || agreed.conflicts.is_some() => Step::Send,
            Some(_) if self.can_write && self.trees.loses_its_name(file, &agreed.name) => Step::MoveAside,
            Some(_) => self.better_name(file, agreed).unwrap_or(Step::Rest),
        }
    }

    fn arrival(&self, version: &Version) -> Step {
        let wanted = self.wanted_path(&version.about.path);
        let is_unknown_to_log = |path: &RelPath| {
            self.trees
                .agreed_at(path)
                .is_none_or(|other| self.trees.remote(other).is_none_or(|version| version.about.content.is_none()))
        };
        if let Some(twin) = self.trees.file_like(&wanted).filter(is_unknown_to_log) {
            match self.trees.scanned(&twin) {
                None => return Step::Wait,
                // Names that only this disk confuses are one file only if they hold the same.
                Some(scanned) if twin == wanted || Some(scanned.file.content) == version.about.content => {
                    return Step::Adopt(twin);
                }
                Some(_) => {}
            }
        }
        self.place(&version.about.path, version.file).map_or(Step::Wait, Step::Download)
    }
}

/// A rename made here holds unless another device has renamed the file too.
fn keeps_own_name(agreed: &Agreed, newest: &Version) -> bool {
    agreed.is_renamed && agreed.base.as_ref().is_some_and(|base| base.about.path == newest.about.path)
}
