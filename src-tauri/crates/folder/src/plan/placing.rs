//! From a name in the log to a path on this disk, which may need a stand-in, and back.

use uuid::Uuid;

use super::{Planner, Step};
use crate::RelPath;
use crate::trees::Agreed;

impl Planner<'_> {
    /// For a file under a stand-in name: its own, if that has come free.
    pub(super) fn better_name(&self, file: Uuid, agreed: &Agreed) -> Option<Step> {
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
    pub(super) fn place(&self, name: &RelPath, file: Uuid) -> Option<RelPath> {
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
    pub(super) fn wanted_path(&self, name: &RelPath) -> RelPath {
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
