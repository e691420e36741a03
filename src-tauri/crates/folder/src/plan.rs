//! What to do next about one file, as a pure function of the three trees.

use std::collections::{BTreeMap, HashMap};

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

    /// For a file under a stand-in name: its own, if that has come free.
    fn better_name(&self, file: Uuid, agreed: &Agreed) -> Option<Step> {
        let rules = self.trees.rules;
        if rules.same_spelling(&agreed.at, &agreed.name) {
            return None;
        }
        let depth = 1 + agreed.at.names().zip(agreed.name.names()).take_while(|(at, name)| at == name).count();
        let (from, to) = (agreed.at.prefix(depth), agreed.name.prefix(depth));
        let wants_it = |path: &RelPath| {
            self.trees
                .agreed_at(path)
                .and_then(|other| self.trees.agreed(other))
                .is_some_and(|other| other.name.is_within(&to))
        };
        let is_other_case =
            from != agreed.at && rules.fold(&from) == rules.fold(&to) && !rules.same_spelling(&from, &to);
        if is_other_case && self.trees.local_within(&from).all(|(path, _)| wants_it(path)) {
            return Some(Step::Respell { from, to });
        }
        self.place(&agreed.name, file).filter(|place| !rules.same_spelling(place, &agreed.at)).map(Step::Move)
    }

    /// Where the file called `name` can be on this disk. `None` while that depends on a file that may be leaving.
    fn place(&self, name: &RelPath, file: Uuid) -> Option<RelPath> {
        let wanted = self.wanted_path(name);
        let stand_ins =
            (0..).map(|turn| wanted.with_suffix(&format!(" ({:.6}{})", file.simple().to_string(), "+".repeat(turn))));
        for candidate in [wanted.clone()].into_iter().chain(stand_ins) {
            let occupant = self.trees.file_like(&candidate);
            match self.trees.agreed_at(occupant.as_ref().unwrap_or(&candidate)) {
                Some(holder) if holder == file => return Some(candidate),
                Some(_) if occupant.is_none() => return None,
                _ if occupant.is_none() && self.trees.directory_like(&candidate).is_none() => return Some(candidate),
                _ => {}
            }
        }
        None
    }

    /// `name` in characters that this disk takes, inside the directories as they are spelled here.
    fn wanted_path(&self, name: &RelPath) -> RelPath {
        let rules = self.trees.rules;
        let directory = name.parent().names().fold(RelPath::default(), |above, name| {
            let mut directory = above.join(&rules.legal(name));
            while self.trees.file_like(&directory).is_some() {
                directory = above.join(&rules.legal(&[directory.name(), b" (folder)"].concat()));
            }
            self.trees.directory_like(&directory).unwrap_or(directory)
        });
        directory.join(&rules.legal(name.name()))
    }

    /// Pairs files that are missing with new paths that they were evidently moved to.
    pub fn renames(&self, candidates: impl Iterator<Item = Uuid>) -> Vec<(Uuid, RelPath)> {
        let missing = candidates.filter_map(|file| Some((file, self.trees.agreed(file)?)));
        let mut missing: BTreeMap<_, _> = missing
            .filter(|(_, agreed)| self.trees.local(&agreed.at).is_none() && !self.ignores.excludes(&agreed.at, false))
            .collect();
        if missing.is_empty() {
            return Vec::new();
        }
        let mut new: BTreeMap<_, _> =
            self.trees.new_paths.iter().filter_map(|path| Some((path, self.trees.scanned(path)?.file))).collect();
        let mut pairs = Vec::new();
        for clue in [Clue::Spelling, Clue::Identity, Clue::NameAndContent, Clue::Content] {
            let mut by_clue: HashMap<_, Vec<&RelPath>> = HashMap::new();
            for (&path, found) in new.iter().rev() {
                by_clue.entry(clue.of(self.trees, path, Some(*found), Some(found.content))).or_default().push(path);
            }
            by_clue.remove(&None);
            missing.retain(|&file, agreed| {
                let last_seen = self.just_vanished.get(&agreed.at).copied().flatten();
                let content = last_seen.map(|seen| seen.content).or(agreed.base_content());
                let Some(path) =
                    by_clue.get_mut(&clue.of(self.trees, &agreed.at, last_seen, content)).and_then(Vec::pop)
                else {
                    return true;
                };
                new.remove(path);
                pairs.push((file, path.clone()));
                false
            });
        }
        pairs
    }

    /// What a new file here is called in the log: inside a directory that is a stand-in, its real name holds.
    pub fn name_for(&self, path: &RelPath) -> RelPath {
        let real_name = |(_, sibling): (Uuid, &Agreed)| {
            let depth = path
                .parent()
                .names()
                .zip(sibling.at.parent().names())
                .take_while(|(ours, theirs)| ours == theirs)
                .count();
            let (here, real) = (path.prefix(depth), sibling.name.prefix(depth));
            path.moved(&here, &real)
                .filter(|_| self.trees.rules.fold(&here) != self.trees.rules.fold(&real))
                .map(|name| (depth, name))
        };
        self.trees.stand_ins().filter_map(real_name).max().map_or(path.clone(), |(_, name)| name)
    }
}

/// A rename made here holds unless another device has renamed the file too.
fn keeps_own_name(agreed: &Agreed, newest: &Version) -> bool {
    agreed.is_renamed && agreed.base.as_ref().is_some_and(|base| base.about.path == newest.about.path)
}

/// What a file keeps when it is moved, strongest first.
#[derive(Clone, Copy)]
enum Clue {
    Spelling,
    Identity,
    NameAndContent,
    Content,
}

impl Clue {
    fn of(
        self,
        trees: &Trees,
        path: &RelPath,
        seen: Option<Expected>,
        content: Option<crate::Content>,
    ) -> Option<Vec<u8>> {
        match self {
            Self::Spelling => Some(trees.rules.fold(path).as_bytes().into()),
            Self::Identity => {
                seen?.stat.identity.map(|(number, born)| [number.to_le_bytes(), born.to_le_bytes()].concat())
            }
            Self::NameAndContent => Some([&content?.hash, path.name()].concat()),
            Self::Content => content.filter(|content| content.size > 0).map(|content| content.hash.into()),
        }
    }
}
