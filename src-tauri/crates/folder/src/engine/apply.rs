//! Takes the planner's steps on the disk.

use std::io;
use std::sync::Arc;

use uuid::Uuid;

use super::{Engine, Fault};
use crate::plan::Step;
use crate::trees::{Agreed, Local, Version};
use crate::{Disk, Node, RelPath, Result, changed_meanwhile, ignores};

/// A file takes a few steps at most. This only keeps a mistake from becoming a hang.
const MAX_ROUNDS: usize = 50;

impl<D: Disk> Engine<D> {
    pub(super) fn apply(&mut self) -> Result<()> {
        self.trees.changed_files.append(&mut self.waiting);
        self.note_renames();
        // A file that could not be written because one was in its way is that file, and gets the first claim to it.
        let claimants: Vec<_> = self.trees.new_paths.iter().flat_map(|path| self.trees.remote_at(path)).collect();
        self.trees.changed_files.extend(claimants);
        for _ in 0..MAX_ROUNDS {
            if self.trees.changed_files.is_empty() {
                self.start_queued()?;
                self.name_new_files()?;
            }
            let changed = std::mem::take(&mut self.trees.changed_files);
            let mut planned: Vec<_> = changed.into_iter().map(|file| (self.planner().step(file), file)).collect();
            if planned.is_empty() {
                break;
            }
            planned.sort();
            let frees_a_name = planned.first().is_some_and(|(step, _)| *step <= Step::MoveAside);
            let mut rest = &planned[..];
            while !rest.is_empty() {
                let batch;
                (batch, rest) = rest.split_at(self.stage_ahead(rest));
                batch.iter().try_for_each(|(_, file)| self.advance(*file))?;
            }
            if frees_a_name || self.deletions.take_news() {
                let hopeful: Vec<_> = self.trees.stand_ins().map(|(file, _)| file).collect();
                self.trees.changed_files.extend(hopeful.into_iter().chain(std::mem::take(&mut self.waiting)));
            }
        }
        Ok(())
    }

    fn start_queued(&mut self) -> Result<()> {
        while self.jobs.has_room_to_download()
            && let Some(file) = self.queued.pop_first()
        {
            self.advance(file)?;
        }
        Ok(())
    }

    fn note_renames(&mut self) {
        if self.trees.new_paths.is_empty() {
            return;
        }
        let candidates = self.trees.changed_files.iter().chain(&self.deletions.due).copied();
        for (file, path) in self.planner().renames(candidates) {
            let (name, rules) = (self.planner().name_for(&path), self.trees.rules);
            self.trees.update_agreed(file, |agreed| {
                self.just_vanished.remove(&agreed.at);
                if !rules.same_spelling(&agreed.at, &path) {
                    // A stand-in that moves along with its directory is still one.
                    agreed.name =
                        if agreed.at.name() == path.name() { name.parent().join(agreed.name.name()) } else { name };
                    agreed.is_renamed = true;
                }
                agreed.at = path;
            });
        }
    }

    /// After all else, as a file that has arrived may have turned out to be one of these.
    fn name_new_files(&mut self) -> Result<()> {
        let readable: Vec<_> =
            self.trees.new_paths.iter().filter(|path| self.trees.scanned(path).is_some()).cloned().collect();
        for at in readable {
            let name = self.planner().name_for(&at);
            let was_this_file = |version: &Arc<Version>| version.about.content.is_none() && version.about.path == name;
            let is_free =
                |id: &Uuid| self.trees.agreed(*id).is_none() && self.trees.remote(*id).is_none_or(was_this_file);
            let file = self.settings.keys.ids_for(&name)?.find(is_free).unwrap_or_default();
            self.trees.set_agreed(
                file,
                Some(Agreed { base: self.trees.remote(file).cloned(), at, name, ..Agreed::default() }),
            );
        }
        Ok(())
    }

    /// Plans afresh, since the steps before may have changed what is right for this file.
    fn advance(&mut self, file: Uuid) -> Result<()> {
        self.recover_merge(file)?;
        let step = self.planner().step(file);
        self.to_send.remove(&file);
        self.queued.remove(&file);
        self.deletions.due.remove(&file);
        let (agreed, newest) = (self.trees.agreed(file).cloned().unwrap_or_default(), self.trees.remote(file).cloned());
        let path = if let Step::Download(path) | Step::Adopt(path) | Step::Move(path) = &step {
            path.clone()
        } else {
            agreed.at.clone()
        };
        if self.problems.get(&path).is_some_and(|(_, failed)| *failed == Some(file)) {
            self.problems.remove(&path);
        }
        match self.take_step(step, file, agreed, newest) {
            Ok(()) => {}
            Err(Fault::OfFile(error)) => self.fail(&path, Some(file), &error),
            Err(Fault::OfFolder(error)) => return Err(error),
        }
        Ok(())
    }

    fn take_step(&mut self, step: Step, file: Uuid, agreed: Agreed, newest: Option<Arc<Version>>) -> Result<(), Fault> {
        match (step, &newest) {
            (Step::Rest, _) => {}
            (Step::Send, _) => drop(self.to_send.insert(file)),
            (Step::SendDeletion, _) => drop(self.deletions.due.insert(file)),
            (Step::Forget, _) => self.forget(file, &agreed),
            (Step::Remove, _) => self.remove(file, &agreed.at)?,
            (Step::Respell { from, to }, _) => drop(self.rename(&from, &to)?),
            (Step::MoveAside, _) => {
                let name = self.move_aside(&agreed)?;
                self.trees.update_agreed(file, |agreed| (agreed.name, agreed.is_renamed) = (name, true));
            }
            (Step::Move(to), Some(newest)) => self.follow_rename(newest, &agreed.at, &to)?,
            (Step::Download(at), Some(newest)) => self.download(newest, &at, None)?,
            (Step::Adopt(at), Some(newest)) => self.adopt(newest, at)?,
            (Step::Rebase, Some(newest)) => self.rebase(newest, agreed.at),
            (Step::Overwrite, Some(newest)) => self.download(newest, &agreed.at, Some(self.expected(&agreed.at)?))?,
            (Step::Merge, Some(newest)) => self.merge(newest, agreed)?,
            _ => drop(self.waiting.insert(file)),
        }
        Ok(())
    }

    fn forget(&mut self, file: Uuid, agreed: &Agreed) {
        self.trees.set_agreed(file, None);
        if self.ignores.excludes(&agreed.at, false) {
            self.trees.set_local(&agreed.at, None);
        }
    }

    fn remove(&mut self, file: Uuid, at: &RelPath) -> Result<(), Fault> {
        let expected = self.expected(at)?;
        self.disk.remove(at, expected)?;
        self.trees.set_local(at, None);
        self.trees.set_agreed(file, None);
        self.hints.extend((*at == ignores::FILE_NAME.into()).then(|| at.clone()));
        Ok(())
    }

    fn follow_rename(&mut self, newest: &Version, from: &RelPath, to: &RelPath) -> Result<(), Fault> {
        if !self.trees.rules.same_spelling(from, to) {
            self.rename(from, to)?;
        }
        self.trees
            .update_agreed(newest.file, |agreed| (agreed.name, agreed.is_renamed) = (newest.about.path.clone(), false));
        Ok(())
    }

    /// Returns how the disk spells `to`.
    fn rename(&mut self, from: &RelPath, to: &RelPath) -> Result<RelPath, Fault> {
        if to.is_within(from) {
            return Err(io::Error::other("it would have to go inside itself").into());
        }
        self.disk.rename(from, to)?;
        let (spelled, node) = self.disk.locate(to)?.ok_or_else(changed_meanwhile)?;
        let moved: Vec<_> = self.trees.local_within(from).map(|(path, local)| (path.clone(), *local)).collect();
        for (old, mut local) in moved {
            let new = old.moved(from, &spelled).unwrap_or_default();
            // Only the change time is ours to explain. Anything else that differs is left for a scan to find.
            if let (Local::Known(scanned), Node::File(stat)) = (&mut local, node) {
                scanned.file.stat.changed = stat.changed;
            }
            self.trees.set_local(&old, None);
            self.trees.set_local(&new, Some(local));
            self.trees
                .agreed_at(&old)
                .into_iter()
                .for_each(|file| self.trees.update_agreed(file, |agreed| agreed.at = new.clone()));
        }
        self.hints.insert(spelled.clone());
        Ok(spelled)
    }

    /// To `NAME.conflict-DEVICE-DATE.EXT`. Returns that name as the log is to have it.
    pub(super) fn move_aside(&mut self, agreed: &Agreed) -> Result<RelPath, Fault> {
        let is_plain = |character: char| character.is_alphanumeric() || character == '-';
        let device: String =
            self.settings.device_name.chars().map(|c| if is_plain(c) { c } else { '-' }).take(24).collect();
        let now = jiff::Timestamp::from_nanosecond(self.disk.now().into()).unwrap_or_default();
        let suffix = format!(
            ".conflict-{device}-{}",
            now.to_zoned_datetime(self.settings.time_zone.clone()).strftime("%Y-%m-%d")
        );
        let names = (1..)
            .map(|turn| agreed.name.with_suffix(&if turn == 1 { suffix.clone() } else { format!("{suffix}-{turn}") }));
        let trees = &self.trees;
        let mut places = names.map(|name| (agreed.at.parent().join(&trees.rules.legal(name.name())), name));
        let is_free = |(at, name): &(RelPath, RelPath)| {
            trees.file_like(at).is_none() && trees.agreed_at(at).is_none() && trees.remote_at(name).next().is_none()
        };
        let (at, name) = places.find(is_free).unwrap_or_default();
        self.rename(&agreed.at, &at).map(|_| name)
    }
}
